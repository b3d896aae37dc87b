"""The walls, the slits and the window that every picture of the strip shares."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from .._base.checks import Array
from ..geometry.strip import Strip

_MOST_NAMES = 40


def as_lines(z: Array) -> Any:
    return np.stack((z.real, z.imag), axis=-1)


def window(strip: Strip, voids: Sequence[tuple[complex, float]] = ()) -> tuple[float, float]:
    """The range of x to show."""
    height = strip.walls[1] - strip.walls[0]
    x = [*strip.slits.real.ravel(), *(c.real + sign * r for c, r in voids for sign in (-1, 1))]
    left, right = min(x, default=0.0), max(x, default=0.0)
    margin = max(0.4 * height, (2.2 * height - (right - left)) / 2, 0.03 * (right - left))
    return left - margin, right + margin


def draw_strip(
    strip: Strip, axes: Any, colors: Any = "black", limits: tuple[float, float] | None = None
) -> None:
    (left, right), (bottom, top) = limits or window(strip), strip.walls
    width = float(np.clip(14 / np.sqrt(len(strip.slits) + 1), 0.3, 2.6))
    slits = LineCollection(
        as_lines(strip.slits), colors=colors, linewidths=width, zorder=3, capstyle="round"
    )
    axes.add_collection(slits)
    axes.hlines(strip.walls, left, right, colors="black", linewidths=2, zorder=3)
    if (names := getattr(strip, "names", None)) and len(names) <= _MOST_NAMES:
        for name, center in zip(names, strip.slits.mean(axis=1), strict=True):
            axes.annotate(
                name[:40],
                (center.real, center.imag),
                (4, 5),
                textcoords="offset points",
                fontsize=8,
                parse_math=False,
                usetex=False,
                zorder=4,
                bbox={"fc": "white", "ec": "none", "alpha": 0.7, "pad": 1},
            )
    pad = 0.03 * (top - bottom)
    axes.set(xlim=(left, right), ylim=(bottom - pad, top + pad), xlabel="x", ylabel="y")
    axes.set_aspect("equal" if right - left < 8 * (top - bottom) else "auto")
