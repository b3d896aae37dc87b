"""Functions Σ_j Σ_k c_k v_j^(-k) + wall images: the map less the identity, and its inverse's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._base import limits
from ..._base.checks import EPS, Array
from ..._base.errors import AccuracyError
from ..._base.frozen import Frozen
from ...geometry.frame import Points, Segments
from ...sums import curves
from ...sums.machine import costs, threads
from ...sums.near import series
from ...sums.near.close import Elements
from ...sums.near.elements import INSIDE, SLOPE, VALUE
from ...sums.near.series import Series
from .equation import ends_of
from .layout import Layout, quick_size
from .shapes import Ellipses, Holes


@dataclass(frozen=True, eq=False)
class Expansion(Frozen):
    """Real on the walls, and zero at the wall point `fixed`."""

    holes: Holes
    counts: Array  # with these the coefficients lie in a Layout
    coefficients: Array
    fixed: complex
    tol: float
    tips: Array | None = None  # for slits, their exact ends as an element's

    def _series(self, what: int) -> Series:
        holes, digits, given = self.holes, series.zone_digits(self.tol), Layout(self.counts)
        layout = Layout(np.maximum(self.counts, quick_size(holes.fewest_nodes(digits))))
        modes = layout.adopt(given, self.coefficients)
        offsets, tangent = holes.boundary(layout.hole, layout.v)
        values = modes * layout.phase * (-1j * layout.k if what == SLOPE else 1)
        charges = layout.synthesise(values, np.empty(len(offsets), complex)) / (1j * layout.node_n)
        kind, shape, ends, foci, girth = holes.zones(digits / layout.counts)
        if self.tips is not None:
            ends, offsets = self.tips, offsets + (holes.anchor - self.tips[:, 0])[layout.hole]
        order, spacing = layout.order, 2 * np.pi * abs(tangent) / layout.node_n
        parts = Elements(
            kind[order], shape[order], ends[order], foci[order], girth[order], layout.first_node,
            offsets, series.guards(spacing),
        )  # fmt: skip
        charges = charges if what == SLOPE else charges * tangent
        carried = np.zeros(len(order))
        return Series(parts, what, layout.first_mode, -layout.k * modes, carried, charges, self.tol)

    @cached_property
    def _value(self) -> tuple[Series, float]:
        value = self._series(VALUE)
        return value, value(Points.of(np.array([self.fixed])))[0][0].real

    @cached_property
    def _slope(self) -> Series:
        return self._series(SLOPE)

    def value(self, points: Points, slack: Array, side: float = 1.0) -> Array:
        """NaN inside a hole."""
        values, places = self._value[0](points, slack, side)
        return np.where(places == INSIDE, complex(np.nan, np.nan), values - self._value[1])

    def slope(self, points: Points, slack: Array) -> Array:
        values, places = self._slope(points, slack)
        return np.where(places == INSIDE, complex(np.nan, np.nan), values)


def inverse(
    holes: Holes, layout: Layout, trace: Array, slits: Segments, fixed: complex, tol: float
) -> Expansion:
    """F⁻¹(z) - z on the slits, from its jump across each of them.

    The rest of the function is even in a slit's Joukowski angle, so the jump's sine series is the
    slit's own series. No equation is solved, and the slit's ends are as good as any other point.
    """
    span = slits.span
    ends, place = ends_of(trace, layout.first_mode), layout.by_hole(np.arange(len(span)))
    counts = quick_size(layout.counts)
    found: dict[int, Array] = {}
    tail, pending = np.full(len(span), np.inf), np.arange(len(span))
    while len(pending):
        n = int(counts[pending].min())
        index = pending[counts[pending] == n]
        t = np.empty((len(index), 2, n // 2))
        seconds = costs.BANK_MODE * n * layout.counts[index].sum()
        threads.share(
            curves.banks, len(index), seconds, place[index], trace, layout.first_mode, ends, t
        )
        sides = holes.boundary(index[:, None, None], np.exp(1j * t))[0]
        jump = sides[:, 0] - sides[:, 1]
        odd = np.fft.ifft(np.concatenate((jump, -jump[:, ::-1]), axis=1))[:, : n // 2 + 1]
        odd *= np.exp(1j * np.pi * np.arange(n // 2 + 1) / n)
        last = abs(odd[:, -max(3, n // 16) :]).sum(axis=1)
        noise = EPS * n * abs(span[index])
        stalled = (last > tail[index] / 2) & (last < tol + 4 * noise)
        done = (last <= np.maximum(tol / 20, noise / 4)) | stalled
        if n == limits.NODES_PER_CURVE and not done.all():
            raise AccuracyError(
                f"the inverse map cannot be resolved on slit {index[~done][0]}: "
                "a smaller ratio or a larger tol would help"
            )
        found.update(zip(index[done].tolist(), odd[done], strict=True))
        tail[index], counts[index[~done]] = last, quick_size(np.array(1.5 * n))
        pending = np.setdiff1d(pending, index[done], assume_unique=True)
    tips = np.stack(slits, axis=-1).reshape(-1, 4)
    lines = Ellipses(*slits.center, span / abs(span), abs(span), 0.0)
    coefficients = np.concatenate(
        [found[hole] for hole in np.argsort(counts, kind="stable").tolist()]
    )
    return Expansion(lines, counts, coefficients, fixed, tol, tips)
