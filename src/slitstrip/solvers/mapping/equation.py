"""The equation that makes each hole's image a slit at its given angle.

F(ξ) = ξ + Σ_j e_j + wall images, with e_j = direction_j Σ_k γ_k v^(-k). A hole maps to a slit when
Im(F / direction) is constant on it. The sum runs over all nodes, the hole's own included; that
part is known exactly, mode by mode, and is taken out again.
"""

from typing import NamedTuple

import numpy as np

from ..._base.checks import Array
from ...geometry.frame import Points
from ...sums import curves
from ...sums.far.plan import CAUCHY, Sum
from ...sums.machine import costs, threads
from .. import krylov
from .layout import Layout
from .shapes import Ellipses, Holes

# Past this size times nodes, rounding the nodes at a hole's tips would show in the twelfth digit.
_DELICATE = 8000


class Image(NamedTuple):
    """F for given holes. Coefficients are in the layout's order, the rest in the holes'."""

    holes: Holes
    layout: Layout
    coefficients: Array  # γ
    trace: Array  # X, with Re((F - anchor) / direction) = Re Σ X_k e^(ikt) on the hole
    center: Array  # of each image slit, less the anchor
    length: Array
    steps: int  # of GMRES
    residual: float


def ends_of(trace: Array, first: Array) -> Array:
    """For each trace its greatest and least value and the t of each, shape (holes, 4)."""
    ends = np.empty((len(first) - 1, 4))
    threads.share(curves.extremes, len(ends), costs.EXTREME_MODE * len(trace), trace, first, ends)
    return ends


def solve(
    holes: Holes, layout: Layout, fixed: complex, guess: Array | None, goal: float, tol: float
) -> Image:
    """Solve to the residual `goal`, with sums good to `tol` and F(fixed) = fixed."""
    hole, k, n = layout.hole, layout.k, layout.n
    offsets, tangent = holes.boundary(hole, layout.v)
    (weight, own, turn, field), rests = np.zeros((4, len(hole) + 1), complex), []

    def fill(*_: int) -> None:
        direction, step = holes.direction[hole], 1 / layout.node_n
        np.multiply(tangent * direction, -1j * step, out=weight[:-1])
        np.multiply(holes.own_term(hole, layout.v, tangent), step, out=own[:-1])
        turn[:-1], turn[-1] = direction.conj(), 1

    # The fixed point rides along as one more node, without charge.
    nodes = Points(holes.anchor[hole], offsets)
    if isinstance(holes, Ellipses) and (holes.size * layout.counts).max() > _DELICATE:
        nodes = holes.from_tips(hole, layout.v)
    nodes = Points(np.append(nodes.anchor, fixed), np.append(nodes.offset, 0))
    seconds = costs.HOLE_NODE * len(hole)
    total = threads.share(fill, 1, seconds, meanwhile=lambda: Sum(CAUCHY, nodes, tol=tol))
    plain, mixed, factor = layout.own_modes(holes.squeeze)

    def operator(vector: Array, extra: Array | None = None) -> Array:
        modes = vector.view(complex)
        layout.synthesise(modes, field)
        rest = total(field * weight) if modes.any() else 0 * field
        rest *= turn
        rest -= own * field
        if extra is not None:
            rest[:-1] += extra
        rests.append(rest)
        result: Array = plain * modes + mixed * modes.conj()
        return (result + factor * layout.analyse(rest.imag).conj()).view(float)

    modes = np.zeros(len(k), complex) if guess is None else guess * layout.phase
    cycle = krylov.gmres(operator, -operator(modes.view(float), offsets * turn[:-1]), goal, 120)
    modes, rest = modes + cycle.solution.view(complex), rests[0]
    for share, part in zip(cycle.weights, rests[1:], strict=True):
        rest += share * part

    trace = layout.analyse(rest.real) * (np.where(k, 2 * layout.live, 1) / n)
    trace = (trace + plain * modes.conj() - mixed.conj() * modes) * layout.phase
    ends = layout.by_hole(ends_of(trace, layout.first_mode))
    height = layout.by_hole(np.add.reduceat(rest.imag[:-1], layout.first_node[:-1])) / layout.counts
    center = holes.direction * ((ends[:, 0] + ends[:, 1]) / 2 + 1j * height) - rest[-1].real
    modes, length = modes * layout.phase.conj(), ends[:, 0] - ends[:, 1]
    return Image(holes, layout, modes, trace, center, length, len(cycle.weights), cycle.residual)
