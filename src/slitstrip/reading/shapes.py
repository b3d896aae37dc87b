"""Polylines from a table of points: parted by an id, by blank lines, or by rows of NaN."""

from dataclasses import replace

import numpy as np

from .._base.checks import Array
from .headings import SLITS, heading
from .numbers import number, tidy
from .reading import Reading


class NoShapes(ValueError):
    """Nothing says that these points are shapes. The message may be a hint."""


def _by_id(reading: Reading, column: str) -> Array:
    """Whether each row starts a shape."""
    cells = [tidy(cell) for cell in reading.cells(column)]
    ids = np.array([cell if number(cell) is None else str(number(cell)) for cell in cells])
    starts = np.append(True, (ids[1:] != ids[:-1]) & (ids[1:] != ""))
    again = np.setdiff1d(np.arange(starts.sum()), np.unique(ids[starts], return_index=True)[1])
    if not reading.headed and column == "shape":
        whole = all(isinstance(n := number(cell), float) and n.is_integer() for cell in cells)
        if not whole or len(again) or (starts & np.append(starts[1:], True)).any():
            raise NoShapes
    if len(again):
        row = np.flatnonzero(starts)[again[0]]
        raise reading.table.refuse(
            reading.rows[row], f"shape {cells[row]!r:.40} came before: keep its rows together"
        )
    return starts


def _by_gaps(reading: Reading) -> Array:
    lines = np.array([row.line for row in reading.rows])
    comments = np.searchsorted([row.line for row in reading.table.rows if row.commented], lines)
    starts = np.append(True, np.diff(lines - comments) > 1)
    if (unclear := ~starts[1:] & (np.diff(comments) > 0)).any():
        cause = "the comment above may start a new shape: put a blank line there, or remove it"
        raise reading.table.refuse(reading.rows[unclear.argmax() + 1], cause)
    return starts


def polylines(reading: Reading, joined: bool) -> tuple[Array, Reading]:
    """The slits, and the reading with one row for each: that of its first point."""
    if not reading.rows or any(
        heading(name)[0] in SLITS.aliases.keys() - {"levels", "names"} for name in reading.unused
    ):
        raise NoShapes
    z = reading.points("x", "y", "z")
    if not (real := ~(np.isnan(z.real) & np.isnan(z.imag))).any():
        raise NoShapes
    reading.rows, z = [row for row, kept in zip(reading.rows, real, strict=True) if kept], z[real]
    keys = [k for k in ("shape", "id", "name") if k in reading.columns]
    key = next((k for k in keys if k == "shape" or len({*reading.cells(k)}) < len(z)), None)
    starts = _by_id(reading, key) if key else _by_gaps(reading)
    if not key and starts.sum() == 1 and not (reading.headed and joined):
        raise NoShapes(
            ". If the points are one polyline, head them x,y and say --joined (joined=True)"
        )
    shape, edge = np.cumsum(starts) - 1, ~starts[1:] & (z[1:] != z[:-1])
    if len(bare := np.setdiff1d(shape, shape[1:][edge])):
        refusal = reading.table.refuse(
            reading.rows[np.flatnonzero(starts)[bare[0]]], "this shape has only one point"
        )
        raise NoShapes if len(bare) > shape[-1] else refusal
    if key and "name" not in reading.columns and number(reading.cells(key)[0]) is None:
        reading.columns["name"] = reading.columns.pop(key)
    rows = [reading.rows[k] for k in np.flatnonzero(edge)]
    return np.column_stack((z[:-1], z[1:]))[edge], replace(reading, rows=rows)
