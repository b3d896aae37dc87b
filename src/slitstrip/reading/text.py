"""From the bytes of a text file to the ways it can be split into cells."""

import codecs
import csv
import re
from collections.abc import Iterator

from .numbers import number, tidy
from .table import Row, Table

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/A|##+\s*[,;\t])|%|//)+")  # but not Excel's errors
_LITERAL = re.compile(
    r"\s*(?:[\w.]+\s*=\s*)?(?:(?:\w+\.)?array\(\s*)?\[\s*(?:$|[\[(\d+.\u2212-]|[ij]\b)"
)
_WORD = re.compile(r'"([^"]*)"|((?:\([^()]*\)|[^\s"])+)')
_SIGN_APART = re.compile(r"(?<=[\d.])\s+([+\u2212\u2013-])\s+(?=[\d.,eE+-]*\s?[ij]\b)")
_LONGEST_LINE = 10_000


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the zero bytes at the start show it."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 5:
        return "utf-16-be" if data[0:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    return encoding


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed."""
    encoding = encoding or marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff").rstrip("\x1a"), False
    except LookupError:
        raise ValueError(f"{encoding!r} is not a known encoding") from None
    except UnicodeDecodeError:
        if encoding is None:
            return data.decode("cp1252", "replace").rstrip("\x1a"), True
        raise ValueError(f"this is neither {encoding} text nor a known binary format") from None


def _words(line: str) -> list[str]:
    line = _SIGN_APART.sub(r"\1", line.rstrip().removesuffix(";"))
    line = re.sub(r"(?<=\w)\s+(?=[(\[][^\d\s()\[\]]+[)\]])", "", line)  # x1 (mm)
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return _words(line)
    line = line.rstrip(" ")
    line = line if delimiter == ";" else re.sub(r"(?<=[\d.ij) ]);$", "", line)
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _literal(lines: list[Row]) -> Table:
    """A MATLAB matrix, or a Python list of lists or tuples."""
    rows: list[Row] = []
    depth, closed, carried = 0, False, ""
    for line, (text,), commented in lines:
        text = re.split("[%#]", text)[0]
        if commented or not text.strip():
            continue
        if not depth and not closed:
            text = text[text.index("[") :]
        depth += text.count("[") - text.count("]")
        if not closed and depth == 0:
            text, _, tail = text.rpartition("]")
        else:
            tail = text if closed else ""
        if tail.strip(" \t);"):
            raise ValueError(
                f"line {line}: {tail.strip()!r:.40} follows the matrix; keep only the matrix"
            )
        closed = depth == 0
        text, continued, _ = (carried + text).partition("...")
        carried = text + " " if continued else ""
        text = re.sub(r"\(((?:[^(),]|\([^()]*\))*,(?:[^()]|\([^()]*\))*)\)", r"\1;", text)
        for part in [] if continued else re.split(r"[;\[\]]", text):
            if cells := [word for piece in part.split(",") for word in _words(piece)]:
                rows.append(Row(line, cells))
    if not closed:
        raise ValueError(f"line {lines[-1].line}: the matrix has no closing bracket")
    return Table(rows, "line", "literal")


def _logical_lines(text: str) -> Iterator[Row]:
    """The lines that are not blank. A quoted cell may run on over a few of them."""
    lines = enumerate(re.split(r"\r*\n|\r", text), 1)
    for line, content in lines:
        mark = _COMMENT.match(content)
        while not mark and content.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', content):
            if len(content) > _LONGEST_LINE or (following := next(lines, None)) is None:
                raise ValueError(f"line {line}: a quotation mark is not closed")
            content += " " + following[1]
        if tidy(content) and not content.startswith("```"):
            yield Row(line, [content[mark.end() :] if mark else content], bool(mark))


def tables(text: str, fewest: int) -> Iterator[Table]:
    """The likely ways to split the text, best first; a row of data has `fewest` numbers or more."""
    if "\0" in text:
        raise ValueError("it has NUL bytes, so it is neither text nor a known binary format")
    if re.search(r"^# type: complex matrix", text, re.MULTILINE):  # Octave's (re,im)
        text = re.sub(r"\(([^(),]+),([^(),]+)\)", r"\1+\2i", text)
    lines = list(_logical_lines(text))
    content = [row for row in lines if not row.commented]
    if content and _LITERAL.match(content[0].cells[0][:200]):
        yield _literal(lines)
        return
    if content and content[0].cells[0].lstrip().startswith("{"):
        raise ValueError(f"line {content[0].line}: JSON cannot have comments or text before it")
    for row in content:
        if len(row.cells[0]) > _LONGEST_LINE:
            raise ValueError(
                f"line {row.line}: longer than {_LONGEST_LINE:,} characters; give one row a line"
            )
    scores = {
        delimiter: sum(
            min(2, sum(number(cell) is not None for cell in _cells(row.cells[0], delimiter)))
            - fewest
            + 1
            for row in content[:60]
        )
        for delimiter in "\t;,| "
        if delimiter == " " or any(delimiter in row.cells[0] for row in content[:60])
    }
    for delimiter, score in scores.items():
        if score == max(scores.values()):
            rows = [
                row._replace(cells=_cells(row.cells[0][:_LONGEST_LINE], delimiter)) for row in lines
            ]
            yield Table(rows, "line", delimiter)
