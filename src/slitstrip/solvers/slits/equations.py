"""The layer's linear equations on one mesh, solved by LU or by GMRES."""

from functools import cached_property, partial
from math import fsum
from typing import NamedTuple

import numpy as np

from ..._base import progress
from ..._base.checks import EPS, Array
from ...geometry.edges import Edges
from ...geometry.neighbours import Neighbours
from .. import krylov
from ..dense import Factors
from . import bulk
from .clusters import clusters
from .density import Density
from .mesh import Mesh
from .preconditioner import Preconditioner
from .system import System

_DENSE = 450  # unknowns up to which LU beats GMRES
_STORED = 1400  # up to which the whole matrix multiplies faster than a sum
_DENSE_AT_MOST = 6000  # up to which it serves for tight clusters, or as a rescue
_DENSE_FOR_MANY = 12_000  # and for many right-hand sides: 1.2 GB
_BULK_PAIRS = 4e7  # of nodes that may be summed in pairs of doubles: a few seconds


class Floating(NamedTuple):
    """Each body takes an unknown constant on top of the data, and has one condition instead."""

    charges: Array  # its net charge ...
    smooth_end: Array | None = None  # ... or else 2·edge + end, for a tip with a bounded density


class Solved(NamedTuple):
    density: Density
    constants: Array
    residual: float  # root mean square, as GMRES left it

    @property
    def rounding(self) -> float:
        """The rounding error of the potential."""
        if (split := self.density.split) is None:
            return _rounding(self.density.charges)
        return 10 * _rounding(split[0]) / bulk.GAIN + _rounding(split[1])


def _rounding(charges: Array) -> float:
    return float(EPS * (4 * krylov.norm(charges) + abs(charges).sum() / 4))


