"""An approximate inverse of the layer's equations.

Each cluster is solved exactly, with the net charge of each of its parts held fixed. What remains is
the slow exchange of charge between the parts of one conductor, which a coarse level supplies. Where
potentials are given, all is one conductor, as if it were part of the walls.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ...sums.machine import costs, threads
from ...sums.near import blocks, series
from . import coarse
from .system import System

_ALONE = 100  # from this size on, LAPACK brings threads of its own


def _invert(start: int, stop: int, places: Array, size: int, matrices: Array) -> None:
    step = 10**5 // size**2 + 1
    for first in range(start, stop, step):
        index = places[first : min(stop, first + step), None, None]
        index = index + np.arange(size * size).reshape(size, size)
        matrices[index] = np.linalg.inv(matrices[index])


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
        block = np.concatenate((cluster, home))
        width = np.bincount(block)
        self._order = np.argsort(block, kind="stable")
        self._first, self._first_place = series.starts(width), series.starts(width * width)
        position = np.empty(len(block), np.int64)
        position[self._order] = np.arange(len(block)) - self._first[block[self._order]]
        members = self._order[self._order < nodes]
        self._inverses = matrices = system.blocks(cluster, members, position, width)
        own, extra = position[:nodes], position[nodes + border]
        corner, stride = self._first_place[cluster], width[cluster]
        matrices[corner + own * stride + extra] = -1
        matrices[corner + extra * stride + own] = constraint
        for size in np.unique(width):
            places = self._first_place[:-1][width == size]
            if size < _ALONE:
                seconds = costs.INVERSE_ENTRY * len(places) * size**2
                threads.share(_invert, len(places), seconds, places, size, matrices)
            else:
                _invert(0, len(places), places, size, matrices)
        self._parts, self._exchanges = len(home), list[_Exchange]()
        if shared.any():
            unit = self._local(np.concatenate((np.zeros(nodes), np.ones(len(home)))))
            self._equilibrium, weight = unit[:nodes], abs(unit[:nodes])
            z = mesh.nodes.z * weight
            centers = np.bincount(border, z.real) + 1j * np.bincount(border, z.imag)
            centers /= np.bincount(border, weight)
            elastance = matrices[self._first_place[home] + position[nodes:] * (width[home] + 1)]
            for each in np.unique(owner[shared]):
                parts = slice(*np.searchsorted(owner, (each, each + 1)))
                charges = coarse.capacitance(centers[parts], elastance[parts])
                self._exchanges.append(
                    _Exchange(each - 1, parts, charges, charges(np.ones(parts.stop - parts.start)))
                )

    def _local(self, residual: Array) -> Array:
        product, solution = np.empty((2, len(residual)))
        matrix = blocks.BlockDiagonal(self._first, self._first, self._first_place, self._inverses)
        work = len(self._first) - 1, costs.PRODUCT_ENTRY * len(self._inverses)
        threads.share(blocks.multiply, *work, matrix, residual[self._order], product)
        solution[self._order] = product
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
