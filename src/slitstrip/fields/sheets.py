"""The slits as vortex sheets: their velocity potential, their loads, and their rate of change."""

import numpy as np

from .._base.checks import Array
from ..geometry.frame import HALF_HEIGHT, Points
from ..geometry.neighbours import neighbours
from ..solvers.slits import resolution
from ..solvers.slits.density import Density
from ..solvers.slits.equations import Equations, Floating
from ..solvers.slits.mesh import Mesh
from .field import Field


class VelocityPotential:
    """Re W of the sheets. A slit with circulation has a cut from its lower end straight down."""

    def __init__(self, sheets: Density, slits: Array, circulations: Array) -> None:
        span = (slits[:, 1] - slits[:, 0]).astype(complex)
        second = (span.imag < 0) | ((span.imag == 0) & (span.real > 0))
        self._dipoles = sheets.conjugate(second)
        ends = Points.of(np.where(second, slits[:, 1], slits[:, 0]))
        self._vortices = [
            (ends.take(j), span[j], second[j], circulations[j])
            for j in np.flatnonzero(circulations)
        ]

    def __call__(self, points: Points, slack: Array, side: float) -> Array:
        values = self._dipoles(points, slack, side)[0].real
        for end, span, second, circulation in self._vortices:
            d = (points.anchor - end.anchor) + (points.offset - end.offset)
            # Put points on the slit exactly onto it, as the dipoles do.
            local = np.where(abs(d) <= slack, 0, d * abs(span) / span)
            snap = (abs(local.imag) <= slack) & (local.real <= 0 if second else local.real >= 0)
            d = np.where(
                snap & (abs(d) < abs(span)), (local.real + 1e-40j * side) * span / abs(span), d
            )
            along, up, total = np.tanh(d.real / 2), d.imag / 2, d.imag / 2 + end.z.imag
            angle = np.arctan2(np.sin(up), along * np.cos(up))
            angle += 2 * np.pi * (angle < -np.pi / 2)
            angle -= np.arctan2(along * np.sin(total), np.cos(total))
            values += circulation / (2 * np.pi) * angle
        return values

    def on_top_wall(self, x: float) -> float:
        return float(self(Points.of(np.array([complex(x, HALF_HEIGHT)])), np.zeros(1), 1.0)[0])


def _banks(field: Field, mesh: Mesh) -> tuple[Array, Array]:
    """u + iv of the sheets at the nodes, on the left bank and on the right."""
    slack = np.zeros(len(mesh.element_of))
    return tuple(-1j * field.gradient(mesh.nodes, slack, side, 0.0) for side in (1.0, -1.0))  # type: ignore[return-value]


def loads(field: Field, slits: Array, speed: float) -> tuple[Array, Array]:
    """The force on each slit at rest, and its moment about the slit's centre."""
    ends = slits.astype(complex)
    direction = (ends[:, 1] - ends[:, 0]) / abs(ends[:, 1] - ends[:, 0])
    if isinstance(field, Density):
        mesh = field.mesh
    else:
        mesh = Mesh.of(
            slits, len(ends), *resolution.first_guess(ends, len(ends), neighbours(ends, 1.5), 1e-12)
        )
    left, right = (((bank + speed) / direction[mesh.body_of]).real for bank in _banks(field, mesh))
    if isinstance(field, Density):
        sheets = field
    else:
        length = mesh.per_node(lambda rule: rule.spacing) * abs(mesh.span)[mesh.element_of]
        sheets = Density(mesh, (right - left) * length, 1e-12)
    push = -(left + right) / 2  # per unit of vorticity, towards the left bank
    arm = ((mesh.nodes.z - ends.mean(axis=1)[mesh.body_of]) / direction[mesh.body_of]).real
    first, second = (sheets.per_body(mesh.tip_weights(end)) for end in (0, 1))
    suction = np.pi / 4 * (second**2 - first**2)
    return direction * (suction + 1j * sheets.per_body(push)), sheets.per_body(push * arm)


class PotentialRate:
    """∂(Re W)/∂t, zero far upstream, for slits that keep their speeds and circulations.

    The sheets drift with the slits, and their strength changes so that the slits stay
    impermeable: that is the flow's own equation, differentiated along the motion.
    """

    def __init__(
        self, sheets: Density, slits: Array, speed: float, velocities: Array, rotations: Array
    ) -> None:
        mesh, ends, none = sheets.mesh, slits.astype(complex), np.zeros(len(slits))
        slit = mesh.body_of
        arm = mesh.nodes.z - ends.mean(axis=1)[slit]
        motion = velocities[slit] + 1j * rotations[slit] * arm
        self._drift = sheets.drift(motion)
        drift = sum(self._drift(mesh.nodes, None, side)[0].imag for side in (1.0, -1.0)) / 2
        fluid = speed + sum(_banks(sheets, mesh)) / 2
        data = rotations[slit] * (velocities[slit].conj() * arm).real
        data -= (np.conj(fluid) * motion).imag + drift
        equations = Equations(mesh, neighbours(ends, 1.5), Floating(none), max(sheets.tol, 1e-13))
        change = equations.solve(data, abs(data).max()).density
        self._change = VelocityPotential(change, slits, none)
        self._upstream = 0.0
        self._upstream = float(self(Points.of(np.array([-1e200 + 0j])), np.zeros(1), 1.0)[0])

    def __call__(self, points: Points, slack: Array, side: float) -> Array:
        rate = self._drift(points, slack, side)[0].real + self._change(points, slack, side)
        return rate - self._upstream
