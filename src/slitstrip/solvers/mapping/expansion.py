"""Fourier series on the holes: Σ_j Σ_k c_k v_j^(-k), with its wall images."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._base.checks import Array
from ..._base.frozen import Frozen
from ...geometry.frame import Points
from ...sums.near import series
from ...sums.near.close import Elements
from ...sums.near.elements import INSIDE, SLOPE, VALUE
from ...sums.near.series import Series
from .fourier import Fourier, quick_size
from .shapes import Holes


@dataclass(frozen=True, eq=False)
class Expansion(Frozen):
    """Real on the walls, and zero at the wall point `fixed`."""

    holes: Holes
    counts: Array  # with these the coefficients lie in a Fourier
    coefficients: Array
    fixed: complex
    tol: float
    tips: Array | None = None  # for slits, their exact ends as an element's

    def _series(self, what: int) -> Series:
        holes, digits, given = self.holes, series.zone_digits(self.tol), Fourier(self.counts)
        layout = Fourier(np.maximum(self.counts, quick_size(holes.fewest_nodes(digits))))
        modes = layout.adopt(given, self.coefficients)
        offsets, tangent = holes.boundary(layout.hole, layout.v)
        values = modes * layout.phase * (-1j * layout.k if what == SLOPE else 1)
        charges = layout.synthesise(values) / (1j * layout.node_n)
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
