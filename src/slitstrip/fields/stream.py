"""Ideal flow along the channel, past slits that may carry circulation or move."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import methods
from .._base import checks
from .._base.checks import Array
from .._base.errors import GeometryError
from .._base.frozen import Stored, complex_valued, frozen, real_valued
from ..geometry.edges import Edges
from ..geometry.frame import Points
from ..geometry.strip import Strip, as_strip, refuse_percolation, slit_count
from ..solvers.interface import Field, Motion
from . import sheets


@dataclass(frozen=True, eq=False, repr=False)
class Flow(Stored):
    """The complex potential W = φ + iψ, with ψ = speed·y on the walls and Re W(i·top) = 0.

    `stream_values` is ψ on each body (at its centre, if it moves). `blockage` is the growth of
    W - speed·z along the top wall from -∞ to +∞. The fluid has unit density. On a slit, side=1 is
    the left bank seen from its first end, and side=-1 the right.
    """

    strip: Strip
    speed: float
    circulations: Array
    velocities: Array
    rotations: Array
    stream_values: Array
    blockage: float
    error: float
    _field: Field  # (ψ - speed·y) / unit
    _scale: float

    @property
    def _moving(self) -> bool:
        return bool(self.velocities.any() or self.rotations.any())

    @cached_property
    def _edges(self) -> Edges:
        return self.strip._edges

    @cached_property
    def _conjugate(self) -> Callable[[Points, Array, float], Array]:
        """(φ - speed·x) / unit."""
        frame = self.strip._frame
        return self._field.conjugate(
            self._edges, self._edges.with_images(self.circulations) / frame.unit, frame.fixed
        )

    @complex_valued
    def potential(self, z: ArrayLike, side: int = 1) -> Array:
        """W. From left to right, its real part drops by a body's circulation across the line from
        that body's lowest point (the rightmost, of several) straight down to the bottom wall."""
        bank, frame = checks.bank(side), self.strip._frame

        def potential(points: Points, slack: Array) -> Array:
            along = self._edges.off_joints(self._conjugate(points, slack, bank), points, slack)
            extra = along + 1j * self._field.potential(points, slack)
            return self.speed * frame.user(points.z) + frame.unit * extra

        return frame.evaluate(potential, z, complex)

    @real_valued
    def stream_function(self, z: ArrayLike) -> Array:
        frame = self.strip._frame

        def stream(points: Points, slack: Array) -> Array:
            return self.speed * frame.user(points.z).imag + frame.unit * self._field.potential(
                points, slack
            )

        return frame.evaluate(stream, z, float)

    def _velocity(self, points: Points, slack: Array, bank: float) -> Array:
        gradient = self._field.gradient(points, slack, bank, self._scale)
        gradient.real, gradient.imag = gradient.imag + self.speed, -gradient.real
        return self._edges.off_joints(gradient, points, slack)

    @complex_valued
    def velocity(self, z: ArrayLike, side: int = 1) -> Array:
        """u + iv. Infinite at a slit's end, unless the flow leaves that end smoothly."""
        bank = checks.bank(side)
        return self.strip._frame.evaluate(partial(self._velocity, bank=bank), z, complex)

    @cached_property
    def _rate(self) -> sheets.PotentialRate:
        rotations = self.rotations * self.strip._frame.unit
        return sheets.PotentialRate(
            self._field.layer(self._edges), self._edges, self.speed, self.velocities, rotations
        )

    @real_valued
    def pressure(self, z: ArrayLike, side: int = 1) -> Array:
        """The pressure above that far upstream: (speed² - |velocity|²)/2 - ∂φ/∂t.

        Moving slits are taken to keep their velocities, rotations and circulations.
        """
        bank = checks.bank(side)

        def pressure(points: Points, slack: Array) -> Array:
            steady = (self.speed**2 - abs(self._velocity(points, slack, bank)) ** 2) / 2
            return steady - self._rate(points, slack, bank) if self._moving else steady

        return self.strip._frame.evaluate(pressure, z, float)

    @cached_property
    def _loads(self) -> tuple[Array, Array]:
        if self._moving:
            raise ValueError("forces and moments are computed only when all slits are at rest")
        forces, moments = sheets.loads(self._field.layer(self._edges), self._edges, self.speed)
        unit = self.strip._frame.unit
        return frozen(unit * forces), frozen(unit**2 * moments)

    @property
    def forces(self) -> Array:
        """Fx + iFy on each body, the suction at its ends included."""
        return self._loads[0]

    @property
    def moments(self) -> Array:
        """The anticlockwise moment on each body about its centre."""
        return self._loads[1]

    @property
    def _uniform(self) -> bool:
        return bool(self.speed and not self._moving and not self.circulations.any())

    def _extreme(self, sign: float) -> Array:
        """The greatest sign·φ on each body, by narrowing a bracket on the way around each edge."""
        edges, count = self._edges, len(self._edges.body)
        slits, inset = edges.ends.take((slice(None), None)), 1e-13 * bool(edges.joints)
        exposed = np.ones((count, 2), bool) if edges.joints is None else edges.joints.exposed
        best, width, top = np.zeros(count), np.pi, np.full(count, -np.inf)
        for samples in (33, *[9] * 19):
            angle = best[:, None] + width * np.linspace(-1, 1, samples)
            points = Points(
                *map(np.ravel, slits.at(np.clip(np.sin(angle / 2) ** 2, inset, 1 - inset)))
            )
            values, left = self.speed * points.z.real, np.sin(angle).ravel() >= 0
            for bank, chosen in ((1.0, left), (-1.0, ~left)):
                on_bank = points.take(chosen)
                values[chosen] += self._conjugate(on_bank, 1e-15 * abs(on_bank.z), bank)
            outside = np.where(left.reshape(angle.shape), exposed[:, :1], exposed[:, 1:])
            values = np.where(outside, sign * values.reshape(angle.shape), -1e300)
            best, top = angle[np.arange(count), values.argmax(axis=1)], values.max(axis=1)
            width *= 2 / (samples - 1)
            if (top - values.min(axis=1) <= 1e-13 * self._scale).all():
                break
        return sign * edges.own(
            np.maximum.reduceat(top, np.searchsorted(edges.body, np.arange(edges.count)))
        )

    @cached_property
    def image(self) -> Strip:
        """The strip with horizontal slits onto which W maps. Only for a plain uniform stream."""
        if not self._uniform:
            raise ValueError(
                "W maps onto a slit strip only for a stream without circulation or motion"
            )
        frame = self.strip._frame
        if frame.open and self.speed < 0:
            raise GeometryError("the image of an open channel is a Strip only for a positive speed")
        ends = frame.unit * np.column_stack((self._extreme(-1), self._extreme(1)))
        bottom, top = sorted(self.speed * wall for wall in self.strip.walls)
        slits = ends + self.speed * frame.origin.real + 1j * self.stream_values[:, None]
        return Strip(slits, walls=(bottom, top))

    def __repr__(self) -> str:
        return (
            f"<Flow past {slit_count(self.strip)}: speed {self.speed:g}, "
            f"blockage {self.blockage:.13g}, error {self.error:.1e}>"
        )


