"""The one interface to the sums: plan for a set of points once, apply to many charges."""

from collections.abc import Callable
from functools import cache
from math import ceil, comb, log

import numpy as np

from ..._base.checks import Array
from ...geometry.frame import Points
from ..machine import threads
from ..machine.lanes import WIDTH
from . import direct, expansions, pairs, tree
from .pairs import CAUCHY, LOG, PLANAR

__all__ = ["CAUCHY", "LOG", "PLANAR", "Sum"]

BREAK_EVEN = 700  # points; measured by benchmarks/run.py
_LEAF = {CAUCHY: 64, LOG: 40, PLANAR: 80}
_THETA = 0.5  # every series that is used converges at least this fast
_RUN = 16  # target nodes whose translations are batched together


@cache
def _tables(terms: int) -> tuple[Array, Array, Array, Array]:
    """Binomial tables [k, n]: upward, downward, Cauchy and logarithmic."""
    index = np.arange(terms)
    upward = np.array([[float(comb(n, k)) for n in range(terms)] for k in range(terms)])
    across = np.array([[float(comb(n + k, k)) for n in range(terms)] for k in range(terms)])
    logarithmic = -across / np.maximum(index[:, None] + index, 1)
    logarithmic[0, 0] = 0
    return upward, upward.T.copy(), across, logarithmic


def _discs(nodes: tree.Tree, planar: bool) -> tuple[Array, Array]:
    middle, size = np.empty_like(nodes.center), np.empty_like(nodes.radius)
    pairs.discs(nodes.links, nodes.center, nodes.radius, nodes.columns, planar, middle, size)
    return middle, size


