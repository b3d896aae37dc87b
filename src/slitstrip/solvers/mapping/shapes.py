"""The two families of holes. Each is the curve |v| = 1 of a coordinate v, run anticlockwise."""

from dataclasses import dataclass

import numpy as np

from ..._base import doubled
from ..._base.checks import Array
from ..._base.frozen import Frozen
from ...geometry.frame import HALF_HEIGHT, Points
from ...geometry.neighbours import Neighbours
from ...geometry.segments import mirrored
from ...sums import curves
from ...sums.machine import costs, threads
from ...sums.near.elements import DISK, OVAL


@dataclass(frozen=True, eq=False)
class Holes(Frozen):
    """Holes of the standard strip, each with centre anchor + shift and the angle of its slit."""

    anchor: Array
    shift: Array
    direction: Array
    size: Array

    @property
    def center(self) -> Array:
        return self.anchor + self.shift

    def boundary(self, hole: Array, v: Array) -> tuple[Array, Array]:
        """ζ - anchor and dζ/dt at v = e^(it), for hole indices that broadcast with v."""
        raise NotImplementedError

    def own_term(self, hole: Array, v: Array, tangent: Array) -> Array:
        """n times the weight of a node's own value in the trapezoid sum over its hole."""
        raise NotImplementedError

    @property
    def squeeze(self) -> float:
        """κ in ζ ∝ v + κ/v."""
        return 0.0

    def rates(self, near: Neighbours, fixed: complex) -> tuple[Array, Array]:
        """log|v| at each hole's nearest neighbour, image or the point `fixed`, and at the nearest
        singularity. The first is not positive where holes meet."""
        raise NotImplementedError

    def amplitude(self) -> Array:
        """Roughly how far each hole moves the map from the identity."""
        raise NotImplementedError

    def fewest_nodes(self, digits: float) -> Array:
        """What keeps a hole's zone short of its second images."""
        raise NotImplementedError

    def zones(self, growth: Array) -> tuple[Array, ...]:
        """kind, shape, ends, foci and girth of the holes as elements, out to log|v| = growth."""
        raise NotImplementedError

    def _others(self, near: Neighbours, fixed: complex) -> tuple[Array, Array]:
        """Holes, and centres seen from them: neighbours, two images each, and the fixed point."""
        center, own = self.center, np.arange(len(self.size))
        images = mirrored(center, HALF_HEIGHT), mirrored(center, -HALF_HEIGHT)
        others = np.concatenate((center[near.other], *images, np.full(len(own), fixed)))
        return np.concatenate((near.slit, own, own, own)), others

    def _least(self, hole: Array, rates: Array, most: Array) -> Array:
        least = np.where(abs(self.center.imag) < HALF_HEIGHT, most, 0.0)
        np.minimum.at(least, hole, rates)
        return least