def _downstream_tips(strip: Strip, oncoming: Array) -> Array:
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


def flow(
    strip: Strip | Any,
    *,
    speed: float = 1,
    circulations: ArrayLike | str = 0,
    velocities: ArrayLike = 0,
    rotations: ArrayLike = 0,
    tol: float = 1e-12,
    method: str = "spectral",
    nodes: int | None = None,
    ratio: float | None = None,
) -> Flow:
    """Incompressible, irrotational flow along the channel, at `speed` far from the slits.

    Each body may have an anticlockwise circulation, a velocity u + iv, and an anticlockwise rate
    of rotation about its centre. circulations="kutta" picks those that keep the downstream ends
    smooth. `tol` is relative to the size of the stream function. `nodes` and `ratio` go with
    method="neumann", which solves the plain uniform stream only.
    """
    strip, speed = as_strip(strip), checks.finite(speed, "speed")
    solver, options = methods.for_field(strip, method, tol, nodes, ratio)
    frame = strip._frame
    if speed:
        refuse_percolation(strip, "stops the flow")
    kutta = isinstance(circulations, str)
    if kutta and str(circulations).lower() != "kutta":
        raise ValueError(f"circulations must be real numbers or 'kutta', not {circulations!r}")
    given = strip._per_body(0 if kutta else circulations, "circulations")
    moves = strip._per_body(velocities, "velocities", complex)
    turns = strip._per_body(rotations, "rotations")
    sizes = np.concatenate(([speed], given / frame.unit, moves, turns * frame.unit))
    if not (abs(sizes).max() == 0 or 1e-100 < abs(sizes).max() < 1e100):
        raise ValueError("the largest speed must be between 1e-100 and 1e100: change the unit")
    ends = _downstream_tips(strip, speed - moves) if kutta else None
    motion = Motion(speed, given / frame.unit, moves, turns * frame.unit, ends)
    field, values, found, blockage, scale, error, cause = solver.stream(strip, motion, options)
    given = frame.unit * found if kutta else given
    values = frame.unit * values + speed * frame.origin.imag
    blockage = float(frame.unit * blockage) + 0.0
    result = Flow(strip, speed, given, moves, turns, values, blockage, error, field, scale)
    return options.enforced(result, cause)
