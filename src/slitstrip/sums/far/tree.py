"""A binary tree of points in the strip or the plane.

In the strip the kernel 1/(e^(ξ-ζ) - 1) is a plane Cauchy kernel in X = e^ξ. Each node has its own
frame s = e^(ξ - centre) - 1, so nothing overflows along a channel and close points keep their
digits. The roots are columns of the strip, COLUMN wide. In the plane, s = ξ - centre.
"""

from math import exp, sqrt
from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ...geometry.frame import Points
from ..machine import threads
from ..machine.compiled import kernel
from ..machine.lanes import WIDTH
from ..machine.scalars import expm1, norm

COLUMN = 3.0
SCALES = 1e4  # a frame this many guards wide rounds away digits of the distances that matter
START, STOP, CHILD, PARENT, ROOT = range(5)


class Tree(NamedTuple):
    """Nodes are numbered level by level; a node's children are CHILD and CHILD + 1."""

    order: Array  # the points, leaf by leaf
    links: Array  # (nodes, 5): START and STOP in `order`, CHILD (0 in a leaf), PARENT, ROOT
    center: Array
    extent: Array  # of the points about the centre, in ξ
    radius: Array  # the same in the node's frame
    levels: Array  # the first node of each level, then the number of nodes
    leaves: Array
    columns: Array  # each root's column; its middle is at x = (column + ½) COLUMN
    frame: Array  # (2, points + WIDTH): Re s and Im s in the leaf's frame, in `order`


@kernel
def _split(
    x: Array, y: Array, order: Array, starts: Array, leaf: int, guards: Array, links: Array,
    center: Array, extent: Array, levels: Array, leaves: Array,
) -> tuple[int, int, int]:  # fmt: skip
    """Halve boxes along their longer side. Returns the counts of nodes, levels and leaves."""
    count = len(starts) - 1
    for node in range(count):
        links[node, START], links[node, STOP] = starts[node], starts[node + 1]
        links[node, PARENT], links[node, ROOT] = -1, node
    node, depth, found, level_end = 0, 0, 0, 0
    while node < count:
        if node == level_end:
            levels[depth], depth, level_end = node, depth + 1, count
        start, stop = links[node, START], links[node, STOP]
        left, right, low, high = x[start], x[start], y[start], y[start]
        for k in range(start, stop):
            left, right = min(left, x[k]), max(right, x[k])
            low, high = min(low, y[k]), max(high, y[k])
        cx, cy, reach = 0.5 * (left + right), 0.5 * (low + high), 0.0
        for k in range(start, stop):
            reach = max(reach, (x[k] - cx) * (x[k] - cx) + (y[k] - cy) * (y[k] - cy))
        rounding = 2.3e-16 * (abs(cx) + abs(cy)) + 1e-60
        center[node], extent[node] = complex(cx, cy), sqrt(reach) + rounding
        links[node, CHILD] = 0
        crowded = stop - start > leaf
        for k in range(start, stop if len(guards) and not crowded else start):
            crowded |= extent[node] > SCALES * guards[order[k]]
        if crowded and sqrt(reach) > 16 * rounding and depth < len(levels) - 2:
            along_x, middle = right - left >= high - low, start
            for k in range(start, stop):  # branch-free: the side of a point is unpredictable
                a, b, index = x[k], y[k], order[k]
                x[k], y[k], order[k] = x[middle], y[middle], order[middle]
                x[middle], y[middle], order[middle] = a, b, index
                middle += (a < cx) if along_x else (b < cy)
            links[node, CHILD] = count
            links[count, START], links[count, STOP] = start, middle
            links[count + 1, START], links[count + 1, STOP] = middle, stop
            for child in range(count, count + 2):
                links[child, PARENT], links[child, ROOT] = node, links[node, ROOT]
            count += 2
        else:
            leaves[found], found = node, found + 1
        node += 1
    levels[depth] = count
    return count, depth, found


@kernel
def _frames(
    start: int, stop: int, anchor: Array, offset: Array, order: Array, links: Array,
    center: Array, extent: Array, planar: bool, frame: Array, radius: Array,
) -> None:  # fmt: skip
    for node in range(start, stop):
        if links[node, CHILD]:
            size = extent[node]
            radius[node] = size if planar or size < 1e-6 else exp(size) - 1.0
            continue
        reach = 1e-120
        for k in range(links[node, START], links[node, STOP]):
            s = (anchor[order[k]] - center[node]) + offset[order[k]]
            if not planar:
                s = expm1(s)
            frame[0, k], frame[1, k], reach = s.real, s.imag, max(reach, norm(s))
        radius[node] = sqrt(reach)


def build(points: Points, leaf: int, planar: bool, guards: Array | None = None) -> Tree:
    """The tree of one or more points, with at most `leaf` distinct ones in a leaf."""
    z, size = points.z, len(points.anchor)
    if planar:
        order, starts, columns = np.arange(size), np.array([0, size]), np.zeros(1)
    else:
        column = np.floor(z.real * (1 / COLUMN))
        lowest = column.min()
        small = column.max() - lowest < 2**15  # NumPy sorts short integers in linear time
        order = np.argsort((column - lowest).astype(np.int16) if small else column, kind="stable")
        column, z = column[order], z[order]
        starts = np.concatenate(([0], (column[1:] != column[:-1]).nonzero()[0] + 1, [size]))
        columns = column[starts[:-1]]
    # Room for the worst case; the pages that a real tree leaves untouched cost nothing.
    links, center = np.empty((2 * size, 5), np.int64), np.empty(2 * size, complex)
    extent, levels, leaves = np.empty(2 * size), np.empty(500, np.int64), np.empty(size, np.int64)
    guards = np.empty(0) if guards is None else guards
    count, depth, found = _split(
        z.real.copy(), z.imag.copy(), order, starts, leaf, guards,
        links, center, extent, levels, leaves,
    )  # fmt: skip
    links, center, extent = links[:count].copy(), center[:count].copy(), extent[:count].copy()
    frame, radius = np.zeros((2, size + WIDTH)), np.empty(count)
    threads.share(
        _frames, count, 1e-8 * size, *points, order, links, center, extent, planar, frame, radius
    )
    leaves = leaves[:found].copy()
    return Tree(order, links, center, extent, radius, levels[: depth + 1], leaves, columns, frame)
