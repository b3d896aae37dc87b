"""The printed capacities beside ours, and where the difference comes from."""

from typing import Any

import exact
import numpy as np
from report import FOUR, Report

import slitstrip as ss

# s: the printed capacity and steps
_TABLE_1 = {
    0.1: ("1.703662933054205", 13),
    0.25: ("2.270486340549139", 13),
    0.5: ("3.053400295538014", 12),
    1: ("4.885188789695857", 10),
    1.5: ("10.27204980801009", 32),
    1.55: ("13.39253761345057", 56),
}
_TABLE_2 = [
    ("[-1, -1+i], [1, 1-i]", [(-1, -1 + 1j), (1, 1 - 1j)], "6.0697365159628"),
    ("[-1, -1+i], [1, 1+i]", [(-1, -1 + 1j), (1, 1 + 1j)], "6.0193744425645"),
    ("[-1, -2], [1, 2]", [(-1, -2), (1, 2)], "5.6844096460738"),
    ("[-1+i, 1+i], [-1-i, 1-i]", [(-1 + 1j, 1 + 1j), (-1 - 1j, 1 - 1j)], "11.029565510437"),
]


def _ends_from_nodes(slits: Any, levels: Any, nodes: int, ratio: float = 0.2) -> Any:
    """The paper's two steps, with each slit's ends taken from its outermost nodes.

    A true end lies between two nodes, so the slits come out too long by O(1/n²).
    """
    start, end = np.asarray(slits, complex).T
    center, length, angle = (start + end) / 2, abs(end - start), np.angle(end - start)
    t, turn = 2 * np.pi * np.arange(nodes) / nodes, np.exp(1j * angle)[:, None]
    z, a = center, (1 - ratio / 2) * length
    for _ in range(100):
        ellipses = z[:, None] + a[:, None] / 2 * turn * (np.cos(t) - 1j * ratio * np.sin(t))
        curves = np.tanh(ellipses / 2)
        kernel = ss.NeumannKernel(curves, angle)
        f = kernel.solve(np.vstack((0 * t, (ellipses / turn).imag))).f
        shift = (kernel.points - kernel.alpha) * f
        image = (ellipses + shift[1:] - shift[0, nodes // 4]) / turn  # that node is w = i
        low, high = image.real.min(axis=1), image.real.max(axis=1)
        off = turn[:, 0] * ((low + high) / 2 + 1j * image.imag.mean(axis=1)) - center
        if np.mean(abs(off) + abs(high - low - length)) < 4e-14:
            return ss.disk_condenser(curves, levels)
        z, a = z - off, a - (1 - ratio / 2) * (high - low - length)
    raise RuntimeError("the iteration did not settle")


def one_slit(report: Report) -> None:
    rows, settings = [], report.paper(0.2, 1024)
    for s, (printed, steps) in report.each(list(_TABLE_1.items()), "Table 1"):
        slit, true = [(-s * 1j, s * 1j)], exact.upright(s)
        values = float(printed), ss.capacity(slit, **settings), ss.capacity(slit)
        errors = (f"{abs(value / true - 1):.0e}" for value in values)
        ours = len(ss.preimage(slit, **settings).history)
        rows.append([s, printed, f"{values[1]:.16g}", f"{true:.16g}", *errors, steps, ours])
    header = (
        "s | printed | ours, by the paper's method | exact | error: printed | ours | "
        "default method | steps: printed | ours"
    )
    report.table("table-1", header, rows)


def two_slits(report: Report) -> None:
    rows, settings = [], report.paper(0.2, 1024)
    for name, slits, printed in report.each(_TABLE_2, "Table 2"):
        misread = _ends_from_nodes(slits, 1, settings["nodes"]).capacity
        values = misread, ss.capacity(slits, **settings), ss.capacity(slits)
        rows.append([name, printed, *(f"{value:.14g}" for value in values)])
    header = "slits | printed | with ends from the nodes | the paper's method | default method"
    report.table("table-2", header, rows)


def four_slits(report: Report) -> None:
    settings = report.paper(0.2, 2048)
    results = (
        _ends_from_nodes(FOUR.slits, FOUR.levels, settings["nodes"]),
        ss.condenser(FOUR, FOUR.levels, **settings),
        ss.condenser(FOUR, FOUR.levels),
    )
    rows = (
        ["capacity", "41.8434999283923", *(f"{result.capacity:.14g}" for result in results)],
        ["total charge", "", *(f"{result.charges.sum():.14g}" for result in results)],
    )
    header = "quantity | printed | with ends from the nodes | the paper's method | default method"
    report.table("four-slits", header, rows)
