"""A summary as plain text. Numbers are never cut or wrapped to fit the terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from rich.cells import cell_len

from ..saving.summary import Summary

_UNITS = {"capacitance": "F/m", "inductance": "H/m", "delay": "s/m"}
_UNITS |= dict.fromkeys(("impedance", "odd", "even", "differential", "common"), "ohm")
_SINGULAR = {"axes": "axis", "radii": "radius", "velocities": "velocity"}


def _number(value: Any, digits: int) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return ", ".join(_number(part, digits) for part in value)
    if np.iscomplexobj(value):
        if np.isfinite(value):
            return f"{value.real + 0.0:.{digits}g}{value.imag + 0.0:+.{digits}g}i"
        value = abs(value)
    return f"{value + 0.0:.{digits}g}"


def _aligned(rows: Sequence[Sequence[str]], left: int = 0) -> str:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(cell: str, index: int) -> str:
        space = " " * (widths[index] - cell_len(cell))
        return cell + space if index < left else space + cell

    return "\n".join(
        "  ".join(padded(cell, k) for k, cell in enumerate(row)).rstrip() for row in rows
    )


def _columns(columns: dict[str, Any], digits: int) -> str:
    header = [_SINGULAR.get(name, name.removesuffix("s")).replace("_", " ") for name in columns]
    return _aligned(
        [
            header,
            *(
                [_number(value, digits) for value in row]
                for row in zip(*columns.values(), strict=True)
            ),
        ]
    )


def _blocks(summary: Summary) -> Iterator[str]:
    # No more digits than the error supports.
    digits = int(np.clip(1 - np.log10(summary.whole["error"] + 1e-300), 3, 13))
    yield _aligned(
        [
            (
                name.replace("_", " "),
                f"{_number(value, 2 if name == 'error' else digits)} {_UNITS.get(name, '')}",
            )
            for name, value in summary.whole.items()
        ],
        left=2,
    )
    if count := len(next(iter(summary.per_slit.values()), ())):
        yield _columns({"slits": [*map(str, range(count))]} | summary.per_slit, digits)
    for name, matrix in summary.matrices.items():
        slits = [*map(str, summary.details.get("signals", range(len(matrix))))]
        title = name.replace("_", " ") + (f" ({_UNITS[name]})" if name in _UNITS else "")
        yield (
            title
            + "\n"
            + _columns({"slits": slits} | dict(zip(slits, matrix.T, strict=True)), digits)
        )
    if summary.per_point:
        yield _columns(summary.per_point, digits)
    if "note" in summary.details:
        yield summary.details["note"]


def as_text(summary: Summary) -> str:
    return "\n\n".join(_blocks(summary))
