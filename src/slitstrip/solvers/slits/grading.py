"""Panels that shrink towards a joint, where the potential grows as a power of the distance.

Each is a quarter of the one before. They carry less and less of the potential, so they take fewer
and fewer modes.
"""

from math import log

import numpy as np

from ..._base.checks import Array
from ...geometry.edges import Edges

_SHRINK, _LEVELS = 4.0, 25
_RATE = log(3)  # of a series on such a panel
MARGIN = 9.0  # added to the logarithm of a measured excess, for the digits to grade to
_FEWEST, _MOST = 6, 32
_SINGULAR, _LAST = -3.6, -1.0  # logarithms of the constants in the two errors, as measured
_SHORTEST = 4e-15  # of a panel, against its coordinates


def at_joints(edges: Edges, edge: Array, cuts: Array) -> Array:
    """Whether each piece's two ends are joints."""
    if edges.joints is None:
        return np.zeros(cuts.shape, bool)
    joint = ~edges.joints.free.take(edge, axis=0, mode="clip") & (edge < len(edges.slit))[:, None]
    return joint & (cuts == (0, 1))


def weights(edges: Edges, edge: Array, distances: Array) -> Array:
    """How much of a miss this far from its edge's two ends is felt outside the joints' cores."""
    assert edges.joints is not None
    free, powers, core = (
        each[edge] for each in (edges.joints.free, edges.joints.powers, edges.joints.core)
    )
    felt = np.minimum(distances / core[:, None], 1) ** np.minimum(powers.min(axis=2), 2)
    return np.where(free, 1, felt).min(axis=1)


def graded(
    edges: Edges, edge: Array, cuts: Array, rate: Array, digits: Array, again: bool = False
) -> tuple[Array, Array, Array]:
    """For pieces at joints, the panels that gain so many digits: their edges, cuts and modes.

    `rate` is that of each piece's series without the joint. Sectors of π/k have no singularity,
    unless a check has found one and they are graded `again`.
    """
    assert edges.joints is not None
    end = at_joints(edges, edge, cuts).argmax(axis=1)
    powers, length = edges.joints.powers[edge, end], abs(edges.ends.span[edge])
    size = np.log(np.maximum(abs(np.sin(np.pi * powers)), again + 1e-300)) + digits[:, None]
    core = edges.joints.core[edge] / length * (not again) + 1e-300
    least = np.minimum(powers.min(axis=1), 2)
    shortest = np.maximum(_SHORTEST * abs(edges.ends.z[edge, end]) / length, 1e-15)
    outer = cuts[np.arange(len(edge)), 1 - end]
    shrunk = np.arange(_LEVELS + 1) * log(_SHRINK)
    width = abs(outer - end)[:, None] * _SHRINK ** -np.arange(_LEVELS + 1)

    def left(closer: float) -> Array:
        """The digits still to gain at each level, this many times closer to the joint."""
        own = (size[..., None] - powers[..., None] * (shrunk + log(closer))).max(axis=1)
        return own + least[:, None] * np.log(np.minimum(width / closer / core[:, None], 1))

    depth = ((left(_FEWEST**2) + _LAST < 0) | (width < _SHRINK * shortest[:, None])).argmax(axis=1)
    piece, level = np.nonzero(np.arange(_LEVELS + 1) <= depth[:, None])
    last, here = level == depth[piece], end[piece]
    far = np.where(level == 0, outer[piece], abs(here - width[piece, level]))
    close = np.where(last, here, np.roll(far, -1))
    # Where doubles allow no shorter panel, the last one takes more modes instead.
    short = _FEWEST * np.exp(
        np.minimum((left(_FEWEST**2)[piece, level] + _LAST) / (4 * least[piece]), 9)
    )
    singular = np.where(last, np.minimum(short, _MOST), (left(1)[piece, level] + _SINGULAR) / _RATE)
    smooth = digits[piece] / (rate[piece] + shrunk[level] * (not again))
    return (
        edge[piece],
        np.sort(np.column_stack((close, far))),
        np.maximum(np.maximum(singular, smooth), _FEWEST),
    )
