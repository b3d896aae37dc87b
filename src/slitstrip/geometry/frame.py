"""The change between the user's coordinates and the standard strip |Im z| < π/2."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base import checks, progress
from .._base.checks import EPS, Array

HALF_HEIGHT = np.pi / 2
_CHUNK = 1 << 17


class Points(NamedTuple):
    """Points held as anchor + offset, so that close ones keep all digits of their difference."""

    anchor: Array
    offset: Array

    @classmethod
    def of(cls, z: Array) -> "Points":
        """From doubles, or from long doubles whose extra digits go into the offset."""
        anchor = np.array(z, complex)
        return cls(anchor, (z - anchor).astype(complex, copy=False))

    @property
    def z(self) -> Array:
        return self.anchor + self.offset

    def take(self, index: Any) -> "Points":
        return Points(self.anchor[index], self.offset[index])


class Frame(NamedTuple):
    """z = origin + unit · (standard z)."""

    origin: complex
    walls: tuple[float, float]

    @classmethod
    def around(cls, slits: Array, walls: tuple[float, float]) -> "Frame":
        """The frame whose origin is x = 0, unless the slits are far from there."""
        x = 0.0
        if len(slits):
            left, right = float(slits.real.min()), float(slits.real.max())
            if max(left, -right) > right - left + walls[1] - walls[0]:
                x = (left + right) / 2
        return cls(complex(x, (walls[0] + walls[1]) / 2), walls)

    @property
    def unit(self) -> float:
        return (self.walls[1] - self.walls[0]) / np.pi

    @property
    def zero(self) -> float:
        """The standard x of the user's x = 0."""
        return -self.origin.real / self.unit

    def precise(self, z: Array) -> Array:
        """Standard coordinates in long doubles: rounding them would change a narrow gap."""
        bottom, top = np.longdouble(self.walls[0]), np.longdouble(self.walls[1])
        middle = self.origin.real + 0.5j * (bottom + top)
        return (z.astype(np.clongdouble) - middle) * (np.longdouble(np.pi) / (top - bottom))

    def standard(self, z: Array) -> Array:
        return (z - self.origin) / self.unit

    def user(self, z: Array) -> Array:
        return self.origin + self.unit * z

    def evaluate(self, function: Callable[[Points, Array], Array], z: Any, dtype: type) -> Any:
        """`function(standard points, their rounding)` at the user's points, NaN off the strip."""
        bottom, top = self.walls
        wall = max(abs(bottom), abs(top))

        def chunk(z: Array) -> Array:
            inside = np.isfinite(z) & (z.imag >= bottom - 4 * EPS * wall)
            inside &= z.imag <= top + 4 * EPS * wall
            values = not_a_number(len(z), dtype)
            if inside.any():
                z = z[inside]
                same = self.origin == 0 and self.unit == 1
                points = Points.of(z if same else self.precise(z))
                values[inside] = function(points, 4 * EPS * abs(z) / self.unit)
            return values

        return in_chunks(chunk, z, dtype)


def not_a_number(count: int, dtype: type) -> Array:
    return np.full(count, complex(np.nan, np.nan) if dtype is complex else np.nan)


def in_chunks(function: Callable[[Array], Array], z: Any, dtype: type) -> Any:
    """Apply `function` to the points in pieces of bounded size; keep their shape."""
    array = checks.points(z)
    flat = array.reshape(-1)
    values: Array = np.empty(flat.size, dtype)
    for start in range(0, flat.size, _CHUNK):
        if start:
            progress.report("evaluating", start / flat.size)
        values[start : start + _CHUNK] = function(flat[start : start + _CHUNK])
    return values.reshape(array.shape)[()]
