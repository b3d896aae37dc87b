"""Capacity and flow by the paper's method: map to G, solve there, and pull the solution back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.checks import Array
from .._base.frozen import Frozen
from ..fields.field import Options
from ..geometry.frame import HALF_HEIGHT, Points
from ..geometry.neighbours import neighbours
from ..geometry.strip import Strip
from ..solvers.mapping.families import ratio_for
from . import preimage as paper
from .domain import Domain, resample
from .preimage import CauchyMap, disk_domain
from .theorems import Plates, Potential, Slits, change, plates_change, refine, theorem_1, theorem_2


@dataclass(frozen=True, eq=False)
class Pullback(Frozen):
    """u = Re f∘Φ⁻¹ on the standard strip."""

    map: CauchyMap
    function: Potential

    def analytic(self, points: Points, slack: Array, side: float) -> Array:
        return self.function(self.map.pulled_back(points, slack, side)[0])

    def potential(self, points: Points, slack: Array) -> Array:
        return self.analytic(points, slack, 1.0).real

    def gradient(self, points: Points, slack: Array, side: float, scale: float) -> Array:
        w = self.map.pulled_back(points, slack, side)[0]
        shrink = (1 - w) * (1 + w)
        with np.errstate(divide="ignore", invalid="ignore"):  # infinite at a slit's end
            return (
                self.function.slope(w) * shrink / (2 + shrink * self.map.displacement.slope(w))
            ).conj()


class _Mapped(NamedTuple):
    core: CauchyMap
    error: float  # that the map's own error causes in a field
    cause: str


def _mapped(strip: Strip, options: Options) -> _Mapped:
    slits = strip._frame.standard(strip.slits)
    near = neighbours(slits, 1.2)
    # A field feels a misplaced slit in proportion to the smallest length or gap.
    walls = 2 * (HALF_HEIGHT - abs(slits.imag).max())
    room = min(1, 2 * near.gap.min(initial=1), walls, 4 * abs(slits[:, 1] - slits[:, 0]).min())
    ratio = options.ratio or ratio_for(slits, near, paper.BOLDNESS)
    found = paper.find(strip, ratio, near, max(options.tol * room / 4, 2e-13), options.nodes)
    return _Mapped(found.core, max(found.map.error, found.miss / room), found.cause)


def condenser(strip: Strip, levels: Array, options: Options) -> tuple[Pullback, Array, float, str]:
    """The potential, the capacitance matrix, their error, and the cause if that is large."""
    core, error, cause = _mapped(strip, options)
    poles, alpha = (
        np.tanh((core.holes.center - core.middle) / 2),
        core.displacement.domain.roomy_point(),
    )

    def solve(n: int) -> Plates:
        return theorem_2(disk_domain(core.holes, core.middle, n), poles, levels, alpha)

    plates, own = refine(
        solve, lambda coarse, fine: plates_change(coarse, fine, levels),
        core.displacement.domain.n, len(levels) + 1, options.tol / 2, bool(options.nodes),
    )  # fmt: skip
    return Pullback(core, plates.potential), plates.matrix, max(error, own), cause


def stream(
    strip: Strip, speed: float, options: Options
) -> tuple[Pullback, Array, float, float, str]:
    """W = speed·Υ∘Φ⁻¹. Returns ψ - speed·y, ψ on the slits, the blockage, the error and cause."""
    core, error, cause = _mapped(strip, options)
    flat, alpha = np.zeros(len(strip.slits)), core.displacement.domain.roomy_point()
    fixed = paper.on_circle(strip._frame.zero - core.middle)

    def solve(n: int) -> tuple[Domain, Slits]:
        domain = disk_domain(core.holes, core.middle, n)
        return domain, theorem_1(domain, flat, alpha, fixed)

    (domain, slits), own = refine(
        solve, lambda coarse, fine: change(coarse[1].displacement, fine[1].displacement),
        core.displacement.domain.n, len(flat) + 1, options.tol / 2, bool(options.nodes),
    )  # fmt: skip
    extra = speed * (slits.displacement - resample(core.displacement.values, domain.n))
    blockage = float((extra[0, 0] - extra[0, domain.n // 2]).real)
    field = Pullback(core, Potential.analytic(domain, -1j * extra))
    return field, speed * slits.center.imag, blockage, max(error, own), cause