class Sum:
    """At each target z, the sum over sources ζ with charges q of

    - CAUCHY: q / (e^(z-ζ) - 1) + conj(q) / (e^(z-ζ*) - 1), where ζ* = conj(ζ) + iπ;
    - LOG: q log|e^(z-ζ) - 1| - q log|e^(z-ζ*) - 1|, for real q;
    - PLANAR: q / (z - ζ).

    The targets are the sources unless given. A Cauchy source adds nothing at its own place. With
    `guards`, w = e^(z-ζ) - 1 is softened within each source's guard g: 1/w becomes conj(w)/g² and
    log|w| becomes log g, so that a caller can take a close term out again without cancellation.
    `tol` bounds the error relative to the sum of the terms' sizes. Large sums go by multipoles.
    """

    def __init__(
        self,
        mode: int,
        sources: Points,
        targets: Points | None = None,
        *,
        tol: float,
        guards: Array | None = None,
        multipole: bool | None = None,
    ) -> None:
        planar, count = mode == PLANAR, len(sources.anchor)
        size = count if targets is None else len(targets.anchor)
        if multipole is None:
            multipole = 2 * count * size > BREAK_EVEN * (count + size) or size > 8 * BREAK_EVEN
        digits = max(-log(max(tol, 1e-16)) - 2, 4)  # the geometric bound is never attained
        terms = 4 * ceil(digits / -log(_THETA) / 4)
        leaf = max(32, _LEAF[mode] * terms // 40) if multipole else 256
        self._mode, self._points = mode, sources if targets is None else targets
        self._sources = s = tree.build(sources, leaf, planar, guards)
        self.targets = t = s if targets is None else tree.build(targets, leaf, planar)
        self._guards = np.zeros(count + WIDTH)
        s_discs = _discs(s, planar)
        t_discs = s_discs if targets is None else _discs(t, planar)
        self._middles = s_discs[0], t_discs[0]
        guard, self._finest = np.zeros(len(s.center)), np.full(len(s.center), np.inf)
        if guards is not None:
            self._guards[:count] = guards[s.order]
            pairs.node_guards(s.links, self._guards, *s_discs, guard, self._finest)

        ends, room = np.zeros((len(t.center) + 1, 3), np.int64), 48 * (len(t.center) + 8)
        while True:
            far, near, passed = np.empty((3, room), np.int32)
            if pairs.traverse(
                t.links, *t_discs, t.columns, s.links, *s_discs, s.columns, guard,
                1 if planar else 2, _THETA if multipole else 1e-200, far, near, passed, ends,
            ):  # fmt: skip
                break
            room *= 4
        n_far, n_near = int(ends[-1, 0]), int(ends[-1, 1])
        self._ends, self._near = ends, near[:n_near].copy()
        self._near_shift = np.empty((n_near, 2), complex)
        self._far = np.empty((n_far, 3), np.int32), np.empty((n_far, 3), complex)
        threads.share(
            pairs.shifts, len(t.center), 2.5e-8 * (n_far + n_near), t.links, t.center, t.radius,
            t.columns, s.center, s.radius, far, near, ends, mode, digits, terms,
            self._near_shift, *self._far,
        )  # fmt: skip
        self._terms = terms if n_far else 0
        spread = max(t.columns[-1] - s.columns[0], s.columns[-1] - t.columns[0])
        self._waves = 1 + ceil((digits + 3) / tree.COLUMN) if spread > 1 else 0
        work = n_near * (size / len(t.leaves)) * (count / len(s.leaves))
        self._seconds = work * (5e-10 if mode == LOG else 2.5e-10) + 1e-8 * size
        if n_far:
            self._runs = np.append(ends[:-1:_RUN, 0], n_far)
            self._up, self._down = self._family(s, True), self._family(t, False)

    def _family(self, nodes: tree.Tree, upward: bool) -> tuple[Array, Array]:
        shape = len(nodes.center), 3
        links, shift = np.empty(shape, np.int32), np.empty(shape, complex)
        pairs.family(
            nodes.links, nodes.center, nodes.radius, self._mode, self._terms, upward, links, shift
        )
        return links, shift

    def _moments(self, charges: Array, weights: Array, terms: int, waves: int) -> tuple:
        """Sort the charges into `weights`. Returns the nodes' series and the columns' waves."""
        s, t, mode = self._sources, self.targets, self._mode
        own = np.zeros((len(s.center), terms), complex)
        leaving = np.empty((len(s.leaves), 2, waves), complex)
        arriving = np.empty((len(t.columns), 2, waves), complex)
        threads.share(
            expansions.moments, len(s.leaves), 3e-10 * (terms + waves + 5) * len(charges), charges,
            s.order, s.leaves, s.links, s.radius, self._middles[0], s.frame, mode, weights, own,
            leaving,
        )  # fmt: skip
        if waves:
            expansions.sweep(s.leaves, s.links, s.columns, t.columns, mode, leaving, arriving)
        return own, arriving

    def _local(self, own: Array) -> Array:
        """From the source leaves' series to the target leaves'."""
        up, down, terms = self._sources.levels, self.targets.levels, self._terms
        upward, downward, across, logarithmic = _tables(terms)
        translate, is_log = expansions.translate, self._mode == LOG
        local = np.zeros((len(self.targets.center), terms), complex)
        translate(1, len(up) - 1, up, True, *self._up, upward, False, own, own)
        threads.share(
            translate, len(self._runs) - 1, 2e-9 * terms * len(self._far[0]), self._runs, False,
            *self._far, logarithmic if is_log else across, is_log, own, local,
        )  # fmt: skip
        translate(1, len(down) - 1, down, False, *self._down, downward, False, local, local)
        return local

    def _finish(
        self, weights: Array, ends: Array, local: Array, waves: Array, seconds: float,
        plus: Callable[[], Array | None] = lambda: None,
    ) -> Array:  # fmt: skip
        """The close pairs in `ends` and the series, `plus` what this thread computes meanwhile."""
        s, t = self._sources, self.targets
        out = np.empty(len(t.order), complex)
        more = threads.share(
            direct.finish, len(t.leaves), seconds, *self._points, t.order, t.leaves, t.links,
            t.center, t.radius, self._middles[1], t.columns, t.frame, s.links, s.center, s.frame,
            self._guards, self._finest, weights, self._near, ends, self._near_shift, self._mode,
            local, waves, out, meanwhile=plus,
        )  # fmt: skip
        if more is not None:
            out += more
        return out

    def _far_field(self, charges: Array) -> Array:
        weights = np.zeros(self._sources.frame.shape)  # its own: helpers are reading the caller's
        own, waves = self._moments(charges, weights, self._terms, self._waves)
        seconds = 5e-10 * (self._terms + self._waves) * len(self.targets.order)
        return self._finish(weights, np.zeros_like(self._ends), self._local(own), waves, seconds)

    def __call__(self, charges: Array) -> Array:
        charges, terms = np.ascontiguousarray(charges, complex), self._terms
        weights = np.zeros(self._sources.frame.shape)
        no_series, waves = self._moments(charges, weights, 0, 0 if terms else self._waves)
        # The far field has serial stretches, which helpers fill with close pairs.
        out = self._finish(
            weights, self._ends, no_series, waves, self._seconds,
            lambda: self._far_field(charges) if terms else None,
        )  # fmt: skip
        return out.real.copy() if self._mode == LOG else out
