"""Where a command's result goes."""

import json
from dataclasses import dataclass
from typing import Any

from ..saving import results
from ..saving.summary import Summary
from .arguments import check_output
from .console import showing_progress
from .tables import as_text

_PICTURES = ".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps"


@dataclass
class Output:
    as_json: bool
    plot: str | None
    out: str | None

    def check(self, *inputs: str | None) -> None:
        check_output(self.plot, "--plot", _PICTURES, inputs)
        check_output(self.out, "--out", results.SUFFIXES, inputs)

    def deliver(self, result: Any, summary: Summary) -> None:
        """Files first: they must be written even if nobody reads the printed result to its end."""
        try:
            with showing_progress():
                if self.out:
                    results.write(result, self.out, summary)
                if self.plot:
                    from .. import plot

                    plot.write(result, self.plot, self.plot.rpartition(".")[2].lower())
        finally:
            print(
                json.dumps(summary.to_json(), allow_nan=False) if self.as_json else as_text(summary)
            )