class Equations:
    """A σ - constants = data, with B σ = charges for floating bodies."""

    def __init__(
        self,
        edges: Edges,
        mesh: Mesh,
        near: Neighbours,
        floating: Floating | None,
        tol: float,
        many: bool = False,
    ) -> None:
        """`many` says that there will be a right-hand side for each body."""
        self._system, self._mesh, self._tol = System(mesh, tol), mesh, tol
        self._bodies, size, self._edges = edges.count, len(mesh.edge_of), edges
        self._body = edges.body[mesh.edge_of]
        self._first = np.searchsorted(self._body, np.arange(self._bodies))
        self._charges, self._constraint = np.zeros(0), None
        if floating is not None and self._bodies:
            self._charges, self._constraint = floating.charges, np.ones(size)
            if floating.smooth_end is not None:
                self._constraint = mesh.strengths(floating.smooth_end)
        self._dense = size <= (_DENSE_FOR_MANY if many else _DENSE)
        if not self._dense:
            self._clusters = clusters(edges, mesh, near)
            # Inverting one large cluster would cost more than factorising everything.
            inverses = (np.bincount(self._clusters, mesh.count) ** 3).sum()
            self._dense = size <= _DENSE_AT_MOST and inverses > size**3 / 4

    @cached_property
    def _factors(self) -> Factors:
        return Factors(self._system.matrix())

    @cached_property
    def _unit(self) -> Array:
        """The charges for each body at level 1 and the others at 0."""
        return self._factors.solve(1.0 * (self._body[:, None] == np.arange(self._bodies)))

    @cached_property
    def _schur(self) -> Array:
        """LU of the bordered matrix would lose digits to pivot growth."""
        assert self._constraint is not None
        return np.add.reduceat(self._unit * self._constraint[:, None], self._first)

    def _factorised(self, data: Array, conditions: Array) -> tuple[Array, Array, float]:
        """Charges, constants, and the rounding error from charges that cancelled on the way."""
        charges = self._factors.solve(data)
        if self._constraint is None:
            return charges, np.zeros(self._bodies), 0.0
        constants = np.linalg.solve(self._schur, conditions - self._conditions(charges))
        return (
            charges + self._unit @ constants,
            constants,
            _rounding(abs(self._unit) @ abs(constants)),
        )

    def _conditions(self, charges: Array) -> Array:
        if self._constraint is None:
            return np.zeros(0)
        return np.add.reduceat(self._constraint * charges, self._first)

    @cached_property
    def _potential(self) -> krylov.Product:
        if len(self._body) > _STORED:
            return self._system
        matrix = self._system.matrix()
        return lambda charges, _: matrix @ charges

    def _product(self, unknowns: Array, ease: float = 1.0) -> Array:
        if self._constraint is None:
            return self._potential(unknowns, ease)
        charges, constants = np.split(unknowns, [len(self._body)])
        levels = self._edges.spread(constants)[self._mesh.edge_of]
        return np.concatenate((self._potential(charges, ease) - levels, self._conditions(charges)))

    @cached_property
    def _preconditioner(self) -> Preconditioner:
        joined = self._edges.joints is not None
        return Preconditioner(self._system, self._clusters, self._body, self._constraint, joined)

    def _solved(self, data: Array, conditions: Array, goal: float) -> tuple[Array, Array, float]:
        if not self._dense:
            right, size = np.concatenate((data, conditions)), len(data)
            unknowns, rest, _ = krylov.restarted(
                self._product, self._preconditioner, right, goal * size**0.5, "solving"
            )
            charges, left = unknowns[:size].copy(), krylov.norm(rest) / size**0.5
            if size > _DENSE_AT_MOST or left <= max(goal, _rounding(charges)):
                constants = unknowns[size:].copy() if len(conditions) else np.zeros(self._bodies)
                return charges, constants, left
            self._dense = True
        charges, constants, cancelled = self._factorised(data, conditions)
        if cancelled > max(goal, 10 * _rounding(charges)):  # one step of iterative refinement
            rest = np.concatenate((data, conditions)) - self._product(np.append(charges, constants))
            more, higher, _ = self._factorised(*np.split(rest, [len(data)]))
            charges, constants = charges + more, constants + higher
        return charges, constants, 0.0

    def _goal(self, scale: float) -> float:
        return max(self._tol / 50, 16 * EPS * self._edges.mirrored) * scale

    def charges(self, data: Array, scale: float) -> Array:
        """Those of `solve`, in plain doubles."""
        return self._solved(data, self._charges, self._goal(scale))[0]

    def solve(self, data: Array, scale: float, share: float = 1.0) -> Solved:
        """For data of size `scale` at the nodes, in this `share` of the time allowed."""
        mesh, allowed, goal = self._mesh, self._tol * scale, self._goal(scale)
        charges, constants, left = self._solved(data, self._charges, goal)
        if _rounding(charges) > max(allowed / 40, 200 * EPS * scale):
            heavy = bulk.heavy(mesh, charges, max(allowed / (100 * EPS), 100 * scale))
            if 0 < np.count_nonzero(heavy) * len(data) < share * _BULK_PAIRS:
                # The heavy panels stay as they are, and the rest is solved for again around them.
                nodes = mesh.points(mesh.per_node(lambda rule: rule.nodes), precise=True)
                owed = self._charges
                if self._constraint is not None:
                    carried = np.split(self._constraint * heavy, self._first)[1:]
                    owed = owed - [*map(fsum, carried)]
                rest, constants, left = self._solved(
                    data - bulk.potential(mesh, heavy, nodes), owed, goal
                )
                density = Density(mesh, heavy + rest, self._tol, np.array([heavy, rest]))
                return Solved(density, constants, left)
        return Solved(Density(mesh, charges, self._tol), constants, left)

    def energies(self, data: Array) -> tuple[Array, Array, float]:
        """For columns of data: charges, the products ∫ data · density, and the residual's share.

        The products are corrected by the residual, so their error is of its second order.
        """
        if self._dense:
            charges = self._factors.solve(data)
            return charges, data.T @ charges, 0.0
        root, solve = self._tol**0.5, partial(krylov.restarted, self._product, self._preconditioner)
        found = [
            solve(f, root * krylov.norm(f) / 100, "solving", 0.01 / root) for f in data.T.copy()
        ]
        charges, rest = (np.transpose([each[k] for each in found]) for k in (0, 1))
        left = max(abs(r) @ abs(self._preconditioner(r)) for _, r, _ in found)
        return charges, (data + rest).T @ charges, float(left)

    def capacitances(self) -> tuple[Array, float]:
        """The bodies' charges for unit levels, and the error that solving left in them."""
        count, columns, error = self._bodies, [], 0.0
        if self._dense and (noise := max(map(_rounding, self._unit.T), default=0)) < self._tol / 4:
            return np.add.reduceat(self._unit, self._first), noise / 8
        for index in range(count):
            progress.report("solving for each slit", index / count)
            with progress.listening(None):
                solved = self.solve(1.0 * (self._body == index), 1.0, 2 / count)
            columns.append(self._edges.summed(solved.density.per_edge()))
            error = max(error, solved.residual, solved.rounding / 8)
        return np.reshape(columns, (count, count)).T, error
