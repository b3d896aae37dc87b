"""A solved transmission line: its matrices, its modes, and its network."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks, limits
from .._base.checks import Array
from .._base.frozen import Stored, frozen
from ..geometry.strip import Strip
from ..solvers.layers.section import Media
from ..solvers.layers.solve import field
from . import materials, network, stack
from .materials import ELECTRIC, FREE_SPACE, LIGHT, MAGNETIC
from .metal import Metal


@dataclass(frozen=True, eq=False, repr=False)
class Stripline(Stored):
    """Matrices per unit length over the signal conductors: the bodies not in `grounded`.

    The attributes are those of perfect metal, and of the permittivities as given. Loss enters
    `rlgc` and `scattering`.
    """

    strip: Strip
    permittivity: float
    grounded: Array
    layers: tuple[stack.Layer, ...]
    loss_tangent: float
    conductivity: float
    roughness: float
    frequency: float
    unit: float | None
    error: float
    _matrix: Array  # in vacuum
    _energies: Array  # each medium's share of it, at the media's own permittivities
    _metal: Metal | None

    @cached_property
    def _media(self) -> tuple[Media, Array]:
        return stack.media(self.layers, self.strip.walls, (self.permittivity, self.loss_tangent))

    @property
    def signals(self) -> Array:
        """The body of each row and column."""
        return frozen(np.setdiff1d(np.arange(self.strip._count), self.grounded))

    @property
    def capacitance(self) -> Array:
        """The Maxwell matrix, in F/m."""
        return frozen(ELECTRIC * np.tensordot(self._media[0].permittivities, self._energies, 1))

    @property
    def inductance(self) -> Array:
        """In H/m, outside the metal."""
        inverse = np.linalg.inv(self._matrix)
        return frozen((inverse + inverse.T) * (MAGNETIC / 2))

    @cached_property
    def _modes(self) -> tuple[Array, Array]:
        """Effective permittivities, and voltages V with V·Vᵀ the inverse of the vacuum's matrix."""
        root = np.linalg.inv(np.linalg.cholesky(self._matrix))
        if len(media := self._media[0].permittivities) == 1:
            return media.repeat(len(root)), root.T
        values, vectors = np.linalg.eigh(root @ (self.capacitance / ELECTRIC) @ root.T)
        return values, root.T @ vectors

    @property
    def effective_permittivities(self) -> Array:
        """One for each mode, ascending."""
        return frozen(self._modes[0].copy())

    @property
    def delays(self) -> Array:
        """Seconds per metre for each mode, ascending."""
        return frozen(np.sqrt(self._modes[0]) / LIGHT)

    @property
    def delay(self) -> float:
        """Of the slowest mode. In one dielectric, all have the same."""
        return float(self.delays[-1])

    @property
    def impedance(self) -> Array:
        """In ohm: a wave travelling one way has voltages = impedance · currents."""
        values, voltages = self._modes
        matrix = (voltages / np.sqrt(values)) @ voltages.T
        return frozen((matrix + matrix.T) * (FREE_SPACE / 2))

    def _pair(self, name: str) -> Array:
        if len(self._matrix) != 2:
            raise AttributeError(
                f"{name} needs two signal conductors, and this line has {len(self._matrix)}"
            )
        return np.linalg.inv(self.impedance)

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

    def _hertz(self, frequencies: ArrayLike) -> Array:
        hertz = np.atleast_1d(np.asarray(frequencies, float))
        if hertz.ndim != 1 or not (np.isfinite(hertz) & (hertz >= 0)).all():
            raise ValueError("frequencies must be a list of finite numbers, none negative")
        if len(hertz) * max(self._matrix.size, len(self._energies)) > limits.LINE_ENTRIES:
            raise ValueError(
                f"frequencies times conductors² are past the limit of {limits.LINE_ENTRIES:,}"
            )
        return hertz

    def rlgc(self, frequencies: ArrayLike) -> tuple[Array, Array, Array, Array]:
        """R, L, G and C for each metre in SI, each (frequencies, n, n), at frequencies in Hz."""
        hertz, (media, tangents) = self._hertz(frequencies), self._media
        permittivities = materials.debye(media.permittivities, tangents, self.frequency, hertz)
        shunt = ELECTRIC * np.tensordot(permittivities, self._energies, 1)
        resistance, inside = np.zeros((2, *shunt.shape))
        if self._metal and self.unit:
            geometry = self._metal.areas * self.unit**2, self._metal.skin / self.unit
            resistance, inside = materials.internal(
                *geometry, self.conductivity, self.roughness * self.unit, hertz
            )
        conductance = 0.0 - 2 * np.pi * hertz[:, None, None] * shunt.imag
        return resistance, self.inductance + inside, conductance, shunt.real.copy()

    def _per_metre(
        self, frequencies: ArrayLike, metal: float = 1, dielectric: float = 1
    ) -> tuple[Array, Array]:
        """The series impedance and the shunt admittance, with these shares of the two losses."""
        resistance, inductance, conductance, capacitance = self.rlgc(frequencies)
        s = 2j * np.pi * self._hertz(frequencies)[:, None, None]
        return metal * resistance + s * inductance, dielectric * conductance + s * capacitance

    def _losses(self, frequencies: ArrayLike) -> dict[str, Array]:
        """In dB/m, shape (frequencies, modes)."""
        shares = {"loss": (1, 1), "conductor_loss": (1, 0), "dielectric_loss": (0, 1)}
        present = self._metal is not None, bool(self._media[1].any())
        return {
            name: network.attenuation(*self._per_metre(frequencies, *each))
            * np.any(np.multiply(each, present))
            for name, each in shares.items()
        }

    def scattering(self, length: float, frequencies: ArrayLike, reference: float = 50) -> Array:
        """S-parameters (frequencies, 2n, 2n) of `length` metres of line, at frequencies in Hz.

        Ports 0 to n - 1 are the near ends of the n signal conductors, then come their far ends.
        """
        length = checks.positive(length, "length")
        reference = checks.positive(reference, "reference")
        return network.scattering(*self._per_metre(frequencies), length, reference)

    @cached_property
    def _driven(self) -> tuple[Array, Callable[[Array], Array]]:
        """For pictures: levels with the first signal at 1, or a pair at ±1, and their potential."""
        levels, count = np.zeros(self.strip._count), 1 + (len(self.signals) == 2)
        levels[self.signals[:count]] = [1, -1][:count]
        potential = field(self.strip, self._media[0], levels).potential
        return levels, partial(self.strip._frame.evaluate, potential, dtype=float)

    @property
    def _left_out(self) -> list[str]:
        lossy = self._metal is not None, self._media[1].any()
        absent = ["conductor loss"] * (not lossy[0]) + ["dielectric loss"] * (not lossy[1])
        return ["thickness"] * (not self.strip._meets) + (absent if any(lossy) else ["loss"])

    @property
    def _note(self) -> str:
        listed = " and ".join(self._left_out).replace("thickness", "conductor thickness")
        verb = "are" if len(self._left_out) > 1 else "is"
        return f"{listed.capitalize()} {verb} not modelled." if listed else ""

    def __repr__(self) -> str:
        count = len(self._matrix)
        if count == 2:
            what = f"odd {self.odd:.10g} ohm, even {self.even:.10g} ohm"
        else:
            what = f"{self.impedance[0, 0]:.10g} ohm" if count == 1 else f"{count} conductors"
        absent = f"; no {' or '.join(self._left_out)}" if self._left_out else ""
        return f"<Stripline: {what}, error {self.error:.1e}{absent}>"
