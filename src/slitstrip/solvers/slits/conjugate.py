"""The harmonic conjugate of a layer's potential: a flow's velocity potential."""

from typing import TYPE_CHECKING

import numpy as np

from ..._base.checks import Array
from ...geometry.frame import HALF_HEIGHT, Points, Segments
from ...sums.near import series
from ...sums.near.elements import VALUE
from ...sums.near.series import Series
from .rules import GREEN, dipole_rule

if TYPE_CHECKING:
    from .density import Density


def _dipoles(layer: "Density", from_second: Array) -> Series:
    """The layer as dipoles, leaving each slit's net charge at its first or second end."""
    mesh, value = layer.mesh, layer.series(VALUE, 1j * GREEN * layer.charges)
    own = np.bincount(mesh.element_of, layer.charges)
    # Summed slit by slit: a running sum over all slits would lose digits.
    pieces = np.split(own, np.flatnonzero(np.diff(mesh.body)) + 1)
    before = np.concatenate([np.cumsum(piece) for piece in pieces]) - own
    before -= np.where(from_second, 0, layer.per_body())[mesh.body]
    carried = np.where(mesh.backward, -(before + own), before)
    first_node = 2 * mesh.first_node
    fractions, spacing, dipoles = np.empty((3, first_node[-1]))
    for kind, count, elements, nodes in mesh.groups():
        new = first_node[elements, None] + np.arange(2 * count)
        fractions[new], spacing[new], matrix = dipole_rule(kind, count)
        dipoles[new] = layer.charges[nodes] @ matrix.T + carried[elements, None] * spacing[new]
    element = mesh.element_of.repeat(2)
    span = mesh.span[element]
    parts = value.parts._replace(
        first_node=first_node,
        offsets=mesh.ends[element, 1] + span * fractions,
        guards=series.guards(spacing * abs(span)),
    )
    factor = 1j * GREEN
    return value._replace(parts=parts, carried=factor * carried, charges=factor * dipoles * span)


class Conjugate:
    """A slit with a net charge has a cut from its lower end straight down."""

    def __init__(self, layer: "Density", slits: Segments, circulations: Array, zero: float) -> None:
        span = slits.span
        second = (span.imag < 0) | ((span.imag == 0) & (span.real > 0))
        self._dipoles = _dipoles(layer, second) if len(span) else layer.series(VALUE, layer.charges)
        ends = slits.end(second.astype(int))
        self._vortices = [
            (ends.take(j), span[j], second[j], circulations[j])
            for j in np.flatnonzero(circulations)
        ]
        self._constant = 0.0
        self._constant = self(Points.of(np.array([complex(zero, HALF_HEIGHT)])), np.zeros(1), 1.0)[
            0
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
        return values - self._constant
