"""The flags that write a line's S-parameters."""

from typing import Any

import numpy as np

from .._base import checks
from ..reading import units
from ..saving.atomic import check_output, replacing
from ..saving.exports import write_touchstone
from .options import LENGTH, Kind, Option

_MOST_PARAMETERS = 5_000_000

OPTIONS = (
    Option("touchstone", Kind(str, "PATH"), "Write S-parameters: .s2p, .s4p and so on."),
    Option("length", LENGTH, "Of the line, for --touchstone."),
    Option("frequencies", Kind(tuple[str, str, int], "START STOP COUNT"), "As 10MHz 20GHz 201."),
    Option("reference", Kind(float, "OHM"), "The ports' impedance.", 50),
)


def export(
    line: Any,
    inputs: tuple[str, ...],
    touchstone: str | None = None,
    length: str | None = None,
    frequencies: tuple[str, str, int] | None = None,
    reference: float = 50.0,
) -> None:
    if touchstone is None:
        if length or frequencies:
            raise ValueError("--length and --frequencies go with --touchstone")
        return
    ports = 2 * len(line.signals)
    check_output(touchstone, "--touchstone", (f".s{ports}p",), inputs)
    if length is None or frequencies is None:
        raise ValueError("--touchstone needs --length and --frequencies")
    size, unit = units.quantity(length, "--length", units.METRES)
    if unit is None:
        raise ValueError(f"--length needs a unit, such as {length}mm")
    ends = (units.quantity(text, "--frequencies", units.HERTZ) for text in frequencies[:2])
    (start, stop), count = (value * (hertz or 1) for value, hertz in ends), frequencies[2]
    if not (0 <= start <= stop < np.inf and count > 0 and (count == 1) == (start == stop)):
        raise ValueError("--frequencies needs 0 <= START < STOP and a COUNT of 2 or more")
    if count * ports**2 > _MOST_PARAMETERS:
        raise ValueError(
            f"the Touchstone file would be past the limit of {_MOST_PARAMETERS:,} S-parameters"
        )
    metres, hertz = checks.positive(size * unit, "--length"), np.linspace(start, stop, count)
    with replacing(touchstone) as file:
        write_touchstone(line, metres, hertz, reference, file)
