"""How the holes' parameters start, and how they answer a miss.

The parameters are an array (m, 3): the shift of the centre in x and y, and a size.
"""

import numpy as np

from ..._base.checks import Array
from ...geometry.frame import HALF_HEIGHT, Segments
from ...geometry.neighbours import neighbours
from ...geometry.segments import nearest_point
from .shapes import Circles, Ellipses, Holes

_ROOMY_RATIO = 0.2


class Family:
    """Holes for the given slits of the standard strip."""

    accelerate_below = np.inf

    def __init__(self, slits: Segments) -> None:
        (self.anchor, self.center), span = slits.center, slits.span
        self.length = abs(span)
        self.direction = span / self.length

    def start(self, shrink: Array | float = 1.0) -> Array:
        raise NotImplementedError

    def holes(self, x: Array) -> Holes:
        raise NotImplementedError

    def step(self, center: Array, length: Array) -> Array:
        """The plain step, for images with these centres (less the anchors) and lengths."""
        raise NotImplementedError

    def smaller(self, size: Array, factor: Array) -> Array:
        return size * factor

    @staticmethod
    def _packed(shift: Array, size: Array) -> Array:
        x = np.empty((len(size), 3))
        x[:, 0], x[:, 1], x[:, 2] = shift.real, shift.imag, size
        return x


class EllipseFamily(Family):
    """The size is the major axis; `gain` is its guessed share of the slit's length."""

    def __init__(self, slits: Segments, ratio: float, gain: float) -> None:
        super().__init__(slits)
        self.ratio, self._gain = ratio, gain

    def start(self, shrink: Array | float = 1.0) -> Array:
        return self._packed(self.center, self._gain * self.length * shrink)

    def holes(self, x: Array) -> Holes:
        return Ellipses(
            self.anchor, x[:, 0] + 1j * x[:, 1], self.direction, x[:, 2].copy(), self.ratio
        )

    def step(self, center: Array, length: Array) -> Array:
        return self._packed(self.center - center, self._gain * (self.length - length))


class CircleFamily(Family):
    """The size is the log of the hyperbolic radius, scaled so that it moves like a length."""

    accelerate_below = 0.1

    def __init__(self, slits: Segments) -> None:
        super().__init__(slits)
        self._scale = np.minimum(self.length, 2) / 2

    def start(self, shrink: Array | float = 1.0) -> Array:
        radius = np.minimum(self.length / (5 * np.cos(self.anchor.imag)), 1) * shrink
        return self._packed(self.center, self._scale * np.log(radius))

    def holes(self, x: Array) -> Holes:
        radius = np.exp(np.clip(x[:, 2] / self._scale, -200, 3))
        return Circles(self.anchor, x[:, 0] + 1j * x[:, 1], self.direction, radius)

    def smaller(self, size: Array, factor: Array) -> Array:
        return size + self._scale * np.log(factor)

    def step(self, center: Array, length: Array) -> Array:
        growth = np.log(self.length / np.maximum(length, 1e-3 * self.length))
        return self._packed(self.center - center, self._scale * growth) / 2


def ratio_for(slits: Array, boldness: float) -> float:
    """The roomy ratio, or less where ellipses that fat would fill a gap beside a slit.

    In a narrow gap they take the share `boldness` of it.
    """
    if not len(slits):
        return _ROOMY_RATIO
    near = neighbours(slits, 1.2)
    center, half = slits.mean(axis=1), (slits[:, 1] - slits[:, 0]) / 2
    x = np.array([-0.8, -0.4, 0, 0.4, 0.8])
    along = center[:, None] + half[:, None] * x
    room = (2 * (HALF_HEIGHT - abs(along.imag)) / (abs(half)[:, None] * np.sqrt(1 - x * x))).min()
    close = near.gap < abs(half[near.slit])
    slit, other = near.slit[close], slits[near.other[close]]
    if len(slit):
        facing = np.clip(((other - center[slit, None]) / half[slit, None]).real, -1, 1)
        x = np.concatenate((np.broadcast_to(x, (len(slit), 5)), facing), axis=1)
        along = center[slit, None] + half[slit, None] * x
        gap = abs(along - nearest_point(along, other[:, :1], other[:, 1:]))
        room = min(room, (gap / (abs(half[slit, None]) * np.sqrt(1 - x * x) + 1e-300)).min())
    ratio = room * min(1.0, max(boldness, 2 * room))
    return min(_ROOMY_RATIO, float(f"{max(ratio, 1e-12):.1g}"))
