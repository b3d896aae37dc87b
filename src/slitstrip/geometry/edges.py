"""A geometry as the solver takes it: edges on the standard strip, in the order of their bodies."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import Array
from .frame import HALF_HEIGHT, Frame, Points, Segments
from .joints import Joints, joints
from .network import BOTTOM, TOP, Network

_CORE = 1e-6  # of a slit's length


@dataclass(frozen=True, eq=False)
class Edges:
    """First come the walls' edges, then the free bodies', then their mirror images or the voids."""

    ends: Segments  # for a void, its horizontal diameter
    body: Array
    slit: Array  # of each edge that is no void
    joints: Joints | None = None
    mirrored: bool = False  # an open channel is solved together with its image in the wall

    @classmethod
    def apart(cls, slits: Segments) -> "Edges":
        index = np.arange(len(slits.anchor))
        return cls(slits, index, index)

    @classmethod
    def of(cls, slits: Array, network: Network | None, frame: Frame) -> "Edges":
        if network is None:
            edges = cls.apart(Segments(*frame.precise(slits)))
        else:
            ends, vertex, slit = network[:3]
            core = _CORE * abs(slits[:, 1] - slits[:, 0])[slit] / frame.unit
            met = joints(ends, vertex, np.isin(ends.imag, frame.walls), core) if len(slit) else None
            edges = cls(Segments(*frame.precise(ends)), network.body[slit], slit, met)._sorted()
        return edges._with_image() if frame.open else edges

    def _sorted(self) -> "Edges":
        order = np.argsort(self.body, kind="stable")
        met = self.joints and Joints(*(each[order] for each in self.joints))
        return Edges(self.ends.take(order), self.body[order], self.slit[order], met, self.mirrored)

    def _with_image(self) -> "Edges":
        ends = Segments(*(np.concatenate((part, part.conj())) for part in self.ends))
        body = np.append(self.body, np.where(self.body < 0, BOTTOM, self.body + self.count))
        if (met := self.joints) is not None:
            image = np.where(met.foot, met.vertex, met.vertex + met.vertex.max() + 1)
            both = zip(met, met._replace(vertex=image, exposed=met.exposed[:, ::-1]), strict=True)
            met = Joints(*map(np.concatenate, both))
            met.foot[:] = False
        return Edges(ends, body, np.tile(self.slit, 2), met, True)._sorted()

    def with_voids(self, diameters: Segments) -> "Edges":
        ends = Segments(*map(np.concatenate, zip(self.ends, diameters, strict=True)))
        body = np.append(self.body, self.count + np.arange(len(diameters.anchor)))
        return replace(self, ends=ends, body=body)

    @property
    def count(self) -> int:
        """Of the bodies that are no part of a wall."""
        return max(int(self.body[-1]) + 1, 0) if len(self.body) else 0

    def name(self, edge: int) -> str:
        return (
            f"slit {self.slit[edge]}" if edge < len(self.slit) else f"void {edge - len(self.slit)}"
        )

    def with_images(self, values: Array, image: Callable[[Array], Array] = np.negative) -> Array:
        """From the user's bodies to all."""
        return np.append(values, image(values)) if self.mirrored else values

    def own(self, values: Array) -> Array:
        """From all bodies to the user's."""
        return values[: len(values) // 2] if self.mirrored else values

    def folded(self, points: Points, edge: Array) -> tuple[Points, Array]:
        """Points on these edges, brought back from the image; and -1 for those, else 1."""
        image = (self.mirrored & (self.ends.anchor.imag.sum(axis=1) < 0))[edge]
        return Points(*(np.where(image, part.conj(), part) for part in points)), 1.0 - 2 * image

    def spread(self, values: Array) -> Array:
        """From bodies to their edges; a wall's get zero."""
        return np.append(values, (0, 0))[self.body]

    def summed(self, values: Array) -> Array:
        """From edges to their bodies."""
        return np.add.reduceat(values, np.searchsorted(self.body, np.arange(self.count)))

    @property
    def wall(self) -> Array:
        """For each edge the y of its wall, or 0 if it is free."""
        return (
            HALF_HEIGHT * (1.0 * (self.body == TOP) - (self.body == BOTTOM)) * (not self.mirrored)
        )

    @cached_property
    def centers(self) -> Points:
        """For each edge, the centroid of its body's edges."""
        own = self.ends.center
        if self.joints is None:
            return own
        first, length = own.take(np.searchsorted(self.body, self.body)), abs(self.ends.span)
        arms = (own.anchor - first.anchor) + (own.offset - first.offset)
        return Points(
            first.anchor,
            first.offset + self.spread(self.summed(arms * length) / self.summed(length)),
        )

    def arms(self, points: Points, edge: Array) -> Array:
        """Points on these edges, from their bodies' centres."""
        return (points.anchor - self.centers.anchor[edge]) + (
            points.offset - self.centers.offset[edge]
        )

    @cached_property
    def _corners(self) -> Any:
        from scipy.spatial import cKDTree

        assert self.joints is not None
        z = self.ends.z[: len(self.slit)][~self.joints.free & ~self.joints.smooth]
        return cKDTree(np.column_stack((z.real, z.imag)))

    def off_joints(self, values: Array, points: Points, slack: Array) -> Array:
        """NaN at a joint, for a function that has a value in each of its sectors."""
        if self.joints is not None:
            z, reach = points.z, 2 * slack + 1e-9 * self.joints.core.min()
            gaps = self._corners.query(
                np.column_stack((z.real, z.imag)), distance_upper_bound=reach.max()
            )[0]
            values[gaps <= reach] = complex(np.nan, np.nan) if values.dtype == complex else np.nan
        return values
