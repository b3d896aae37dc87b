"""The outer iteration, shared by both methods: move the holes until their images are the slits."""

from collections import deque
from typing import NamedTuple, Protocol

import numpy as np

from ..._base import progress
from ..._base.checks import Array
from ...geometry.frame import HALF_HEIGHT
from ...geometry.neighbours import Neighbours
from ..anderson import Anderson
from .families import Family
from .shapes import Holes

HISTORY = np.dtype([("miss", float), ("gmres_steps", np.int64)])


class Stuck(Exception):
    """The iteration cannot go on. The message completes 'the map could not be found: ...'."""


class Measured(Protocol):
    """The slits that a set of holes maps to."""

    @property
    def center(self) -> Array: ...
    @property
    def length(self) -> Array: ...
    @property
    def steps(self) -> int: ...


class Room(NamedTuple):
    clear: Array
    singular: Array


class Measure(Protocol):
    def __call__(self, holes: Holes, room: Room, miss: float) -> Measured: ...


class Iteration:
    """Keeps the holes apart and inside the strip, and remembers how the steps went."""

    def __init__(self, family: Family, near: Neighbours, fixed: complex, depth: int) -> None:
        self.family, self._near, self._fixed = family, near, fixed
        self._anderson = Anderson(depth)
        self._gains: deque[float] = deque([1.0], maxlen=8)
        self.history: list[tuple[float, int]] = []
        self.miss, self._cushion = np.inf, 0.1
        shrink = np.ones(len(family.length))
        for _ in range(200):
            self.x = family.start(shrink)
            self.room = self._room(self.x)
            # Holes that start all but touching would need far more nodes than the final ones.
            tight = self.room.clear < np.minimum(0.05, (1 - shrink) / 4 + 1e-15)
            if not tight.any() or shrink.min() < 0.05 and self.room.clear.min() > 0:
                break
            shrink[tight] *= 0.85
        self._surveyed = self.x

    def _room(self, x: Array) -> Room:
        holes = self.family.holes(x)
        if not (holes.size > 0).all():
            return Room(np.where(holes.size > 0, np.inf, 0.0), holes.size)
        return Room(*holes.rates(self._near, self._fixed))

    @property
    def holes(self) -> Holes:
        return self.family.holes(self.x)

    @property
    def gain(self) -> float:
        """How much larger than their miss the parameters' error has proved to be."""
        return max(1.0, *self._gains)

    def distance(self, miss: float, rounding: float) -> float:
        """The parameters' error for this miss, whose `rounding` noise is not amplified."""
        return (
            2 * self.gain * max(miss - 2 * rounding, 0.0) + min(miss, 2 * rounding) + 2 * rounding
        )

    def misses(self, image: Measured) -> Array:
        return abs(image.center - self.family.center) + abs(image.length - self.family.length)

    def _move(self, x: Array) -> bool:
        """Go to x if that leaves the holes enough room, and say so. Otherwise go to its centres.

        A growing hole would crush a neighbour that has not yet moved out of its way. So crowded
        holes are made smaller, and grow again as their centres come right.
        """
        clear = np.minimum(self.room.clear, 1)
        if (
            abs(x - self._surveyed).sum(axis=1).max()
            < 0.005 * (clear**2 * self.family.length).min()
        ):
            self.x = x
            return True
        needed = np.maximum(clear / 3, np.minimum(0.95 * clear, self._cushion))
        for attempt in range(80):
            room = self._room(x)
            bad = ~(room.clear > needed)
            if not bad.any():
                self.x, self._surveyed, self.room = x, x, room
                self._cushion *= 0.9 if attempt else 1
                return attempt == 0
            x, size = x.copy(), self.x[bad, 2]
            lost = bad & ((attempt > 8) | ~(abs(self.family.holes(x).center.imag) < HALF_HEIGHT))
            x[lost, :2] = (x[lost, :2] + self.x[lost, :2]) / 2
            x[bad, 2] = (x[bad, 2] + size) / 2
            if attempt > 1:
                x[:, 2] = self.family.smaller(
                    x[:, 2], np.where(bad, 1 - min(0.5, 0.004 * 2.0**attempt), 1)
                )
        raise Stuck("the holes run into each other or a wall")

    def run(
        self, measure: Measure, goal: float, most: int, *, floor: float = 0.0, mean: bool = False
    ) -> bool:
        """Iterate until the parameters are within `goal`, or with `mean` until E_k is.

        Returns whether that happened before `most` steps passed or progress stopped. Either way,
        `x` is where `measure` was last called.
        """
        best, since, previous = np.inf, 0, None
        self._anderson.forget()
        for count in range(1, most + 1):
            image = measure(self.holes, self.room, self.miss)
            misses = self.misses(image)
            self.miss, average = float(misses.max()), float(misses.sum()) / (2 * len(misses))
            self.history.append((average, image.steps))
            if not np.isfinite(self.miss):
                raise Stuck("the iteration diverged")
            progress.report_digits("mapping", self.miss, goal)
            step = self.family.step(image.center, image.length)
            if previous is not None and self.miss > 10 * goal:
                change = abs(step - previous[1]).max()
                self._gains.append(min(1e4, abs(self.x - previous[0]).max() / (change + 1e-300)))
            best, since = (self.miss, 0) if self.miss < 0.9 * best else (best, since + 1)
            if average <= goal if mean else self.miss <= max(goal / self.gain, floor):
                return True
            if count == most or since >= (4 if best < 1e-13 else 50):
                break
            previous = self.x, step
            if self.miss > self.family.accelerate_below:
                self._anderson.forget()
            if not self._move(self._anderson(self.x, step)):
                self._anderson.forget()
        return False
