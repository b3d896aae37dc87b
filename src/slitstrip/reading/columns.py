"""Which rows of a table are data, and which column is which."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._base.checks import Array
from .numbers import THOUSANDS, number, tidy
from .table import Row, Table

_ANGLE_UNITS = {"deg": 180.0, "degree": 180.0, "degrees": 180.0, "°": 180.0}
_ANGLE_UNITS |= dict.fromkeys(("rad", "radian", "radians"), np.pi)
_UNITS = "|".join(
    sorted(
        (*_ANGLE_UNITS, "mm", "cm", "um", "μm", "nm", "mil", "in", "m", "v"), key=len, reverse=True
    )
)
_HEADING = re.compile(rf"(.*?)(?:\s*[(\[]([^()\[\]]*)[)\]]|(?:[\s_/]+(?:in\s+)?|(?=°))({_UNITS}))?")
_UNIT = re.compile(rf"[(\[]?({_UNITS}|-)[)\]]?")
_UNNAMED = re.compile(r"(var|v|col|column|field|ls|slits)\d+")
_INDEX = {
    "",
    "index",
    "idx",
    "id",
    "no",
    "nr",
    "n",
    "i",
    "j",
    "k",
    "row",
    "unnamed0",
    "slit",
    "number",
}
_TRAILING_COMMENT = re.compile(r"(?:^|\s)(?:%|//)|#(?![A-Z#])")


class Schema(NamedTuple):
    what: str
    aliases: dict[str, str]  # from a heading to its column
    layouts: tuple[tuple[str, ...], ...]  # sets of columns, any of which is enough
    unnamed: tuple[tuple[str, ...], ...]  # orders of columns for a table without a header


@dataclass
class Reading:
    """One way to understand a table."""

    table: Table
    rows: list[Row]
    columns: dict[str, int]
    units: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

    def numbers(self, name: str, real: bool = True) -> Array:
        values = []
        for row in self.rows:
            cell = row.cells[self.columns[name]]
            if (value := number(cell)) is None or (real and value.imag != 0):
                kind = "a real number" if real else "a number"
                cause = f"is {cell.strip()!r:.40}, not {kind}" if cell.strip() else "is empty"
                raise self.table.refuse(row, f"{name} {cause}")
            values.append(value.real if real else value)
        return np.array(values, float if real else complex)

    def points(self, x: str, y: str, z: str) -> Array:
        """From two real columns or one complex."""
        if x not in self.columns or y not in self.columns:
            return self.numbers(z, real=False)
        return np.column_stack((self.numbers(x), self.numbers(y))).view(complex)[:, 0]

    def directions(self) -> Array:
        """e^(i·angle), exact for whole quarter turns."""
        turns = []
        for row in self.rows:
            cell = tidy(row.cells[self.columns["angle"]].replace("º", "°")).lower()
            unit = next((u for u in _ANGLE_UNITS if cell.endswith(u)), "")
            if not isinstance(angle := number(cell.removesuffix(unit)), float):
                raise self.table.refuse(row, f"angle is {cell!r:.40}, not a real number")
            if (half_turn := _ANGLE_UNITS.get(unit or self.units.get("angle", ""))) is None:
                raise self.table.refuse(
                    row, f"the angle {cell} has no unit: head the column angle_deg or angle_rad"
                )
            turns.append(2 * angle / half_turn)
        with np.errstate(invalid="ignore"):
            quarters = np.round(turns)
            whole = np.array([1, 1j, -1, -1j])[np.nan_to_num(quarters % 4).astype(int)]
            return whole * np.exp(0.5j * np.pi * (turns - quarters))


def _heading(cell: str) -> tuple[str, str]:
    """A heading's name and unit."""
    match = _HEADING.fullmatch(" ".join(tidy(cell[:100]).lower().split()))
    assert match is not None
    name, unit = re.sub(r"[\W_]", "", match[1]), (match[2] or match[3] or "").strip()
    if fused := re.fullmatch("(angle|theta)(deg|rad).*", name):
        return fused[1], fused[2]
    if name in ("re", "im", "real", "imag"):  # re(z1)
        return name + unit, ""
    return name, unit


def _is_header(row: Row, schema: Schema) -> bool:
    names = {schema.aliases.get(_heading(cell)[0]) for cell in row.cells[:100]}
    # A comment may merely mention the columns: "# ends x1 y1 x2 y2 in metres".
    strangers = sum(
        _heading(cell)[0] not in schema.aliases.keys() | _INDEX for cell in row.cells[:100]
    )
    return any(names >= set(layout) for layout in schema.layouts) and not (
        row.commented and strangers > 1
    )


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if tidy(cell)]


