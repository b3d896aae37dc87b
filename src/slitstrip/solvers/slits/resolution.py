"""How finely to cut each slit, from where its density is singular.

Continued off its slit, a density is singular at the other slits' ends and at the reflections of
its own ends. One Chebyshev series serves while they keep their distance. Otherwise the slit is
split until every panel is far from them for its size, so a gap costs its logarithm.
"""

from collections.abc import Sequence
from math import log
from typing import NamedTuple

import numpy as np

from ..._base import limits
from ..._base.checks import EPS, Array
from ..._base.errors import AccuracyError
from ...geometry.edges import Edges
from ...geometry.frame import HALF_HEIGHT
from ...geometry.neighbours import Neighbours
from ...geometry.segments import log_radius, mirrored, nearest_point
from ...sums.near.series import zone_digits
from . import grading

_LONGEST = 5.0  # keeps an element's zone short of its second wall images
_MOST_MODES = 96  # on a whole slit
_MOST_PANEL_MODES = 36
_MOST_VOID_MODES = 2049
_PANEL_RATE = log(3.4)
_SMALLEST = 2.0**-50

Singular = Sequence[tuple[Array, Array]]  # edges, and complex fractions of the way along them


class Pieces(NamedTuple):
    edge: Array
    cuts: Array  # (elements, 2): fractions of the slit
    modes: Array


def _singularities(segments: Array, slits: int, near: Neighbours) -> tuple[Array, Array]:
    """Slit indices, and singular points as fractions of the way along that slit."""
    own, plain = segments[:slits], (near.slit < slits) & (near.other < slits)
    slit, other = near.slit[plain], segments[near.other[plain]]
    reflected = 2 * nearest_point(own[slit], other[:, :1], other[:, 1:]) - own[slit]
    walls = np.concatenate((mirrored(own, HALF_HEIGHT), mirrored(own, -HALF_HEIGHT)), axis=1)
    index, points = [slit, np.arange(slits)], [np.concatenate((other, reflected), axis=1), walls]
    if len(segments) > slits:
        mixed = (near.slit < slits) & (near.other >= slits)
        slit, void = near.slit[mixed], segments[near.other[mixed]]
        center, radius = void.mean(axis=1, keepdims=True), abs(void[:, 1:] - void[:, :1]) / 2
        step = nearest_point(center, own[slit, :1], own[slit, 1:]) - center
        limit = center + step * (1 - np.sqrt(np.maximum(1 - (radius / abs(step)) ** 2, 0)))
        inverted = center + radius**2 / (own[slit] - center).conj()
        index.append(slit)
        points.append(np.concatenate((inverted, limit, center), axis=1))
    slit = np.concatenate(index).repeat(4)
    return slit, (np.concatenate(points).ravel() - own[slit, 0]) / (own[slit, 1] - own[slit, 0])


def _void_rates(segments: Array, slits: int, near: Neighbours) -> Array:
    """How fast each void's Fourier series converges."""
    center, radius = segments.mean(axis=1), abs(segments[:, 1] - segments[:, 0]) / 2
    void, other = near.slit[near.slit >= slits], near.other[near.slit >= slits]
    c, r, ends = center[void], radius[void], segments[other]
    distance = abs(c - center[other])
    with np.errstate(all="ignore"):
        cosh = np.where(
            other < slits,
            abs(nearest_point(c, ends[:, 0], ends[:, 1]) - c) / r,
            (distance**2 + r**2 - radius[other] ** 2) / (2 * distance * r),
        )
        rate = np.arccosh(np.maximum(cosh, 1))
        tips = np.log(abs(ends - c[:, None]).min(axis=1) / r)
    rates = np.arccosh(np.maximum((HALF_HEIGHT - abs(center.imag)) / radius, 1))
    rates = np.minimum(rates, np.log1p(near.reach / radius))
    np.minimum.at(rates, void, np.where(other < slits, np.minimum(rate, tips), rate))
    return rates[slits:]


def _check_size(unknowns: float) -> None:
    if unknowns > limits.UNKNOWNS:
        raise AccuracyError(
            f"this geometry needs more than the limit of {limits.UNKNOWNS:,} unknowns: "
            "use fewer or shorter slits, wider gaps or a larger tol"
        )


