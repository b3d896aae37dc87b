"""The harmonic conjugate of a layer's potential: a flow's velocity potential."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from ..._base.checks import Array
from ...geometry.edges import Edges
from ...geometry.frame import Points
from ...sums.near import series
from ...sums.near.elements import VALUE
from ...sums.near.series import Series
from .rules import GREEN, dipole_rule

if TYPE_CHECKING:
    from .density import Density


def _routed(edges: Edges, charges: Array, roots: Array) -> Array:
    """The charge that enters each edge at its start, as all of it is carried to the `roots`.

    These are ends, as 2·edge + end. A wall is a root too, where a charge cancels with its image.
    """
    if edges.joints is None:
        return np.where(roots % 2, 0, -charges)
    vertex = np.where(edges.joints.foot, -1, edges.joints.vertex).ravel().tolist()
    arms: defaultdict[int, list[int]] = defaultdict(list)
    for arm, each in enumerate(vertex):
        arms[each].append(arm)
    inward: dict[int, int] = {}  # from a vertex to its arm towards the root; -1 at the root
    for root in (-1, *(vertex[arm] for arm in roots), *vertex):
        queue = [] if root in inward else [root]
        inward.setdefault(root, -1)
        for each in queue:
            queue += [
                vertex[a ^ 1]
                for a in arms[each]
                if inward.setdefault(vertex[a ^ 1], a ^ 1) == a ^ 1
            ]
    entering, held = np.zeros(len(charges)), dict.fromkeys(inward, 0.0)
    for edge, charge in enumerate(charges.tolist()):
        held[vertex[2 * edge + 1]] += charge
    for each, arm in reversed(inward.items()):
        if arm >= 0:
            entering[arm // 2] = -held[each] if arm % 2 else held[each]
            held[vertex[arm ^ 1]] += held[each]
    return entering


def _dipoles(layer: "Density", entering: Array) -> Series:
    """The layer as dipoles, whose strength is the charge carried along."""
    mesh, value = layer.mesh, layer.series(VALUE, 1j * GREEN * layer.charges)
    own = np.bincount(mesh.element_of, layer.charges)
    # Summed slit by slit: a running sum over all slits would lose digits.
    pieces = np.split(own, np.flatnonzero(np.diff(mesh.edge)) + 1)
    before = np.concatenate([np.cumsum(piece) for piece in pieces]) - own
    before += entering[mesh.edge]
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
    """A body with a net charge has a cut from its lowest point straight down."""

    def __init__(self, layer: "Density", edges: Edges, circulations: Array, zero: complex) -> None:
        z, span, body = edges.ends.z.ravel(), edges.ends.span, edges.body.repeat(2)
        roots = np.lexsort((-z.real, z.imag, body))[np.searchsorted(body, np.arange(edges.count))]
        self._dipoles = layer.series(VALUE, layer.charges)
        if len(span):
            self._dipoles = _dipoles(layer, _routed(edges, layer.per_edge(), roots))
        self._vortices = [
            (edges.ends.take(divmod(root, 2)), span[root // 2], root % 2, circulation)
            for root, circulation in zip(roots, circulations, strict=True)
            if circulation
        ]
        self._constant = 0.0
        self._constant = self(Points.of(np.array([zero])), np.zeros(1), 1.0)[0]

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
