"""The exceptions and the warning that the library raises on purpose."""

from collections.abc import Iterable
from typing import Any


class GeometryError(ValueError):
    """The geometry is not valid. `slits` holds the offenders' indices, counted from 0."""

    def __init__(self, message: str, slits: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.slits = tuple(int(index) for index in slits)


class AccuracyError(RuntimeError):
    """`tol` was not reached. `result` is the best result, or None if none could be computed."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class CollisionError(AccuracyError):
    """A vortex met another, a slit or a wall. `result` holds the paths up to then."""


class SetupError(RuntimeError):
    """The machine or its settings keep any job from running."""


class PrecisionWarning(UserWarning):
    """Digits are lost to the problem itself: near ±1 in the unit disk, or on chaotic paths."""
