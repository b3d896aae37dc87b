"""The flags that commands share, and the parsing of lists and of quantities with units."""

import os
import re
from typing import Annotated, Any

import typer

from ..reading.numbers import number

File = Annotated[
    str,
    typer.Argument(
        metavar="FILE", help="The slits: text, JSON, .npy, .xlsx or .mat; - is standard input."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
Plot = Annotated[
    str | None, typer.Option(metavar="PATH", help="Draw a picture: .png, .pdf or .svg.")
]
Out = Annotated[
    str | None, typer.Option(metavar="PATH", help="Save the result: .npz, .json, .csv or .mat.")
]
Tol = Annotated[float, typer.Option(help="The relative accuracy.")]
Walls = Annotated[
    tuple[float, float] | None,
    typer.Option(
        metavar="BOTTOM TOP", help="The walls' heights; otherwise the file's, or -pi/2 and pi/2."
    ),
]
At = Annotated[
    str | None, typer.Option(metavar="POINTS", help="Evaluate at the points x,y in this file.")
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The code page of an old text file, such as cp1251."),
]
Method = Annotated[
    str, typer.Option(metavar="spectral|neumann", help="neumann is the paper's method.")
]
Nodes = Annotated[
    int | None, typer.Option(help="Fix the nodes on each curve, whatever accuracy that gives.")
]
Ratio = Annotated[
    float | None,
    typer.Option(
        help="The ellipses' minor axis over their major; chosen from the gaps if not given."
    ),
]

_LISTS = {"--levels", "--circulations", "--velocities", "--rotations", "--grounded", "--voids"}
_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "µm": 1e-6, "nm": 1e-9}
_METRES |= dict.fromkeys(("mil", "mils", "thou"), 25.4e-6) | dict.fromkeys(("in", "inch"), 25.4e-3)
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}


def listed(help: str) -> Any:
    return typer.Option(metavar="LIST", help=help)


def gather_lists(arguments: list[str]) -> list[str]:
    """Make `--levels 1 2 3` into `--levels 1 --levels 2 --levels 3`."""
    result: list[str] = []
    for argument in arguments:
        numeric = all(number(part) is not None for part in argument.strip(",").split(","))
        if len(result) > 1 and result[-2] in _LISTS and numeric:
            result.append(result[-2])
        result.append(argument)
    return result


def numbers(texts: list[str] | None, flag: str) -> Any:
    """One number, or a list of them, from texts split at commas and spaces; None for no texts."""
    if not texts:
        return None
    values = []
    for part in re.split(r"[,;\s]+", ",".join(texts).strip("[] ,")):
        if (value := number(part)) is None:
            raise ValueError(f"{flag} takes numbers such as 1,2,3; {part!r} is not one")
        values.append(value)
    return values[0] if len(values) == 1 else values


def _quantity(text: str, flag: str, units: dict[str, float]) -> tuple[float, bool]:
    digits = re.sub(r"\s*[^\W\d_]+$", "", text.strip())
    unit, value = text.strip()[len(digits) :].strip().lower(), number(digits)
    if (
        not isinstance(value, float)
        or (unit and unit not in units)
        or re.search(r"[1-9]\d*,\d{3}$", digits)
    ):
        known = ", ".join(name for name in units if name.isascii())
        raise ValueError(f"{flag} takes a number, with one of the units {known}; not {text!r}")
    return value * units.get(unit, 1.0), bool(unit)


def lengths(texts: dict[str, str | None]) -> tuple[dict[str, float], bool]:
    """The lengths that were given, by flag, and whether they are in metres."""
    parsed = {
        flag: _quantity(text, flag, _METRES) for flag, text in texts.items() if text is not None
    }
    with_unit = [flag for flag, (_, unit) in parsed.items() if unit]
    without = [flag for flag, (value, unit) in parsed.items() if value and not unit]
    if with_unit and without:
        raise ValueError(
            f"{without[0]} has no unit, but {with_unit[0]} has one: give all a unit, or none"
        )
    return {flag: value for flag, (value, _) in parsed.items()}, bool(with_unit)


def frequency(text: str) -> float:
    return _quantity(text, "--frequencies", _HERTZ)[0]


def check_output(
    path: str | None, flag: str, suffixes: tuple[str, ...], inputs: tuple[str | None, ...]
) -> None:
    """Refuse a path that cannot be written before the work is done, not after."""
    if path is None:
        return
    if not path.lower().endswith(suffixes):
        raise ValueError(f"{flag} {path}: the name must end in one of {', '.join(suffixes)}")
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        raise ValueError(
            f"{flag} {path}: "
            + ("it is a folder" if os.path.isdir(path) else "there is no such folder")
        )
    if os.path.exists(path) and any(
        f and os.path.exists(f) and os.path.samefile(f, path) for f in inputs
    ):
        raise ValueError(f"{flag} {path} would overwrite the input")