@dataclass(frozen=True, eq=False)
class Ellipses(Holes):
    """ζ = centre + (size/2) direction (cos t + i ratio sin t). Ratio 0 gives the slits."""

    ratio: float

    def boundary(self, hole: Array, v: Array) -> tuple[Array, Array]:
        half, cos, sin = (self.size * self.direction / 2)[hole], v.real, v.imag
        return (
            self.shift[hole] + half * (cos + (1j * self.ratio) * sin),
            half * ((1j * self.ratio) * cos - sin),
        )

    def from_tips(self, hole: Array, v: Array) -> Points:
        """ζ as an offset from the nearer tip, where the nodes crowd."""
        half, cos, sin = (self.size * self.direction / 2)[hole], v.real, v.imag
        sign = np.where(cos < 0, -1.0, 1.0)
        tip = doubled.add((self.anchor[hole], 0j), doubled.exact_sum(self.shift[hole], sign * half))
        return Points(tip[0], tip[1] + half * sin * (1j * self.ratio - sign * sin / (1 + abs(cos))))

    def own_term(self, hole: Array, v: Array, tangent: Array) -> Array:
        return self.squeeze / (v * v - self.squeeze) - 0.5j * tangent

    @property
    def squeeze(self) -> float:
        return (1 - self.ratio) / (1 + self.ratio)

    def rates(self, near: Neighbours, fixed: complex) -> tuple[Array, Array]:
        half, focus = self.size * self.direction / 2, np.sqrt(1 - self.ratio**2)
        hole, center = self._others(near, fixed)
        other = np.concatenate((half[near.other], half.conj(), half.conj(), 0 * half)) / half[hole]
        center, radius = (center - self.center[hole]) / half[hole], np.empty(len(hole))
        threads.share(
            curves.clearance,
            len(hole),
            costs.CLEARANCE * len(hole),
            center,
            other,
            self.ratio,
            radius,
        )
        foci = center[: -len(half)] + np.array([[-focus], [focus]]) * other[: -len(half)]
        major = (abs(foci - focus) + abs(foci + focus)).min(axis=0) / 2
        singular = (major + np.sqrt(np.maximum(major**2 - focus**2, 0))) / (1 + self.ratio)
        most = np.arcsinh(2 * near.reach / self.size)
        return (
            self._least(hole, np.log(np.maximum(radius, 0.5)), most),
            self._least(hole[: -len(half)], np.log(np.maximum(singular, 0.5)), 1.2 * most),
        )

    def amplitude(self) -> Array:
        return self.ratio * self.size

    def fewest_nodes(self, digits: float) -> Array:
        return digits / np.arcsinh(4 / (self.size * (1 + self.ratio)))

    def zones(self, growth: Array) -> tuple[Array, ...]:
        half, ratio = self.size * self.direction / 2, self.ratio
        ends = np.column_stack((self.anchor, self.shift - half, self.anchor, self.shift + half))
        foci = self.center[:, None] + np.sqrt(1 - ratio**2) * half[:, None] * [-1, 1]
        girth = self.size * (np.cosh(growth) + ratio * np.sinh(growth))
        return np.full(len(half), OVAL), np.full(len(half), float(ratio)), ends, foci, girth


@dataclass(frozen=True, eq=False)
class Circles(Holes):
    """Circles of the unit disk, seen in the strip: hyperbolic centre p and hyperbolic radius size.

    v = (e^ξ - e^p) / (R (e^ξ + conj e^p)), with R = tanh(size/2).
    """

    @property
    def radius(self) -> Array:
        return np.tanh(self.size / 2)

    def boundary(self, hole: Array, v: Array) -> tuple[Array, Array]:
        u, turn = self.radius[hole] * v, np.exp(-2j * self.center.imag)[hole]
        # 2 artanh keeps the digits of a small circle, which NumPy's complex log1p does not.
        step = u * (1 + turn) / (2 + u * (turn - 1))
        return self.shift[hole] + 2 * np.arctanh(step), 1j * u * (1 + turn) / (
            (1 + u * turn) * (1 - u)
        )

    def own_term(self, hole: Array, v: Array, tangent: Array) -> Array:
        u = self.radius[hole] * v
        return u / (1 - u)

    def rates(self, near: Neighbours, fixed: complex) -> tuple[Array, Array]:
        hole, other, center, radius = near.slit, near.other, self.center, self.radius
        depth, step = np.maximum(np.cos(center.imag), 1e-300), center[hole] - center[other]
        chord = np.hypot(np.sinh(np.minimum(abs(step.real), 100) / 2), np.sin(step.imag / 2))
        distance = 2 * np.arcsinh(chord / np.sqrt(depth[hole]) / np.sqrt(depth[other]))
        nearest = np.maximum(np.tanh((distance - self.size[other]) / 2) / radius[hole], 0.5)
        most = np.minimum(-np.log(radius), np.log1p(near.reach / (2 * radius * depth)))
        singular = np.log(np.maximum(np.tanh(distance / 2) / radius[hole], 0.5))
        return self._least(hole, np.log(nearest), most), self._least(hole, singular, most)

    def amplitude(self) -> Array:
        return self.radius

    def fewest_nodes(self, digits: float) -> Array:
        return -2 * digits / np.log(self.radius)

    def zones(self, growth: Array) -> tuple[Array, ...]:
        ends = np.column_stack((self.anchor, self.shift, self.anchor, self.shift))
        reach = self.radius * np.exp(growth)
        small = 2 * np.cos(self.center.imag) * reach / (1 - reach) ** 2
        girth = 2 * np.minimum(-2 * np.log1p(-reach), small)
        return (
            np.full(len(reach), DISK),
            self.radius,
            ends,
            self.center[:, None].repeat(2, 1),
            girth,
        )
