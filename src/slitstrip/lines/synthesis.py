"""The width, or the gap, that gives traces an impedance: differential for a pair."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from .._base import checks
from .stripline import stripline
from .traces import Traces

_LEAST, _MOST = 1e-6, 100.0  # in spacings
_THICK = 0.01  # the least, in thicknesses
_LOSSLESS = "permittivity", "layers", "grounded"


def _root(
    ohm: Callable[[float, Any], float],
    what: str,
    unit: str,
    target: float,
    start: float,
    limits: Any,
    tol: Any,
) -> float:
    """The length at which `ohm(length, tol)` is the target. It rises only with a gap."""
    from scipy.optimize import brentq

    target, sign = checks.positive(target, "target"), 1 if what == "gap" else -1
    excess = cache(lambda x: sign * np.log(ohm(np.exp(x), tol) / target))
    # Widen the bracket step by step: the extremes are the slow ones.
    least, most = np.log(limits)
    here = float(np.clip(np.log(start), least, most))
    up = excess(here) < 0
    while (excess(there := min(here + 1.2, most) if up else max(here - 1.5, least)) < 0) == up:
        if there in (least, most):
            low, high = sorted(ohm(length, 1e-4) for length in limits)
            raise ValueError(
                f"no {what} reaches the target of {target:g} ohm: {what}s from {limits[0]:.3g} to "
                f"{limits[1]:.3g}{unit} give {low:.4g} to {high:.4g} ohm"
            )
        here = there
    return float(np.exp(brentq(excess, here, there, xtol=max(tol / 10, 1e-15))))


def _ohm(traces: Traces, width: float, options: dict[str, Any], tol: float) -> float:
    line = stripline(
        traces.strip(width), tol=tol, **{k: options[k] for k in _LOSSLESS if k in options}
    )
    return float(line.impedance[0, 0]) if traces.gap is None else line.differential


def _tol(options: dict[str, Any]) -> float:
    return checks.tolerance(options.get("tol", 1e-6 if options.get("layers") else 1e-12))


def _least(traces: Traces) -> float:
    spacing = checks.positive(traces.spacing, "height" if traces.microstrip else "spacing")
    return max(_LEAST * spacing, _THICK * traces.thickness)


def width_for(traces: Traces, target: float, **options: Any) -> float:
    """`options` are those of `stripline`."""
    limits = _least(traces) + max(traces.etch, 0), _MOST * traces.spacing
    return _root(
        lambda x, tol: _ohm(traces, x, options, tol),
        "width",
        " m" * (traces.unit == 1),
        target,
        traces.spacing,
        limits,
        _tol(options),
    )


def gap_for(traces: Traces, width: float, target: float, **options: Any) -> float:
    room = 0.99 * (traces.spacing - 2 * abs(traces.offset) - 2 * traces.thickness)
    limits = _least(traces) + max(-traces.etch, 0), _MOST * traces.spacing

    def ohm(gap: float, tol: float) -> float:
        return _ohm(traces._replace(gap=gap), width, options, tol)

    if traces.broadside:  # near the planes the impedance falls again
        from scipy.optimize import minimize_scalar

        traces._replace(gap=limits[0]).strip(width)
        peak = minimize_scalar(
            lambda gap: -ohm(gap, 1e-6), bounds=(limits[0], room), options={"xatol": room / 1e3}
        )
        limits = limits[0], peak.x
    return _root(
        ohm, "gap", " m" * (traces.unit == 1), target, traces.spacing / 2, limits, _tol(options)
    )
