"""Point vortices and sources in the empty channel, and what they ask of the slits."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base import progress
from .._base.checks import Array
from .._base.errors import GeometryError
from ..geometry.edges import Edges
from ..geometry.frame import HALF_HEIGHT, Frame, Points
from ..geometry.poles import parted
from ..geometry.segments import log_radius

_PAIRS = 1 << 16  # of points and poles, taken at once
_FELT = 4.0  # a series that converges faster than this takes the fewest modes anyway


def _square(d: Array) -> Array:
    """|sinh(d/2)|² / e^|x|, and without its factor |d|² at d = 0."""
    x = -abs(d.real)
    return np.expm1(x) ** 2 / 4 + np.exp(x) * np.sin(d.imag / 2) ** 2 + (d == 0) / 4


def _angle(d: Array) -> Array:
    """arg sinh(d/2), from -π to π."""
    return np.arctan2(np.sin(d.imag / 2), np.tanh(d.real / 2) * np.cos(d.imag / 2))


def _cut_below(angle: Array) -> Array:
    return angle + 2 * np.pi * (angle < -np.pi / 2)


class Poles(NamedTuple):
    """W = Σ strength · (log sinh(d/2) ± log sinh(d*/2)) / 2π, with d* from the image in a wall.

    Sources take the plus. Vortices take the minus and the factor -i, so that their ψ is
    Σ strength · G. Each has a cut straight down. At a pole, its own logarithm is left out.
    """

    places: Points
    strengths: Array
    turning: bool  # whether they are vortices
    open: bool

    @classmethod
    def of(cls, rows: Array, frame: Frame, turning: bool, unit: float = 1.0) -> "Poles":
        z, strengths = parted(rows)
        return cls(frame.precise(z), strengths / unit, turning, frame.open)

    @property
    def _side(self) -> Array:
        """1 where the nearer wall is the top one, else -1."""
        return np.where((self.places.anchor.imag > 0) & (not self.open), 1.0, -1.0)

    def _from(self, points: Points) -> Array:
        anchor, offset = self.places
        return (points.anchor[:, None] - anchor) + (points.offset[:, None] - offset)

    def _from_image(self, points: Points) -> Array:
        wall, (anchor, offset) = self._side * HALF_HEIGHT * (not self.open), self.places
        rise = (points.anchor.imag[:, None] - wall) + (anchor.imag - wall)
        level = (points.anchor.real[:, None] - anchor.real) + 1j * rise
        return level + (points.offset[:, None] - offset.conj())

    def _summed(self, term: Callable[[slice], Array], count: int) -> Array:
        total, step = np.zeros(count, complex), _PAIRS // max(len(self.strengths), 1)
        for start in range(0, count if len(self.strengths) else 0, step):
            progress.check_time()
            rows = slice(start, start + step)
            total[rows] = np.einsum("ij,j", term(rows), self.strengths)
        return total

    def potential(self, points: Points) -> Array:
        """W. Its imaginary part is zero on the top wall."""

        def term(rows: slice) -> Array:
            d, far = self._from(points.take(rows)), self._from_image(points.take(rows))
            own, image = _cut_below(_angle(d)), _angle(far) + self._side * np.pi / 2
            if self.turning:
                return own - image - 0.5j * np.log(_square(d) / _square(far))
            size = abs(d.real) + (np.log(_square(d)) + np.log(_square(far))) / 2
            return size + 1j * (own + image - np.pi / 2)

        return self._summed(term, len(points.anchor)) / (2 * np.pi)

    def velocity(self, points: Points) -> Array:
        """u + iv."""

        def term(rows: slice) -> Array:
            d, far = self._from(points.take(rows)), self._from_image(points.take(rows))
            own, image = (d != 0) / np.tanh(d / 2 + (d == 0)), 1 / np.tanh(far / 2)
            return -1j * (own - image) if self.turning else own + image

        return self._summed(term, len(points.anchor)).conj() / (4 * np.pi)

    def singularities(self, edges: Edges) -> tuple[Array, Array]:
        """For the mesh: edges, and the poles near each as fractions of the way along it."""
        start, span, found = edges.ends.z[:, 0], edges.ends.span, [np.zeros((2, 0))]
        for z in edges.with_images(self.places.z, np.conj):
            progress.check_time()
            fractions = (z - start) / span
            close = (log_radius(fractions, 0.0, 1.0) < _FELT).nonzero()[0]
            found.append(np.array([close, fractions[close]]))
        edge, fractions = np.concatenate(found, axis=1)
        return edge.real.astype(int), fractions

    def stream_on(self, edges: Edges) -> Callable[[Points, Array], Array]:
        """ψ at points of the edges: one branch along each body, and zero where it meets a wall."""
        if self.turning:
            return lambda points, _: self.potential(points).imag
        every = np.arange(len(edges.body))
        start, stop = (edges.folded(edges.ends.end(end), every)[0] for end in (0, 1))

        def crossed(points: Points, edge: Array) -> Array:
            """What the cuts take from ψ between the edge's start and the points."""

            def turns(rows: slice) -> Array:
                first, d = self._from(start.take(edge[rows])), self._from(points.take(rows))
                gone = _cut_below(_angle(first)) + np.angle(d / first) - _cut_below(_angle(d))
                return np.round(gone / (2 * np.pi))

            return self._summed(turns, len(edge)).real

        shift = np.zeros(len(every))
        if edges.joints is not None:
            at_ends = np.column_stack([self.potential(end).imag for end in (start, stop)])
            shift = _shifts(edges, crossed(stop, every), -at_ends, abs(self.strengths).sum())

        def stream(points: Points, edge: Array) -> Array:
            points, sign = edges.folded(points, edge)
            return sign * (self.potential(points).imag + crossed(points, edge) + shift[edge])

        return stream


def _shifts(edges: Edges, steps: Array, at_feet: Array, size: float) -> Array:
    """At each edge's start, the function that grows by `steps` along them, given on the walls."""
    assert edges.joints is not None
    vertex = edges.joints.vertex
    feet = edges.ends.anchor.imag == 0 if edges.mirrored else edges.joints.foot
    known = dict(zip(vertex[feet].tolist(), at_feet[feet].tolist(), strict=True))
    arms: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
    for (start, stop), step in zip(vertex.tolist(), steps.tolist(), strict=True):
        arms[start].append((stop, step))
        arms[stop].append((start, -step))
    for queue in ([*known], *([root] for root in arms)):
        for each in queue:
            here = known.setdefault(each, 0.0)
            for other, step in arms.pop(each, ()):
                if other not in known:
                    known[other] = here + step
                    queue.append(other)
    first, last = np.array([*map(known.get, vertex.ravel().tolist())], float).reshape(-1, 2).T
    if len(closing := np.flatnonzero(abs(last - first - steps) > 1e-13 * size)):
        raise GeometryError(
            f"{edges.name(closing[0])} closes a loop round a source, whose flux cannot get out",
            edges.slit[closing[:1]],
        )
    return first
