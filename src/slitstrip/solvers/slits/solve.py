"""Solve for a layer, check it between the nodes, and refine until it meets `tol`."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base.checks import EPS, Array
from ..._base.errors import AccuracyError
from ...geometry.edges import Edges
from ...geometry.frame import HALF_HEIGHT, Points
from ...geometry.neighbours import Neighbours, neighbours
from ...sums.near.elements import PANEL
from . import bulk, grading, resolution
from .density import Density
from .equations import Equations, Floating, Solved
from .mesh import Mesh

_ROUNDS = 10
_LOGARITHMS = 20  # how much more an open channel rounds: it is so small that they are large
ROUNDING = "rounding error allows no more for this geometry"

Data = Callable[[Points, Array], Array]


class Solution(NamedTuple):
    density: Density
    constants: Array  # of floating bodies
    error: float  # of the potential anywhere, relative to `scale`
    scale: float
    cause: str  # of an error above tol
    matrix: Array | None  # the bodies' charges for unit levels, if asked for


def gap_rounding(edges: Edges, near: Neighbours) -> float:
    """The error from placing the elements, which no residual can see."""
    ends, slits = edges.ends.z, len(edges.slit)
    wall = np.maximum(HALF_HEIGHT - abs(ends.imag), 1e-17)
    size, plain = abs(ends).max(axis=1), (near.slit < slits) & (near.other < slits)
    if edges.joints is not None:
        wall[:slits][edges.joints.foot] = 1
        plain &= edges.body[near.slit] != edges.body[near.other]
    between = size[near.slit[plain]] / np.maximum(near.gap[plain], 1e-300)
    return float(0.05 * EPS / bulk.GAIN * max((2 / wall).max(), between.max(initial=0)))


def _misses(edges: Edges, cuts: Array, solved: Solved, data: Data, margin: float) -> Array:
    """How far the boundary values are from the data, between the nodes."""
    density, mesh = solved.density, solved.density.mesh
    fractions = mesh.per_node(lambda rule: rule.checks)
    edge = mesh.edge_of
    element = mesh.element_of
    checks = mesh.points(fractions, density.split is not None)
    found = density.potential(checks, owner=element) - edges.spread(solved.constants)[edge]
    misses = np.nan_to_num(abs(found - data(checks, edge)), nan=1e100)
    if edges.joints is not None:
        at = np.flatnonzero(mesh.kind[element] == PANEL)
        (start, stop), share = cuts[element[at]].T, fractions.real[at, None]
        share = np.maximum(abs(share - (0, 1)), mesh.count[element[at], None] ** -2.0)
        apart = np.column_stack((start, 1 - stop)) + share * (stop - start)[:, None]
        felt = grading.weights(edges, edge[at], apart * abs(edges.ends.span)[edge[at], None])
        misses[at] *= np.where(felt < 1, felt / margin, 1)
    return misses


def _judged(misses: Array, noise: float, residual: float) -> tuple[float, str]:
    """The error, and what keeps a finer mesh from lowering it, if anything does.

    By the maximum principle, the largest miss bounds the error everywhere. Where the misses are
    only rounding, they scatter about zero, and their typical size is reported instead.
    """
    worst = float(misses.max())
    if worst <= 4 * noise:
        return max(float(np.sqrt(np.mean(misses**2))), worst / 6), ROUNDING
    stuck = "the linear solver made no more progress" if worst <= 10 * residual else ""
    return 1.25 * worst, stuck


def solve(
    edges: Edges,
    data: Data,
    tol: float,
    *,
    floating: Floating | None = None,
    scale: float = 0.0,
    matrix: bool = False,
    margin: float = 1.0,
    singular: resolution.Singular = (),
) -> Solution:
    """The layer with u = data(points, their edges) on the edges. Voids insulate.

    The mesh is graded towards the points where the data are `singular`.
    If `tol` holds a `margin` for the tips, the cores of joints are excused from it.
    """
    if not len(edges.body):
        empty = Density(Mesh.empty(), np.zeros(0), tol)
        return Solution(empty, np.zeros(0), 0.0, scale, "", np.zeros((0, 0)))
    near = neighbours(edges.ends.z, 1.5)
    floor = 8 * EPS + gap_rounding(edges, near)
    aim = max(tol, floor)
    pieces = resolution.first_guess(edges, near, aim, singular)
    best, best_equations, stalled = None, None, 0
    for _ in range(_ROUNDS):
        mesh = Mesh.of(edges, *pieces)
        values = data(mesh.nodes, mesh.edge_of)
        scale = max(scale, abs(values).max())
        try:
            equations = Equations(edges, mesh, near, floating, aim, matrix)
        except AccuracyError as refusal:  # a limit on size
            if best is None:
                raise
            best = best._replace(cause=str(refusal))
            break
        solved = equations.solve(values, scale)
        size = max(scale, abs(solved.constants).max(initial=0)) or 1.0
        misses = _misses(edges, pieces.cuts, solved, data, margin) / size
        noise = solved.rounding * (_LOGARITHMS if edges.mirrored else 1) / size + floor
        residual = solved.residual / size
        error, obstacle = _judged(misses, noise, residual)
        error = max(error, floor, residual)
        name = edges.name(mesh.edge_of[misses.argmax()])
        cause = obstacle or f"the boundary of {name} could not be resolved"
        stalled = 0 if best is None or error < best.error / 2 else stalled + 1
        if best is None or error < best.error:
            # Later evaluations must keep what the check has promised.
            density = replace(solved.density, tol=min(aim, error))
            best = Solution(density, solved.constants, error, size, cause, None)
            best_equations = equations if matrix else None
        del equations
        patience = 2 if len(values) < 2500 else 1
        if best.error <= tol or obstacle or stalled >= patience or floor > max(tol, 1e-13):
            break
        each = np.maximum.reduceat(misses, mesh.first_node[:-1])
        try:
            finer = resolution.refined(pieces, edges, each, max(aim, 4 * noise))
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
