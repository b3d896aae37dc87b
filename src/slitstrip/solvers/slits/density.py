"""A solved layer of charge, and its potential and derivatives anywhere in the strip."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._base.checks import Array
from ..._base.frozen import Frozen
from ...geometry.edges import Edges
from ...geometry.frame import Points
from ...sums.near.elements import AT_START, INSIDE, POTENTIAL, SLOPE
from ...sums.near.series import Series
from . import bulk
from .conjugate import Conjugate
from .mesh import Mesh
from .rules import GREEN, rule


@dataclass(frozen=True, eq=False)
class Density(Frozen):
    """u = Σ charges · G on the standard strip, G = -log|sinh((z-ζ)/2) / cosh((z-ζ̄)/2)| / 2π."""

    mesh: Mesh
    charges: Array  # at the mesh's nodes
    tol: float
    split: Array | None = (
        None  # the charges as two rows: those summed in pairs of doubles, the rest
    )

    def per_edge(self, weights: Array | float = 1.0) -> Array:
        """Σ weights · charges over each edge."""
        return np.bincount(self.mesh.edge_of, weights * self.charges).astype(float)

    def dipole(self, heights: Array) -> float:
        """Σ charges · (y - its edge's height): all that the channel's ends see of the layer."""
        return float(np.sum(self.charges * (self.mesh.nodes.z.imag - heights[self.mesh.edge_of])))

    def series(self, what: int, charges: Array) -> Series:
        mesh = self.mesh
        coefficients = np.empty_like(charges)
        for kind, count, _, nodes in mesh.groups():
            coefficients[nodes] = charges[nodes] @ rule(kind, count).to_modes.T
        parts, carried = mesh.elements(self.tol), np.zeros(len(mesh.edge))
        return Series(parts, what, mesh.first_node, coefficients, carried, charges, self.tol)

    @cached_property
    def _potential(self) -> Series:
        return self.series(
            POTENTIAL, GREEN * (self.charges if self.split is None else self.split[1])
        )

    @cached_property
    def _slope(self) -> Series:
        return self.series(SLOPE, 1j * GREEN * self.charges)

    def drift(self, velocities: Array) -> Series:
        """The rate of change of v + iu while the charges move at these velocities."""
        return self.series(SLOPE, -1j * GREEN * velocities * self.charges)

    def potential(
        self, points: Points, slack: Array | None = None, owner: Array | None = None
    ) -> Array:
        """u; NaN inside a void."""
        values, places = self._potential(points, slack, owner=owner)
        values[places == INSIDE] = np.nan
        if self.split is not None:
            values += bulk.potential(self.mesh, self.split[0], points)
        return values

    def gradient(self, points: Points, slack: Array | None, side: float, scale: float) -> Array:
        """∂u/∂x + i ∂u/∂y. Infinite at a slit's end, unless the flow is smooth there.

        `scale` is the size of u's data, against which an end's strength counts as zero.
        """
        values, places = self._slope(points, slack, side)
        values = 1j * values.conj()
        values[places == INSIDE] = complex(np.nan, np.nan)
        if len(tips := (places >= AT_START).nonzero()[0]):
            values[tips] = self._at_tips(*np.divmod(places[tips] - AT_START, 2), scale)
        return values

    def outer_gradient(self, body: Array) -> Array:
        """At the nodes, with the charges of a node's own body as points, whose forces cancel."""
        mesh = self.mesh
        return 1j * self._slope(mesh.nodes, owner=mesh.element_of, kin=body[mesh.edge])[0].conj()

    def _at_tips(self, element: Array, at_stop: Array, scale: float) -> Array:
        mesh = self.mesh
        first, second = (self.per_edge(mesh.tip_weights(end))[mesh.edge[element]] for end in (0, 1))
        strength = np.where((at_stop == 1) | mesh.backward[element], second, first)
        span = mesh.span[element]
        # Just inside the end, the remaining singular terms are opposite on the two banks.
        inset = mesh.ends[element, 2 * at_stop + 1] + np.where(at_stop, -1e-12, 1e-12) * span
        points = Points(mesh.ends[element, 2 * at_stop], inset)
        mean = (self._slope(points, None, 1.0)[0] + self._slope(points, None, -1.0)[0]) / 2
        smooth = abs(strength) * np.sqrt(abs(span)) <= 1e-12 * scale
        return np.where(smooth, 1j * mean.conj(), complex(np.inf, np.inf))

    def conjugate(self, edges: Edges, charges: Array, zero: complex) -> Conjugate:
        return Conjugate(self, edges, charges, zero)

    def layer(self, edges: Edges) -> "Density":
        return self
