"""The colours that tell bodies apart, and the fillings of closed ones."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.path import Path

from .._base.checks import Array
from ..geometry.joints import faces
from ..geometry.network import components
from ..geometry.strip import Strip

# Dark enough to show on every colour map. Black is for the walls and all that is part of them.
_COLORS = "#14509b", "#1b7a3a", "#7b2fa0", "#8a5a14", "#0f8a93", "#b3267e", "#5d6b12", "#59606b"


def colors(strip: Strip) -> Array:
    """One row for each free body, and a last one for the walls."""
    return np.vstack((to_rgba_array(_COLORS)[np.arange(strip._count) % len(_COLORS)], (0, 0, 0, 1)))


def _closed_by_walls(strip: Strip) -> tuple[Array, Array, Array]:
    """Ends, vertices and bodies of the edges, and of the wall between a body's feet."""
    assert strip._network is not None
    ends, vertex, slit = strip._network[:3]
    part = components(vertex.max() + 1, *vertex.T)
    feet, first = np.unique(vertex[on := np.isin(ends.imag, strip.walls)], return_index=True)
    z = ends[on][first]
    order = np.lexsort((z.real, z.imag, part[feet]))
    pairs = np.column_stack((order[:-1], order[1:]))
    pairs = pairs[(np.diff(part[feet[pairs]]) == 0)[:, 0] & (np.diff(z.imag[pairs]) == 0)[:, 0]]
    body = np.append(strip.bodies[slit], np.full(len(pairs), -1))
    return np.concatenate((ends, z[pairs])), np.concatenate((vertex, feet[pairs])), body


def fillings(strip: Strip) -> PolyCollection:
    """A face that holds another body, as a shield does, stays open."""
    outlines, owners = [], []
    if len(strip._edges.body):
        ends, vertex, body = _closed_by_walls(strip)
        (onward, waiting), others = faces(ends, vertex), strip.slits[strip._leaders].mean(axis=1)
        for first in np.flatnonzero(waiting):
            arms, arm = [], first
            while waiting[arm]:
                arms.append(arm)
                waiting[arm], arm = False, onward[arm]
            if not arms:
                continue
            z, rest = ends.ravel()[arms], others[np.arange(len(others)) != body[first // 2]]
            outline = np.column_stack((z.real, z.imag))
            if not Path(outline).contains_points(np.column_stack((rest.real, rest.imag))).any():
                outlines.append(outline)
                owners.append(body[first // 2])
    tints = 1 - 0.4 * (1 - colors(strip)[owners])
    return PolyCollection(outlines, facecolors=tints, edgecolors="none", zorder=2.8)
