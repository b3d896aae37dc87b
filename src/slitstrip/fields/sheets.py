"""The slits as vortex sheets: their loads, and their rate of change."""

from collections.abc import Callable

import numpy as np

from .._base.checks import Array
from ..geometry.edges import Edges
from ..geometry.frame import Points
from ..geometry.neighbours import neighbours
from ..solvers.slits.density import Density
from ..solvers.slits.equations import Equations, Floating

Stream = Callable[[Points], Array]  # u + iv in the channel without its slits


def _mean_velocity(sheets: Density) -> Array:
    """u + iv of the sheets at their nodes, midway between the two banks'."""
    left, right = (sheets.gradient(sheets.mesh.nodes, None, side, 0.0) for side in (1.0, -1.0))
    return -0.5j * (left + right)


def loads(sheets: Density, edges: Edges, stream: Stream) -> tuple[Array, Array]:
    """The force on each body at rest, and its moment about the body's centre.

    A body's forces on itself cancel, with the suction at its tips and corners (Lagally's theorem).
    """
    if not edges.count:
        return np.zeros(0, complex), np.zeros(0)
    mesh = sheets.mesh
    push = -1j * stream(mesh.nodes) - sheets.outer_gradient(
        edges.body
    )  # for each unit of vorticity
    turn = (edges.arms(mesh.nodes, mesh.edge_of).conj() * push).imag
    x, y, moments = (
        edges.own(edges.summed(sheets.per_edge(w))) for w in (push.real, push.imag, turn)
    )
    return x + 1j * y, moments


class PotentialRate:
    """∂(Re W)/∂t, zero far upstream, for slits that keep their speeds and circulations.

    The sheets drift with the slits, and their strength changes so that the slits stay
    impermeable: that is the flow's own equation, differentiated along the motion.
    """

    def __init__(
        self, sheets: Density, edges: Edges, stream: Stream, velocities: Array, rotations: Array
    ) -> None:
        mesh, none = sheets.mesh, np.zeros(edges.count)
        velocity = edges.spread(edges.with_images(velocities, np.conj))[mesh.edge_of]
        rotation = edges.spread(edges.with_images(rotations))[mesh.edge_of]
        arm = edges.arms(mesh.nodes, mesh.edge_of)
        motion = velocity + 1j * rotation * arm
        self._drift = sheets.drift(motion)
        drift = sum(self._drift(mesh.nodes, None, side)[0].imag for side in (1.0, -1.0)) / 2
        fluid = stream(mesh.nodes) + _mean_velocity(sheets)
        data = rotation * (velocity.conj() * arm).real
        data -= (np.conj(fluid) * motion).imag + drift
        equations = Equations(
            edges, mesh, neighbours(edges.ends.z, 1.5), Floating(none), max(sheets.tol, 1e-13)
        )
        change = equations.solve(data, abs(data).max()).density
        self._change = change.conjugate(edges, none, 0j)
        self._upstream = 0.0
        self._upstream = float(self(Points.of(np.array([-1e200 + 0j])), np.zeros(1), 1.0)[0])

    def __call__(self, points: Points, slack: Array, side: float) -> Array:
        rate = self._drift(points, slack, side)[0].real + self._change(points, slack, side)
        return rate - self._upstream
