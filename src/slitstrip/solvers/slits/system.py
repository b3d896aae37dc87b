"""The collocation equations of a layer: as a product, or as dense blocks."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ..._base import limits
from ..._base.checks import Array
from ..._base.errors import AccuracyError
from ...sums.far import tree
from ...sums.far.plan import CAUCHY, LOG, Sum
from ...sums.machine import costs, threads
from ...sums.near import blocks, close, series
from ...sums.near.elements import POTENTIAL, SLOPE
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
    """The map from nodal charges to the potential at the nodes.

    With `upward`, it gives ∂u/∂y instead, and only at the nodes from that one on. If `mirrored`,
    each charge has an opposite image in the real axis.
    """

    def __init__(
        self, mesh: Mesh, tol: float, mirrored: bool = False, upward: int | None = None
    ) -> None:
        self.mesh, self._tol, self._mirrored, self._upward = mesh, tol, mirrored, upward is not None
        self._sources = sources = mesh.with_image() if mirrored else mesh
        self._parts, self._skipped = sources.elements(tol), upward or 0
        self._targets = mesh.nodes.take(slice(upward, None))
        search = self._parts, tree.build(self._targets, 32, False), *sources.tables()
        self.close = tabulated(close.tabulate, (*search, SLOPE if self._upward else POTENTIAL))
        first_row, first_entry, rows, entries = self.close
        rows += self._skipped
        self._matrix = blocks.BlockDiagonal(first_row, sources.first_node, first_entry, entries)

    @cached_property
    def _sum(self) -> Sum:
        mode, targets = (
            CAUCHY if self._upward else LOG,
            self._targets if self._mirrored or self._upward else None,
        )
        return Sum(
            mode, self._sources.nodes, targets, tol=self._tol / 100, guards=self._parts.guards
        )

    def __call__(self, charges: Array) -> Array:
        products, size = np.empty(len(self.close.rows)), len(charges)
        charges = np.append(charges, -charges) if self._mirrored else charges
        work = len(self._sources.edge), costs.PRODUCT_ENTRY * len(self.close.entries)
        total = threads.share(
            blocks.multiply,
            *work,
            self._matrix,
            charges,
            products,
            meanwhile=lambda: self._sum(1j * charges).real if self._upward else self._sum(charges),
        )
        return GREEN * (np.bincount(self.close.rows, products, size)[self._skipped :] + total)

    def blocks(self, block_of: Array, members: Array, position: Array, width: Array) -> Array:
        """Square diagonal blocks, flat and one after the other, zero past their nodes.

        Node n is at position[n] of block_of[n]; `members` lists the nodes block by block.
        """
        members, count = members[members >= self._skipped], len(self.mesh.edge)
        first_member = series.starts(np.bincount(block_of[members], minlength=len(width)))
        first_place, fill = (
            series.starts(width * width),
            blocks.fill_upward if self._upward else blocks.fill,
        )
        if self._mirrored:
            block_of, position = np.tile(block_of, 2), np.tile(position, 2)
        layout = blocks.Blocks(block_of, position, members, first_member, width, first_place)
        field = self._parts, self._sources.nodes.anchor, layout, self.close
        dtype = np.float32 if first_place[-1] > limits.STORED_ENTRIES else float  # to precondition
        matrices, seconds = np.zeros(first_place[-1], dtype), costs.BLOCK_ENTRY * first_place[-1]
        threads.share(fill, count, seconds, *field, matrices)
        if self._mirrored:
            images = np.zeros_like(matrices)
            threads.share(lambda a, b: fill(a + count, b + count, *field, images), count, seconds)
            matrices -= images
        matrices *= GREEN
        return matrices

    def matrix(self) -> Array:
        size = len(self.mesh.element_of)
        index = np.arange(size)
        whole = self.blocks(np.zeros(size, np.int64), index, index, np.array([size]))
        return whole.reshape(size, size)
