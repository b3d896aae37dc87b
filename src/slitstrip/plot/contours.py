"""Level lines of the fields.

They are traced on triangles that have the slits among their edges, so none leaks through a slit.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import Circle
from matplotlib.tri import Triangulation

from .._base.checks import Array
from ..fields.capacity import Condenser
from ..fields.heat import Conduction
from ..fields.stream import Flow
from ..geometry.strip import Strip
from ..paper.domain import search_tree
from .frame import as_lines, draw_strip, heights, window

_ROWS, _MOST_COLUMNS = 130, 700
_MOST_DIVIDING = 60


class Canvas:
    """Points z that fill the window, dense along slits and voids, and their triangles."""

    def __init__(
        self, strip: Strip, voids: Sequence[tuple[complex, float]] = (), rows: Sequence[float] = ()
    ) -> None:
        """`rows` are heights at which the field has a kink."""
        self.limits, (bottom, top) = window(strip, voids), heights(strip)
        (left, right), self.walls = self.limits, (bottom, top)
        step = (top - bottom) / _ROWS
        columns = min(_MOST_COLUMNS, int((right - left) / step))
        step = max(step, (right - left) / 20_000)
        grid = (
            np.linspace(left, right, columns)[:, None]
            + 1j * np.union1d(np.linspace(bottom, top, _ROWS + 1), [y for y in rows if y < top])
        ).ravel()
        pieces = [
            a + (b - a) * np.linspace(0, 1, 3 + int(3 * abs(b - a) / step)) for a, b in strip.slits
        ]
        self.slit = np.repeat(np.arange(len(pieces)), [*map(len, pieces)]).astype(int)
        self._bodies = strip.bodies
        for center, radius in voids:
            count = 16 + int(12 * radius / step)
            pieces.append(
                center + radius * (1 + 1e-9) * np.exp(2j * np.pi * np.arange(count) / count)
            )
            grid = grid[abs(grid - center) > radius]
        if pieces:
            edges = np.concatenate(pieces)
            edges.imag = np.clip(edges.imag, bottom, top)
            on_wall = (grid.imag == bottom) | (grid.imag == top)
            grid = np.concatenate((edges, grid[on_wall | (search_tree(edges)(grid)[0] > step / 3)]))
        self._step = step
        self.z, scaled = grid, (grid - complex(left, bottom)) / (top - bottom)
        self.mesh = Triangulation(
            grid.real, grid.imag, Triangulation(scaled.real, scaled.imag).triangles
        )

    def filled(
        self, axes: Any, values: Array, low: float, high: float, colors: str, label: str
    ) -> None:
        if low == high:
            low, high = low - 1, high + 1
        inset = 1e-9 * (high - low)  # a flat stretch at the very limit would stay white
        values, levels = np.clip(values, low + inset, high - inset), np.linspace(low, high, 21)
        bands = axes.tricontourf(self.mesh, values, levels, cmap=colors)
        style = {"colors": "black", "linewidths": 0.35, "linestyles": "solid", "alpha": 0.6}
        axes.tricontour(self.mesh, values, levels[1:-1], **style)
        axes.figure.colorbar(bands, ax=axes, label=label, ticks=levels[::5])

    def off_slits(self, z: Array) -> Array:
        return search_tree(self.z[: len(self.slit)])(z)[0] > self._step

    def on_slits(self, values: Array, exact: Array) -> Array:
        body = self._bodies[self.slit]
        values[: len(body)][body >= 0] = exact[body[body >= 0]]
        return values


def draw_condenser(result: Condenser, axes: Any) -> None:
    canvas, levels = Canvas(result.strip), result.levels
    low, high = levels.min(initial=0), levels.max(initial=0)
    if low < 0 < high:
        low, high = -max(-low, high), max(-low, high)
    colors = "RdBu_r" if low < 0 < high else "YlOrRd" if low == 0 else "Blues_r"
    canvas.filled(
        axes, canvas.on_slits(result.potential(canvas.z), levels), low, high, colors, "potential"
    )
    draw_strip(result.strip, axes)
    axes.set_title(f"Equipotentials: capacity {result.capacity:.10g}")


def draw_conduction(result: Conduction, axes: Any) -> None:
    canvas, (low, high) = Canvas(result.strip, result.voids), sorted(result.temperatures)
    values = canvas.on_slits(result.temperature(canvas.z), result.slit_temperatures)
    canvas.mesh.set_mask(np.isnan(values)[canvas.mesh.triangles].any(axis=1))
    canvas.filled(axes, np.nan_to_num(values), low, high, "coolwarm", "temperature")
    circles = [Circle((center.real, center.imag), radius) for center, radius in result.voids]
    axes.add_collection(
        PatchCollection(circles, facecolors="white", edgecolors="black", linewidths=0.6, zorder=3)
    )
    draw_strip(result.strip, axes, limits=canvas.limits)
    axes.set_title(f"Isotherms: extra conductance {result.extra_conductance:.10g}")


def _segments(axes: Any, canvas: Canvas, values: Array, levels: Array) -> Array:
    """The level lines as short segments, shape (k, 2) complex."""
    traced = axes.tricontour(canvas.mesh, values, levels)
    lines = [line @ [1, 1j] for level in traced.allsegs for line in level if len(line) > 1]
    traced.remove()
    return (
        np.concatenate([np.zeros((0, 2)), *(np.column_stack((z[:-1], z[1:])) for z in lines)]) + 0j
    )


def _draw_arrows(axes: Any, z: Array, velocity: Array, canvas: Canvas) -> None:
    """One arrowhead in each cell of a coarse grid, on the streamline nearest to its middle."""
    (left, right), (bottom, top) = canvas.limits, canvas.walls
    cell = 10 * (z.real - left) / (right - left) + 5j * (z.imag - bottom) / (top - bottom)
    corner = np.floor(cell.real) + 1j * np.floor(cell.imag)
    order = np.argsort(abs(cell - corner - (0.5 + 0.5j)))
    order = order[np.isfinite(velocity[order]) & (velocity[order] != 0)]
    chosen = order[np.unique(corner[order], return_index=True)[1]]
    heading = velocity[chosen].real + 1j * axes.get_aspect() * velocity[chosen].imag
    shape = {"width": 0.002, "headwidth": 4.5, "headlength": 6, "headaxislength": 5, "scale": 80}
    arrows = (*as_lines(z[chosen]).T, *as_lines(heading / abs(heading)).T)
    axes.quiver(*arrows, pivot="middle", color="0.15", zorder=2.5, **shape)


def draw_flow(result: Flow, axes: Any) -> None:
    canvas, title = Canvas(result.strip), "Streamlines"
    psi = result.stream_function(canvas.z)
    if not result._moving:
        psi = canvas.on_slits(psi, result.stream_values)
    draw_strip(result.strip, axes)
    if psi.max() > psi.min():
        segments = _segments(axes, canvas, psi, np.linspace(psi.min(), psi.max(), 42)[1:-1])
        velocity = result.velocity(segments.mean(axis=1))
        speed = np.nan_to_num(abs(velocity), nan=0, posinf=np.inf)
        fastest = np.percentile(speed[np.isfinite(speed)], 98)
        lines = LineCollection(as_lines(segments), linewidths=1.1, capstyle="round")
        lines.set(array=np.minimum(speed, 2 * fastest), cmap="viridis", clim=(0, fastest))
        axes.figure.colorbar(axes.add_collection(lines), ax=axes, label="speed", extend="max")
        _draw_arrows(axes, segments.mean(axis=1), velocity, canvas)
        dividing = np.unique(result.stream_values)
        dividing = dividing[(dividing > psi.min()) & (dividing < psi.max())]
        if not result._moving and 0 < len(dividing) <= _MOST_DIVIDING:
            red = _segments(axes, canvas, psi, dividing)
            red = red[canvas.off_slits(red.mean(axis=1))]
            red = red[abs(result.velocity(red.mean(axis=1))) > 1e-6 * fastest]  # not in still fluid
            axes.add_collection(LineCollection(as_lines(red), colors="crimson", linewidths=0.9))
            title += ", the dividing ones in red" if len(red) else ""
    axes.set_title(title)
