"""Other ways to the same numbers: the paper's method and finite elements."""

from functools import partial

import fem
import numpy as np
from cases import FOUR, ROOT, reference
from matplotlib.figure import Figure
from yardstick import best, duration, table

import slitstrip as ss
from slitstrip.reading.geometry import read_voids


def error_against_time() -> Figure:
    """The four-slit capacity at levels 1 to 4, on one core."""
    case = reference("fields", "four")[1]

    def measured(**options: object) -> tuple[float, float]:
        solve = partial(ss.capacity, FOUR, case["levels"], **options)
        value = solve()
        return best(solve, 1, 0.3), value

    runs = {
        "slitstrip, tol from 1e-2 to 1e-12": [measured(tol=10.0**-k) for k in range(2, 13, 2)],
        "the paper's method, n from 32 to 2,048": [
            measured(method="neumann", ratio=0.2, nodes=2**k) for k in range(5, 12)
        ],
        "scikit-fem, adaptive cubic elements": list(fem.capacities(FOUR, case["levels"], 30)),
    }
    figure, rows = Figure((7, 4), layout="constrained"), []
    axes = figure.subplots()
    for name, run in runs.items():
        seconds, values = np.array(run).T
        errors = np.maximum(abs(values / case["capacity"] - 1), 1e-16)
        axes.loglog(seconds, errors, "o-", label=name, markersize=4)
        rows.append([name, duration(seconds[-1]), f"{errors[-1]:.0e}"])
    table("method | time of the last run | its relative error", rows)
    axes.set(xlabel="seconds on one core", ylabel="relative error of the four-slit capacity")
    axes.legend(loc="center left", frameon=False)
    return figure


def voids() -> None:
    """The extra conductance of the four slits with three voids, against finite elements."""
    circles = [(center, radius.real) for center, radius in read_voids(ROOT / "examples/voids.csv")]
    rows = [["slitstrip", f"{ss.conduction(FOUR, voids=circles).extra_conductance:.10f}"]]
    for sides, rounds in ((32, 10), (64, 14)):
        value = fem.extra_conductance(FOUR, circles, sides, rounds)
        rows.append([f"scikit-fem, {sides}-sided voids, {rounds} refinements", f"{value:.7f}"])
    table("method | extra conductance", rows)
