"""The mesh of a cross-section: the conductors, and then the interfaces between its dielectrics.

An interface runs on under a conductor that lies in it. Its charge is then smooth at a thin
conductor's ends, and the conductor's own is the free charge over the mean permittivity.
"""

from math import exp
from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ...geometry.edges import Edges
from ...geometry.frame import Segments
from ...geometry.joints import Joints, joints
from ...geometry.neighbours import neighbours
from ...geometry.segments import mirrored
from ...geometry.strip import Strip
from ..slits import resolution
from ..slits.mesh import Mesh

_JUNCTION = 0.55  # the power of the distance where a corner meets an interface, or a little less


class Media(NamedTuple):
    heights: Array  # of the interfaces, ascending, in the user's coordinates
    permittivities: Array  # below, between and above them


VACUUM = Media(np.zeros(0), np.ones(1))


class Section(NamedTuple):
    edges: Edges
    mesh: Mesh
    conductors: int  # how many of the edges are theirs
    band: Array  # of each edge: 2k in medium k, and 2k + 1 on the interface above it

    @property
    def floor(self) -> float:
        """The error that is left when panels are as short as doubles allow."""
        assert self.edges.joints is not None
        return float(
            1e-14 ** (2 * self.edges.joints.powers[~self.edges.joints.free].min(initial=1)) / 4
        )


def _conductors(strip: Strip, heights: Array) -> tuple[Array, Array, Array]:
    """Ends, vertices and slits of the edges, cut where they pass through an interface."""
    index = np.arange(len(strip.slits))
    plain = strip.slits, 2 * index[:, None] + [0, 1], index
    ends, vertex, slit = (each.copy() for each in (strip._network or plain)[:3])
    distance = max(
        1e-12 * abs(ends - ends[0, 0]).max(),
        1e-15 * abs(ends.imag).max(),
        0 if strip.joined is True else strip.joined,
    )
    for y in heights:
        ends.imag[(abs(ends.imag - y) <= distance) & ~np.isin(ends.imag, strip.walls)] = y
        cut = np.flatnonzero((ends.imag.min(axis=1) < y) & (y < ends.imag.max(axis=1)))
        (a, b), new = ends[cut].T, vertex.max() + 1 + np.arange(len(cut))
        points = a.real + (y - a.imag) * (b - a).real / (b - a).imag + 1j * y
        rest = np.column_stack((points, b)), np.column_stack((new, vertex[cut, 1])), slit[cut]
        ends[cut, 1], vertex[cut, 1] = points, new
        ends, vertex, slit = map(np.concatenate, zip((ends, vertex, slit), rest, strict=True))
    return ends, vertex, slit


def _reach(strip: Strip, media: Media, digits: float) -> float:
    """How far past the conductors the interfaces must go. High contrast guides the field."""
    (bottom, top), z = strip.walls, strip.slits
    contrast = np.sqrt(media.permittivities.max() / media.permittivities.min())
    if top < np.inf:
        return contrast * digits * (top - bottom) / np.pi
    size = max(np.ptp(z.real), z.imag.max() - bottom, media.heights.max(initial=bottom) - bottom)
    return contrast * size * exp(2 * digits / 3) / 8


def _interfaces(ends: Array, junctions: Array, heights: Array, reach: float) -> Array:
    """A break on either side keeps the edges at junctions short, so that they can be graded."""
    step, lines = min(reach / 2, abs(ends - ends[0, 0]).max()), [ends[:0]]
    outer = ends.real.min() - np.array([reach, step]), ends.real.max() + np.array([reach, step])
    for y in heights:
        own = junctions.real[junctions.imag == y]
        z = np.unique([*own, *(x for side in outer for x in side[: 1 + bool(len(own))])]) + 1j * y
        lines.append(np.column_stack((z[:-1], z[1:])))
    return np.concatenate(lines)


def _power(ends: Array, junction: complex, media: Media) -> float:
    """A conductor that touches a denser medium in one point has a far stronger singularity."""
    rises = np.sign((ends[:, ::-1] - ends)[ends == junction].imag)
    if len({*rises}) > 1:
        return _JUNCTION
    pair = media.permittivities[np.searchsorted(media.heights, junction.imag) :][:2]
    return min(_JUNCTION, 2 / np.pi * np.arctan((pair[1] / pair[0]) ** (rises[0] / 2)))


def _singular(ends: Array, conductors: int, planes: Array) -> tuple[Array, Array]:
    """An edge sees its ends' reflections. An interface sees all corners, or else theirs."""
    own = np.arange(conductors).repeat(2 * len(planes))
    images = mirrored(ends[:conductors, :, None], planes).ravel()
    apart = images != ends[:conductors].repeat(len(planes))
    edge, points, corners = [own[apart]], [images[apart]], np.unique(ends[:conductors])
    for index in range(conductors, len(ends)):
        y = ends[index, 0].imag
        nearest = planes[np.argsort(abs(planes - y))[1]]
        points.append(np.where(corners.imag == y, mirrored(corners, nearest), corners))
        edge.append(np.full(len(corners), index))
    which = np.concatenate(edge)
    return which, (np.concatenate(points) - ends[which, 0]) / (ends[which, 1] - ends[which, 0])


def section(strip: Strip, media: Media, digits: float, extra: int) -> Section:
    """Resolved to so many natural digits, which gives capacitances twice as many.

    `extra` modes on each element make sure that a finer mesh is finer everywhere.
    """
    (ends, vertex, slit) = _conductors(strip, media.heights)
    frame = strip._frame
    heights = media.heights
    count, slanted = len(ends), ends.imag[:, :1] != ends.imag[:, 1:]
    met = joints(ends, vertex, np.isin(ends.imag, strip.walls), np.full(count, 1e-300))
    junctions, reach = ends[np.isin(ends.imag, heights) & slanted], _reach(strip, media, digits)
    lines = _interfaces(ends, junctions, heights, reach)
    ends, more = np.concatenate((ends, lines)), len(lines)
    met = Joints(*(np.concatenate((each, each[:1].repeat(more, axis=0))) for each in met))
    met.free[count:], met.powers[count:] = False, 1
    for junction in np.unique(junctions):
        met.free[ends == junction] = False
        met.powers[ends == junction] = _power(ends[:count], junction, media)
    body = np.append(strip.bodies[slit], np.full(more, -1))
    edges = Edges(Segments(*frame.precise(ends)), body, np.append(slit, np.full(more, -1)), met)
    near = neighbours(edges.ends.z[:count], 1.5)
    near = near._replace(reach=np.append(near.reach, np.full(more, np.inf)))
    planes = np.append(heights, strip.walls[: 2 - frame.open])
    pieces = resolution.resolved(edges, near, digits, [_singular(ends, count, planes)])
    y = ends.imag.mean(axis=1)
    band = np.searchsorted(heights, y) + np.searchsorted(heights, y, "right")
    return Section(
        edges, Mesh.of(edges, pieces.edge, pieces.cuts, pieces.modes + extra), count, band
    )
