"""The default method: every problem is put to the slits themselves."""

import numpy as np

from .._base.checks import Array
from ..geometry.frame import HALF_HEIGHT, Points
from ..geometry.strip import Strip
from .interface import Charged, Mapped, Motion, Options, Streamed
from .mapping import solve as mapping
from .mapping.ratio import ratio_for
from .slits.equations import Floating
from .slits.solve import solve

_KUTTA_MARGIN = 32  # that condition reads the density at an end, where it converges more slowly


def ratio(strip: Strip) -> float:
    return ratio_for(strip._standard.z, 0.1)


def preimage(strip: Strip, ratio: float | None, options: Options) -> Mapped:
    """With no ratio, the holes are circles of the unit disk."""
    return mapping.solve(strip, ratio, options.tol, options.nodes)


def condenser(strip: Strip, levels: Array, options: Options, matrix: bool) -> Charged:
    slits = strip._standard
    found = solve(slits, len(levels), lambda _, slit: levels[slit], options.tol, matrix=matrix)
    return Charged(found.density, found.density.per_body(), found.matrix, found.error, found.cause)


def stream(strip: Strip, motion: Motion, options: Options) -> Streamed:
    speed, circulations, velocities, rotations, smooth_ends = motion
    slits = strip._standard
    centers = slits.center

    def data(points: Points, slit: Array) -> Array:
        arm = (points.anchor - centers.anchor[slit]) + (points.offset - centers.offset[slit])
        rigid = (velocities[slit].conj() * arm).imag - rotations[slit] * abs(arm) ** 2 / 2
        return rigid - speed * points.z.imag

    scale = max(abs(speed) * HALF_HEIGHT, abs(circulations).max(initial=0) / (2 * np.pi))
    margin, floating = (
        1 if smooth_ends is None else _KUTTA_MARGIN,
        Floating(circulations, smooth_ends),
    )
    found = solve(
        slits, len(velocities), data, options.tol / margin, floating=floating, scale=scale
    )
    sheets, error = found.density, found.error * margin
    circulations = circulations if smooth_ends is None else sheets.per_body()
    blockage = -sheets.dipole() / np.pi - circulations.sum() / 2
    return Streamed(
        sheets, found.constants, circulations, blockage, found.scale, error, found.cause
    )
