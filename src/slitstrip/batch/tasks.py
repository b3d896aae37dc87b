"""The commands' work, without their files and printing. Batches run the same."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base import checks
from .._base.checks import Array
from ..geometry.strip import Strip
from ..saving.summary import Summary, summarise

_METHOD = {"tol", "method", "nodes", "ratio"}
OPTIONS = {
    "map": _METHOD | {"circular", "at"},
    "capacity": _METHOD | {"levels", "matrix", "at"},
    "flow": _METHOD | {"speed", "circulations", "velocities", "rotations", "at"},
    "conduction": {"tol", "voids", "temperatures", "at"},
    "stripline": {"tol", "permittivity", "grounded"},
}


def _solver(task: str, options: dict[str, Any]) -> Callable[..., Any]:
    """Imported late, so that a command loads only what it runs."""
    if task == "map":
        from ..maps.preimage import circular_preimage, preimage

        if not options.pop("circular", False):
            return preimage
        if options.pop("method", "spectral") != "spectral" or options.keys() - {"tol"}:
            raise ValueError("a circular preimage takes no ratio, method or nodes")
        return circular_preimage
    if task == "capacity":
        from ..fields.capacity import condenser

        return condenser
    if task == "flow":
        from ..fields.stream import flow

        return flow
    if task == "conduction":
        from ..fields.heat import conduction

        return conduction
    from ..lines.stripline import stripline

    return stripline


def run(task: str, strip: Strip, options: dict[str, Any]) -> tuple[Any, Summary]:
    """The result and its summary. An option that is None takes its default."""
    if not isinstance(task, str) or task not in OPTIONS:
        raise ValueError(f"task must be one of {', '.join(OPTIONS)}, not {task!r:.40}")
    if unknown := options.keys() - OPTIONS[task]:
        known = ", ".join(sorted(OPTIONS[task] | {"walls"}))
        raise ValueError(f"{task} has no option {min(unknown)!r:.40}; it has {known}")
    options = {key: value for key, value in options.items() if value is not None}
    for flag in ("matrix", "circular"):
        if not isinstance(options.get(flag, False), bool):
            raise ValueError(f"{flag} must be true or false")
    at, matrices = options.pop("at", None), {}
    points: Array | None = None if at is None else checks.points(at).ravel()
    if options.pop("matrix", False):
        from ..fields.capacity import capacitance_matrix

        checks.per_slit(options.get("levels", 1), len(strip.slits), "levels")
        shared = {key: options[key] for key in options.keys() & _METHOD}
        matrices["capacitance_matrix"] = np.asarray(capacitance_matrix(strip, **shared))
    result = _solver(task, options)(strip, **options)
    summary = summarise(result, points)
    summary.matrices |= matrices
    return result, summary
