"""Striplines: lossless conductors in one dielectric between two ground planes."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.checks import EPS, Array
from .._base.frozen import Stored, frozen
from ..fields.capacity import capacitances
from ..geometry.strip import Strip, as_strip
from ..solvers import default
from ..solvers.interface import Options

FREE_SPACE = 376.7303136  # ohm; measured, and known to about ten digits
LIGHT = 299_792_458.0  # m/s


def left_out(strip: Strip) -> str:
    return "loss" if strip._meets else "thickness or loss"


def not_modelled(strip: Strip) -> str:
    return (
        "Loss is not modelled."
        if strip._meets
        else "Conductor thickness and loss are not modelled."
    )


@dataclass(frozen=True, eq=False, repr=False)
class Stripline(Stored):
    """Matrices per unit length over the signal conductors: the bodies not in `grounded`."""

    strip: Strip
    permittivity: float
    grounded: Array
    error: float
    _matrix: Array  # at unit permittivity

    @property
    def signals(self) -> Array:
        """The body of each row and column."""
        return frozen(np.setdiff1d(np.arange(self.strip._count), self.grounded))

    @property
    def delay(self) -> float:
        """Seconds per metre, the same for every mode."""
        return float(self.permittivity**0.5 / LIGHT)

    @property
    def capacitance(self) -> Array:
        """The Maxwell matrix, in F/m."""
        return frozen(self._matrix * (self.permittivity / (FREE_SPACE * LIGHT)))

    @property
    def impedance(self) -> Array:
        """In ohm: a wave travelling one way has voltages = impedance · currents."""
        inverse = np.linalg.inv(self._matrix)
        return frozen((inverse + inverse.T) * (FREE_SPACE / self.permittivity**0.5 / 2))

    @property
    def inductance(self) -> Array:
        """In H/m."""
        return frozen(self.impedance * self.delay)

    def _pair(self, name: str) -> Array:
        if len(self._matrix) != 2:
            raise AttributeError(
                f"{name} needs two signal conductors, and this line has {len(self._matrix)}"
            )
        return self._matrix * (self.permittivity**0.5 / FREE_SPACE)

    @property
    def differential(self) -> float:
        """(V1 - V2) / I for equal and opposite currents."""
        admittance = self._pair("differential")
        one, two = admittance.sum(axis=1)
        return float(1 / (one * two / (one + two) - admittance[0, 1]))

    @property
    def common(self) -> float:
        """V / (I1 + I2) for equal voltages."""
        return float(1 / self._pair("common").sum())

    @property
    def odd(self) -> float:
        """Half the differential impedance."""
        self._pair("odd")
        return self.differential / 2

    @property
    def even(self) -> float:
        """Twice the common impedance."""
        self._pair("even")
        return 2 * self.common

    def scattering(self, length: float, frequencies: ArrayLike, reference: float = 50) -> Array:
        """S-parameters (frequencies, 2n, 2n) of `length` metres of line, at frequencies in Hz.

        Ports 0 to n - 1 are the near ends of the n signal conductors, then come their far ends.
        """
        length, reference = (
            checks.positive(length, "length"),
            checks.positive(reference, "reference"),
        )
        hertz = np.atleast_1d(np.asarray(frequencies, float))
        if hertz.ndim != 1 or not (np.isfinite(hertz) & (hertz >= 0)).all():
            raise ValueError("frequencies must be a list of finite numbers, none negative")
        z, modes = np.linalg.eigh(self.impedance / reference)
        phase = 2 * np.pi * hertz[:, None] * length * self.delay
        below = 2 * z * np.cos(phase) + 1j * (z * z + 1) * np.sin(phase)
        back, through = (
            (modes * (above / below)[:, None, :]) @ modes.T
            for above in (1j * (z * z - 1) * np.sin(phase), 2 * z)
        )
        return np.block([[back, through], [through, back]])

    def __repr__(self) -> str:
        count = len(self._matrix)
        if count == 2:
            what = f"odd {self.odd:.10g} ohm, even {self.even:.10g} ohm"
        else:
            what = f"{self.impedance[0, 0]:.10g} ohm" if count == 1 else f"{count} conductors"
        return f"<Stripline: {what}, error {self.error:.1e}; no {left_out(self.strip)}>"


def _checked_grounded(grounded: Any, strip: Strip) -> Array:
    count, nouns = strip._count, "bodies" if strip._meets else "slits"
    listed = list(grounded) if np.iterable(grounded) else [grounded]
    for index in listed:
        if (
            isinstance(index, bool)
            or not isinstance(index, Integral)
            or not 0 <= int(index) < count
        ):
            raise ValueError(
                f"grounded must list {nouns} by number, from 0 to {count - 1}, not {index!r}"
            )
    if len(set(listed)) == count:
        raise ValueError(f"a stripline needs at least one {strip._noun} that is not grounded")
    return np.unique(np.array(listed, np.int64))


def stripline(
    strip: Strip | Any, *, permittivity: float = 1, grounded: Any = (), tol: float = 1e-12
) -> Stripline:
    """The line whose cross-section is the strip: walls are ground planes, slits are conductors.

    `permittivity` is relative; `grounded` lists the indices of bodies that are tied to ground.
    Only the proportions matter, so any unit of length will do. A polygon is a thick conductor.
    Loss is not modelled.
    """
    strip, permittivity = as_strip(strip), checks.positive(permittivity, "permittivity")
    options = Options(checks.tolerance(tol))
    tied = _checked_grounded(grounded, strip)
    found = capacitances(strip, default, options)
    matrix = np.delete(np.delete(found.matrix, tied, axis=0), tied, axis=1)
    error = max(found.error, EPS * float(np.linalg.cond(matrix)) / 4)
    return options.enforced(Stripline(strip, permittivity, tied, error, matrix), found.cause)
