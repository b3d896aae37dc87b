"""Find the inverse map g on a coarse mesh, and refine until it meets `tol`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base.checks import EPS, Array
from ..._base.errors import AccuracyError
from ...geometry.edges import Edges
from ...geometry.frame import HALF_HEIGHT, Points, Segments
from ...geometry.neighbours import Neighbours, neighbours
from ...geometry.strip import Strip
from ...sums.near.elements import VALUE
from ..interface import HISTORY, Mapped
from ..slits import resolution
from ..slits.mesh import Mesh
from ..slits.resolution import Pieces
from ..slits.solve import ROUNDING
from . import crowding
from .core import DipoleMap
from .dipoles import Layout
from .newton import Newton, State
from .shapes import Circles, Ellipses, Holes

_ROUNDS = 6
_ROUGH = 1e-4  # the accuracy of the first steps, which are taken on few modes
_MOST_ON_A_SLIT = 5000  # values of m: a slit is never parted between blocks


def first_holes(slits: Segments, ratio: float | None) -> Holes:
    """Those that each slit would have alone in the plane."""
    (anchor, shift), length = slits.center, abs(slits.span)
    if ratio is not None:
        return Ellipses(anchor, shift, slits.span / length, length / (1 + ratio), ratio)
    size = 2 * np.arctanh(np.minimum(length / (8 * np.cos(anchor.imag)), 0.5))
    return Circles(anchor, shift, slits.span / length, size)


class _Stage(NamedTuple):
    pieces: Pieces
    newton: Newton
    angles: Array


def _carried(old: _Stage, layout: Layout, pieces: Pieces, banks: Array) -> State:
    """The old solution on a finer mesh."""
    before, newton = old.newton.layout, old.newton
    starts = old.pieces.edge + 1j * old.pieces.cuts[:, 0]  # complex numbers sort by x, then y
    parent = np.searchsorted(starts, pieces.edge + 1j * pieces.cuts.mean(axis=1)) - 1
    mesh, element = layout.mesh, layout.node_element
    start = (mesh.ends[:, :2] - before.mesh.ends[parent, :2]).sum(axis=1)
    along = start[element] + mesh.span[element] * layout.per_node(lambda rule: rule.nodes)
    fractions = np.clip((along / before.mesh.span[parent[element]]).real, 0, 1)
    m = np.empty(layout.size, complex)
    m[layout.unknown] = before.values(newton.m, parent[element], fractions)
    known = old.angles
    lag = newton.v / np.column_stack((known, known.conj()))
    old_t, new_t = 4 * before.slit - np.angle(known), 4 * layout.slit - np.angle(banks[:, 0])
    lag = np.column_stack([np.interp(new_t, old_t, bank) for bank in lag.T])
    return State(m, newton.holes, banks * lag / abs(lag))


def _stage(
    slits: Segments, near: Neighbours, pieces: Pieces, start: _Stage | Holes, tol: float
) -> _Stage:
    if (sizes := np.bincount(pieces.edge, pieces.modes)).max() > _MOST_ON_A_SLIT:
        raise AccuracyError(
            f"slit {sizes.argmax()} is too long, or too close to others, for the limit of "
            f"{_MOST_ON_A_SLIT:,} unknowns on one slit of a map"
        )
    layout = Layout(Mesh.of(Edges.apart(slits), *pieces))
    left = layout.angles(slits)
    banks = np.column_stack((left, left.conj()))
    if isinstance(start, _Stage):
        state = _carried(start, layout, pieces, banks)
    else:
        state = State(np.zeros(layout.size, complex), start, banks * start.phase[layout.slit, None])
    return _Stage(pieces, Newton(layout, near, state, tol), left)


def _judged(newton: Newton, left: float) -> tuple[float, Array]:
    """The error, and each element's share of it that is more than rounding.

    A miss of the hole by g is a miss of the slit by F, divided by |g'|.
    """
    layout, squeeze = newton.layout, newton.squeeze()
    misses = np.maximum.reduceat(abs(newton.misses), layout.first_point[:-1]).max(axis=1)
    noise = 8 * EPS * max(1.0, 2 * np.pi * float(abs(newton.m).max()))
    drift = newton.leverage(squeeze) * np.maximum(misses - 3 * noise, 0)
    each = (2 * (np.maximum(misses, noise) + drift)) / squeeze
    return (float(each.max()) + left) / HALF_HEIGHT, each / 2 * (misses > noise)


def _cause(newton: Newton, near: Neighbours, each: Array, error: float) -> str:
    """Names the slit that is worst off, and what it is nearest to."""
    if error < 100 * EPS:
        return ROUNDING
    mesh = newton.layout.mesh
    slit = int(mesh.edge[each.argmax() if each.any() else newton.squeeze().argmin()])
    pairs = np.flatnonzero(near.slit == slit)
    wall = HALF_HEIGHT - abs(mesh.segments.z[mesh.edge == slit].imag).max()
    other = "a wall"
    if len(pairs) and near.gap[nearest := pairs[near.gap[pairs].argmin()]] < wall:
        other = f"slit {near.other[nearest]}"
    return f"the hole of slit {slit} could not be resolved beside {other}"


def _normalised(strip: Strip, newton: Newton, tol: float) -> DipoleMap:
    """Moved along the strip, so that g fixes the top wall's point at x = 0."""
    fixed = Points.of(np.array([strip._frame.fixed]))
    constant = float(newton.layout.series(VALUE, newton.m, tol)(fixed)[0][0].real)
    holes = replace(newton.holes, shift=newton.holes.shift - constant)
    return DipoleMap(strip, holes, newton.layout.mesh, newton.m, constant, tol)


