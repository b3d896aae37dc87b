"""The potential of heavily charged panels, in pairs of doubles.

Plates a gap g apart carry charges of size 1/g whose potentials cancel to size 1, so in doubles
the gap costs its own digits. Only those panels are summed here, and only when `tol` needs it.
"""

from decimal import Decimal, localcontext
from functools import lru_cache, reduce

import numpy as np
from numpy.polynomial import legendre

from ..._base import doubled
from ..._base.checks import Array
from ..._base.doubled import Pair
from ...geometry.frame import Points
from ...sums.machine import costs, threads
from ...sums.near import series
from ...sums.near.elements import PANEL
from .mesh import Mesh
from .rules import rule

GAIN = 2048.0  # how much smaller the rounding error is than in doubles, at least
_STRETCH = 1.0, doubled.PI[1] / np.pi  # the standard walls are at the double nearest to π/2
_COLUMN, _REACH = 64.0, 60.0  # panels share an origin within a column; no field reaches further


def heavy(mesh: Mesh, charges: Array, light: float) -> Array:
    """The charges on the fewest panels that leave no more than `light` in total on the others."""
    each = np.add.reduceat(abs(charges), mesh.first_node[:-1]) * (mesh.kind == PANEL)
    order = np.argsort(each)
    chosen = np.zeros(len(each), bool)
    chosen[order[np.cumsum(each[order]) > light]] = True
    return charges * chosen[mesh.element_of]


@lru_cache(32)
def _gauss(modes: int) -> tuple[Array, Array]:
    """Gauss nodes for a panel with so many modes, and the matrix from modes to their charges."""
    from ...sums.near.extended import pairs

    count = max(20, modes + 4)
    with localcontext(prec=34):
        x = np.array([*map(Decimal, legendre.leggauss(count)[0])])
        for _ in range(2):
            values = [x * 0 + 1, x]
            for k in range(1, count):
                values.append(((2 * k + 1) * x * values[k] - k * values[k - 1]) / (k + 1))
            slope = count * (values[-2] - x * values[-1]) / (1 - x * x)
            x = x - values[-1] / slope
        return pairs(x), pairs((np.array(values[:modes]) / ((1 - x * x) * slope**2)).T)


def _applied(matrix: Pair, vectors: Pair) -> Pair:
    """matrix · each row of vectors."""
    high, low = doubled.scale(matrix, (vectors[0][:, None], vectors[1][:, None]))
    return reduce(doubled.add, zip(high.transpose(2, 0, 1), low.transpose(2, 0, 1), strict=True))


def _packed(parts: list[Pair]) -> Array:
    return np.concatenate([np.stack(part, axis=-1).reshape(-1, 2) for part in parts])


def _placed(z: Pair, origin: float) -> Pair:
    return doubled.scale(doubled.subtract(z, (origin, 0.0)), _STRETCH)


def _add_column(
    mesh: Mesh, charges: Array, elements: Array, origin: float, points: Points, total: Array
) -> None:
    from ...sums.near import extended  # compiled only for those who need it

    elements = elements[np.argsort(mesh.count[elements], kind="stable")]
    ends, count = mesh.segments.take((elements, None)), mesh.count[elements]
    center = _placed(ends.center, origin)
    half = doubled.scale(doubled.subtract(ends.end(1), ends.end(0)), (0.5, 0.5 * _STRETCH[1]))
    per_half = doubled.divide((half[0].conj(), half[1].conj()), doubled.norm(half))
    modes, nodes, weights = [], [], []
    for n in np.unique(count).tolist():
        (x, to_charges), these = _gauss(n), count == n
        own = charges[mesh.first_node[elements[these], None] + np.arange(n)]
        modes.append(_applied((rule(PANEL, n).to_modes, 0.0), (own, 0 * own)))
        weights.append(_applied((to_charges[..., 0], to_charges[..., 1]), modes[-1]))
        step = doubled.scale(Points(*half).take(these), (x[:, 0], x[:, 1]))
        nodes.append(doubled.add(Points(*center).take(these), step))
    sources, z = _packed(nodes), _packed([_placed(points, origin)])
    at_sources, at_z, size = np.empty_like(sources), np.empty_like(z), np.maximum(20, count + 4)
    extended.exponentiate(sources, at_sources)
    extended.exponentiate(z, at_z)
    panels = extended.Panels(
        center=_packed([center]),
        per_half=_packed([per_half]),
        girth=2 * np.cosh(23 / size),
        first_mode=series.starts(count),
        modes=_packed(modes),
        first_node=series.starts(size),
        nodes=sources,
        exponentials=at_sources,
        charges=_packed(weights),
    )
    seconds = costs.EXTENDED_PAIR * len(z) * len(sources)
    threads.share(extended.potential, len(z), seconds, panels, z, at_z, total)


def potential(mesh: Mesh, charges: Array, points: Points) -> Array:
    """Σ charges · G, for charges that lie on panels only."""
    total = np.zeros((len(points.anchor), 2))
    elements = np.unique(mesh.element_of[charges != 0])
    origins = _COLUMN * np.round(mesh.ends[elements, 0].real / _COLUMN)
    for origin in np.unique(origins):
        felt = np.flatnonzero(abs(points.z.real - origin) < _COLUMN / 2 + _REACH)
        part = total[felt]
        _add_column(mesh, charges, elements[origins == origin], origin, points.take(felt), part)
        total[felt] = part
    return total.sum(axis=1) / (-2 * np.pi)
