"""Heat conduction."""

from typing import Any

import numpy as np

from ..geometry.strip import Strip
from ..saving.summary import Summary
from . import options as kinds
from .options import AT, TOL, Option, Task


def _summary(heat: Any) -> Summary:
    summary = Summary.of(heat, "temperatures extra_conductance", "slit_temperatures")
    summary.setting["voids"] = np.column_stack(
        (heat._centers.real, heat._centers.imag, heat._radii)
    )
    return summary


def _run(strip: Strip, **options: Any) -> tuple[Any, Summary]:
    from ..fields.heat import conduction

    return (result := conduction(strip, **options)), _summary(result)


TASK = Task(
    "conduction",
    "Solve heat conduction past conducting slits and voids.",
    ("examples/four.csv --voids examples/voids.csv --plot heat.png",),
    (
        Option("voids", kinds.VOIDS, "A file of insulating circles x,y,radius, or those numbers."),
        Option("temperatures", kinds.PAIR, "Of the walls.", (0, 1)),
        AT,
        TOL,
    ),
    _run,
    {"Conduction": _summary},
    at=("temperature", "flux"),
)
