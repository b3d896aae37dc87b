"""The form that every kind of input file is brought to: numbered rows of text cells."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Row(NamedTuple):
    line: int
    cells: list[str]
    commented: bool = False


@dataclass
class Table:
    rows: list[Row]
    place: str = "row"  # what to call a row's number
    delimiter: str = ""  # in a text file
    guessed: bool = False  # whether its code page was
    beside: dict[str, Any] = field(default_factory=dict)  # walls, levels and names, if kept apart

    def refuse(self, row: Row, cause: str) -> ValueError:
        return ValueError(f"{self.place} {row.line}: {cause}")
