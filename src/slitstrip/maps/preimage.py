"""The public calls that find a preimage domain."""

from typing import Any, TypeVar

import numpy as np

from .._base import checks
from .._base.errors import AccuracyError
from ..geometry.frame import HALF_HEIGHT
from ..geometry.neighbours import Neighbours, neighbours
from ..geometry.strip import Strip, as_strip
from ..paper import preimage as paper
from ..solvers.mapping import spectral
from ..solvers.mapping.expansion import Expansion
from ..solvers.mapping.families import CircleFamily, EllipseFamily, Family, ratio_for
from ..solvers.mapping.iteration import HISTORY, Stuck
from .conformal import CircularPreimage, Preimage

Map = TypeVar("Map", Preimage, CircularPreimage)


def checked_ratio(ratio: Any) -> float | None:
    if ratio is not None and not 0 < checks.finite(ratio, "ratio") <= 1:
        raise ValueError(f"ratio is minor axis over major axis: 0 < ratio <= 1, not {ratio}")
    return None if ratio is None else float(ratio)


def _found(
    kind: type[Map], strip: Strip, family: Family, near: Neighbours, tol: float, nodes: int | None
) -> Map:
    fixed = complex(strip._frame.zero, HALF_HEIGHT)
    if not len(strip.slits):
        none = np.zeros(0, complex)
        forward = Expansion(family.holes(family.start()), np.zeros(0, np.int64), none, fixed, tol)
        return kind(strip, 0.0, spectral.SeriesMap(strip, forward, none), np.zeros(0, HISTORY), tol)
    try:
        image, error, history, cause = spectral.find(family, near, fixed, tol, nodes)
    except Stuck as stuck:
        raise AccuracyError(f"the map could not be found: {stuck}") from None
    core = spectral.series_map(strip, image, fixed, max(min(error, 1e-4), 1e-15))
    result = kind(strip, error, core, np.array(history, HISTORY), tol)
    return result if nodes is not None else checks.accurate(result, tol, cause)


def preimage(
    strip: Strip | Any,
    *,
    ratio: float | None = None,
    tol: float = 1e-12,
    method: str = "spectral",
    nodes: int | None = None,
) -> Preimage:
    """The conformal map phi from a smooth domain G in the unit disk onto the slit strip.

    G is the image under tanh(ξ/2) of the strip without m ellipses, each parallel to its slit, with
    minor axis `ratio` times the major. Left out, `ratio` is 0.2, or less where gaps are narrow.
    phi(±1) = ±∞ and phi(i) = i·top. `tol` is relative to the strip's half height.

    method="neumann" is the paper's method. `nodes` fixes the nodes on each curve; the result then
    has whatever `.error` that gives, and `tol` is not enforced.
    """
    strip, tol, ratio = as_strip(strip), checks.tolerance(tol), checked_ratio(ratio)
    neumann = checks.is_neumann(method)
    if nodes is not None:
        nodes = checks.node_count(nodes, len(strip.slits) + 1)
    slits = strip._frame.precise(strip.slits)
    near = neighbours(slits.astype(complex), 1.2)

    def with_ratio(r: float) -> Preimage:
        if neumann and len(slits):
            found = paper.find(strip, r, near, tol, nodes)
            return found.map if nodes else checks.accurate(found.map, tol, found.cause)
        return _found(Preimage, strip, EllipseFamily(slits, r, 1 / (1 + r)), near, tol, nodes)

    def fitting() -> float:
        return ratio_for(slits.astype(complex), near, paper.BOLDNESS if neumann else 0.1)

    if ratio is None:
        return with_ratio(fitting())
    try:
        return with_ratio(ratio)
    except AccuracyError as refusal:
        if ratio == (other := fitting()) or tol < 1e-14:
            raise
        try:
            working = with_ratio(other)
        except AccuracyError:
            raise refusal from None
        raise AccuracyError(
            f"ratio={ratio:g} does not suit these slits ({refusal}). ratio={other:g} works, "
            "and is what you get by leaving it out",
            refusal.result or working,
        ) from None


def circular_preimage(strip: Strip | Any, *, tol: float = 1e-12) -> CircularPreimage:
    """The conformal map onto the slit strip from the unit disk without m true circles.

    It is normalised as `preimage` is, which makes the circles unique.
    """
    strip, tol = as_strip(strip), checks.tolerance(tol)
    slits = strip._frame.precise(strip.slits)
    near = neighbours(slits.astype(complex), 2.0)
    return _found(CircularPreimage, strip, CircleFamily(slits), near, tol, None)
