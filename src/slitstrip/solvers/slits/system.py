"""The collocation equations of a layer: as a product, or as dense blocks."""

from functools import cached_property

import numpy as np

from ..._base import limits
from ..._base.checks import Array
from ..._base.errors import AccuracyError
from ...sums.far import tree
from ...sums.far.plan import LOG, Sum
from ...sums.machine import costs, threads
from ...sums.near import blocks, close, series
from .mesh import Mesh
from .rules import GREEN


class System:
    """The map from nodal charges to the potential at the nodes."""

    def __init__(self, mesh: Mesh, tol: float) -> None:
        self.mesh, self._tol = mesh, tol
        self._parts = mesh.elements(tol)
        count, size = len(mesh.body), len(mesh.element_of)
        search = self._parts, tree.build(mesh.nodes, 32, False), *mesh.tables()
        rows = np.zeros(count + 1, np.int64)
        counted = close.Corrections(rows, rows, np.empty(0, np.int64), np.empty(0))
        threads.share(close.tabulate, count, costs.SEARCH * size, *search, True, counted)
        first_row, first_entry = series.starts(rows[1:]), series.starts(rows[1:] * mesh.count)
        if first_entry[-1] > limits.STORED_ENTRIES:
            raise AccuracyError(
                f"the slits lie so close to so many others that they need "
                f"{first_entry[-1]:,} stored entries, past the limit of "
                f"{limits.STORED_ENTRIES:,}: use fewer slits or wider gaps"
            )
        targets, entries = np.empty(first_row[-1], np.int64), np.empty(first_entry[-1])
        self._close = close.Corrections(first_row, first_entry, targets, entries)
        self._matrix = blocks.BlockDiagonal(first_row, mesh.first_node, first_entry, entries)
        products = float(rows[1:] @ mesh.count**2)
        seconds = costs.ROW_ENTRY * len(entries) + costs.ROW_PRODUCT * products
        threads.share(close.tabulate, count, seconds, *search, False, self._close)

    @cached_property
    def _sum(self) -> Sum:
        return Sum(LOG, self.mesh.nodes, tol=self._tol / 100, guards=self._parts.guards)

    def __call__(self, charges: Array) -> Array:
        products = np.empty(len(self._close.rows))
        work = len(self.mesh.body), costs.PRODUCT_ENTRY * len(self._close.entries)
        total = threads.share(
            blocks.multiply,
            *work,
            self._matrix,
            charges,
            products,
            meanwhile=lambda: self._sum(charges),
        )
        return GREEN * (np.bincount(self._close.rows, products, len(charges)) + total)

    def blocks(self, block_of: Array, members: Array, position: Array, width: Array) -> Array:
        """Square diagonal blocks, flat and one after the other, zero past their nodes.

        Node n is at position[n] of block_of[n]; `members` lists the nodes block by block.
        """
        first_member, first_place = map(series.starts, (np.bincount(block_of), width * width))
        layout = blocks.Blocks(block_of, position, members, first_member, width, first_place)
        matrices, anchor = np.zeros(first_place[-1]), self.mesh.nodes.anchor
        work = len(self.mesh.body), costs.BLOCK_ENTRY * len(matrices)
        threads.share(blocks.fill, *work, self._parts, anchor, layout, self._close, matrices)
        matrices *= GREEN
        return matrices

    def matrix(self) -> Array:
        size = len(self.mesh.element_of)
        index = np.arange(size)
        whole = self.blocks(np.zeros(size, np.int64), index, index, np.array([size]))
        return whole.reshape(size, size)
