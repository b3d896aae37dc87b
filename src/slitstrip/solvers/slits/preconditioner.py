"""An approximate inverse of the layer's equations.

Each cluster is solved exactly, with the net charge of each of its parts held fixed. What remains is
the slow exchange of charge between the parts of one conductor, which a coarse level supplies. Where
potentials are given, all is one conductor, as if it were part of the walls.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..._base import limits, progress
from ..._base.checks import Array
from ...sums.machine import costs, threads
from ...sums.near import blocks, series
from ...sums.near.matrices import Blocks
from . import coarse
from .system import System, laid_out


def _factorised(matrices: Array, layout: Blocks, borders: Array) -> tuple[Array, Array]:
    """In place. Returns the pivots, and the inverses' last `borders` diagonal entries."""
    pivots, diagonals = [], [np.zeros(0)]
    each = layout.first_place.tolist(), layout.width.tolist(), borders.tolist()
    for place, size, last in zip(*each, strict=False):
        matrix = matrices[place : place + size * size].reshape(size, size).T
        matrix[:], swaps, _ = lapack.dgetrf(matrix, overwrite_a=True)
        pivots.append(swaps)
        if last:
            unit = np.eye(size, last, last - size)
            diagonals.append(lapack.dgetrs(matrix, swaps, unit)[0].diagonal(last - size))
        progress.check_time()
    return np.concatenate(pivots), np.concatenate(diagonals)


class _Exchange(NamedTuple):
    body: int
    parts: slice
    charges: Callable[[Array], Array]  # from the parts' potentials
    unit: Array  # for potential 1


class Preconditioner:
    """Acts on the nodes' residuals, followed by the constraints' if the bodies float."""

    def __init__(
        self, system: System, clusters: Array, body: Array, constraint: Array | None
    ) -> None:
        mesh = system.mesh
        self._nodes = nodes = len(mesh.element_of)
        self._cluster = cluster = clusters[mesh.element_of]
        self._floating, count = constraint is not None, int(clusters.max()) + 1
        # One more unknown, a constant potential, borders each part: a body's share of a cluster.
        keys, border = np.arange(count), cluster
        if constraint is not None:
            keys, border = np.unique(
                (np.maximum(body, -1) + 1) * count + cluster, return_inverse=True
            )
        owner, home = np.divmod(keys, count)
        self._first_part = np.searchsorted(owner, np.arange(1, owner[-1] + 1))
        shared = (np.bincount(owner)[owner] > 1) | (owner == 0)
        constraint = np.where(shared[border], 1.0, 1.0 if constraint is None else constraint)
        borders = np.bincount(home)
        layout = laid_out(mesh, clusters, borders)
        self._order = np.argsort(np.concatenate((cluster, home)), kind="stable")
        first, large = series.starts(layout.width), layout.first_place[-1] > limits.STORED_ENTRIES
        matrices = np.zeros(layout.first_place[-1], np.float32 if large else float)
        system.fill(layout, matrices)
        own, extra = layout.position, np.argsort(self._order)[nodes + border] - first[cluster]
        corner, stride = layout.first_place[cluster], layout.width[cluster]
        matrices[corner + own * stride + extra] = -1
        matrices[corner + extra * stride + own] = constraint
        several = (borders > 1) & (np.bincount(home, shared) > 0)
        self._pivots, diagonals = _factorised(matrices, layout, borders * several)
        self._factors = blocks.BlockDiagonal(first, first, layout.first_place, matrices)
        self._parts, self._exchanges = len(home), list[_Exchange]()
        if shared.any():
            unit = self._local(np.concatenate((np.zeros(nodes), np.ones(len(home)))))
            self._equilibrium, weight = unit[:nodes], abs(unit[:nodes])
            z = mesh.nodes.z * weight
            centers = np.bincount(border, z.real) + 1j * np.bincount(border, z.imag)
            centers /= np.bincount(border, weight)
            elastance, by_block = unit[nodes:], np.argsort(home, kind="stable")
            elastance[by_block[several[home[by_block]]]] = diagonals
            for each in np.unique(owner[shared]):
                parts = slice(*np.searchsorted(owner, (each, each + 1)))
                charges = coarse.capacitance(centers[parts], elastance[parts])
                self._exchanges.append(
                    _Exchange(each - 1, parts, charges, charges(np.ones(parts.stop - parts.start)))
                )

    def _local(self, residual: Array) -> Array:
        ordered, solution = residual[self._order], np.empty(len(residual))
        work = len(self._factors.first_row) - 1, costs.PRODUCT_ENTRY * len(self._factors.entries)
        threads.share(blocks.substitute, *work, self._factors, self._pivots, ordered)
        solution[self._order] = ordered
        return solution

    def __call__(self, residual: Array) -> Array:
        nodes, given = self._nodes, residual[self._nodes :]
        right = np.concatenate((residual[:nodes], np.zeros(self._parts)))
        charges = right[nodes:]
        charges[self._first_part] = given
        local = self._local(right)
        if not self._floating:
            return (
                local[:nodes]
                + self._exchanges[0].charges(-local[nodes:])[self._cluster] * self._equilibrium
            )
        constants = local[nodes + self._first_part]
        for body, parts, exchange, unit in self._exchanges:
            moved = exchange(-local[nodes:][parts])
            if body >= 0:
                constants[body] = -moved.sum() / unit.sum()
                moved += constants[body] * unit
            charges[parts] += moved
        return np.append((self._local(right) if self._exchanges else local)[:nodes], constants)
