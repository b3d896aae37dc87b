"""Solve for a layer, check it between the nodes, and refine until it meets `tol`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base.checks import EPS, Array
from ..._base.errors import AccuracyError
from ...geometry.frame import HALF_HEIGHT, Points
from ...geometry.neighbours import Neighbours, neighbours
from . import resolution
from .density import Density
from .equations import Equations, Floating, rounding
from .mesh import Mesh
from .resolution import Pieces

_ROUNDS = 10

Data = Callable[[Points, Array], Array]


class Solution(NamedTuple):
    density: Density
    constants: Array  # of floating bodies
    error: float  # of the potential anywhere, relative to `scale`
    scale: float
    cause: str  # of an error above tol
    matrix: Array | None  # the bodies' charges for unit levels, if asked for


def _gap_rounding(ends: Array, slits: int, near: Neighbours) -> float:
    """The error from placing the elements, which no residual can see."""
    wall = np.maximum(HALF_HEIGHT - abs(ends.imag).max(axis=1), 1e-17)
    size, plain = abs(ends).max(axis=1), (near.slit < slits) & (near.other < slits)
    between = size[near.slit[plain]] / np.maximum(near.gap[plain], 1e-300)
    return float(0.05 * np.finfo(np.longdouble).eps * max((2 / wall).max(), between.max(initial=0)))


def _misses(density: Density, constants: Array, data: Data) -> Array:
    """How far the boundary values are from the data, between the nodes."""
    mesh = density.mesh
    checks = mesh.points(mesh.per_node(lambda rule: rule.checks))
    found = density.potential(checks, owner=mesh.element_of) - constants[mesh.body_of]
    return np.nan_to_num(abs(found - data(checks, mesh.body_of)), nan=1e100)


def solve(
    bodies: Array,
    slits: int,
    data: Data,
    tol: float,
    *,
    floating: Floating | None = None,
    scale: float = 0.0,
    matrix: bool = False,
) -> Solution:
    """The layer with u = data(points, their bodies) on the first `slits` bodies; the rest insulate.

    `bodies` (long doubles, on the standard strip) holds the slits' ends, then each void's
    horizontal diameter. The error is the largest miss of the boundary values between the nodes,
    which by the maximum principle bounds the error everywhere. Where that miss is only rounding,
    it scatters about zero, and its typical size is reported instead.
    """
    if not len(bodies):
        none = np.zeros(0, np.int64)
        empty = Density(Mesh.of(bodies, 0, none, np.zeros((0, 2)), none), np.zeros(0), tol)
        return Solution(empty, np.zeros(0), 0.0, scale, "", np.zeros((0, 0)))
    ends = bodies.astype(complex)
    near, aim = neighbours(ends, 1.5), max(tol, 1e-15)
    floor = 8 * EPS + _gap_rounding(ends, slits, near)
    pieces: Pieces | None = resolution.first_guess(ends, slits, near, aim)
    best, stalled, was_diluted = None, 0, False
    for _ in range(_ROUNDS):
        if pieces is None:
            break
        mesh = Mesh.of(bodies, slits, *pieces)
        values = data(mesh.nodes, mesh.body_of)
        scale = max(scale, abs(values).max())
        try:
            solved = Equations(mesh, near, floating, aim).solve(values, aim * scale / 50, matrix)
            density = Density(mesh, solved.charges, aim)
            size = max(scale, abs(solved.constants).max()) or 1.0
            misses = _misses(density, solved.constants, data) / size
            worst, left = float(misses.max()), solved.residual / size
            noise = rounding(solved.charges) / size + floor
            body = mesh.body_of[misses.argmax()]
            name = f"slit {body}" if body < slits else f"void {body - slits}"
            error, cause = 1.25 * worst, f"the boundary of {name} could not be resolved"
            if noisy := worst <= 4 * noise:
                error = max(float(np.sqrt(np.mean(misses**2))), worst / 8)
                cause = "rounding error allows no more for this geometry"
            elif worst <= 10 * left:
                cause = "the linear solver made no more progress"
            error = max(error, floor, left)
            stalled = 0 if best is None or error < best.error / 2 else stalled + 1
            if best is None or error < best.error:
                # Later evaluations must keep what the check has promised.
                density = Density(mesh, solved.charges, min(aim, error))
                best = Solution(density, solved.constants, error, size, cause, solved.capacitances)
            if best.error <= tol or stalled == 2 or (noisy and was_diluted):
                break
            if noisy:
                charge = np.add.reduceat(abs(solved.charges), mesh.first_node[:-1])
                worth = error > 20 * floor and error < 10 * tol
                pieces, was_diluted = (
                    resolution.diluted(pieces, slits, charge) if worth else None,
                    True,
                )
            elif worst > 10 * left:
                each = np.maximum.reduceat(misses, mesh.first_node[:-1])
                pieces = resolution.refined(pieces, slits, each, max(aim, 4 * noise))
            else:
                break
        except AccuracyError as refusal:  # a limit on size
            if best is None:
                raise
            return best._replace(cause=str(refusal))
    assert best is not None
    return best
