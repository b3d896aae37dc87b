"""The collocation equations of a layer: as a product, or as dense blocks."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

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


def tabulated(
    kernel: Callable[..., None], search: tuple[Any, ...], parts_each: int = 1
) -> close.Corrections:
    """Run a kernel that counts each element's close rows and then, if they fit, fills them.

    `search` starts with the elements. An entry has so many parts: two if it is complex.
    """
    nodes = np.diff(search[0].first_node)
    rows, seconds = np.zeros(len(nodes) + 1, np.int64), costs.SEARCH * nodes.sum()
    counted = close.Corrections(rows, rows, np.empty(0, np.int64), np.empty(0))
    threads.share(kernel, len(nodes), seconds, *search, True, counted)
    first_row, first_entry = series.starts(rows[1:]), series.starts(rows[1:] * nodes * parts_each)
    if first_entry[-1] > limits.STORED_ENTRIES:
        raise AccuracyError(
            f"the slits lie so close to so many others that they need "
            f"{first_entry[-1]:,} stored entries, past the limit of "
            f"{limits.STORED_ENTRIES:,}: use fewer slits or wider gaps"
        )
    targets, entries = np.empty(first_row[-1], np.int64), np.empty(first_entry[-1])
    corrections = close.Corrections(first_row, first_entry, targets, entries)
    products = parts_each * float(rows[1:] @ nodes**2)
    seconds = costs.ROW_ENTRY * len(entries) + costs.ROW_PRODUCT * products
    threads.share(kernel, len(nodes), seconds, *search, False, corrections)
    return corrections


class System:
    """The map from nodal charges to the potential at the nodes."""

    def __init__(self, mesh: Mesh, tol: float) -> None:
        self.mesh, self._tol, self._parts = mesh, tol, mesh.elements(tol)
        search = self._parts, tree.build(mesh.nodes, 32, False), *mesh.tables()
        self._close = first_row, first_entry, _, entries = tabulated(close.tabulate, search)
        self._matrix = blocks.BlockDiagonal(first_row, mesh.first_node, first_entry, entries)

    @cached_property
    def _sum(self) -> Sum:
        return Sum(LOG, self.mesh.nodes, tol=self._tol / 100, guards=self._parts.guards)

    def __call__(self, charges: Array) -> Array:
        products = np.empty(len(self._close.rows))
        work = len(self.mesh.edge), costs.PRODUCT_ENTRY * len(self._close.entries)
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
        dtype = np.float32 if first_place[-1] > limits.STORED_ENTRIES else float  # to precondition
        matrices, anchor = np.zeros(first_place[-1], dtype), self.mesh.nodes.anchor
        work = len(self.mesh.edge), costs.BLOCK_ENTRY * len(matrices)
        threads.share(blocks.fill, *work, self._parts, anchor, layout, self._close, matrices)
        matrices *= GREEN
        return matrices

    def matrix(self) -> Array:
        size = len(self.mesh.element_of)
        index = np.arange(size)
        whole = self.blocks(np.zeros(size, np.int64), index, index, np.array([size]))
        return whole.reshape(size, size)
