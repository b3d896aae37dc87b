"""What a conductor's resistance takes from the geometry: its area, and its surface current."""

from typing import NamedTuple

import numpy as np

from .._base.checks import Array
from .._base.errors import GeometryError
from ..geometry.solids import Solid, solids
from ..geometry.strip import Strip
from ..solvers.layers.section import Section
from ..solvers.layers.solve import Solved

TOL = 1e-10  # for capacitances, at which a mesh gives resistances to 1e-5


class Metal(NamedTuple):
    """In the drawing's unit."""

    areas: Array  # of the signal conductors
    skin: Array  # R / R_s in the skin-effect limit, planes included


def _filled(strip: Strip, found: list[Solid]) -> Array:
    """Whether metal lies on each edge's left and right bank."""
    filled = np.zeros((len(strip._network.slit if strip._network else strip.slits), 2), bool)
    for solid in found:
        filled.flat[solid.banks] = True
    return filled


def _refuse(strip: Strip, edges: Array, cause: str) -> None:
    if len(edges):
        slit = strip._network.slit[edges[0]] if strip._network else edges[0]
        names, body = getattr(strip, "names", None), strip.bodies[slit]
        name = f" {names[slit]!r:.40}" if names and names[slit] else ""
        raise GeometryError(
            cause.format(f"conductor {body}" if body >= 0 else "ground", f"slit {slit}{name}"),
            [slit],
        )


def check(strip: Strip, lossy: bool) -> None:
    sides = _filled(strip, solids(strip)).sum(axis=1)
    cause = "conductors overlap or abut: within {} lies {}. Part them, or draw one outline"
    _refuse(strip, np.flatnonzero(sides == 2), cause)
    cause = (
        "{} has no thickness at {}, and so no finite loss: give it one, or leave conductivity out"
    )
    _refuse(strip, np.flatnonzero((sides == 0) & lossy), cause)


def _shares(section: Section) -> Array:
    """Factors on the elements' integrals of σ², which converge too slowly at a convex corner.

    There the integrals over shrinking panels are two geometric series. These are summed from two
    panels that are well resolved.
    """
    mesh, met = section.mesh, section.edges.joints
    assert met is not None
    shares, widths = np.ones(len(mesh.edge)), abs(mesh.span)
    for edge, end in np.argwhere(met.powers.min(axis=2) < 0.9):
        chain = np.flatnonzero(mesh.edge == edge)[:: 1 - 2 * end][:4]
        if len(chain) == 4 and abs(widths[chain[3]] / widths[chain[2]] - 4) < 0.01:
            one, two = 0.25 ** (np.array([2, 3]) * met.powers[edge, end].min() - 1)
            tail = np.array([one + two - one * two, -one * two]) / ((1 - one) * (1 - two))
            shares[chain] = 0, 0, 1 + tail[0], 1 + tail[1]
    return shares


def metal(strip: Strip, signals: Array, vacuum: Solved) -> Metal:
    """By Wheeler's rule. Planes that recede are the same as conductors that shrink or rise."""
    found, section = solids(strip), vacuum.equations.section
    filled, ends, mesh = _filled(strip, found), section.edges.ends, section.mesh
    outward = 1j * ends.span / abs(ends.span) * (1.0 * filled[:, 1] - filled[:, 0])
    middle = ends.center.z - ends.z.real.mean()
    planes = -outward.imag if strip._frame.open else 2 / np.pi * (middle * outward.conj()).real
    weights = ((1 + planes)[mesh.edge] * _shares(section))[
        mesh.element_of
    ] / vacuum.equations.lengths
    currents = np.linalg.solve(vacuum.energies[0], vacuum.charges.T)
    skin = (currents * weights) @ currents.T / strip._frame.unit
    areas = [sum(solid.area for solid in found if solid.body == body) for body in signals]
    return Metal(np.array(areas), (skin + skin.T) / 2)
