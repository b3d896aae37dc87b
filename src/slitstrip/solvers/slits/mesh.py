"""The slits and voids cut into elements, with their nodes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._base.checks import Array
from ..._base.frozen import Frozen
from ...geometry.edges import Edges
from ...geometry.frame import Points, Segments
from ...sums.near import series
from ...sums.near.close import Elements
from ...sums.near.elements import OVAL, PANEL, TIP, VOID
from .rules import Rule, rule

_KINDS = 8


@dataclass(frozen=True, eq=False)
class Mesh(Frozen):
    """Elements in the order of their edges, and along each edge."""

    edge: Array
    kind: Array
    count: Array  # of nodes, and of modes
    ends: Array  # (elements, 4): anchor and offset of A, then of B
    backward: Array  # whether the element runs against its slit: a tip at the second end

    @classmethod
    def of(cls, edges: Edges, edge: Array, cuts: Array, count: Array) -> "Mesh":
        """Pieces of these edges, between the fractions `cuts`."""
        ends, tips = edges.ends, cuts == (0, 1)
        if edges.joints is not None:
            tips &= edges.joints.free.take(edge, axis=0, mode="clip")
        first, last = tips.T
        kind = np.where(first & last, OVAL, np.where(first | last, TIP, PANEL))
        kind[edge >= len(edges.slit)] = VOID
        backward = last & ~first & (kind != VOID)
        points: Points = ends.take(edge)
        if len(edge) > len(ends.anchor):
            points = ends.take((edge, None)).at(np.where(backward[:, None], cuts[:, ::-1], cuts))
        return cls(edge, kind, count, np.stack(points, axis=-1).reshape(-1, 4), backward)

    @classmethod
    def empty(cls) -> "Mesh":
        none = np.zeros(0, np.int64)
        return cls(none, none, none, np.zeros((0, 4), complex), none > 0)

    def with_image(self) -> "Mesh":
        """Followed by its mirror image in the real axis."""
        kind, count, backward = (
            np.tile(each, 2) for each in (self.kind, self.count, self.backward)
        )
        edge = np.append(self.edge, self.edge + self.edge[-1] + 1)
        return Mesh(edge, kind, count, np.concatenate((self.ends, self.ends.conj())), backward)

    @property
    def segments(self) -> Segments:
        return Segments(self.ends[:, ::2], self.ends[:, 1::2])

    @cached_property
    def span(self) -> Array:
        return self.segments.span

    @cached_property
    def first_node(self) -> Array:
        return series.starts(self.count)

    @cached_property
    def element_of(self) -> Array:
        """Each node's element."""
        return np.arange(len(self.edge)).repeat(self.count)

    @cached_property
    def edge_of(self) -> Array:
        return self.edge.repeat(self.count)

    @cached_property
    def _sorts(self) -> tuple[list[tuple[int, int]], Array]:
        """The distinct (kind, count), and which of them each element is."""
        keys = self.count * _KINDS + self.kind
        distinct = sorted(set(keys.tolist()))
        return [(key % _KINDS, key // _KINDS) for key in distinct], np.searchsorted(distinct, keys)

    def groups(self) -> Iterator[tuple[int, int, Array, Array]]:
        """For each distinct rule: kind, count, the elements and their nodes (elements, count)."""
        for index, (kind, count) in enumerate(self._sorts[0]):
            elements = (self._sorts[1] == index).nonzero()[0]
            yield kind, count, elements, self.first_node[elements, None] + np.arange(count)

    @cached_property
    def _place(self) -> Array:
        sorts, which = self._sorts
        first = series.starts(np.array([count for _, count in sorts], int))
        return np.arange(self.first_node[-1]) + (first[which] - self.first_node[:-1]).repeat(
            self.count
        )

    def per_node(self, read: Callable[[Rule], Array]) -> Array:
        """An array of each rule, laid out along the nodes."""
        tables = [read(rule(*sort)) for sort in self._sorts[0]]
        return np.concatenate(tables or [np.zeros(0)])[self._place]

    def tables(self) -> tuple[Array, Array]:
        """All `to_modes` matrices in one flat array, and where each element's starts."""
        tables = [rule(*sort).to_modes.ravel() for sort in self._sorts[0]]
        return np.concatenate(tables), series.starts(np.array([*map(len, tables)]))[self._sorts[1]]

    def points(self, fractions: Array, precise: bool = False) -> Points:
        """Points along the elements, one for each node; if `precise`, in pairs of doubles."""
        element = self.element_of
        if precise:
            anchor, offset = self.segments.take(element).at(fractions.real)
            return Points(anchor, offset + 1j * fractions.imag * self.span[element])
        return Points(self.ends[element, 0], self.ends[element, 1] + self.span[element] * fractions)

    @cached_property
    def nodes(self) -> Points:
        return self.points(self.per_node(lambda rule: rule.nodes))

    def charges(self, modes: Array) -> Array:
        """The nodes' charges for these coefficients of the modes."""
        charges = np.empty_like(modes)
        for kind, count, _, nodes in self.groups():
            charges[nodes] = np.linalg.solve(rule(kind, count).to_modes, modes[nodes].T).T
        return charges

    def elements(self, tol: float) -> Elements:
        spacing = self.per_node(lambda rule: rule.spacing) * abs(self.span)[self.element_of]
        return self.zones(tol, self.first_node, self.nodes.offset, spacing)

    def zones(self, tol: float, first_node: Array, offsets: Array, spacing: Array) -> Elements:
        """The elements with these nodes, which are of the same order as their own."""
        length, void = abs(self.span), self.kind == VOID
        growth = series.zone_digits(tol) / self.count
        foci = self.ends[:, ::2].copy()
        foci[void] = foci[void].mean(axis=1, keepdims=True)
        return Elements(
            self.kind.copy(),
            np.where(self.backward, -1.0, 0.0),
            self.ends.copy(),
            foci,
            length * np.where(void, np.exp(growth), np.cosh(growth / 2)),
            first_node,
            offsets,
            series.guards(spacing),
        )

    def tip_weights(self, end: int) -> Array:
        """Weights that sum a slit's charges to g, for the density g/√distance at end 0 or 1."""
        element = self.element_of
        if end == 0:
            weights = self.per_node(lambda rule: rule.tips[0]) * ~self.backward[element]
        else:
            weights = self.per_node(lambda rule: rule.tips[1])
            weights += self.per_node(lambda rule: rule.tips[0]) * self.backward[element]
        return weights / np.sqrt(abs(self.span))[element]

    def strengths(self, tips: Array) -> Array:
        """The `tip_weights` of the tips 2·edge + end, in units of their elements' lengths."""
        chosen = np.isin(2 * self.edge_of + [[0], [1]], tips)
        weights = chosen[0] * self.tip_weights(0) + chosen[1] * self.tip_weights(1)
        return weights * np.sqrt(abs(self.span))[self.element_of]
