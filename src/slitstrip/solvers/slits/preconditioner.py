"""An approximate inverse of the layer's equations.

Slits that nearly touch are merged into clusters, and each cluster is solved exactly with its net
charge held fixed. What remains is the slow exchange of charge between clusters, which the coarse
level supplies. Floating bodies have their charges given, and need no coarse level.
"""

import numpy as np

from ..._base.checks import Array
from ...geometry.neighbours import Neighbours
from ...sums.machine import costs, threads
from ...sums.near import blocks, series
from . import coarse
from .mesh import Mesh
from .system import System

_TIGHT = 0.06  # a gap, over the shorter body's length
_CLUSTER = 2500  # unknowns
_ENTRIES = 60_000_000  # in all clusters together
_ALONE = 100  # from this size on, LAPACK brings threads of its own


def merged(size: Array, length: Array, near: Neighbours, most: int) -> Array:
    """A label for each body's cluster, which grows over the tightest gaps to `most` unknowns."""
    tightness = near.gap / np.minimum(length[near.slit], length[near.other])
    tight = np.flatnonzero((tightness < _TIGHT) & (near.slit < near.other))
    tight = tight[np.argsort(tightness[tight], kind="stable")]
    parent, total = list(range(len(size))), size.tolist()

    def root(body: int) -> int:
        while parent[body] != body:
            parent[body] = body = parent[parent[body]]
        return body

    for pair in tight:
        one, other = root(near.slit[pair]), root(near.other[pair])
        roomy = total[one] + total[other] <= (most if tightness[pair] < 0.01 else most // 4)
        if one != other and roomy:
            parent[other], total[one] = one, total[one] + total[other]
    return np.array([root(body) for body in range(len(size))])


def clusters(mesh: Mesh, near: Neighbours) -> Array:
    """Each element's cluster. A body too large for one is cut into several."""
    size = np.bincount(mesh.body, mesh.count)
    most = max(200, min(_CLUSTER, _ENTRIES // int(size.sum())))
    roots = merged(size, np.bincount(mesh.body, abs(mesh.span)), near, most)
    piece = (mesh.first_node[:-1] - series.starts(size.astype(int))[mesh.body]) // most
    return np.unique(roots[mesh.body] + len(size) * piece, return_inverse=True)[1]


def _invert(start: int, stop: int, places: Array, size: int, matrices: Array) -> None:
    step = 10**5 // size**2 + 1
    for first in range(start, stop, step):
        index = places[first : min(stop, first + step), None, None]
        index = index + np.arange(size * size).reshape(size, size)
        matrices[index] = np.linalg.inv(matrices[index])


class Preconditioner:
    """Acts on the nodes' residuals, followed by the constraints' if the bodies float."""

    def __init__(self, system: System, clusters: Array, constraint: Array | None) -> None:
        mesh = system.mesh
        self._nodes = nodes = len(mesh.element_of)
        self._cluster = cluster = clusters[mesh.element_of]
        self._floating = constraint is not None
        # One more unknown, a constant potential, borders each floating body or else each cluster.
        if constraint is None:
            border, constraint, home = cluster, np.ones(nodes), np.arange(cluster.max() + 1)
        else:
            border, home = mesh.body_of, np.zeros(mesh.body[-1] + 1, np.int64)
            held = constraint != 0
            home[border[held]] = cluster[held]
        block = np.concatenate((cluster, home))
        width = np.bincount(block)
        self._order = np.argsort(block, kind="stable")
        self._first, self._first_place = series.starts(width), series.starts(width * width)
        position = np.empty(len(block), np.int64)
        position[self._order] = np.arange(len(block)) - self._first[block[self._order]]
        members = self._order[self._order < nodes]
        self._inverses = matrices = system.blocks(cluster, members, position, width)
        linked = np.flatnonzero(home[border] == cluster)
        own, extra = position[linked], position[nodes + border[linked]]
        corner, stride = self._first_place[cluster[linked]], width[cluster[linked]]
        matrices[corner + own * stride + extra] = -1
        matrices[corner + extra * stride + own] = constraint[linked]
        for size in np.unique(width):
            places = self._first_place[:-1][width == size]
            if size < _ALONE:
                seconds = costs.INVERSE_ENTRY * len(places) * size**2
                threads.share(_invert, len(places), seconds, places, size, matrices)
            else:
                _invert(0, len(places), places, size, matrices)
        if not self._floating:
            unit = self._local(np.concatenate((np.zeros(nodes), np.ones(len(home)))))
            self._equilibrium, weight = unit[:nodes], abs(unit[:nodes])
            z = mesh.nodes.z * weight
            centers = np.bincount(cluster, z.real) + 1j * np.bincount(cluster, z.imag)
            self._coarse = coarse.capacitance(centers / np.bincount(cluster, weight), unit[nodes:])

    def _local(self, residual: Array) -> Array:
        product, solution = np.empty((2, len(residual)))
        matrix = blocks.BlockDiagonal(self._first, self._first, self._first_place, self._inverses)
        work = len(self._first) - 1, costs.PRODUCT_ENTRY * len(self._inverses)
        threads.share(blocks.multiply, *work, matrix, residual[self._order], product)
        solution[self._order] = product
        return solution

    def __call__(self, residual: Array) -> Array:
        if self._floating:
            return self._local(residual)
        local = self._local(np.concatenate((residual, np.zeros(len(self._first) - 1))))
        charges = self._coarse(-local[self._nodes :])
        return local[: self._nodes] + charges[self._cluster] * self._equilibrium
