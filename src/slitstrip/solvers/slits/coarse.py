"""The coarse level: an approximate capacitance matrix of many conductors, applied in O(m).

Each conductor is a blob whose size gives it its true self-elastance. The inverse of the blobs'
Green matrix is approximated by a sparse Cholesky factor in which each blob sees only its nearest
predecessors in a random order (Vecchia's approximation).
"""

from collections.abc import Callable

import numpy as np

from ..._base.checks import Array
from ...sums.machine import costs, threads

_DENSE = 200
_SEEN = 20
_BATCH = 64


def _green(z: Array, blur: Array) -> Array:
    """The matrices (..., k, k) for blobs (..., k)."""
    x, up, down = z.real, np.exp(0.5j * z.imag), np.exp(-0.5j * z.imag)
    grown = np.exp(np.clip(x - x[..., :1], -600, 600) / 2)
    ratio = np.clip(grown[..., :, None] / grown[..., None, :], 1e-13, 1e13)
    along = (ratio - 1 / ratio) ** 2 / 4
    across = (up[..., :, None] * down[..., None, :]).imag ** 2
    depth = np.cos(z.imag)
    blurred = along + across + (blur[..., :, None] + blur[..., None, :]) / 2
    green = np.log1p(depth[..., :, None] * depth[..., None, :] / blurred) / (4 * np.pi)
    return green * (1 + 1e-3 * np.eye(z.shape[-1]))  # blobs may coincide


def _predecessors(z: Array) -> Array:
    """For each point, itself and then its nearest earlier points, padded with -1."""
    from scipy.spatial import cKDTree

    xy, seen = np.column_stack((z.real, z.imag)), np.full((len(z), _SEEN + 1), -1)
    seen[:, 0], start = np.arange(len(z)), 1
    while start < len(z):
        stop = min(len(z), 2 * start)
        found = cKDTree(xy[:stop]).query(xy[start:stop], min(stop, 2 * _SEEN))[1]
        earlier = found < np.arange(start, stop)[:, None]
        order = np.argsort(~earlier, axis=1, kind="stable")[:, :_SEEN]
        seen[start:stop, 1 : order.shape[1] + 1] = np.take_along_axis(
            np.where(earlier, found, -1), order, axis=1
        )
        start = stop
    return seen


def capacitance(centers: Array, elastance: Array) -> Callable[[Array], Array]:
    """The map from the conductors' potentials to their charges."""
    count = len(centers)
    blur = np.cos(centers.imag) ** 2 / np.expm1(4 * np.pi * np.clip(elastance, 1e-12, 50))
    if count <= _DENSE:
        inverse = np.linalg.inv(_green(centers, blur))
        return lambda potentials: np.einsum("ij,j", inverse, potentials)
    order = np.random.default_rng(0).permutation(count)
    seen = _predecessors(centers[order])
    real, seen = seen >= 0, order[seen]
    factor, identity = np.empty(seen.shape), np.eye(_SEEN + 1)

    def rows(start: int, stop: int) -> None:
        for first in range(start, stop, _BATCH):
            part = slice(first, min(stop, first + _BATCH))
            green = _green(centers[seen[part]], blur[seen[part]])
            green = np.where(real[part, :, None] & real[part, None, :], green, identity)
            factor[part] = np.linalg.solve(green, identity[0])

    threads.share(rows, count, costs.COARSE_ROW * count)
    weight = 1 / abs(factor[:, 0])

    def charges(potentials: Array) -> Array:
        inner = weight * np.einsum("ij,ij->i", factor, potentials[seen])
        return np.bincount(seen.ravel(), (factor * inner[:, None]).ravel(), count)

    return charges
