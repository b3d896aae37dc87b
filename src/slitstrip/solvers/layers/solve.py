"""Solve a cross-section on finer and finer meshes, until its capacitances agree.

They converge twice as fast as the charge does, so a check of boundary values would ask too much.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from ..._base.checks import EPS, Array
from ..._base.errors import AccuracyError
from ...geometry.strip import Strip
from ..slits.density import Density
from .equations import Equations
from .section import Media, section

_STEP = 1.2  # natural digits from one mesh to the next
_ROUNDS = 8
_FINE = 1e-7  # a tol below this starts with one more mode on every element


class Solved(NamedTuple):
    equations: Equations
    charges: Array  # (nodes, signals), for each at level 1
    energies: Array  # (media, signals, signals): C = Σ permittivities · energies
    error: float
    cause: str


def _equations(strip: Strip, media: Media, digits: float, step: int, tol: float) -> Equations:
    return Equations(
        section(strip, media, digits + step * _STEP, step + (tol < _FINE)),
        media,
        strip._frame.open,
        max(tol / 10, 1e-14),
    )


def solve(strip: Strip, media: Media, signals: Array, tol: float) -> Solved:
    unit = 1.0 * (np.arange(strip._count)[:, None] == signals)
    probe = unit @ (1 - 2 * (np.arange(len(signals))[:, None] * 0.6180339887498949 % 1))
    digits = max(5.0, -0.62 * log(max(tol, 1e-14)) - 1.3)  # fitted, so that two meshes will do
    cause = "finer meshes do not agree any better"
    best = finer = _equations(strip, media, digits, 0, tol)
    last, changes, error = None, [np.inf, np.inf], np.inf
    for step in range(1, _ROUNDS):
        solved = finer.solve(unit if len(signals) < 3 else probe)
        found = finer.free(solved[0], signals)
        if last is not None:
            # Two meshes may agree by chance, but the finer is no better than it was made to be.
            planned = max(exp(-2 * (digits + (step - 1) * _STEP)), 8 * EPS)
            changes.append(max(abs(found - last[1]).max() / abs(found).max(), planned))
            # A large one is solved on the coarser mesh, whose error is a little over the change.
            best, error = (finer, changes[-1]) if finer.dense else (last[0], 2 * changes[-1])
            if error <= tol or changes[-1] > changes[-3] / 2:
                break
        last = finer, found
        try:
            finer = _equations(strip, media, digits, step, tol)
        except AccuracyError as refusal:  # a limit on size
            cause = str(refusal)
            break
    charges, left = solved if len(signals) < 3 and len(solved[0]) == best.size else best.solve(unit)
    energies = best.energies(charges, signals)
    matrix = np.tensordot(media.permittivities, energies, 1)
    if best.section.floor > error:
        cause = (
            "a conductor touches a much denser layer in one point: give it a face there, or a gap"
        )
    error = max(
        float(error), best.section.floor, left, abs(matrix - matrix.T).max() / abs(matrix).max() / 2
    )
    return Solved(best, charges, (energies + energies.transpose(0, 2, 1)) / 2, error, cause)


def field(strip: Strip, media: Media, levels: Array) -> Density:
    """Good enough for a picture."""
    equations = _equations(strip, media, 8.0, 0, 1e-5)
    return equations.density(equations.solve(levels[:, None])[0][:, 0])
