"""Which nodes of two trees interact directly and which through expansions, and with what shift.

A source is coded as 2·node + image: the image of a node in the walls is the point reflection
X → -conj(X), and its expansions are the node's own, conjugated.
"""

from math import ceil, exp, log, sqrt
from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ..machine.compiled import helper, kernel
from ..machine.scalars import expm1, norm, reciprocal, to_image
from .tree import CHILD, COLUMN, PARENT, ROOT, START, STOP, Tree

CAUCHY, LOG, PLANAR = range(3)
_TINY = 1e-10
_CHEAPER_DIRECT = 250  # pairs of points that cost as much as one translation


class Order(NamedTuple):
    """Which sum, and how long its series are."""

    mode: int
    digits: float  # natural ones
    terms: int


class Lists(NamedTuple):
    """Source codes for each target node; ends[node + 1] closes its three lists."""

    far: Array
    near: Array
    passed: Array  # on to its children
    ends: Array


class Shifts(NamedTuple):
    """Translations of series from one node to another."""

    pairs: Array  # (translations, 3): source code, target node, terms
    factors: Array  # (translations, 3): f, g and h of `expansions.translate`


@kernel
def node_guards(tree: Tree, guards: Array, out: Array, finest: Array) -> None:
    """The distance in X within which a node must be summed directly; each leaf's least guard."""
    links = tree.links
    for node in range(len(links) - 1, -1, -1):
        child = links[node, CHILD]
        if child:
            out[node] = max(out[child], out[child + 1])
        else:
            for k in range(links[node, START], links[node, STOP]):
                out[node], finest[node] = max(out[node], guards[k]), min(finest[node], guards[k])
    for node in range(len(links)):
        out[node] *= sqrt(norm(tree.middle[node])) + tree.size[node]


@helper
def _apart(
    t: Tree, target: int, s: Tree, code: int, guard: float, theta: float
) -> tuple[bool, bool]:
    """Whether the series of two nodes converge like theta^k, and whether the source is larger."""
    source = code >> 1
    step = s.columns[s.links[source, ROOT]] - t.columns[t.links[target, ROOT]]
    scale = 1.0 if step == 0 else exp(COLUMN) if step > 0 else exp(-COLUMN)
    there, rs, rt = s.middle[source], s.size[source] * scale, t.size[target]
    dx = t.middle[target].real - scale * (-there.real if code & 1 else there.real)
    dy = t.middle[target].imag - scale * there.imag
    if not code & 1 and rs + rt < _TINY:  # X has rounded away their sizes, which ξ still holds
        between, rs, rt = t.center[target] - s.center[source], s.radius[source], t.radius[target]
        dx, dy, scale = between.real, between.imag, 1 / sqrt(norm(there))
    needed = min(rs, rt) + max(max(rs, rt) / theta, max(rs, rt) + guard * scale)
    return dx * dx + dy * dy > needed * needed, rs > rt


