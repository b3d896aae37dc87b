"""The potential of heavily charged panels, in long doubles.

Plates a gap g apart carry charges of size 1/g whose potentials cancel to size 1, so in doubles
the gap costs its own digits. Only those panels are summed here, and only when `tol` needs it.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from ..._base.checks import EPS, Array
from ...geometry.frame import Points
from ...geometry.segments import log_radius
from ...sums.near.elements import PANEL
from .mesh import Mesh
from .rules import rule

GAIN = EPS / float(np.finfo(np.longdouble).eps)  # 1 where long doubles are just doubles
_PI = 4 * np.arctan(np.longdouble(1))
_CHUNK = 4096


def heavy(mesh: Mesh, charges: Array, light: float) -> Array:
    """The charges on the fewest panels that leave no more than `light` in total on the others."""
    each = np.add.reduceat(abs(charges), mesh.first_node[:-1]) * (mesh.kind == PANEL)
    order = np.argsort(each)
    chosen = np.zeros(len(each), bool)
    chosen[order[np.cumsum(each[order]) > light]] = True
    return charges * chosen[mesh.element_of]


@lru_cache(32)
def _gauss(count: int) -> tuple[Array, Array]:
    x = legendre.leggauss(count)[0].astype(np.longdouble)
    for _ in range(2):
        values = legendre.legvander(x, count)
        slope = count * (values[:, -2] - x * values[:, -1]) / (1 - x * x)
        x = x - values[:, -1] / slope
    return x, 2 / ((1 - x * x) * slope**2)


def _plane(x: Array, modes: Array) -> Array:
    """∫ log|x - t| Σ modes_k P_k(t) dt / 2 over [-1, 1]."""
    below, above = np.log(x - 1 + 1e-200j), np.log(x + 1 + 1e-200j)
    q = [(above - below) / 2, x * (above - below) / 2 - 1]
    total = modes[0] * (((x + 1) * above - (x - 1) * below) / 2 - 1)
    for k in range(1, len(modes)):
        q.append(((2 * k + 1) * x * q[k] - k * q[k - 1]) / (k + 1))
        total += modes[k] * (q[k + 1] - q[k - 1]) / (2 * k + 1)
    return total.real


def _periodic(z: Array, half: Array, modes: Array) -> Array:
    """∫ log|2 sinh((z - ζ)/2)| over the panel from -half to half."""
    t, weights = _gauss(max(20, len(modes) + 4))
    charges = legendre.legvander(t, len(modes) - 1) @ modes * weights / 2
    near = log_radius((z / half).astype(complex), -1.0, 1.0) < 23 / len(t)
    total = np.empty(len(z), np.longdouble)
    gap = np.exp(z[~near])[:, None] - np.exp(half * t)
    total[~near] = np.log(gap.real**2 + gap.imag**2) @ charges / 2
    total[~near] -= (z[~near].real * modes[0] + (half.real * t) @ charges) / 2
    d = (z[near, None] - half * t) / 2 + 1e-200j
    total[near] = _plane(z[near] / half, modes) + modes[0] * np.log(abs(half))
    total[near] += np.log(abs(np.sinh(d) / d)) @ charges
    return total


def potential(mesh: Mesh, charges: Array, points: Points) -> Array:
    """Σ charges · G, for charges that lie on panels only."""
    stretch = _PI / np.longdouble(np.pi)  # the standard walls are at the double nearest to π/2
    z = (points.anchor.astype(np.clongdouble) + points.offset) * stretch
    total = np.zeros(len(z), np.longdouble)
    for element in np.unique(mesh.element_of[charges != 0]):
        own = charges[mesh.first_node[element] : mesh.first_node[element + 1]]
        modes = rule(PANEL, len(own)).to_modes.astype(np.longdouble) @ own
        a, b = mesh.ends[element].astype(np.clongdouble).reshape(2, 2).sum(axis=1) * stretch
        center, half = (a + b) / 2, (b - a) / 2
        for start in range(0, len(z), _CHUNK):
            part = z[start : start + _CHUNK]
            felt = start + np.flatnonzero(abs(part.real - center.real) < 60)
            image = z[felt].conj() + 1j * np.where(z[felt].imag + center.imag > 0, _PI, -_PI)
            total[felt] += _periodic(z[felt] - center, half, modes)
            total[felt] -= _periodic(image - center, half, modes)
    return (total / (-2 * _PI)).astype(float)
