"""The velocities and energy of point vortices among fixed bodies, from one factorisation."""

from math import log
from typing import NamedTuple

import numpy as np

from .._base import limits
from .._base.checks import Array
from .._base.errors import AccuracyError
from ..geometry.edges import Edges
from ..geometry.frame import Points
from ..geometry.neighbours import neighbours
from ..sums.near import poles as kernels
from ..sums.near.elements import OVAL
from .poles import Poles
from .slits import resolution
from .slits.equations import Equations, Floating
from .slits.mesh import Mesh
from .slits.rules import GREEN

_FACTORISED = 5000  # unknowns up to which back substitution beats GMRES
_ROUNDS = 60
_JOINED = 0.75  # of the digits: joints are dear, and a vortex feels little of their error
_SPARE = 100  # a mesh is made this much better than it need be, so that it lasts


class State(NamedTuple):
    velocities: Array
    energy: float
    misses: Array  # how much of each element's error the vortices feel


class Vortices:
    """The equations stand while the vortices move. Only `refine` makes new ones."""

    def __init__(
        self,
        edges: Edges,
        poles: Poles,
        speed: float,
        circulations: Array,
        scale: float,
        tol: float,
    ) -> None:
        self._edges = edges
        self._poles = poles
        self._speed = speed
        self._scale = scale
        self._tol = tol
        self._floating = Floating(edges.with_images(circulations))
        self._strengths = edges.with_images(poles.strengths)
        if len(edges.body):
            self._near = neighbours(edges.ends.z, 1.5)
            aim = tol / _SPARE if edges.joints is None else tol**_JOINED
            self._first = resolution.first_guess(edges, self._near, aim)
            self._plan(self._first)

    def _plan(self, pieces: resolution.Pieces) -> None:
        if (size := int(pieces.modes.sum())) * len(self._strengths) > limits.POLE_PAIRS:
            raise AccuracyError(
                f"{size:,} unknowns times the vortices are past the limit of {limits.POLE_PAIRS:,}"
            )
        edges, mesh = self._edges, Mesh.of(self._edges, *pieces)
        self._pieces, self._whole, z = pieces, mesh.kind == OVAL, mesh.nodes
        tol, many = self._tol / 10, size <= _FACTORISED
        self._equations = Equations(edges, mesh, self._near, self._floating, tol, many)
        self._stream = -self._speed * ((z.anchor.imag - edges.wall[mesh.edge_of]) + z.offset.imag)
        self._plain = self._equations.charges(self._stream, self._scale)
        self._last_modes = np.array([mesh.per_node(lambda r, k=k: r.to_modes[k]) for k in (-1, -2)])  # type: ignore[misc]
        self._nodes = kernels.Nodes(
            ends=mesh.ends,
            first_node=mesh.first_node,
            least=np.where(self._whole, np.exp(log(self._tol / _SPARE) / mesh.count), 2.0),
            offsets=z.offset,
            along=2 * mesh.per_node(lambda rule: rule.nodes.real) - 1,
            back=np.expm1(-z.offset),
            turn=np.exp(2j * z.z.imag),
        )

    def _misses(self, t: Array, charges: Array) -> Array:
        """The last modes, less what a slit alone would give, as far as they reach a vortex."""
        count = self._pieces.modes
        last = np.add.reduceat(self._last_modes * charges, self._nodes.first_node[:-1], axis=1)
        alone = [-2 * self._strengths @ (t ** (count - k)).real for k in (1, 2)]
        left = abs(last - self._whole * np.array(alone)).max(axis=0)
        return left * abs(t).max(axis=0) ** count / (2 * np.pi * self._scale)

    def __call__(self, places: Points, checked: bool = False) -> State:
        """Only if `checked` has it an energy and misses."""
        poles, own = self._poles._replace(places=places), slice(len(places.anchor))
        velocities, psi, misses = self._speed + poles.velocity(places), 0.0, np.zeros(1)
        if len(self._edges.body):
            points = Points(*(self._edges.with_images(part, np.conj) for part in places))
            shapes = [(len(self._strengths), len(each)) for each in (self._stream, self._whole)]
            seen = kernels.Coupling(
                np.empty(shapes[0]),
                np.empty(shapes[0], complex),
                *np.empty((2, *shapes[1]), complex),
            )
            kernels.couple(self._nodes, points, seen)
            data = self._stream - GREEN * (self._strengths @ seen.values)
            charges = self._equations.charges(data, self._scale)
            values, slopes = seen.values @ (charges + self._plain), seen.slopes @ charges
            kernels.add_high_modes(self._nodes, seen, self._strengths, values, slopes)
            velocities, psi = velocities + (1j * GREEN * slopes[own]).conj(), GREEN * values[own]
            misses = self._misses(seen.t, charges) if checked else misses
        if not checked:
            return State(velocities, np.nan, misses)
        psi = self._speed * places.z.imag + (psi + poles.potential(places).imag) / 2
        return State(velocities, float(poles.strengths @ psi), misses)

    def refine(self, places: Points) -> bool:
        """Whether the mesh had to be refined for vortices here: by a panel, or in a narrow gap."""
        for rounds in range(_ROUNDS):
            if (misses := self(places, True).misses).max() <= self._tol:
                return rounds > 0
            if not rounds and len(self._stream) > max(1500, 2 * self._first.modes.sum()):
                self._plan(self._first)  # drop what earlier passes needed
            elif finer := resolution.refined(self._pieces, self._edges, misses, self._tol / _SPARE):
                self._plan(finer)
        name = self._edges.name(self._pieces.edge[self(places, True).misses.argmax()])
        raise AccuracyError(f"the flow between a vortex and {name} could not be resolved")
