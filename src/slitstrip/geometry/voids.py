"""Circular voids among the slits: their checks, and random samples of both."""

from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np

from .._base import checks, limits
from .._base.checks import EPS, Array
from .._base.errors import GeometryError
from .neighbours import candidates
from .segments import crossing, end_distance, nearest_point
from .strip import STANDARD_WALLS, Strip
from .validation import checked_walls


def diameters(centers: Array, radii: Array) -> Array:
    return centers[:, None] + radii[:, None] * np.array([-1, 1])


def _too_close(bodies: Array, radii: Array, gap: float) -> Iterator[tuple[Array, Array]]:
    """Pairs i < j at most `gap` apart. A body is a slit (radius 0) or a void's diameter."""
    for i, j in candidates(bodies, 2 * radii + gap):
        a, b, round_a, round_b = bodies[i], bodies[j], radii[i] > 0, radii[j] > 0
        from_a, from_b = a.mean(axis=1), b.mean(axis=1)
        distance = np.select(
            [round_a & round_b, round_a, round_b],
            [
                abs(from_a - from_b),
                abs(from_a - nearest_point(from_a, b[:, 0], b[:, 1])),
                abs(from_b - nearest_point(from_b, a[:, 0], a[:, 1])),
            ],
            np.where(crossing(a, b), 0, end_distance(a, b)),
        )
        close = distance - radii[i] - radii[j] <= gap + 4 * EPS * (radii[i] + radii[j])
        yield i[close], j[close]


def checked_voids(voids: Any, strip: Strip) -> tuple[Array, Array]:
    """Centres and radii from (centre, radius) pairs or rows x, y, radius."""
    try:
        rows = np.array(list(voids))
        rows = rows.reshape(0, 2) if rows.size == 0 else rows
        if rows.dtype.kind not in "iufc" or rows.ndim != 2 or rows.shape[1] not in (2, 3):
            raise ValueError
        if rows[:, 1:].imag.any() or (rows.shape[1] == 3 and rows.imag.any()):
            raise ValueError
    except (TypeError, ValueError):
        raise GeometryError(
            f"voids must be a list of (centre, radius) pairs, not {voids!r:.60}"
        ) from None
    if len(rows) + len(strip.slits) > limits.SLITS:
        raise GeometryError(f"the slits and voids together are past the limit of {limits.SLITS:,}")
    centers, radii = rows[:, 0].astype(complex), rows[:, -1].real.astype(float)
    if rows.shape[1] == 3:
        centers.imag = rows[:, 1].real
    (bottom, top), count = strip.walls, len(strip.slits)

    def require(good: Array, cause: str) -> None:
        if not good.all():
            raise GeometryError(f"void {good.argmin()} {cause}")

    require(np.isfinite(rows).all(axis=1), "has a centre or radius that is NaN or infinite")
    require(radii > 0, "must have a positive radius")
    require(
        radii > np.maximum(8 * EPS * abs(centers), 1e-30 * (top - bottom)),
        "has a radius lost in rounding",
    )
    require(
        (centers.imag - radii > bottom) & (centers.imag + radii < top),
        "reaches a wall or lies outside the strip",
    )
    if len(radii):
        bodies = np.concatenate((strip.slits, diameters(centers, radii)))
        for i, j in _too_close(bodies, np.append(np.zeros(count), radii), 0.0):
            if len(i) and i[0] < count:
                raise GeometryError(f"void {j[0] - count} meets slit {i[0]}", i[:1])
            if len(i):
                raise GeometryError(f"void {i[0] - count} meets void {j[0] - count}")
    return centers, radii


def random_composite(
    slits: int,
    voids: int = 0,
    *,
    length: float,
    width: float,
    radius: float | None = None,
    gap: float | None = None,
    walls: tuple[float, float] = STANDARD_WALLS,
    seed: int = 0,
) -> tuple[Strip, list[tuple[complex, float]]]:
    """A strip with randomly placed and turned slits of one length, and voids of one radius.

    All lie in |x| < width/2, at least `gap` from each other and the walls. `radius` is a quarter
    of `length` and `gap` a tenth unless given. The same seed gives the same sample.
    """
    length, width = checks.positive(length, "length"), checks.positive(width, "width")
    radius = length / 4 if radius is None else checks.positive(radius, "radius")
    gap = length / 10 if gap is None else checks.positive(gap, "gap")
    if (
        not all(isinstance(n, Integral) and n >= 0 for n in (slits, voids))
        or slits + voids > limits.SLITS
    ):
        raise ValueError(f"slits and voids must be counts, at most {limits.SLITS:,} together")
    (bottom, top), random = checked_walls(walls), np.random.default_rng(seed)
    bodies, radii = np.zeros((0, 2), complex), np.zeros(0)
    for total, size in ((voids, radius), (voids + slits, 0.0)):  # the bulky ones first
        failures = 0
        while len(bodies) < total:
            placed, tries = len(bodies), max(total // 2, 200)
            center = random.uniform(-width / 2, width / 2, tries) + 1j * random.uniform(
                bottom, top, tries
            )
            half = size or length / 2 * np.exp(1j * random.uniform(0, np.pi, tries))
            new = np.column_stack((center - half, center + half))
            fits = (new.imag.min(axis=1) - size > bottom + gap) & (
                new.imag.max(axis=1) + size < top - gap
            )
            new = new[fits & (abs(new.real).max(axis=1) < width / 2)]
            bodies, radii = np.concatenate((bodies, new)), np.append(radii, np.full(len(new), size))
            pairs = [np.array(pair) for pair in _too_close(bodies, radii, gap)]
            first, second = np.concatenate([np.zeros((2, 0), int), *pairs], axis=1)
            keep = np.ones(len(bodies), bool)
            keep[second[(first < placed) & (second >= placed)]] = False
            keep[second[keep[first] & (second >= placed)]] = False
            bodies, radii = bodies[keep][:total], radii[keep][:total]
            failures = failures + 1 if len(bodies) - placed <= tries // 1000 else 0
            if failures == 20:
                raise GeometryError(
                    f"only {len(bodies)} of {slits + voids} slits and voids fit: "
                    "make them fewer or smaller, or the sample wider"
                )
    pairs_of = [(complex(center), radius) for center in bodies[:voids].mean(axis=1)]
    return Strip(bodies[voids:], walls=walls), pairs_of
