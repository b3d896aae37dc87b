"""JSON, NumPy, MATLAB and Excel files as tables. Libraries do the reading; nothing is unpickled."""

import io
import json
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import numpy as np

from .._base import limits
from .table import Row, Table

_BESIDE = ("walls", "levels", "names")
_MOST_CELLS = limits.FILE_BYTES // 8


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """The libraries raise all sorts of things for a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        raise ValueError(f"cannot read this {kind} file: {error}") from None


def _cell(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if isinstance(value, list) and len(value) == 2 and all(type(x) in (int, float) for x in value):
        return f"{value[0]!r}+{value[1]!r}j"
    return "" if value is None else str(value)


def _rows(value: Any) -> list[Row]:
    """From a list of rows or of records, or from a mapping of columns as pandas writes them."""
    header = []
    if isinstance(value, np.ndarray):
        header = list(value.dtype.names or ())
        if not header and value.ndim == 1:  # a single row, or a single column
            value = value[:, None] if value.dtype.kind == "c" and len(value) != 2 else value[None]
        value = value.tolist()
    if isinstance(value, dict) and "data" in value:
        header, value = list(value.get("columns", ())), value["data"]
    if isinstance(value, dict) and value and all(isinstance(v, dict) for v in value.values()):
        keys = list(dict.fromkeys(key for column in value.values() for key in column))
        value = {name: [column.get(key) for key in keys] for name, column in value.items()}
    if (
        isinstance(value, dict)
        and len({len(v) if isinstance(v, list) else -1 for v in value.values()} - {-1}) == 1
    ):
        header = [name for name in value if isinstance(value[name], list)]
        value = list(zip(*(value[name] for name in header), strict=True))
    if not isinstance(value, list):
        raise ValueError("expected a list of rows, of records or of equally long columns")
    if value and all(isinstance(row, dict) for row in value):
        header = list(dict.fromkeys(key for row in value for key in row))
        value = [[row.get(key) for key in header] for row in value]
    if header == list(range(len(header))) or header == [str(k) for k in range(len(header))]:
        header = []
    rows = [Row(0, [*map(_cell, header)])] if header else []
    for line, row in enumerate(value, 1):
        rows.append(Row(line, [*map(_cell, row if isinstance(row, list | tuple) else [row])]))
        if not any(rows[-1].cells):
            raise ValueError(f"row {line}: it is empty")
    return rows


def _named(variables: dict[str, Any], what: str) -> Table:
    """From a mapping that holds the table under the name `what`, alone, or column by column."""
    known = {name.strip().lower(): name for name in variables}
    beside = {key: variables.pop(known[key]) for key in _BESIDE if key in known}
    arrays = all(isinstance(value, np.ndarray) for value in variables.values())
    if name := known.get(what) or (what == "slits" and known.get("ls")):
        value = variables[name]
        if others := [key for key in known if key in ("level", "wall", "voids") and key != what]:
            warnings.warn(f"{others[0]!r} in the file is not used", stacklevel=1)
    elif len(variables) == 1 and "data" not in variables:
        (value,) = variables.values()
    elif not arrays:
        value = variables
    elif variables and all(
        array.size == max(array.shape, default=1) for array in variables.values()
    ):
        value = {name: array.ravel().tolist() for name, array in variables.items()}
    else:
        found = ", ".join(variables) or "no numeric array"
        raise ValueError(
            f"cannot tell which variable holds the {what} (found {found}): name it {what}"
        )
    return Table(_rows(value), beside=beside)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        raise ValueError("a key appears twice in one JSON object")
    return result


def from_json(text: str, what: str) -> Table:
    try:
        value = json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    return _named(value, what) if isinstance(value, dict) else Table(_rows(value))


def _check_cells(shape: tuple[int, ...]) -> None:
    if prod(shape) > _MOST_CELLS:
        raise ValueError(f"an array of shape {shape} is past the limit of {_MOST_CELLS:,} numbers")


def _npy(data: bytes) -> Any:
    stream, npy = io.BytesIO(data), np.lib.format
    old = npy.read_magic(stream) == (1, 0)
    _check_cells((npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)[0])
    return np.load(io.BytesIO(data), allow_pickle=False)


def from_npy(data: bytes) -> Table:
    with _reading(".npy"):
        array = _npy(data)
    return Table(_rows(array))


def from_mat(data: bytes, what: str) -> Table:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("MATLAB's -v7.3 format is not read: save with -v7")
    with _reading(".mat"):
        listed = [
            v for v in whosmat(io.BytesIO(data)) if v[2] in ("double", "single") or "int" in v[2]
        ]
        _check_cells((sum(prod(shape) for _, shape, _ in listed),))
        variables = loadmat(io.BytesIO(data), variable_names=[name for name, _, _ in listed])
    return _named({name: variables[name] for name, _, _ in listed}, what)


def _sheets(data: bytes) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    sheets: dict[str, list[Row]] = {}
    for sheet, written in zip(values.worksheets, formulas.worksheets, strict=True):
        sheet.reset_dimensions()
        written.reset_dimensions()
        cells = 0
        for line, (row, source) in enumerate(zip(sheet.values, written.values, strict=True), 1):
            _check_cells((cells := cells + len(row) + 1,))
            # A formula that was never calculated has no value; its text gets the row refused.
            texts = [_cell(b if a is None else a) for a, b in zip(row, source, strict=True)]
            if filled := "".join(texts).strip():
                commented = filled[0] in "#%" and not filled[1:2].isupper()
                sheets.setdefault(sheet.title, []).append(Row(line, texts, commented))
    return sheets


def from_zip(data: bytes, what: str) -> list[Table]:
    """The sheets of a workbook, or the one table of an .npz."""
    with _reading("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > 4 * limits.FILE_BYTES:
            raise ValueError(f"unpacked, it is past the limit of {4 * limits.FILE_BYTES >> 20} MiB")
        names = archive.namelist()
        arrays = {name[:-4]: _npy(archive.read(name)) for name in names if name.endswith(".npy")}
    if arrays:
        return [_named(arrays, what)]
    if not any(name.startswith("xl/") for name in names):
        raise ValueError("this archive is neither .xlsx nor .npz: save it as .xlsx or CSV")
    with _reading(".xlsx"):
        return [Table(rows, f"sheet {title!r}, row") for title, rows in _sheets(data).items()]
