"""The slits as vortex sheets: their loads, and their rate of change."""

import numpy as np

from .._base.checks import Array
from ..geometry.frame import Points, Segments
from ..geometry.neighbours import neighbours
from ..solvers.slits.density import Density
from ..solvers.slits.equations import Equations, Floating


def _mean_velocity(sheets: Density) -> Array:
    """u + iv of the sheets at their nodes, midway between the two banks'."""
    left, right = (sheets.gradient(sheets.mesh.nodes, None, side, 0.0) for side in (1.0, -1.0))
    return -0.5j * (left + right)


def loads(sheets: Density, slits: Segments, speed: float) -> tuple[Array, Array]:
    """The force on each slit at rest, and its moment about the slit's centre."""
    ends = slits.z
    direction = (ends[:, 1] - ends[:, 0]) / abs(ends[:, 1] - ends[:, 0])
    mesh = sheets.mesh
    # Per unit of vorticity, towards the left bank.
    push = -((_mean_velocity(sheets) + speed) / direction[mesh.body_of]).real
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
        self, sheets: Density, slits: Segments, speed: float, velocities: Array, rotations: Array
    ) -> None:
        mesh, ends, none = sheets.mesh, slits.z, np.zeros(len(velocities))
        slit = mesh.body_of
        arm = mesh.nodes.z - ends.mean(axis=1)[slit]
        motion = velocities[slit] + 1j * rotations[slit] * arm
        self._drift = sheets.drift(motion)
        drift = sum(self._drift(mesh.nodes, None, side)[0].imag for side in (1.0, -1.0)) / 2
        fluid = speed + _mean_velocity(sheets)
        data = rotations[slit] * (velocities[slit].conj() * arm).real
        data -= (np.conj(fluid) * motion).imag + drift
        equations = Equations(mesh, neighbours(ends, 1.5), Floating(none), max(sheets.tol, 1e-13))
        change = equations.solve(data, abs(data).max()).density
        self._change = change.conjugate(slits, none, 0.0)
        self._upstream = 0.0
        self._upstream = float(self(Points.of(np.array([-1e200 + 0j])), np.zeros(1), 1.0)[0])

    def __call__(self, points: Points, slack: Array, side: float) -> Array:
        rate = self._drift(points, slack, side)[0].real + self._change(points, slack, side)
        return rate - self._upstream
