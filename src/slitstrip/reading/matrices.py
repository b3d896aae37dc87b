"""Matrices as programs write and print them: MATLAB, Octave, Python, NumPy and Mathematica."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal

from .numbers import number
from .table import Row, Table, check_size

OPENING = re.compile(
    r"\s*(?:(?:\w+\.)?array\(\s*)?(?=(?:\[|\{\s*\{|\(\s*\()\s*(?:$|[\[{(\d+.\u2212-]|[ijI]\b))"
)
_TOKEN = re.compile(r"\([^(),\[\]]*\)|[\[\]{}();]|[^\[\]{}();]+")
_NUMPY_GAP = re.compile(r"(?<=[\d.])\s+(?=[+-][\d.]+(?:e[+-]\d+)?j)")
_SCALE = re.compile(r"\s*(?:Common scale factor is\s+(\S+)|(\d[\d.e+-]*)\s*\*)\s*")
_COLUMNS = re.compile(r"\s*Columns? \d+(?: (?:through|and) \d+)?:?\s*")
HIDDEN = "the dots hide some of the rows: print or save the whole array"

Split = Callable[[str], list[str]]


class _Literal:
    """Rows from brackets: a row is a line or an inner list, and a list in a row is (x, y)."""

    def __init__(self, words: Split, most: int) -> None:
        self.rows: list[Row] = []
        self.cells: list[str] = []
        self.depth, self.nested, self._words, self._most, self._pair = 0, False, words, most, 0

    def end_row(self, line: int) -> None:
        if self.cells:
            self.rows.append(Row(line, self.cells))
            self.cells = []
            check_size(len(self.rows), self._most)

    def _split(self, text: str) -> list[str]:
        pieces = text.split(",")
        if self.depth > 1 and len(pieces) > 1:  # commas alone separate: 2 - I is one number
            return [w for p in pieces for w in (self._words(p) if number(p) is None else [p])]
        if self.depth > 1 or re.search(r"\d\.[ j]", text):
            pieces = [_NUMPY_GAP.sub("", piece) for piece in pieces]
        return [word for piece in pieces for word in self._words(piece)]

    def take(self, token: str, line: int) -> None:
        if token in "[{(":
            self.depth, self._pair = self.depth + 1, len(self.cells)
            self.nested |= self.depth > 1
        elif token in "]})" and self.depth > 2:
            self.cells[self._pair :] = ["(" + ",".join(self.cells[self._pair :]) + ")"]
            self.depth -= 1
        elif token in "]});":
            self.end_row(line)
            self.depth -= token != ";"
        else:
            self.cells += self._split(token)


def literal(first: Row, more: Iterator[Row], words: Split, most: int) -> Table:
    """The bracketed matrix that starts in `first`. It takes as many `more` lines as it needs."""
    matrix, row = _Literal(words, most), first
    while True:
        code = "" if row.commented else re.split("[%#]", row.cells[0])[0]
        code, dots, after = code.partition("...")
        for token in _TOKEN.finditer(code):
            matrix.take(token[0], row.line)
            if not matrix.depth:
                tail = code[token.end() :] + dots + after
                if not re.fullmatch(r"(,\s*dtype=[\w.]+)?[\s);]*", tail):
                    cause = f"{tail.strip()!r:.40} follows the matrix; keep only the matrix"
                    raise ValueError(f"line {row.line}: {cause}")
                return Table(matrix.rows, "line", "literal")
        if dots and (matrix.nested or re.match(r"[\s,]*[+-]?\.?\d", after)):
            raise ValueError(f"line {row.line}: {HIDDEN}")
        if matrix.depth == 1 and not dots and not row.commented:
            matrix.end_row(row.line)
        if (following := next(more, None)) is None:
            raise ValueError(f"line {row.line}: the matrix has no closing bracket")
        row = following


def _scaled(cell: str, factor: Decimal) -> str:
    if (value := number(cell)) is None:
        return cell
    x, y = (float(Decimal(repr(part)) * factor) for part in (value.real, value.imag))
    return repr(complex(x, y) if isinstance(value, complex) else x)


def display(lines: list[Row], words: Split) -> Table | None:
    """A printed matrix with a common factor, or in blocks of columns; None if it has neither."""
    lines = [row for row in lines if not row.commented]
    scale = _SCALE.fullmatch(lines[0].cells[0]) if lines else None
    if not scale and not (lines and _COLUMNS.fullmatch(lines[0].cells[0])):
        return None
    if not isinstance(factor := number(scale[1] or scale[2]) if scale else 1.0, float):
        raise ValueError(f"line {lines[0].line}: the common factor is not a number")
    blocks: list[list[Row]] = [[]]
    for line, (text,), _ in lines[bool(scale) :]:
        if _COLUMNS.fullmatch(text):
            blocks += [[]] * bool(blocks[-1])
        else:
            blocks[-1].append(Row(line, [_scaled(w, Decimal(repr(factor))) for w in words(text)]))
    if len({*map(len, blocks)}) > 1:
        raise ValueError(f"line {lines[-1].line}: the blocks of columns differ in their rows")
    rows = zip(*blocks, strict=True)
    return Table([Row(r[0].line, [c for part in r for c in part.cells]) for r in rows], "line", " ")