def _cut(low: Array, high: Array, ends: Array) -> Array:
    """Where to split panels: at the roundest binary coordinate along the slit, near their middle.

    Parallel slits so get the same panels, which keeps collocation across a narrow gap stable.
    """
    span = ends[:, 1] - ends[:, 0]
    length = abs(span)
    origin, width = (ends[:, 0] * span.conj()).real / length, (high - low) * length
    middle = origin + (low + high) / 2 * length
    cut, step = (low + high) / 2, 2.0 ** np.floor(np.log2(width) - 1)
    for factor in (1, 2, 4):
        trial = (np.round(middle / (factor * step)) * (factor * step) - origin) / length
        cut = np.where(abs(trial - (low + high) / 2) < 0.27 * (high - low), trial, cut)
    return cut


def _panels(edge: Array, slit: Array, points: Array, segments: Array) -> tuple[Array, Array, Array]:
    """Split the slits `edge` until their `points` are far. Returns segments, cuts and rates."""
    lengths = abs(segments[:, 1] - segments[:, 0])
    _check_size(8 * lengths[edge].sum() / _LONGEST)
    start: Array = np.zeros(len(edge))
    stop: Array = np.ones(len(edge))
    panel: Array = np.searchsorted(edge, slit)
    done: list[tuple[Array, Array, Array]] = []
    while len(edge):
        cut = _cut(start, stop, segments[edge])
        start, stop = np.column_stack((start, cut)).ravel(), np.column_stack((cut, stop)).ravel()
        edge, size = edge.repeat(2), stop - start
        panel, points = (2 * panel[:, None] + [0, 1]).ravel(), points.repeat(2)
        # A panel that holds an end of its slit has that end's singularity built in.
        rate = np.minimum(
            np.where(start == 0, 9, log_radius(np.zeros(1), start, stop)),
            np.where(stop == 1, 9, log_radius(np.ones(1), start, stop)),
        )
        each = log_radius(points, start[panel], stop[panel])
        np.minimum.at(rate, panel, each)
        split = ((rate < _PANEL_RATE) | (size * lengths[edge] > _LONGEST)) & (size > _SMALLEST)
        done.append((edge[~split], np.stack((start, stop), axis=1)[~split], rate[~split]))
        keep = split[panel] & (each < 2.5)
        panel, points = (np.cumsum(split) - 1)[panel[keep]], points[keep]
        edge, start, stop = edge[split], start[split], stop[split]
        _check_size(8 * (len(edge) + sum(len(part[0]) for part in done)))
    segments, cuts, rates = (np.concatenate(part) for part in zip(*done, strict=True))
    return segments, cuts, np.minimum(rates, 2.2)


def _rounded(count: Array, void: Array | bool) -> Array:
    """Few distinct sizes, so that few rules are made; odd for a void, which pairs its modes."""
    step = np.where(count > 128, 32, np.where(count > 32, 8, np.where(void, 4, 2)))
    count = (np.ceil(count / step) * step).astype(np.int64)
    return np.where(void, np.minimum(count + 1, _MOST_VOID_MODES), count)


def _ordered(edge: Array, cuts: Array, count: Array) -> Pieces:
    _check_size(count.sum())
    order = np.lexsort((cuts[:, 0], edge))
    return Pieces(edge[order], cuts[order], count[order])


def _replaced(pieces: Pieces, old: Array, new: tuple[Array, Array, Array]) -> Pieces:
    edge, cuts, modes = new
    parts = zip(pieces, (edge, cuts, _rounded(modes, False)), strict=True)
    return Pieces(*(np.concatenate((whole[~old], part)) for whole, part in parts))


def first_guess(edges: Edges, near: Neighbours, tol: float, more: Singular = ()) -> Pieces:
    return resolved(edges, near, max(-1 - log(max(tol, 1e-15)), 8), more)


