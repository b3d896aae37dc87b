"""Which nodes of two trees interact directly and which through expansions, and with what shift.

A source is coded as 2·node + image: the image of a node in the walls is the point reflection
X → -conj(X), and its expansions are the node's own, conjugated.
"""

from math import ceil, exp, log, sqrt

import numpy as np

from ..._base.checks import Array
from ..machine.compiled import helper, kernel
from ..machine.scalars import expm1, norm, reciprocal, to_image
from .tree import CHILD, COLUMN, PARENT, ROOT, START, STOP

CAUCHY, LOG, PLANAR = range(3)
_CHEAPER_DIRECT = 250  # pairs of points that cost as much as one translation


@kernel
def discs(
    links: Array, center: Array, radius: Array, columns: Array, planar: bool, middle: Array,
    size: Array,
) -> None:  # fmt: skip
    """Each node as a disc of the plane X = e^(ξ - middle of its column)."""
    for node in range(len(center)):
        if planar:
            middle[node], size[node] = center[node], radius[node]
        else:
            shifted = center[node] - (columns[links[node, ROOT]] + 0.5) * COLUMN
            middle[node] = 1.0 + expm1(shifted)
            size[node] = (radius[node] + 1e-15) * sqrt(norm(middle[node]))


@kernel
def node_guards(
    links: Array, guards: Array, middle: Array, size: Array, out: Array, finest: Array
) -> None:
    """The distance in X within which a node must be summed directly; each leaf's least guard."""
    for node in range(len(links) - 1, -1, -1):
        child = links[node, CHILD]
        if child:
            out[node] = max(out[child], out[child + 1])
        else:
            for k in range(links[node, START], links[node, STOP]):
                out[node], finest[node] = max(out[node], guards[k]), min(finest[node], guards[k])
    for node in range(len(links)):
        out[node] *= sqrt(norm(middle[node])) + size[node]


@kernel
def traverse(
    t_links: Array, t_middle: Array, t_size: Array, t_columns: Array,
    s_links: Array, s_middle: Array, s_size: Array, s_columns: Array, s_guard: Array,
    images: int, theta: float, far: Array, near: Array, passed: Array, ends: Array,
) -> bool:  # fmt: skip
    """Fill the lists of each target node; `ends[node + 1]` closes them. False if one is full.

    A target takes the sources that its parent passed on, keeps those whose series converge
    faster than theta^k, opens the larger ones, and passes on the rest.
    """
    stack = np.empty(1024, np.int64)
    n_far, n_near, n_passed, lowest = 0, 0, 0, 0
    wider, narrower = exp(COLUMN), exp(-COLUMN)
    for target in range(len(t_links)):
        parent, column = t_links[target, PARENT], t_columns[t_links[target, ROOT]]
        if parent < 0:
            while lowest < len(s_columns) and s_columns[lowest] < column - 1:
                lowest += 1
            highest = lowest
            while highest < len(s_columns) and s_columns[highest] <= column + 1:
                highest += 1
            begin, end = 2 * lowest, 2 * highest
        else:
            begin, end = ends[parent, 2], ends[parent + 1, 2]
        t_leaf, rt = t_links[target, CHILD] == 0, t_size[target]
        t_count = t_links[target, STOP] - t_links[target, START]
        for entry in range(begin, end):
            stack[0] = entry if parent < 0 else passed[entry]
            top = 1 if stack[0] & 1 < images else 0
            while top:
                top -= 1
                code = stack[top]
                source = code >> 1
                step = s_columns[s_links[source, ROOT]] - column
                scale = 1.0 if step == 0 else wider if step > 0 else narrower
                there, rs = s_middle[source], s_size[source] * scale
                dx = t_middle[target].real - scale * (-there.real if code & 1 else there.real)
                dy = t_middle[target].imag - scale * there.imag
                needed = min(rs, rt) + max(
                    max(rs, rt) / theta, max(rs, rt) + s_guard[source] * scale
                )
                child = s_links[source, CHILD]
                leaves = t_leaf and child == 0
                work = t_count * (s_links[source, STOP] - s_links[source, START])
                if n_far == len(far) or n_near == len(near) or n_passed == len(passed):
                    return False
                if dx * dx + dy * dy > needed * needed and not (leaves and work < _CHEAPER_DIRECT):
                    far[n_far], n_far = code, n_far + 1
                elif leaves:
                    near[n_near], n_near = code, n_near + 1
                elif child and (t_leaf or rs > rt):
                    stack[top], stack[top + 1] = 2 * child + (code & 1), 2 * child + 2 + (code & 1)
                    top += 2
                else:
                    passed[n_passed], n_passed = code, n_passed + 1
        ends[target + 1, 0], ends[target + 1, 1], ends[target + 1, 2] = n_far, n_near, n_passed
    return True


@helper
def _shift(target: complex, code: int, center: Array, mode: int) -> tuple[complex, complex]:
    """(D, E) such that s in the source's frame is D + E s in the target's."""
    source = center[code >> 1]
    if mode == PLANAR:
        return source - target, 1.0 + 0j
    d = expm1(-(to_image(target, source) if code & 1 else target - source))
    return d, 1.0 + d


@kernel
def shifts(
    start: int, stop: int, t_links: Array, t_center: Array, t_radius: Array, t_columns: Array,
    s_center: Array, s_radius: Array, far: Array, near: Array, ends: Array, mode: int,
    digits: float, most: int, near_shift: Array, far_pairs: Array, far_shift: Array,
) -> None:  # fmt: skip
    """The numbers that `translate` and `direct` need for each pair."""
    for target in range(start, stop):
        here, rt = t_center[target], t_radius[target]
        for k in range(ends[target, 1], ends[target + 1, 1]):
            near_shift[k, 0], near_shift[k, 1] = _shift(here, near[k], s_center, mode)
        level = here.real - (t_columns[t_links[target, ROOT]] + 0.5) * COLUMN
        for k in range(ends[target, 0], ends[target + 1, 0]):
            d, e = _shift(here, far[k], s_center, mode)
            inverse = reciprocal(d)
            f, g = -s_radius[far[k] >> 1] * e * inverse, rt * inverse
            a, b = sqrt(norm(f)), sqrt(norm(g))
            terms = ceil(-0.25 * digits / log(max(a, b) / (1.0 - min(a, b))))
            far_pairs[k, 0], far_pairs[k, 1] = far[k], target
            far_pairs[k, 2] = min(most, 4 * max(terms, 1))
            far_shift[k, 0], far_shift[k, 1] = f, g
            far_shift[k, 2] = 0.5 * log(norm(d)) + level if mode == LOG else -e * inverse


@kernel
def family(
    links: Array, center: Array, radius: Array, mode: int, terms: int, upward: bool,
    pairs: Array, shift: Array,
) -> None:  # fmt: skip
    """The same for each node and its parent: moments go upward, local series down."""
    for node in range(len(links)):
        parent = links[node, PARENT]
        if parent >= 0:
            d, e = _shift(center[parent], 2 * node, center, mode)
            own, other = radius[node] * e * reciprocal(d), d * (1.0 / radius[parent])
            pairs[node, 2] = terms
            if upward:
                pairs[node, 0], pairs[node, 1] = 2 * node, parent
                shift[node, 0], shift[node, 1] = own, other
                shift[node, 2] = e if mode == CAUCHY else 1.0 + 0j
            else:
                pairs[node, 0], pairs[node, 1] = 2 * parent, node
                shift[node, 0], shift[node, 1], shift[node, 2] = other, own, 1.0
