"""The default method: every problem is put to the slits themselves."""

from contextlib import suppress

import numpy as np

from .._base.checks import Array
from .._base.errors import AccuracyError
from ..geometry.edges import Edges
from ..geometry.frame import HALF_HEIGHT, Points
from ..geometry.strip import Strip
from .interface import Charged, Mapped, Motion, Options, Streamed
from .mapping import solve as mapping
from .mapping.ratio import ratio_for
from .slits import energy
from .slits.equations import Floating
from .slits.solve import solve

_SHELTER = 0.2  # over that hold; with it, errors on random bodies stayed below a third of `.error`
_KUTTA_MARGIN = 32  # that condition reads the density at an end, where it converges more slowly


def ratio(strip: Strip) -> float:
    return ratio_for(strip._standard.z, 0.1)


def preimage(strip: Strip, ratio: float | None, options: Options) -> Mapped:
    """With no ratio, the holes are circles of the unit disk."""
    return mapping.solve(strip, ratio, options.tol, options.nodes)


def condenser(strip: Strip, levels: Array, options: Options, matrix: bool) -> Charged:
    edges = strip._edges
    values = edges.spread(edges.with_images(levels))
    found = solve(edges, lambda _, edge: values[edge], options.tol, matrix=matrix)
    charges, whole = edges.own(edges.summed(found.density.per_edge())), found.matrix
    if whole is not None and edges.mirrored:
        whole = np.subtract(*np.hsplit(edges.own(whole), 2))
    return Charged(found.density, charges, whole, found.error, found.cause)


def energies(strip: Strip, levels: Array, tol: float) -> Array | None:
    """levelsᵀ C levels by a shortcut, or None where `condenser` must find them."""
    if strip._meets or not levels.any():
        return None
    edges = strip._edges
    with suppress(AccuracyError):  # a limit on size
        found = energy.energies(
            edges, np.vstack((levels, -levels)) if edges.mirrored else levels, tol
        )
        return found if found is None else found / (1 + edges.mirrored)
    return None


def _kutta_margin(edges: Edges, tips: Array) -> float:
    """More for a tip that its body shelters: circulation then has little hold on its strength."""
    if edges.joints is None or not len(tips):
        return _KUTTA_MARGIN
    turning = Floating(edges.with_images(edges.own(np.ones(edges.count))))
    layer = solve(edges, lambda _, edge: 0.0 * edge, 1e-3, floating=turning).density
    hold = abs(edges.summed(layer.per_edge(layer.mesh.strengths(tips))))
    return max(_KUTTA_MARGIN, _SHELTER / float(hold.min() + 1e-9))


def stream(strip: Strip, motion: Motion, options: Options) -> Streamed:
    edges, speed, smooth_ends = strip._edges, motion.speed, motion.smooth_ends
    velocities = edges.spread(edges.with_images(motion.velocities, np.conj))
    rotations, wall = edges.spread(edges.with_images(motion.rotations)), edges.wall
    streams = [poles.stream_on(edges) for poles in motion.poles]

    def data(points: Points, edge: Array) -> Array:
        arm = edges.arms(points, edge)
        rigid = (velocities[edge].conj() * arm).imag - rotations[edge] * abs(arm) ** 2 / 2
        rigid -= sum(stream(points, edge) for stream in streams)
        return rigid - speed * ((points.anchor.imag - wall[edge]) + points.offset.imag)

    circulations = motion.circulations
    height = edges.ends.z.imag.max(initial=0) if edges.mirrored else HALF_HEIGHT
    strengths = np.concatenate((circulations, *(poles.strengths for poles in motion.poles)))
    scale = max(abs(speed) * height, abs(strengths).max(initial=0) / (2 * np.pi))
    margin = 1 if smooth_ends is None else _kutta_margin(edges, smooth_ends)
    floating = Floating(edges.with_images(circulations), smooth_ends)
    tol, singular = options.tol / margin, [poles.singularities(edges) for poles in motion.poles]
    found = solve(
        edges, data, tol, floating=floating, scale=scale, margin=margin, singular=singular
    )
    sheets, values = found.density, edges.own(found.constants)
    if smooth_ends is not None:
        circulations = edges.own(edges.summed(sheets.per_edge()))
    blockage = 0.0 if edges.mirrored else -sheets.dipole(wall) / np.pi - circulations.sum() / 2
    for poles in (poles for poles in motion.poles if poles.turning and not poles.open):
        blockage -= poles.strengths @ (poles.places.z.imag / np.pi + 0.5)
    return Streamed(
        sheets, values, circulations, blockage, found.scale, found.error * margin, found.cause
    )
