"""A centred or offset trace, or an equal pair, from its dimensions; and the width for a target."""

from typing import NamedTuple

import numpy as np

from .._base import checks
from .._base.errors import GeometryError
from ..geometry.strip import LabelledStrip, Strip
from .stripline import stripline

_WIDTHS = 1e-6, 100.0  # in plate spacings


class Traces(NamedTuple):
    spacing: float  # between the ground planes
    gap: float | None  # between the two of a pair
    offset: float  # above the middle plane
    broadside: bool  # one above the other instead of side by side
    unit: float | None = None  # in metres

    def strip(self, width: float) -> Strip:
        half, reach = (
            checks.positive(width, "width") / 2,
            checks.positive(self.spacing, "spacing") / 2,
        )
        slits = np.array([[-half, half]], complex)
        if self.gap is not None:
            gap = checks.positive(self.gap, "gap")
            step = 0.5j * gap if self.broadside else half + gap / 2
            slits = np.concatenate((slits - step, slits + step))
        elif self.broadside:
            raise ValueError("a broadside pair needs a gap")
        slits += 1j * checks.finite(self.offset, "offset")
        if abs(slits.imag).max() >= reach:
            raise GeometryError("the offset or gap puts a trace on or past a ground plane")
        return LabelledStrip(slits, (-reach, reach), unit=self.unit)

    def width_for(self, target: float, permittivity: float = 1, tol: float = 1e-12) -> float:
        """The width that gives one trace this impedance, or a pair this differential impedance."""
        from scipy.optimize import brentq

        target, spacing = (
            checks.positive(target, "target"),
            checks.positive(self.spacing, "spacing"),
        )

        def impedance(log_width: float) -> float:
            line = stripline(
                self.strip(spacing * np.exp(log_width)), permittivity=permittivity, tol=tol
            )
            return line.differential if self.gap is not None else float(line.impedance[0, 0])

        # Widen the bracket step by step: very wide traces are the slow ones.
        narrow, wide = np.log(_WIDTHS)
        here, rising = 0.0, impedance(0.0) > target
        while True:
            there = min(here + 1.2, wide) if rising else max(here - 3, narrow)
            if ((reached := impedance(there)) > target) != rising:
                break
            if there in (narrow, wide):
                raise ValueError(
                    f"no width reaches the target of {target:g} ohm: {np.exp(there):g} times the "
                    f"spacing, the {'widest' if rising else 'narrowest'} tried, "
                    f"gives {reached:.4g} ohm"
                )
            here = there
        root = brentq(
            lambda x: np.log(impedance(x) / target), here, there, xtol=max(tol / 10, 1e-15)
        )
        return float(spacing * np.exp(root))
