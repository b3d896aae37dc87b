"""Capacities without their field. Being stationary, they need half the digits of the density."""

from math import log

import numpy as np

from ..._base.checks import EPS, Array
from ...geometry.edges import Edges
from ...geometry.neighbours import neighbours
from . import resolution
from .equations import Equations
from .mesh import Mesh
from .rules import rule
from .solve import gap_rounding

_MARGIN = 3.0  # natural digits: a weak singularity shows too little in the last modes
_ROUNDS = 3
_DOUBT = 50  # in narrow gaps, errors of 25 times those modes' energy were seen
_CANCELLING = 5e3  # past this, opposite charges across a gap magnify the quadrature's error


def _tails(mesh: Mesh, charges: Array) -> Array:
    """Each element's share of the error, from its last two modes, in the worst column."""
    tails = np.empty(len(mesh.edge))
    for kind, count, elements, nodes in mesh.groups():
        last = rule(kind, count).to_modes[-2:] @ charges[nodes]
        tails[elements] = (last * last).sum(axis=1).max(axis=1)
    return tails / (2 * np.pi)


def energies(edges: Edges, levels: Array, tol: float) -> Array | None:
    """levelsᵀ C levels for the capacitance matrix C; None unless it is surely within `tol`."""
    near, many = neighbours(edges.ends.z, 1.5), levels.shape[1] > 1
    if 4 * (8 * EPS + gap_rounding(edges, near)) > tol:
        return None
    pieces = resolution.resolved(edges, near, max(_MARGIN - log(tol) / 2, 8))
    goal = tol / _DOUBT
    for _ in range(_ROUNDS):
        mesh = Mesh.of(edges, *pieces)
        data = levels[mesh.edge_of]
        charges, products, left = Equations(edges, mesh, near, None, tol, many).energies(data)
        size, total = abs(products).max(), abs(charges).sum(axis=0).max()
        rounding = EPS * total * max(total / len(data) ** 0.5, abs(levels).max())
        if not left + rounding <= tol * size / 10 or total**2 > _CANCELLING * size:
            break
        if (tails := _tails(mesh, charges) / size).sum() <= goal:
            return products
        finer = resolution.refined(pieces, edges, np.sqrt(tails), (goal / len(tails)) ** 0.5)
        if finer is None:
            break
        pieces = finer
    return None
