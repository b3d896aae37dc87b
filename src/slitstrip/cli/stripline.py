"""The stripline command, which takes a file or the dimensions of its traces."""

from typing import Annotated, Any

import numpy as np
import typer

from .._base import checks
from ..batch import tasks
from ..geometry.strip import Strip
from ..reading.geometry import read
from ..saving.atomic import replacing
from ..saving.exports import write_touchstone
from .arguments import (
    Encoding,
    Json,
    Out,
    Plot,
    Tol,
    Walls,
    check_output,
    frequency,
    lengths,
    listed,
    numbers,
)
from .console import reporting_errors, showing_progress
from .output import Output

_MOST_PARAMETERS = 5_000_000


def _length(help: str) -> Any:
    return typer.Option(metavar="LENGTH", help=help)


def _from_dimensions(
    texts: dict[str, str | None],
    broadside: bool,
    target: float | None,
    permittivity: float,
    tol: float,
) -> tuple[Strip, dict[str, Any]]:
    """The strip, and the width if that was solved for."""
    from ..lines.traces import Traces

    given, metres = lengths(texts)
    if "--spacing" not in given or ("--width" in given) == (target is not None):
        raise ValueError("give a FILE, or --spacing and one of --width and --target")
    traces = Traces(given["--spacing"], given.get("--gap"), given.get("--offset", 0.0), broadside)
    if target is None:
        return traces.strip(given["--width"]), {}
    width = traces.width_for(target, permittivity, tol)
    return traces.strip(width), {"width": width} | ({"width_unit": "m"} if metres else {})


def _sweep(
    length: str | None, frequencies: tuple[str, str, int] | None, ports: int
) -> tuple[float, Any]:
    if length is None or frequencies is None:
        raise ValueError("--touchstone needs --length and --frequencies")
    given, metres = lengths({"--length": length})
    if not metres:
        raise ValueError(f"--length needs a unit, such as {length}mm")
    start, stop, count = frequency(frequencies[0]), frequency(frequencies[1]), frequencies[2]
    if not (0 <= start <= stop < np.inf and count > 0 and (count == 1) == (start == stop)):
        raise ValueError("--frequencies needs 0 <= START < STOP and a COUNT of 2 or more")
    if count * ports**2 > _MOST_PARAMETERS:
        raise ValueError(
            f"the Touchstone file would be past the limit of {_MOST_PARAMETERS:,} S-parameters"
        )
    return checks.positive(given["--length"], "--length"), np.linspace(start, stop, count)


def stripline(
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="The conductors as slits; or give dimensions."),
    ] = None,
    width: Annotated[str | None, _length("Of each trace, such as 5mil or 0.15mm.")] = None,
    gap: Annotated[str | None, _length("Makes a pair, this far apart.")] = None,
    spacing: Annotated[str | None, _length("Between the ground planes.")] = None,
    offset: Annotated[str | None, _length("Of the traces above the middle plane.")] = None,
    broadside: Annotated[
        bool, typer.Option("--broadside", help="Stack the pair instead of laying it side by side.")
    ] = False,
    target: Annotated[
        float | None,
        typer.Option(metavar="OHM", help="Solve for the width; differential for a pair."),
    ] = None,
    permittivity: Annotated[float, typer.Option(help="Relative, of the dielectric.")] = 1.0,
    grounded: Annotated[
        list[str] | None, listed("The slits tied to ground, numbered from 0.")
    ] = None,
    touchstone: Annotated[
        str | None, typer.Option(metavar="PATH", help="Write S-parameters: .s2p, .s4p and so on.")
    ] = None,
    length: Annotated[str | None, _length("Of the line, for --touchstone.")] = None,
    frequencies: Annotated[
        tuple[str, str, int] | None,
        typer.Option(metavar="START STOP COUNT", help="Such as 10MHz 20GHz 201."),
    ] = None,
    reference: Annotated[float, typer.Option(metavar="OHM", help="The ports' impedance.")] = 50.0,
    tol: Tol = 1e-12,
    walls: Walls = None,
    as_json: Json = False,
    plot: Plot = None,
    out: Out = None,
    encoding: Encoding = None,
) -> None:
    """Find a stripline's impedances. Thickness and loss are not modelled.

    \b
    Examples:
      slitstrip stripline --width 5mil --spacing 14mil --permittivity 4.2
      slitstrip stripline --target 100 --gap 0.15mm --spacing 0.5mm --permittivity 3.7
    """
    with reporting_errors():
        output = Output(as_json, plot, out)
        output.check(file)
        texts = {"--width": width, "--gap": gap, "--spacing": spacing, "--offset": offset}
        if file is not None and (any(texts.values()) or target is not None or broadside):
            raise ValueError("give a FILE or the traces' dimensions, not both")
        if file is None and walls is not None:
            raise ValueError("--walls goes with a FILE; dimensions take --spacing")
        if touchstone is None and (length or frequencies):
            raise ValueError("--length and --frequencies go with --touchstone")
        tied = [
            int(k) if k.imag == 0 and k.real.is_integer() else k
            for k in np.ravel(numbers(grounded, "--grounded") if grounded else []).tolist()
        ]
        if tied and target is not None:
            raise ValueError("--target does not go with --grounded")
        with showing_progress():
            strip: Strip
            if file is None:
                strip, solved = _from_dimensions(texts, broadside, target, permittivity, tol)
            else:
                strip, solved = read(file, walls=walls, encoding=encoding), {}
            line, summary = tasks.run(
                "stripline", strip, {"permittivity": permittivity, "grounded": tied, "tol": tol}
            )
        if touchstone is not None:
            ports = 2 * len(line.signals)
            check_output(touchstone, "--touchstone", (f".s{ports}p",), (file,))
            with replacing(touchstone) as stream:
                write_touchstone(line, *_sweep(length, frequencies, ports), reference, stream)
        summary.whole = solved | summary.whole
        output.deliver(line, summary)
