"""Domains in the paper's plain style."""

from typing import Any

import numpy as np

import slitstrip as ss

CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 400))


def closed(axes: Any, curves: np.ndarray, style: str = "k-") -> None:
    z = np.column_stack((curves, curves[:, 0])).T
    axes.plot(z.real, z.imag, style, linewidth=1.1)


def disk(axes: Any, curves: np.ndarray, title: str) -> None:
    closed(axes, CIRCLE[None, :])
    closed(axes, curves)
    axes.set(aspect="equal", title=title, xticks=[-1, 0, 1], yticks=[-1, 0, 1])


def strip(axes: Any, slits: Any, title: str) -> None:
    ss.draw(slits, axes)
    axes.set_title(title)