def _count_numbers(row: Row) -> int:
    return sum(number(cell) is not None for cell in row.cells)


def _trimmed(row: Row, keep: int | None) -> Row:
    """Without a trailing comment, unless that is in the column `keep`, or trailing empty cells."""
    cells = row.cells
    for index, cell in enumerate(cells):
        if index != keep and (mark := _TRAILING_COMMENT.search(cell)):
            cells = [*cells[:index], cell[: mark.start()]]
            break
    while cells and not tidy(cells[-1]):
        cells = cells[:-1]
    return row._replace(cells=cells)


def _check_marks(reading: Reading) -> Reading:
    """Refuse 1,234 or 1.234 where the file does not show whether that mark is the decimal one."""
    table = reading.table
    first: dict[str, tuple[Row, str]] = {}
    numeric = [index for name, index in reading.columns.items() if name != "name"]
    decimal = {","} if table.delimiter == ";" else set()
    for row in reading.rows:
        for cell in (tidy(row.cells[index]) for index in numeric):
            if THOUSANDS.fullmatch(cell):
                first.setdefault(cell[-4], (row, cell))
            elif marks := re.findall(r"[.,](?=\d)", cell):
                decimal.add(marks[-1] if marks[-1] == "." else "comma")
    doubtful = []
    if "," in first and ("." in decimal or "." in first or not decimal):
        doubtful.append(first[","])
    if "." in first and "comma" in decimal:
        doubtful.append(first["."])
    if doubtful:
        row, cell = doubtful[0]
        raise table.refuse(
            row,
            f"{cell} may have a decimal mark or a thousands separator: use decimal points alone",
        )
    return reading


def _wrong_width(table: Table, row: Row, width: int) -> ValueError:
    hint = ""
    if table.delimiter == "," and len(row.cells) > width:
        hint = "; if those are decimal commas, use decimal points or separate with semicolons"
    return table.refuse(row, f"{len(row.cells)} values where {width} were expected{hint}")


def _body(
    table: Table, position: int, headings: list[tuple[str, str]], schema: Schema
) -> list[Row]:
    """The rows under a header, once it is sure that no data is left out above or among them."""
    for row in table.rows[:position]:
        if not row.commented and _count_numbers(row) > max(1, len(_filled(row)) / 2):
            raise table.refuse(row, "numbers stand above the header; move them or comment them out")
    body = [row for row in table.rows[position + 1 :] if _filled(row)]
    for row in body if schema.aliases.get(headings[0][0]) == "name" else ():
        if row.commented and row.cells[0][:1].strip() and _count_numbers(row) >= len(headings) - 1:
            advice = "quote the name, or put a space after the mark"
            raise table.refuse(row, f"this may be a comment or a row with an odd name: {advice}")
    return [row for row in body if not row.commented]


def _columns(table: Table, header: Row, headings: list[tuple[str, str]], schema: Schema) -> Reading:
    reading = Reading(table, [], {})
    for index, (name, unit) in enumerate(headings):
        if (column := schema.aliases.get(name)) in reading.columns:
            raise table.refuse(header, f"two columns hold {column}")
        if column:
            reading.columns[column], reading.units[column] = index, unit
        elif name not in _INDEX:
            reading.unused.append(name)
    units = {unit for name, unit in reading.units.items() if name not in ("angle", "level", "name")}
    if len(lengths := sorted(units - {""})) > 1:
        raise table.refuse(header, f"the columns have different units ({', '.join(lengths)})")
    return reading


def _with_header(table: Table, position: int, schema: Schema) -> Reading:
    header, spaced = table.rows[position], table.delimiter == " "
    if not header.commented and tidy(header.cells[0]) != "#":
        header = _trimmed(header, None)
    headings = [_heading(cell) for cell in header.cells]
    rows = _body(table, position, headings, schema)
    if rows and all(_UNIT.fullmatch(tidy(cell).lower()) for cell in _filled(rows[0])):
        units = [tidy(cell).lower().strip("()[]-") for cell in rows.pop(0).cells]
        units += [""] * len(headings)
        headings = [(name, unit or units[k]) for k, (name, unit) in enumerate(headings)]
    wider = spaced and rows and all(len(row.cells) == len(headings) + 1 for row in rows)
    if wider and _counts_rows(rows, 0):  # pandas and R print no heading over the index
        headings = [("", ""), *headings]
    reading = _columns(table, header, headings, schema)
    for row in (_trimmed(row, reading.columns.get("name")) for row in rows):
        missing = len(headings) - len(row.cells)
        if row.cells and (missing < 0 or (missing and spaced)):
            raise _wrong_width(table, row, len(headings))
        if row.cells:
            reading.rows.append(row._replace(cells=row.cells + [""] * missing))
    labels = [tidy(row.cells[0]) for row in reading.rows]
    if headings[0][0] in _INDEX and labels and all(t and number(t) is None for t in labels):
        reading.columns.setdefault("name", 0)
    return _check_marks(reading)


