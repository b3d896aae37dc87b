"""From a path or standard input to the one thing that the file can mean."""

import json
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from .._base import limits
from .._base.errors import GeometryError
from . import structured, text
from .columns import Reading, Schema, readings
from .table import Table

Path = str | os.PathLike[str]
Value = TypeVar("Value")


def _contents(path: Path) -> bytes:
    if path == "-":
        data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    elif os.stat(path).st_size > limits.FILE_BYTES:
        data = None
    else:
        with open(path, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    if data is None or len(data) > limits.FILE_BYTES:
        raise ValueError(f"it is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    return data


def _alternatives(data: bytes, schema: Schema, encoding: str | None) -> Iterator[Iterable[Table]]:
    """For each sheet of the file, the ways to split it, best first."""
    if data.startswith(b"\x93NUMPY"):
        yield [structured.from_npy(data)]
    elif data.startswith(b"PK\x03\x04"):
        yield from ([sheet] for sheet in structured.from_zip(data, schema.what))
    elif data.startswith(b"MATLAB 7.3") or (data[124:128] in (b"\0\1IM", b"\1\0MI")):
        yield [structured.from_mat(data, schema.what)]
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("the old .xls format is not read: save it as .xlsx or CSV")
    elif data[:8] == bytes(4) + data[4:7] + b"\0" and data[20:21].isalpha():  # MATLAB's -v4
        yield [structured.from_mat(data, schema.what)]
    else:
        content, guessed = text.decode(data, encoding)
        if re.match(r"\s*[\[{]", content):
            try:
                yield [structured.from_json(content, schema.what)]
                return
            except json.JSONDecodeError as error:
                if re.match(r"[\s\[]*\{", content):
                    raise ValueError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        tables = text.tables(content, min(2, *map(len, schema.unnamed)))
        yield (replace(table, guessed=guessed) for table in tables)


def _only_meaning(
    table: Table, schema: Schema, build: Callable[[Reading], Value]
) -> tuple[Value, Reading]:
    valid, refusals = [], []
    for reading in readings(table, schema):
        try:
            valid.append((build(reading), reading))
        except ValueError as refusal:
            refusals.append(refusal)
    if len(valid) > 1:
        raise table.refuse(
            valid[0][1].rows[0],
            "without a header, the counting numbers here may be data or labels: "
            f"add a header such as {','.join(schema.layouts[0])}",
        )
    if not valid:
        raise refusals[0]
    return valid[0]


def _meaning(
    data: bytes, schema: Schema, build: Callable[[Reading], Value], encoding: str | None
) -> Value:
    found, refusals = [], []
    for sheet in _alternatives(data, schema, encoding):
        failed = []
        for table in sheet:
            try:
                found.append(_only_meaning(table, schema, build))
                break
            except ValueError as refusal:
                failed.append(refusal)
        else:  # a sheet of notes may be passed over; one with a broken table may not
            refusals += [
                refusal for refusal in failed[:1] if not str(refusal).startswith("found no")
            ]
    if refusals or not found:
        raise refusals[0] if refusals else ValueError(f"found no {schema.what} in it")
    if len(found) > 1:
        raise ValueError(f"{len(found)} sheets hold {schema.what}: keep one, or save it as CSV")
    value, reading = found[0]
    if reading.unused:
        warnings.warn(f"columns not used: {', '.join(reading.unused)}", stacklevel=4)
    if reading.table.guessed and "name" in reading.columns:
        names = "".join(row.cells[reading.columns["name"]] for row in reading.rows)
        if not names.isascii():
            advice = "if they look wrong, give the encoding"
            warnings.warn(f"names were read as Windows-1252; {advice}", stacklevel=4)
    return value


def read_file(
    path: Path, schema: Schema, build: Callable[[Reading], Value], encoding: str | None
) -> Value:
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        return _meaning(_contents(path), schema, build, encoding)
    except GeometryError as error:
        raise GeometryError(f"{name}: {error}", error.slits) from None
    except ValueError as error:
        raise GeometryError(f"{name}: {error}") from None
