"""Where each hole's nodes and Fourier modes lie in flat arrays."""

from functools import cached_property, lru_cache

import numpy as np

from ..._base import limits
from ..._base.checks import Array
from ...sums.near.blocks import BlockDiagonal, multiply
from ...sums.near.series import starts

_LADDER = np.sort(np.outer([8, 10, 12], 2 ** np.arange(1, 20)).ravel())
_DENSE = 50_000  # Σ n² up to which one product beats an FFT call for each node count


def quick_size(count: Array) -> Array:
    """The next node count with a quick FFT, up to the limit."""
    return _LADDER[np.searchsorted(_LADDER, np.minimum(count, limits.NODES_PER_CURVE))]


@lru_cache(64)
def _tables(n: int) -> tuple[Array, Array]:
    k = np.arange(n // 2 + 1)
    return np.exp(2j * np.pi * (np.arange(n) + 0.25) / n), np.exp(-0.5j * np.pi * k / n)


@lru_cache(16)
def _transforms(n: int) -> tuple[Array, Array]:
    """`synthesise` and `analyse` for one hole, as real matrices on interleaved complex numbers."""
    identity = np.eye(n + 2).view(complex)
    synthesis, analysis = np.fft.fft(identity, n), np.fft.rfft(np.eye(n))
    return synthesis.view(float).T.ravel(), analysis.view(float).T.ravel()


class Layout:
    """Holes with equal counts n lie together, with nodes t = 2π(j + ¼)/n and modes 0 to n/2.

    The quarter step interlaces the two sides of a thin hole, so no two nodes come close.
    """

    def __init__(self, counts: Array) -> None:
        self.counts = counts
        self.order = np.argsort(counts, kind="stable")
        ordered = counts[self.order]
        modes = ordered // 2 + 1
        self.first_node, self.first_mode = starts(ordered), starts(modes)
        self.hole, self.mode_hole = self.order.repeat(ordered), self.order.repeat(modes)
        self.k = np.arange(self.first_mode[-1]) - self.first_mode[:-1].repeat(modes)
        self.n, self.node_n = ordered.repeat(modes), ordered.repeat(ordered)
        self.live = (self.k > 0) & (2 * self.k < self.n)
        edges = [0, *(np.flatnonzero(ordered[1:] != ordered[:-1]) + 1), len(ordered)]
        self._groups, v, phase = [], [], []
        for a, b in zip(edges, edges[1:], strict=False):
            nodes = slice(self.first_node[a], self.first_node[b])
            self._groups.append(
                (int(ordered[a]), nodes, slice(self.first_mode[a], self.first_mode[b]))
            )
            tables = _tables(int(ordered[a]))
            v.append(np.tile(tables[0], b - a))
            phase.append(np.tile(tables[1], b - a))
        self.v, self.phase = np.concatenate(v), np.concatenate(phase)  # e^(it) and e^(-ik t_0)
        self._own_modes: dict[float, tuple[Array, Array, Array]] = {}
        self._dense = len(self._groups) > 1 and int(counts @ counts) <= _DENSE

    @cached_property
    def _matrices(self) -> tuple[BlockDiagonal, BlockDiagonal]:
        """The matrices that synthesise, and that analyse."""
        n, nodes, modes = self.counts[self.order], self.first_node, 2 * self.first_mode
        synthesis, analysis = map(np.concatenate, zip(*map(_transforms, n.tolist()), strict=True))
        first = starts(n * (n + 2))
        return BlockDiagonal(2 * nodes, modes, 2 * first, synthesis), BlockDiagonal(
            modes, nodes, first, analysis
        )

    def own_modes(self, squeeze: float) -> tuple[Array, Array, Array]:
        """The equation's factors on a hole's modes, their conjugates, and the rest's spectrum."""
        if squeeze not in self._own_modes:
            live, k, n = self.live, self.k, self.n
            powers = squeeze ** np.arange(n[-1] + 1)
            mixed = live * powers[n - k] / (1 + powers[n]) * self.phase**2
            self._own_modes[squeeze] = live * (0.5 + (k - 0.5) / n), mixed, live * (2j / n)
        return self._own_modes[squeeze]

    def synthesise(self, modes: Array, out: Array) -> Array:
        """Σ_k modes_k e^(-2πijk/n) at the nodes."""
        if self._dense:
            multiply(0, len(self.counts), self._matrices[0], modes.view(float), out.view(float))
            return out
        for n, at_nodes, at_modes in self._groups:
            np.fft.fft(modes[at_modes].reshape(-1, n // 2 + 1), n, out=out[at_nodes].reshape(-1, n))
        return out

    def analyse(self, values: Array) -> Array:
        """Σ_j values_j e^(-2πijk/n) for real values."""
        out = np.empty(len(self.k), complex)
        if self._dense:
            multiply(0, len(self.counts), self._matrices[1], values.copy(), out.view(float))
            return out
        for n, at_nodes, at_modes in self._groups:
            np.fft.rfft(values[at_nodes].reshape(-1, n), out=out[at_modes].reshape(-1, n // 2 + 1))
        return out

    def by_hole(self, values: Array) -> Array:
        """From this layout's order of holes back to theirs."""
        result = np.empty_like(values)
        result[self.order] = values
        return result

    def adopt(self, other: "Layout", coefficients: Array) -> Array:
        """Another layout's coefficients, cut or padded to this one."""
        shared = self.k <= other.counts[self.mode_hole] // 2
        source = other.by_hole(other.first_mode[:-1])[self.mode_hole] + self.k
        return np.where(shared & self.live, coefficients[np.where(shared, source, 0)], 0)
