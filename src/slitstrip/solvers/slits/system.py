"""The collocation equations of a layer: as a product, or as dense blocks."""

from functools import cached_property

import numpy as np

from ..._base import limits
from ..._base.checks import Array
from ..._base.errors import AccuracyError
from ...sums.far import tree
from ...sums.far.plan import LOG, Sum
from ...sums.machine import threads
from ...sums.near import blocks, close, series
from .density import GREEN
from .mesh import Mesh


class System:
    """The map from nodal charges to the potential at the nodes."""

    def __init__(self, mesh: Mesh, tol: float) -> None:
        self.mesh, self._tol = mesh, tol
        self._parts = mesh.elements(tol)
        count, size = len(mesh.body), len(mesh.element_of)
        search = self._parts, *series.searched(mesh.nodes, tree.build(mesh.nodes, 32, False))
        search += mesh.tables()
        rows, empty = np.zeros(count + 1, np.int64), (np.empty(0, np.int64), np.empty(0))
        threads.share(close.tabulate, count, 5e-8 * size, *search, True, rows, rows, *empty)
        self._first_row = series.starts(rows[1:])
        self._first_entry = series.starts(rows[1:] * mesh.count)
        if self._first_entry[-1] > limits.STORED_ENTRIES:
            raise AccuracyError(
                f"the slits lie so close to so many others that they need "
                f"{self._first_entry[-1]:,} stored entries, past the limit of "
                f"{limits.STORED_ENTRIES:,}: use fewer slits or wider gaps"
            )
        self._rows = np.empty(self._first_row[-1], np.int64)
        self._entries = np.empty(self._first_entry[-1])
        self._close = self._first_row, self._first_entry, self._rows, self._entries
        seconds = 8e-9 * len(self._entries) + 1e-10 * float(rows[1:] @ mesh.count**2)
        threads.share(close.tabulate, count, seconds, *search, False, *self._close)

    @cached_property
    def _sum(self) -> Sum:
        return Sum(LOG, self.mesh.nodes, tol=self._tol / 100, guards=self._parts.guards)

    def __call__(self, charges: Array) -> Array:
        products = np.empty(len(self._rows))
        total = threads.share(
            blocks.multiply, len(self.mesh.body), 4e-10 * len(self._entries), self._first_row,
            self.mesh.first_node, self._first_entry, self._entries, charges, products,
            meanwhile=lambda: self._sum(charges),
        )  # fmt: skip
        return GREEN * (total + np.bincount(self._rows, products, len(charges)))

    def blocks(self, block_of: Array, members: Array, position: Array, width: Array) -> Array:
        """Square diagonal blocks, flat and one after the other, zero past their nodes.

        Node n is at position[n] of block_of[n]; `members` lists the nodes block by block.
        """
        first_place = series.starts(width * width)
        matrices = np.zeros(first_place[-1])
        threads.share(
            blocks.fill, len(self.mesh.body), 3e-9 * len(matrices), self._parts,
            self.mesh.nodes.anchor, block_of, members, series.starts(np.bincount(block_of)),
            position, first_place, width, *self._close, matrices,
        )  # fmt: skip
        matrices *= GREEN
        return matrices

    def matrix(self) -> Array:
        size = len(self.mesh.element_of)
        index = np.arange(size)
        return self.blocks(np.zeros(size, np.int64), index, index, np.array([size])).reshape(
            size, -1
        )
