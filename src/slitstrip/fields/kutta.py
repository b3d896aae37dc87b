"""The tips at which the Kutta condition holds."""

import numpy as np

from .._base.checks import Array
from .._base.errors import GeometryError
from ..geometry.strip import Strip


def downstream_tips(strip: Strip, oncoming: Array) -> Array:
    """For each body 2·edge + end, of the free tip that lies furthest downstream."""
    edges = strip._edges
    stream = edges.spread(edges.with_images(oncoming, np.conj))[:, None]
    along = edges.arms(edges.ends, np.arange(len(edges.body))[:, None]) * stream.conj()
    reach, along, body = edges.summed(abs(along).sum(axis=1)), along.real, edges.body.repeat(2)
    if edges.joints is not None:
        along[~(edges.joints.free & edges.joints.exposed[:, :1])] = -np.inf
    order, first = np.lexsort((-along.ravel(), body)), np.searchsorted(body, np.arange(edges.count))
    best, second = along.ravel()[order[first]], along.ravel()[order[first + 1]]
    if len(bad := np.flatnonzero(edges.own(best <= second + 1e-12 * reach))):
        cause = "has two tips abreast" if strip._meets else "is square to the stream"
        cause = (
            "has no free tip"
            if best[bad[0]] == -np.inf
            else cause
            if oncoming[bad[0]]
            else "meets no stream"
        )
        raise GeometryError(
            f"{strip._noun} {bad[0]} {cause}, so it has no downstream end for the Kutta condition",
            np.flatnonzero(np.isin(strip.bodies, bad)),
        )
    return order[first]