def _counts_rows(rows: list[Row], column: int) -> bool:
    values = [number(row.cells[column]) for row in rows]
    return values in (list(range(len(rows))), list(range(1, len(rows) + 1)))


def _is_data(cells: list[str], width: int, spaced: bool) -> bool:
    """When in doubt it is: a mistyped first row must be refused, not taken for a title."""
    numeric = sum(number(cell) is not None for cell in cells)
    digits = sum(bool(re.match(r"[(+.-]*\d", tidy(cell))) for cell in cells)
    words = sum(cell.isalpha() and number(cell) is None for cell in cells) if spaced else 0
    if 2 * numeric > len(cells) or (2 * digits >= len(cells) > 1 and words < 2):
        return True
    if len(cells) == 1 and re.search(r"\d[\s,;]+[+-]?\d.*\d", cells[0]):
        return bool(digits)  # a row with another delimiter
    return bool(digits) and len(cells) == width and not spaced


def _without_titles(table: Table, schema: Schema) -> list[Row]:
    rows = [_trimmed(row, None) for row in table.rows if not row.commented]
    rows, spaced = [row for row in rows if row.cells], table.delimiter == " "
    for position, row in enumerate(rows):
        cells, width = _filled(row), len(_filled(rows[-1]))
        if table.place == "row" and row.line or _is_data(cells, width, spaced):
            return rows[position:]
        names = [_heading(cell)[0] for cell in cells]
        known = sum(name in schema.aliases for name in names)
        heads = 2 * known >= len(names) or (len(cells) >= max(width, 2) and not spaced)
        if heads and not all(_UNNAMED.fullmatch(name) for name in names):
            layouts = " or ".join(",".join(layout) for layout in schema.layouts)
            raise table.refuse(row, f"these columns do not describe {schema.what}: use {layouts}")
    raise ValueError(f"found no {schema.what} in it")


def _without_header(table: Table, rows: list[Row], schema: Schema) -> Iterator[Reading]:
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    if odd := next((row for row in rows if len(row.cells) != width), None):
        raise _wrong_width(table, odd, width)
    used = [k for k in range(width) if any(tidy(row.cells[k]) for row in rows)]
    columns: dict[str, int] = {}
    for k in (used[0], used[-1]):
        if not columns and len(used) > 2 and all(number(row.cells[k]) is None for row in rows):
            columns["name"] = k
            used.remove(k)
    imaginary = {k for k in used if any(isinstance(number(row.cells[k]), complex) for row in rows)}
    found = False
    for chosen in [used] + [used[1:]] * _counts_rows(rows, used[0]):
        for order in schema.unnamed:
            as_complex = {k for k, name in zip(chosen, order, strict=False) if name[0] == "z"}
            plausible = (
                bool(imaginary & as_complex)
                if imaginary
                else not as_complex or len(used) == len(as_complex) == 2
            )
            if len(order) == len(chosen) and plausible:
                found = True
                yield _check_marks(
                    Reading(table, rows, columns | dict(zip(order, chosen, strict=True)))
                )
    if not found:
        raise _wrong_width(table, rows[0], len(schema.unnamed[0]))


def readings(table: Table, schema: Schema) -> list[Reading]:
    """Every way to understand the table; more than one only if it has no header."""
    headers = []
    for position, row in enumerate(table.rows):
        if _is_header(row, schema):
            headers.append(position)
            if not row.commented:
                break
        elif not row.commented and position > 100:
            break
    if headers:
        return [_with_header(table, headers[-1], schema)]
    if not table.rows and not table.delimiter:
        return [Reading(table, [], dict.fromkeys(schema.layouts[0], 0))]
    rows = _without_titles(table, schema)
    first = [tidy(cell) for cell in rows[0].cells]
    counting = [str(k) for k in range(len(first))]
    if (
        len(rows) > 1 and table.delimiter != "literal" and table.place != "row"
    ):  # pandas' own headings
        if first == ["", *counting[:-1]] or (first == counting and len(rows[1].cells) > len(first)):
            return list(_without_header(table, rows[1:], schema))
        if first == counting:
            return [
                *_without_header(table, rows, schema),
                *_without_header(table, rows[1:], schema),
            ]
    return list(_without_header(table, rows, schema))
