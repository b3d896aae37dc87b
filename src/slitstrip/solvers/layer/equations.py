"""The layer's linear equations on one mesh, solved by LU or by GMRES."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._base import progress
from ..._base.checks import EPS, Array
from ...geometry.neighbours import Neighbours
from .. import krylov
from .mesh import Mesh
from .preconditioner import Preconditioner, clusters
from .system import System

_DENSE = 700  # unknowns up to which LU beats GMRES
_DENSE_AT_MOST = 5000  # and up to which it is worth it for many right-hand sides, or as a rescue


class Floating(NamedTuple):
    """Each body takes an unknown constant on top of the data, and has one condition instead."""

    charges: Array  # its net charge ...
    smooth_end: Array | None = None  # ... or else the end, 0 or 1, where its density is bounded


class Solved(NamedTuple):
    charges: Array
    constants: Array
    capacitances: Array | None
    residual: float  # root mean square, as GMRES left it


def rounding(charges: Array) -> float:
    """The rounding error of a potential made by these charges."""
    return float(EPS * (4 * krylov.norm(charges) + abs(charges).sum() / 4))


class Equations:
    """A σ - constants = data, with B σ = charges for floating bodies."""

    def __init__(self, mesh: Mesh, near: Neighbours, floating: Floating | None, tol: float) -> None:
        self._system, self._mesh, self._near = System(mesh, tol), mesh, near
        self._bodies, self._constraint = int(mesh.body[-1]) + 1, None
        if floating is not None:
            self._charges, self._constraint = floating.charges, np.ones(len(mesh.body_of))
            if floating.smooth_end is not None:
                at_second = floating.smooth_end[mesh.body_of] == 1
                weights = np.where(at_second, mesh.tip_weights(1), mesh.tip_weights(0))
                self._constraint = weights * np.sqrt(abs(mesh.span))[mesh.element_of]

    @cached_property
    def _clusters(self) -> Array:
        return clusters(self._mesh, self._near)

    def _factorised(self, data: Array, matrix: bool) -> Solved:
        body, none = self._mesh.body_of, np.zeros(self._bodies)
        if self._constraint is None and not matrix:
            return Solved(np.linalg.solve(self._system.matrix(), data), none, None, 0.0)
        # A Schur complement: LU of the bordered matrix loses digits to pivot growth.
        levels = body[:, None] == np.arange(self._bodies)
        solved = np.linalg.solve(self._system.matrix(), np.column_stack((data, levels)))
        weighted = solved if self._constraint is None else solved * self._constraint[:, None]
        sums = np.add.reduceat(weighted, np.searchsorted(body, np.arange(self._bodies)))
        if self._constraint is None:
            return Solved(solved[:, 0].copy(), none, sums[:, 1:], 0.0)
        constants = np.linalg.solve(sums[:, 1:], self._charges - sums[:, 0])
        return Solved(solved[:, 0] + solved[:, 1:] @ constants, constants, None, 0.0)

    def _product(self, unknowns: Array) -> Array:
        if self._constraint is None:
            return self._system(unknowns)
        body = self._mesh.body_of
        charges, constants = unknowns[: len(body)], unknowns[len(body) :]
        conditions = np.bincount(body, self._constraint * charges)
        return np.concatenate((self._system(charges) - constants[body], conditions))

    def _iterated(self, data: Array, goal: float, matrix: bool) -> Solved:
        precondition = Preconditioner(self._system, self._clusters, self._constraint)
        body, floating = self._mesh.body_of, self._constraint is not None
        right = np.concatenate((data, self._charges)) if floating else data
        root = len(right) ** 0.5
        unknowns, left, _ = krylov.restarted(
            self._product, precondition, right, goal * root, "solving"
        )
        columns = []
        for index in range(self._bodies if matrix else 0):
            progress.report("solving for each slit", index / self._bodies)
            level = (body == index).astype(float)
            column, residual, _ = krylov.restarted(self._product, precondition, level, 10 * goal)
            columns.append(np.bincount(body, column))
            left = max(left, residual)
        return Solved(
            unknowns[: len(body)].copy(),
            unknowns[len(body) :].copy() if floating else np.zeros(self._bodies),
            np.array(columns).T if matrix else None,
            left / root,
        )

    def solve(self, data: Array, goal: float, matrix: bool = False) -> Solved:
        """To a root-mean-square residual `goal`; with `matrix`, the capacitances as well."""
        size = len(data)
        if size > _DENSE_AT_MOST:
            return self._iterated(data, goal, matrix)
        if size > _DENSE and not matrix:
            # Inverting one large cluster would cost more than factorising everything.
            inverses = (np.bincount(self._clusters, self._mesh.count) ** 3).sum()
            if inverses < size**3 / 4:
                solved = self._iterated(data, goal, matrix)
                if solved.residual <= max(goal, rounding(solved.charges)):
                    return solved
        progress.report("solving")
        return self._factorised(data, matrix)
