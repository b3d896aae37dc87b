"""Models of dielectrics and metal against frequency. Each is causal and passive."""

import numpy as np

from .._base.checks import Array

FREE_SPACE = 376.7303136  # ohm; measured, and known to about ten digits
LIGHT = 299_792_458.0  # m/s
MAGNETIC, ELECTRIC = FREE_SPACE / LIGHT, 1 / (FREE_SPACE * LIGHT)
BAND = 1e3, 1e12  # Hz: a loss tangent is nearly constant between these


def debye(permittivities: Array, tangents: Array, at: float, hertz: Array) -> Array:
    """Complex permittivities (frequencies, media), by Djordjević and Sarkar's wideband model."""
    shape, given = (np.log((BAND[1] + 1j * f) / (BAND[0] + 1j * f)) for f in (hertz[:, None], at))
    return permittivities * (1 - tangents * (shape - given.real) / given.imag)


def largest_tangent(at: float) -> float:
    """Past this, the model's permittivity would turn negative at high frequencies."""
    given = np.log((BAND[1] + 1j * at) / (BAND[0] + 1j * at))
    return float(-given.imag / given.real)


def _roughening(p: Array) -> Array:
    """Hammerstad's factor less 1, in the causal form of Dmitriev-Zdorov and others (2018)."""
    root = np.sqrt(p)
    return 2 / np.pi * (np.log(1 + root) - np.log(1 + p) / 2 + np.arctan(root))


def internal(
    areas: Array, skin: Array, conductivity: float, roughness: float, hertz: Array
) -> tuple[Array, Array]:
    """Resistance and internal inductance (frequencies, n, n), all in SI.

    Each mode passes from DC to the skin-effect limit as a slab does, by x coth x.
    """
    root, omega = (conductivity * areas) ** -0.5, 2 * np.pi * np.maximum(hertz, 1e-9)[:, None]
    sizes, modes = np.linalg.eigh(skin / np.outer(root, root))
    x = np.sqrt(1j * omega * MAGNETIC / conductivity) * sizes
    slab = np.where(abs(x) < 0.01, 1 + x**2 / 3 - x**4 / 45 + 2 * x**6 / 945, x / np.tanh(x))
    each = slab + x * _roughening(0.7j * omega * roughness**2 * MAGNETIC * conductivity)
    modes = modes * root[:, None]
    return (modes * each.real[:, None]) @ modes.T, (modes * (each.imag / omega)[:, None]) @ modes.T
