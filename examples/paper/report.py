"""What every part needs: the settings, a progress bar, and somewhere to put its results."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.figure import Figure
from rich.progress import Progress

import slitstrip as ss

T = TypeVar("T")

FOUR = ss.read(Path(__file__).parent.parent / "four.csv")
TWENTY_ONE = ss.read(Path(__file__).parent.parent / "twenty_one.csv")


@dataclass
class Report:
    folder: Path
    coarse: bool
    progress: Progress
    tables: list[str] = field(default_factory=list)

    def paper(self, ratio: float, nodes: int) -> dict[str, Any]:
        """The keywords for the paper's method at these settings."""
        return {"method": "neumann", "ratio": ratio, "nodes": nodes // 4 if self.coarse else nodes}

    def samples(self, count: int) -> int:
        return max(2, count // 5) if self.coarse else count

    def each(self, items: Sequence[T], description: str) -> Iterator[T]:
        task = self.progress.add_task(description)
        yield from self.progress.track(items, task_id=task)
        self.progress.remove_task(task)

    @contextmanager
    def figure(self, name: str, widths: Sequence[float], height: float = 3.6) -> Iterator[Any]:
        """A row of axes, with these widths in inches."""
        figure = Figure((sum(widths), height), layout="constrained")
        yield figure.subplots(1, len(widths), width_ratios=widths)
        figure.savefig(self.folder / f"{name}.png", dpi=100, bbox_inches="tight")

    def table(self, name: str, header: str, rows: Iterable[Iterable[object]]) -> None:
        lines = [header, " | ".join(["---"] * len(header.split(" | ")))]
        lines += [" | ".join(map(str, row)) for row in rows]
        text = "".join(f"| {line} |\n" for line in lines)
        (self.folder / f"{name}.md").write_text(text, "utf-8")
        self.tables.append(f"{name}\n\n{text}")