def _worth_a_rough_start(pieces: Pieces, ratio: float | None) -> bool:
    """Whether Newton will factorise several times, and that is most of the work."""
    modes = np.bincount(pieces.edge, pieces.modes)
    return (ratio or 1) > 0.01 and float(np.sum(modes**3)) > 2e6 + 2e4 * len(modes)


def solve(strip: Strip, ratio: float | None, tol: float, nodes: int | None) -> Mapped:
    """With no ratio, the holes are circles of the unit disk."""
    slits, history = strip._standard, list[tuple[float, int]]()
    ends, start = slits.z, first_holes(slits, ratio)
    best = DipoleMap(strip, start, Mesh.empty(), np.zeros(0, complex), 0.0, tol)
    if not len(ends):
        return Mapped(best, np.zeros(0, HISTORY), 0.0, "")
    # However loose tol is, each bank must find its own side of its hole.
    near, thickness = neighbours(ends, 1.5), np.minimum((ratio or 1) * abs(slits.span), 1)
    crowding.check(ends, near, ratio, tol)
    aim, amplitude = max(min(tol, 1e-2 * thickness.min()), 4e-15), float(thickness.max())
    pieces = resolution.first_guess(Edges.apart(slits), near, min(aim / amplitude, 1e-3))
    stage: _Stage | Holes = start
    squeeze, error, cause = 1.0, np.inf, ""
    if nodes is not None:
        pieces = resolution.limited(pieces, ends, nodes // 2)
    elif aim < _ROUGH and _worth_a_rough_start(pieces, ratio):
        stage = _stage(slits, near, resolution.thinned(pieces, ends, 0.4), start, _ROUGH / 10)
        stage.newton.run(_ROUGH * amplitude, history)
        squeeze = float(stage.newton.squeeze().min())
    for _ in range(_ROUNDS):
        try:
            stage = _stage(slits, near, pieces, stage, aim * squeeze)
        except AccuracyError as refusal:  # a limit on size
            if not cause:
                raise
            cause = str(refusal)
            break
        left = stage.newton.run(aim / 4, history)
        reached, each = _judged(stage.newton, left)
        squeeze, stalled = float(stage.newton.squeeze().min()), not reached < error / 2
        if reached < error or not cause:
            cause = _cause(stage.newton, near, each, reached)
        if reached < error:
            error = reached
            best = _normalised(strip, stage.newton, max(min(aim, error) * squeeze, 1e-16))
        if error <= aim or nodes is not None or stalled or not each.max() > left / 10:
            break
        if (finer := resolution.refined(pieces, Edges.apart(slits), each, aim / 2)) is None:
            break
        pieces = finer
    if not np.isfinite(error):
        raise AccuracyError(f"the map could not be found: {cause}")
    return Mapped(best, np.array(history, HISTORY), error, cause)