@kernel
def traverse(t: Tree, s: Tree, guards: Array, images: int, theta: float, lists: Lists) -> bool:
    """Fill the lists of each node of the targets t. False if one is full.

    A target takes the sources that its parent passed on, keeps those whose series converge
    faster than theta^k, opens the larger ones, and passes on the rest.
    """
    (far, near, passed, ends), stack = lists, np.empty(1024, np.int64)
    n_far, n_near, n_passed, lowest = 0, 0, 0, 0
    for target in range(len(t.links)):
        parent, column = t.links[target, PARENT], t.columns[t.links[target, ROOT]]
        if parent < 0:
            while lowest < len(s.columns) and s.columns[lowest] < column - 1:
                lowest += 1
            highest = lowest
            while highest < len(s.columns) and s.columns[highest] <= column + 1:
                highest += 1
            begin, end = 2 * lowest, 2 * highest
        else:
            begin, end = ends[parent, 2], ends[parent + 1, 2]
        t_leaf = t.links[target, CHILD] == 0
        t_count = t.links[target, STOP] - t.links[target, START]
        for entry in range(begin, end):
            stack[0] = entry if parent < 0 else passed[entry]
            top = 1 if stack[0] & 1 < images else 0
            while top:
                top -= 1
                code = stack[top]
                source = code >> 1
                apart, larger = _apart(t, target, s, code, guards[source], theta)
                child = s.links[source, CHILD]
                leaves = t_leaf and child == 0
                work = t_count * (s.links[source, STOP] - s.links[source, START])
                if n_far == len(far) or n_near == len(near) or n_passed == len(passed):
                    return False
                if apart and not (leaves and work < _CHEAPER_DIRECT):
                    far[n_far], n_far = code, n_far + 1
                elif leaves:
                    near[n_near], n_near = code, n_near + 1
                elif child and (t_leaf or larger):
                    stack[top], stack[top + 1] = 2 * child + (code & 1), 2 * child + 2 + (code & 1)
                    top += 2
                else:
                    passed[n_passed], n_passed = code, n_passed + 1
        ends[target + 1, 0], ends[target + 1, 1], ends[target + 1, 2] = n_far, n_near, n_passed
    return True


@helper
def _shift(
    target: complex, code: np.int64 | int, center: Array, mode: int
) -> tuple[complex, complex]:
    """(D, E) such that s in the source's frame is D + E s in the target's."""
    source = center[code >> 1]
    if mode == PLANAR:
        return source - target, 1.0 + 0j
    d = expm1(-(to_image(target, source) if code & 1 else target - source))
    return d, 1.0 + d


@kernel
def shifts(
    start: int, stop: int, t: Tree, s: Tree, lists: Lists, order: Order, near: Array, far: Shifts
) -> None:
    """The numbers that `direct` needs for each near pair, and `translate` for each far one."""
    mode, ends = order.mode, lists.ends
    for target in range(start, stop):
        here, rt = t.center[target], t.radius[target]
        for k in range(ends[target, 1], ends[target + 1, 1]):
            near[k, 0], near[k, 1] = _shift(here, np.int64(lists.near[k]), s.center, mode)
        level = here.real - (t.columns[t.links[target, ROOT]] + 0.5) * COLUMN
        for k in range(ends[target, 0], ends[target + 1, 0]):
            code = np.int64(lists.far[k])
            d, e = _shift(here, code, s.center, mode)
            inverse = reciprocal(d)
            f, g = -s.radius[code >> 1] * e * inverse, rt * inverse
            a, b = sqrt(norm(f)), sqrt(norm(g))
            terms = ceil(-0.25 * order.digits / log(max(a, b) / (1.0 - min(a, b))))
            far.pairs[k, 0], far.pairs[k, 1] = code, target
            far.pairs[k, 2] = min(order.terms, 4 * max(terms, 1))
            far.factors[k, 0], far.factors[k, 1] = f, g
            far.factors[k, 2] = 0.5 * log(norm(d)) + level if mode == LOG else -e * inverse


@kernel
def family(tree: Tree, order: Order, upward: bool, out: Shifts) -> None:
    """The same for each node and its parent: moments go upward, local series down."""
    pairs, factors = out
    for node in range(len(tree.links)):
        parent = tree.links[node, PARENT]
        if parent >= 0:
            d, e = _shift(tree.center[parent], 2 * node, tree.center, order.mode)
            own, other = tree.radius[node] * e * reciprocal(d), d * (1.0 / tree.radius[parent])
            pairs[node, 2] = order.terms
            if upward:
                pairs[node, 0], pairs[node, 1] = 2 * node, parent
                factors[node, 0], factors[node, 1] = own, other
                factors[node, 2] = e if order.mode == CAUCHY else 1.0 + 0j
            else:
                pairs[node, 0], pairs[node, 1] = 2 * parent, node
                factors[node, 0], factors[node, 1], factors[node, 2] = other, own, 1.0
