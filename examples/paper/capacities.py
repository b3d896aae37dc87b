"""The figures of capacity. Only the first is about the paper's method; the rest use the default."""

from collections.abc import Callable
from typing import Any

import drawing
import exact
import numpy as np
from report import Report

import slitstrip as ss

_UPRIGHT, _LEVEL = np.array([-1j, 1j]), np.array([-1, 1])


def error_against_nodes(report: Report) -> None:
    rows = []
    with report.figure("error", (5, 5)) as (left, right):
        cases = (
            (left, "[-si, si]", _UPRIGHT, exact.upright, 0.5, 0.217),
            (left, "[-si, si]", _UPRIGHT, exact.upright, 1.55, 0.091),
            (right, "[-s, s]", _LEVEL, exact.level, 0.5, 0.217),
            (right, "[-s, s]", _LEVEL, exact.level, 2, 0.215),
        )
        for axes, name, unit, formula, s, rate in report.each(cases, "error against n"):
            # A multiple of four puts nodes at w = ±1 and ±i.
            counts = 4 * np.linspace(1.5 / rate, 10 / rate, max(6, report.samples(18))).astype(int)
            found = [ss.capacity([s * unit], method="neumann", ratio=0.2, nodes=n) for n in counts]
            errors = np.maximum(abs(np.array(found) / formula(s) - 1), 1e-16)
            fitted = errors > 1e-12
            slope, height = np.polyfit(counts[fitted], np.log(errors[fitted]), 1)
            (dots,) = axes.semilogy(counts, errors, "o", label=f"s = {s}: exp({slope:.3f} n)")
            axes.semilogy(counts, np.exp(height + slope * counts), color=dots.get_color(), lw=1)
            axes.set(title=f"cap {name}", xlabel="n", ylabel="relative error", ylim=(3e-17, 1))
            axes.legend()
            rows.append([name, s, rate, f"{-slope:.3f}"])
    report.table("error", "slit | s | printed rate | our fitted rate", rows)


def _sweep(report: Report, axes: Any, x: np.ndarray, slits: Callable[[float], Any]) -> None:
    found = [ss.capacity(slits(value)) for value in report.each(x, "sweep")]
    axes.plot(x, found, label="capacity", zorder=3)


def shifted_slits(report: Report) -> None:
    crowded_at_the_ends = np.sin(np.linspace(-1, 1, report.samples(101)) * np.pi / 2)
    with report.figure("shifted", (5, 5)) as (left, right):
        _sweep(report, left, 0.55 * crowded_at_the_ends, lambda s: [1j * s + _UPRIGHT])
        _sweep(report, right, 1.55 * crowded_at_the_ends, lambda s: [1j * s + _LEVEL])
        left.set(title="is + [-i, i]", xlabel="s", ylabel="capacity")
        right.set(title="is + [-1, 1]", xlabel="s", ylabel="capacity", ylim=(0, None))


def constant_capacity(report: Report) -> None:
    x = np.linspace(-3, 3, 2 * report.samples(50))  # an even count steps over a itself
    y = 1.56 * np.sin(np.linspace(-1, 1, report.samples(70)) * np.pi / 2)
    with report.figure("contours", (6, 6), 3.4) as panels:
        for axes, name, a in zip(panels, "0i", (0, 1j), strict=True):
            found = [
                [ss.capacity([(a, complex(across, up))], tol=1e-8) for across in x]
                for up in report.each(y, f"cap [{name}, x + iy]")
            ]
            levels = [2, 2.5, 3, 3.5, 4, 4.5, 5] if a == 0 else [3, 4, 5, 6, 7, 8]
            lines = axes.contour(x, y, found, levels, colors="C0", linewidths=1)
            row, right = abs(y - a.imag).argmin(), x > 0
            crossings = np.interp(levels, np.array(found[row])[right], x[right])
            axes.clabel(lines, fmt="%g", manual=[(at, y[row]) for at in crossings], fontsize=8)
            axes.plot(a.real, a.imag, "k.")
            axes.hlines([-np.pi / 2, np.pi / 2], -3, 3, "k")
            axes.set(title=f"cap [{name}, x + iy]", xlabel="x", ylabel="y", aspect="equal")
            axes.set_ylim(-1.65, 1.65)


def two_slit_sweeps(report: Report) -> None:
    def bounds(axes: Any, x: np.ndarray, lower: Any, name: str, single: Any, title: str) -> None:
        axes.plot(x, 2 * single + 0 * x, "k--", linewidth=1, label="sum of the two")
        axes.plot(x, lower + 0 * x, "k:", linewidth=1, label=name)
        axes.set(title=title, xlabel="x")
        axes.legend()

    steps = np.linspace(0, 1, report.samples(80)) ** 2
    with report.figure("sweeps", (4, 4, 4)) as (first, second, third):
        x, single = 0.01 + 3.99 * steps, exact.upright(1)
        _sweep(report, first, x, lambda x: [_UPRIGHT - x, _UPRIGHT + x])
        bounds(first, x, single, "one of them", single, "±x + [-i, i]")
        x = 1.01 + 2.99 * steps
        _sweep(report, second, x, lambda x: [_LEVEL - x, _LEVEL + x])
        bounds(second, x, exact.level(2), "[-2, 2]", exact.level(1), "±x + [-1, 1]")
        x = 0.01 + 1.49 * np.sqrt(steps)
        singles = np.array([ss.capacity([_LEVEL + 1j * height]) for height in x])
        _sweep(report, third, x, lambda x: [_LEVEL - 1j * x, _LEVEL + 1j * x])
        bounds(third, x, singles, "one of them", singles, "±ix + [-1, 1]")


def _draw(seed: int, count: int = 100) -> tuple[ss.Strip, ss.Strip]:
    """Level slits of length 2/count, uniformly placed on the axis, and in a box."""
    random, length = np.random.default_rng(seed), 2 / count
    on_axis = np.sort(random.uniform(-4, 2 + length, count)) + length * np.arange(count)
    in_box = random.uniform(-4, 4, count) + 1j * random.uniform(-1, 1, count)
    one, other = (ss.Strip(z[:, None] + _LEVEL * length / 2) for z in (on_axis, in_box))
    return one, other


def random_slits(report: Report) -> None:
    with report.figure("random-domains", (6, 6), 2.6) as (left, right):
        on_axis, in_box = _draw(0)
        drawing.strip(left, on_axis, "100 slits on the axis")
        drawing.strip(right, in_box, "100 slits in [-4, 4] × [-1, 1]")
    seeds = range(report.samples(10))
    found = np.array([[*map(ss.capacity, _draw(seed))] for seed in report.each(seeds, "draws")])
    with report.figure("random", (6,)) as axes:
        axes.plot(seeds, found[:, 1], "s-", label="in the box")
        axes.plot(seeds, found[:, 0], "o-", label="on the axis")
        axes.axhline(exact.level(1), color="k", linestyle=":", label="[-1, 1], as long as all")
        axes.set(xlabel="seed", ylabel="capacity", ylim=(0, None), xticks=seeds)
        axes.legend(loc="lower center", ncols=3, frameon=False)
    ours = (f"{values.min():.1f} to {values.max():.1f}" for values in found.T)
    rows = zip(("on the axis", "in the box"), ("11.4 to 11.7", "18.7 to 20.5"), ours, strict=True)
    report.table("random", "100 slits | the authors' draws | our draws", rows)