def resolved(edges: Edges, near: Neighbours, digits: float, more: Singular = ()) -> Pieces:
    """To natural digits, with `more` singular points than the geometry's own."""
    segments, slits = edges.ends.z, len(edges.slit)
    lengths = abs(segments[:, 1] - segments[:, 0])
    slit, points = _singularities(segments, slits, near)
    for beside, fractions in more:
        slit, points = np.append(slit, beside), np.append(points, fractions)
    if edges.joints is not None:  # they are graded afterwards
        rounding = 16 * EPS * abs(segments).max(axis=1) / lengths
        own = (abs(points[:, None] - (0, 1)) < rounding[slit, None]) & ~edges.joints.free[slit]
        slit, points = slit[~own.any(axis=1)], points[~own.any(axis=1)]
    rate = np.arcsinh(2.5 * near.reach / lengths)
    np.minimum.at(rate, slit, log_radius(points, 0.0, 1.0))
    edge, cuts = np.arange(len(segments)), np.zeros((len(segments), 2))
    cuts[:, 1] = 1
    if len(segments) > slits:
        rate[slits:] = _void_rates(segments, slits, near) / 2
    cut = (rate * _MOST_MODES < digits) | (lengths > _LONGEST)
    cut |= grading.at_joints(edges, edge, cuts).any(axis=1)
    cut[slits:] = False
    if cut.any():
        parts = _panels(edge[cut], slit[cut[slit]], points[cut[slit]], segments)
        edge, cuts, rate = (
            np.concatenate((whole[~cut], part))
            for whole, part in zip((edge, cuts, rate), parts, strict=True)
        )
    void, half = edge >= slits, lengths[edge] * (cuts[:, 1] - cuts[:, 0]) / 2
    short_zone = _fewest(half, void, 1e-16)
    count = np.maximum(np.maximum(digits / np.maximum(rate, 1e-3), short_zone), 8)
    count = np.where(void, count, np.minimum(count, _MOST_MODES))
    pieces = Pieces(edge, cuts, _rounded(count, void))
    old = np.logical_or(*grading.at_joints(edges, edge, cuts).T)
    if old.any():
        rate = np.minimum(rate, digits / short_zone)[old]
        pieces = _replaced(
            pieces,
            old,
            grading.graded(edges, edge[old], cuts[old], rate, np.full(len(rate), digits)),
        )
    return _ordered(*pieces)


def refined(pieces: Pieces, edges: Edges, residual: Array, goal: float) -> Pieces | None:
    """More modes, or two halves, for each element whose residual is large. None if none can."""
    edge, cuts, count = pieces
    void, whole = edge >= len(edges.slit), cuts[:, 1] - cuts[:, 0] == 1
    poor = residual > max(goal / 4, residual.max() * 1e-5)
    growth = np.clip(log(goal / 8) / np.log(np.clip(residual, 1e-300, 0.1)), 1.1, 2)
    more = _rounded(np.maximum(count * growth, count + 4), void)
    split = poor & ~void & (more > np.where(whole, _MOST_MODES + 32, _MOST_PANEL_MODES))
    stuck = split & (cuts[:, 1] - cuts[:, 0] <= _SMALLEST) | (void & (more <= count))
    if stuck[residual.argmax()]:
        return None
    split &= ~stuck
    count = np.where(split, np.minimum(count, 28), np.where(poor & ~stuck, more, count))
    pieces = Pieces(edge, cuts.copy(), count)
    deeper = poor & ~split & grading.at_joints(edges, edge, cuts).any(axis=1)
    right = cuts[split]
    pieces.cuts[split, 1] = right[:, 0] = right.mean(axis=1)
    if deeper.any():
        digits = np.log(residual[deeper] / goal) + grading.MARGIN
        new = grading.graded(
            edges, edge[deeper], cuts[deeper], digits / count[deeper], digits, True
        )
        pieces = _replaced(pieces, deeper, new)
    halves = edge[split], right, count[split]
    return _ordered(*map(np.concatenate, zip(pieces, halves, strict=True)))


def _fewest(half: Array, void: Array | bool, tol: float) -> Array:
    """The modes that keep an element's zone short of its second wall images."""
    return zone_digits(tol) / np.where(void, np.log1p(3 / half), 2 * np.arcsinh(3 / half))


def thinned(pieces: Pieces, segments: Array, share: Array | float) -> Pieces:
    """The same elements with this share of their modes."""
    half = abs(segments[:, 1] - segments[:, 0])[pieces.edge] * np.diff(pieces.cuts)[:, 0] / 2
    count = np.maximum(np.maximum(share * pieces.modes, _fewest(half, False, 1e-6)), 6)
    return pieces._replace(modes=_rounded(np.minimum(count, _MOST_MODES + 32), False))


def limited(pieces: Pieces, segments: Array, most: int) -> Pieces:
    """With about `most` modes on each slit, unless that is far more than doubles can use."""
    share = most / np.bincount(pieces.edge, pieces.modes)
    return thinned(pieces, segments, np.minimum(share, 1.4)[pieces.edge])
