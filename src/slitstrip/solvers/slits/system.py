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
from ...sums.machine.lanes import WIDTH
from ...sums.near import blocks, close, matrices, series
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


def laid_out(mesh: Mesh, block: Array, borders: Array | int = 0) -> matrices.Blocks:
    """For each element's block, with so many rows and columns to spare in each."""
    members, size = np.argsort(block, kind="stable"), np.bincount(block, mesh.count).astype(int)
    first, width = np.empty_like(members), size + borders
    first[members] = series.starts(mesh.count[members])[:-1] - series.starts(size)[block[members]]
    position = np.arange(len(mesh.edge_of)) + (first - mesh.first_node[:-1])[mesh.element_of]
    places = series.starts(np.bincount(block)), width, series.starts(width * width)
    return matrices.Blocks(block[mesh.element_of], position, members, *places)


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
        mode = CAUCHY if self._upward else LOG
        targets = self._targets if self._mirrored or self._upward else None
        return Sum(
            mode, self._sources.nodes, targets, tol=self._tol / 100, guards=self._parts.guards
        )

    def __call__(self, charges: Array, ease: float = 1.0) -> Array:
        products, size = np.empty(len(self.close.rows)), len(charges)
        charges = np.append(charges, -charges) if self._mirrored else charges
        work = len(self._sources.edge), costs.PRODUCT_ENTRY * len(self.close.entries)
        total = threads.share(
            blocks.multiply,
            *work,
            self._matrix,
            charges,
            products,
            meanwhile=lambda: self._sum(1j * charges if self._upward else charges, ease).real,
        )
        return GREEN * (np.bincount(self.close.rows, products, size)[self._skipped :] + total)

    def fill(self, layout: matrices.Blocks, out: Array, below: int | None = None) -> None:
        """Write its rows of the diagonal blocks; only those `below` this node, if given."""
        below = len(self.mesh.edge_of) if below is None else below
        start, stop = np.searchsorted(self.mesh.first_node, (self._skipped, below)).tolist()
        s, frames = np.expm1(self._parts.offsets), np.zeros((3, len(self._parts.offsets) + WIDTH))
        frames[:, :-WIDTH] = s.real, s.imag, self._parts.guards
        how = matrices.Kernel(frames, GREEN, self._upward, 1 + self._mirrored)

        def fill(low: int, high: int) -> None:
            matrices.fill(start + low, start + high, self._parts, how, layout, out)

        fill(0, 0)  # compile here, where progress is heard
        threads.share(fill, stop - start, costs.BLOCK_ENTRY * len(out))
        matrices.add_close(self._parts.first_node, how, layout, self.close, below, out)

    def matrix(self) -> Array:
        size = len(self.mesh.edge_of)
        whole = np.empty(size * size)
        self.fill(laid_out(self.mesh, np.zeros(len(self.mesh.edge), np.int64)), whole)
        return whole.reshape(size, size)
