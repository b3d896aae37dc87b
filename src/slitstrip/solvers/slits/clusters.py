"""Groups of elements that are so close that a preconditioner must solve them together."""

import numpy as np

from ..._base.checks import Array
from ...geometry.edges import Edges
from ...geometry.neighbours import Neighbours
from ...geometry.segments import nearest_point
from ...sums.near.series import starts
from .mesh import Mesh

_TIGHT = 0.06  # a gap, over the shorter body's length
_CLUSTER = 2500  # unknowns
_STACKED = 6  # tight neighbours, from which a slit counts as part of a stack
_PATCH = 600  # unknowns of a cluster in a stack
_ENTRIES = 60_000_000  # in all clusters together
_STAR_ENTRIES = 600_000_000  # stars stay whole up to this: cutting them doubles the GMRES steps


def merged(size: Array, length: Array, near: Neighbours, most: int) -> Array:
    """A label for each body's cluster, which grows over the tightest gaps to `most` unknowns."""
    tightness = near.gap / np.minimum(length[near.slit], length[near.other])
    tight = np.flatnonzero((tightness < _TIGHT) & (near.slit < near.other))
    tight = tight[np.argsort(tightness[tight], kind="stable")]
    parent, total = list(range(len(size))), size.tolist()

    def root(body: int) -> int:
        while parent[body] != body:
            parent[body] = body = parent[parent[body]]
        return body

    for pair in tight:
        one, other = root(near.slit[pair]), root(near.other[pair])
        roomy = total[one] + total[other] <= (most if tightness[pair] < 0.01 else most // 4)
        if one != other and roomy:
            parent[other], total[one] = one, total[one] + total[other]
    return np.array([root(body) for body in range(len(size))])


def _nearer_end(own: Array, other: Array) -> Array:
    """The half of each segment, 0 or 1, that comes closest to the other segment."""
    feet = nearest_point(other, own[:, :1], own[:, 1:])
    points = np.column_stack((own, feet))
    gaps = abs(points - np.column_stack((nearest_point(own, other[:, :1], other[:, 1:]), other)))
    return abs(points[np.arange(len(own)), gaps.argmin(axis=1), None] - own).argmin(axis=1)


def _stars(edges: Edges, mesh: Mesh, near: Neighbours) -> tuple[Array, Array, Neighbours]:
    """A joint's arms make one unit, up to half way along their edges.

    Returns each element's unit, and the units' lengths and neighbours.
    """
    assert edges.joints is not None
    ends, (vertex, free) = edges.ends.z, edges.joints[:2]
    voids = vertex.max() + 1 + np.arange(len(ends) - len(vertex))[:, None].repeat(2, axis=1)
    unit = np.where(free.all(axis=1, keepdims=True), vertex[:, :1], vertex)
    unit = np.unique(np.concatenate((unit, voids)), return_inverse=True)[1].reshape(-1, 2)
    half = abs(mesh.segments.center.z[:, None] - ends[mesh.edge]).argmin(axis=1)
    half[np.diff(mesh.edge, prepend=-1) > 0], half[np.diff(mesh.edge, append=len(ends)) > 0] = 0, 1
    length, lengths = np.zeros(unit.max() + 1), abs(edges.ends.span)
    np.maximum.at(length, unit, lengths[:, None])
    one, other, gap = (
        each[(near.gap < _TIGHT * lengths[near.slit]) & (near.slit < near.other)]
        for each in near[:3]
    )
    facing = [unit[a, _nearer_end(ends[a], ends[b])] for a, b in ((one, other), (other, one))]
    apart = (unit[one, :, None] != unit[other, None]).all(axis=(1, 2))
    pairs = np.sort(np.concatenate((np.column_stack(facing)[apart], unit)))
    gaps = np.append(gap[apart], _TIGHT / 2 * lengths)
    return unit[mesh.edge, half], length, Neighbours(pairs[:, 0], pairs[:, 1], gaps, near.reach)


def _patches(centers: Array, counts: Array, most: int) -> Array:
    """A label for each element, from halving their cloud across its longer side."""
    labels, waiting = np.empty(len(centers), np.int64), [np.arange(len(centers))]
    while waiting:
        some = waiting.pop()
        z, running = centers[some], np.cumsum(counts[some])
        if running[-1] <= most or len(some) == 1:
            labels[some] = some[0]
            continue
        x = z.real if np.ptp(z.real) > np.ptp(z.imag) else z.imag
        order = np.argsort(x)
        middle = x[order[np.searchsorted(np.cumsum(counts[some[order]]), running[-1] / 2)]]
        low = x < middle if middle > x.min() else x <= middle
        waiting += [some[low], some[~low]] if not low.all() else np.array_split(some, 2)
    return labels


def _stacked(length: Array, near: Neighbours) -> Array:
    tight = near.gap < _TIGHT * np.minimum(length[near.slit], length[near.other])
    return np.bincount(near.slit[tight], minlength=len(length)) >= _STACKED


def clusters(edges: Edges, mesh: Mesh, near: Neighbours) -> Array:
    """Each element's cluster. An edge too large for one is cut into several.

    A stack of plates is cut into compact patches, which takes less than half the steps.
    """
    most = max(200, min(_CLUSTER, _ENTRIES // len(mesh.edge_of)))
    unit, length, largest = mesh.edge, np.bincount(mesh.edge, abs(mesh.span)), most
    if edges.joints is not None:
        (unit, length, near), largest = _stars(edges, mesh, near), _CLUSTER
    # A star is cut into rings, and an edge into stretches.
    size = np.bincount(unit, mesh.count)
    while size @ np.minimum(size, largest) > _STAR_ENTRIES:
        largest = largest * 9 // 10
    order = np.lexsort((abs(mesh.span) * (edges.joints is not None), unit))
    piece = np.empty_like(unit)
    piece[order] = (
        starts(mesh.count[order])[:-1] - starts(size.astype(int))[unit[order]]
    ) // largest
    labels = merged(size, length, near, most)[unit] + len(size) * piece
    stacked = _stacked(length, near)[unit] & (edges.joints is None)
    if (count := mesh.count[stacked]).sum() > 2 * _CLUSTER:
        labels[stacked] = -1 - _patches(mesh.segments.center.z[stacked], count, min(most, _PATCH))
    return np.unique(labels, return_inverse=True)[1]
