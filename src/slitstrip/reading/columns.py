"""Which rows of a table are data, and which column is which. No row is passed over on a guess."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from .headings import INDEX, UNIT, Schema, heading
from .matrices import HIDDEN
from .numbers import number, tidy
from .reading import NoData, Reading, check_marks
from .table import Row, Table

_UNNAMED = re.compile(r"(var|v|col|column|field|ls|slits)\d+")
_TRAILING_COMMENT = re.compile(r"(?:^|\s)(?:%|//)|#(?![A-Z#])")
_NO_WORD = re.compile(r"[\W\d]*(?:(?:pi|sqrt|exp|sin|cos|nan|inf|[ijeπ])[\W\d]*)*|\W*\d.*")


def _is_header(row: Row, schema: Schema) -> bool:
    names = [heading(cell)[0] for cell in row.cells[:100]]
    # A comment may merely mention the columns: "# ends x1 y1 x2 y2 in metres".
    strangers = sum(name not in schema.aliases.keys() | INDEX for name in names)
    return schema.complete(map(schema.aliases.get, names)) and not (row.commented and strangers > 1)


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


def _wrong_width(table: Table, row: Row, width: int) -> ValueError:
    if any(tidy(cell) in ("...", "⋮", ":") for cell in row.cells):
        return table.refuse(row, HIDDEN)
    hint = ""
    if table.delimiter == "," and len(row.cells) > width:
        hint = "; if those are decimal commas, use decimal points or separate with semicolons"
    return table.refuse(row, f"{len(row.cells)} values where {width} were expected{hint}")


def _is_title(row: Row, numbers: int) -> bool:
    """Whether it has more prose than figures, and fewer of those than a row of data has numbers.

    When in doubt it is no title: a mistyped first row must be refused, not passed over.
    """
    tokens = re.findall(r"[^\s,;|]+", tidy(" ".join(row.cells)).lower())
    figures = sum(bool(_NO_WORD.fullmatch(t) and re.search(r"\w", t)) for t in tokens)
    words = sum(not _NO_WORD.fullmatch(t) and not UNIT.fullmatch(t) for t in tokens)
    return words >= figures and _count_numbers(row) < numbers or not figures


def _body(table: Table, position: int, first_heading: str, schema: Schema) -> list[Row]:
    """The rows under a header, once it is sure that no data is left out above or among them."""
    width = len(table.rows[position].cells)
    for row in table.rows[:position]:
        data_like = _count_numbers(row) > 1 and not _is_title(row, len(row.cells))
        if not row.commented and data_like:
            raise table.refuse(row, "numbers stand above the header; move them or comment them out")
    body = [row for row in table.rows[position + 1 :] if _filled(row)]
    labelled = first_heading in INDEX or schema.aliases.get(first_heading) == "name"
    for row in body if labelled else ():
        glued = row.cells[0][:1].strip() and (table.delimiter or row.cells[0][1:2].strip())
        if row.commented and glued and _count_numbers(row) >= min(width - 1, 4):
            advice = "quote the name, or put a space after the mark"
            raise table.refuse(row, f"this may be a comment or a row with an odd name: {advice}")
    return [row for row in body if not row.commented]


def _with_header(table: Table, position: int, schema: Schema) -> Reading:
    header, spaced = table.rows[position], table.delimiter == " "
    if not header.commented and tidy(header.cells[0]) != "#":
        header = _trimmed(header, None)
    headings = [(*heading(cell), tidy(cell)) for cell in header.cells]
    rows = _body(table, position, headings[0][0], schema)
    if rows and all(UNIT.fullmatch(tidy(cell).lower()) for cell in _filled(rows[0])):
        units = [tidy(cell).lower().strip("()[]-") for cell in rows.pop(0).cells]
        units += [""] * len(headings)
        headings = [(name, unit or units[k], raw) for k, (name, unit, raw) in enumerate(headings)]
    wider = spaced and rows and all(len(row.cells) == len(headings) + 1 for row in rows)
    if wider and _counts_rows(rows, 0):  # pandas and R print no heading over the index
        headings = [("", "", ""), *headings]
    titles = sum(not row.commented for row in table.rows[:position])
    reading, others = Reading(table, [], {}, titles=titles, headed=True), {}
    for index, (name, unit, raw) in enumerate(headings):
        if (column := schema.aliases.get(name)) in reading.columns:
            raise table.refuse(header, f"two columns hold {column}")
        if column:
            reading.columns[column], reading.units[column] = index, unit
        elif name not in INDEX or index:
            others[raw or f"column {index + 1}"] = index
    for row in (_trimmed(row, reading.columns.get("name")) for row in rows):
        missing = len(headings) - len(row.cells)
        if row.cells and (missing < 0 or (missing and spaced)):
            raise _wrong_width(table, row, len(headings))
        if row.cells:
            reading.rows.append(row._replace(cells=row.cells + [""] * missing))
    labels = [tidy(row.cells[0]) for row in reading.rows]
    if headings[0][0] in INDEX and labels and all(t and number(t) is None for t in labels):
        reading.columns.setdefault("name", 0)
    for name, index in others.items():
        cells = [row.cells[index] for row in reading.rows]
        if headings[index][0] not in INDEX or any(cells) and not _counts_rows(reading.rows, index):
            reading.unused[name] = cells
    return check_marks(reading)


def _counts_rows(rows: list[Row], column: int) -> bool:
    values = [number(row.cells[column]) for row in rows]
    return values in (list(range(len(rows))), list(range(1, len(rows) + 1)))


def _without_titles(table: Table, schema: Schema) -> Reading:
    """The rows of a table without a header. A line that may be one is refused, or warned of."""
    rows = [row if row.commented else _trimmed(row, None) for row in table.rows]
    data = [row for row in rows if row.cells and not row.commented]
    width = len(_filled(data[-1])) if data else 0
    numbers = max([1, *map(_count_numbers, data[-3:])])
    reading = Reading(table, [], {})
    layouts = " or ".join(",".join(layout) for layout in schema.layouts)
    for row in (row for row in rows if row.cells):
        if not row.commented and (not table.titled and row.line or not _is_title(row, numbers)):
            reading.rows = data[reading.titles :]
            return reading
        cells = _filled(row)
        names = [heading(cell)[0] for cell in cells]
        known = sum(name in schema.aliases or bool(re.match("[xy]", name)) for name in names)
        fits = len(cells) >= max(width, 2) if table.delimiter != " " else len(cells) == width > 1
        prose = table.delimiter == " " and re.match(r"[A-Z][a-z]+ [a-z]+( |$)", " ".join(cells))
        plain = all(map(_UNNAMED.fullmatch, names)) or numbers < min(map(len, schema.unnamed))
        if (
            not plain
            and not _count_numbers(row)
            and (2 * known >= len(names) or fits and not row.commented)
        ):
            if not row.commented and (2 * known >= len(names) or not prose):
                cause = f"these columns do not describe {schema.what}: use {layouts}"
                raise table.refuse(row, cause)
            if fits:
                cause = f"taken for a title or comment, not for headings, which are {layouts}"
                reading.doubts.append(str(table.refuse(row, cause)))
        reading.titles += not row.commented
    raise NoData


def _without_header(
    blank: Reading, rows: list[Row], schema: Schema, index: bool
) -> Iterator[Reading]:
    """With `index`, a first column that counts the rows may be no data."""
    table = blank.table
    widths = Counter(len(row.cells) for row in rows)
    width = max(widths, key=lambda w: (widths[w], w in map(len, schema.unnamed)))
    if odd := next((row for row in rows if len(row.cells) != width), None):
        raise _wrong_width(table, odd, width)
    used = [k for k in range(width) if any(tidy(row.cells[k]) for row in rows)]
    columns: dict[str, int] = {}
    for k in (used[0], used[-1]):
        texts = (number(row.cells[k]) is None and row.cells[k][:1] != "=" for row in rows)
        if not columns and len(used) > 2 and all(texts):
            columns["name"] = k
            used.remove(k)
    imaginary = {k for k in used if any(isinstance(number(row.cells[k]), complex) for row in rows)}
    found = False
    for chosen in [used] + [used[1:]] * (index and _counts_rows(rows, used[0])):
        for order in schema.unnamed:
            as_complex = {k for k, name in zip(chosen, order, strict=False) if name[0] == "z"}
            plausible = (
                bool(imaginary & as_complex)
                if imaginary
                else not as_complex or len(used) == len(as_complex) == 2
            )
            if len(order) == len(chosen) and plausible:
                found = True
                named = columns | dict(zip(order, chosen, strict=True))
                yield check_marks(replace(blank, rows=rows, columns=named, unused={}))
    if not found and _counts_rows(rows, used[0]) and len(used) - 1 in map(len, schema.unnamed):
        cause = "the first column may be an index or x: add a header, or leave a column out"
        raise table.refuse(rows[0], cause)
    if not found:
        raise _wrong_width(table, rows[0], len(schema.unnamed[0]))


def _transposed(table: Table, schema: Schema) -> Table | None:
    """The table turned over, if its headings run down the first column."""
    rows = [_trimmed(row, None) for row in table.rows[:100] if not row.commented and _filled(row)]
    if len(table.rows) > 100 or len({len(row.cells) for row in rows}) != 1 or not rows[0].cells:
        return None
    turned = [
        Row(k, [*cells]) for k, cells in enumerate(zip(*(r.cells for r in rows), strict=True), 1)
    ]
    names = {schema.aliases.get(heading(cell)[0]) for cell in turned[0].cells}
    # Slits may well be named a and b.
    if not schema.complete(names - {"z1", "z2", "z"}):
        return None
    return replace(table, rows=turned, place="column", titled=False)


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
    if turned := _transposed(table, schema):
        return [_with_header(turned, 0, schema)]
    if not table.rows and not table.titled:
        return [Reading(table, [], dict.fromkeys(schema.layouts[0], 0))]
    blank = _without_titles(table, schema)
    rows, first = blank.rows, [tidy(cell) for cell in blank.rows[0].cells]
    counting, index = [str(k) for k in range(len(first))], schema.what == "slits"
    if len(rows) > 1 and table.titled:  # pandas' own headings
        if first == ["", *counting[:-1]] or (first == counting and len(rows[1].cells) > len(first)):
            return list(_without_header(blank, rows[1:], schema, True))
        if first == counting:
            return [
                r for part in (rows, rows[1:]) for r in _without_header(blank, part, schema, index)
            ]
    return list(_without_header(blank, rows, schema, index))
