"""Solve for a layer, check it between the nodes, and refine until it meets `tol`."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base.checks import EPS, Array
from ..._base.errors import AccuracyError
from ...geometry.frame import HALF_HEIGHT, Points, Segments
from ...geometry.neighbours import Neighbours, neighbours
from . import bulk, resolution
from .density import Density
from .equations import Equations, Floating
from .mesh import Mesh

_ROUNDS = 10
ROUNDING = "rounding error allows no more for this geometry"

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
    return float(0.05 * EPS / bulk.GAIN * max((2 / wall).max(), between.max(initial=0)))


def _misses(density: Density, constants: Array, data: Data) -> Array:
    """How far the boundary values are from the data, between the nodes."""
    mesh = density.mesh
    checks = mesh.points(mesh.per_node(lambda rule: rule.checks), density.split is not None)
    found = density.potential(checks, owner=mesh.element_of) - constants[mesh.body_of]
    return np.nan_to_num(abs(found - data(checks, mesh.body_of)), nan=1e100)


def solve(
    bodies: Segments,
    slits: int,
    data: Data,
    tol: float,
    *,
    floating: Floating | None = None,
    scale: float = 0.0,
    matrix: bool = False,
) -> Solution:
    """The layer with u = data(points, their bodies) on the first `slits` bodies; the rest insulate.

    `bodies` (on the standard strip) holds the slits' ends, then each void's
    horizontal diameter. The error is the largest miss of the boundary values between the nodes,
    which by the maximum principle bounds the error everywhere. Where that miss is only rounding,
    it scatters about zero, and its typical size is reported instead.
    """
    if not len(bodies.anchor):
        empty = Density(Mesh.empty(), np.zeros(0), tol)
        return Solution(empty, np.zeros(0), 0.0, scale, "", np.zeros((0, 0)))
    ends = bodies.z
    near = neighbours(ends, 1.5)
    floor = 8 * EPS + _gap_rounding(ends, slits, near)
    aim = max(tol, floor)
    pieces = resolution.first_guess(ends, slits, near, aim)
    best, best_equations, stalled = None, None, 0
    for _ in range(_ROUNDS):
        mesh = Mesh.of(bodies, slits, *pieces)
        values = data(mesh.nodes, mesh.body_of)
        scale = max(scale, abs(values).max())
        try:
            equations = Equations(mesh, near, floating, aim, matrix)
        except AccuracyError as refusal:  # a limit on size
            if best is None:
                raise
            best = best._replace(cause=str(refusal))
            break
        solved = equations.solve(values, scale)
        size = max(scale, abs(solved.constants).max()) or 1.0
        misses = _misses(solved.density, solved.constants, data) / size
        worst, left = float(misses.max()), solved.residual / size
        noise, body = solved.rounding / size + floor, mesh.body_of[misses.argmax()]
        name = f"slit {body}" if body < slits else f"void {body - slits}"
        error, cause = 1.25 * worst, f"the boundary of {name} could not be resolved"
        if final := worst <= 4 * noise:
            error, cause = max(float(np.sqrt(np.mean(misses**2))), worst / 6), ROUNDING
        elif final := worst <= 10 * left:
            cause = "the linear solver made no more progress"
        error = max(error, floor, left)
        stalled = 0 if best is None or error < best.error / 2 else stalled + 1
        if best is None or error < best.error:
            # Later evaluations must keep what the check has promised.
            density = replace(solved.density, tol=min(aim, error))
            best = Solution(density, solved.constants, error, size, cause, None)
            best_equations = equations if matrix else None
        del equations
        patience = 2 if len(values) < 2500 else 1
        if best.error <= tol or final or stalled >= patience or floor > max(tol, 1e-13):
            break
        each = np.maximum.reduceat(misses, mesh.first_node[:-1])
        try:
            finer = resolution.refined(pieces, slits, each, max(aim, 4 * noise))
        except AccuracyError as refusal:
            best, finer = best._replace(cause=str(refusal)), None
        if finer is None:
            break
        pieces = finer
    assert best is not None
    if best_equations is not None:
        capacitances, error = best_equations.capacitances()
        best = best._replace(matrix=capacitances, error=max(best.error, error))
    return best
