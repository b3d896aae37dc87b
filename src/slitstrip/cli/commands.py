"""The commands that solve one file of slits."""

import os
from typing import Annotated, Any

import numpy as np
import typer

from ..batch import tasks
from ..reading.geometry import read, read_points, read_voids
from .arguments import (
    At,
    Encoding,
    File,
    Json,
    Method,
    Nodes,
    Out,
    Plot,
    Ratio,
    Tol,
    Walls,
    listed,
    numbers,
)
from .console import reporting_errors, showing_progress
from .output import Output


def _solve(
    task: str,
    file: str,
    walls: Any,
    encoding: str | None,
    at: str | None,
    output: Output,
    **options: Any,
) -> None:
    output.check(file, at)
    with showing_progress():
        strip = read(file, walls=walls, encoding=encoding)
        if task == "capacity" and options["levels"] is None:
            options["levels"] = strip.levels
        found = tasks.run(task, strip, options | {"at": read_points(at, encoding) if at else None})
    output.deliver(*found)


def map_(
    file: File,
    ratio: Ratio = None,
    circular: Annotated[
        bool, typer.Option("--circular", help="Make the holes true circles.")
    ] = False,
    method: Method = "spectral",
    nodes: Nodes = None,
    at: At = None,
    tol: Tol = 1e-12,
    walls: Walls = None,
    as_json: Json = False,
    plot: Plot = None,
    out: Out = None,
    encoding: Encoding = None,
) -> None:
    """Find the preimage domain G and the conformal map.

    \b
    Example:
      slitstrip map examples/four.csv --plot four.png
    """
    with reporting_errors():
        _solve(
            "map",
            file,
            walls,
            encoding,
            at,
            Output(as_json, plot, out),
            ratio=ratio,
            circular=circular,
            method=method,
            nodes=nodes,
            tol=tol,
        )


def capacity(
    file: File,
    levels: Annotated[
        list[str] | None, listed("The slits' potentials; otherwise the file's, or 1.")
    ] = None,
    matrix: Annotated[
        bool, typer.Option("--matrix", help="Give the capacitance matrix too.")
    ] = False,
    method: Method = "spectral",
    nodes: Nodes = None,
    ratio: Ratio = None,
    at: At = None,
    tol: Tol = 1e-12,
    walls: Walls = None,
    as_json: Json = False,
    plot: Plot = None,
    out: Out = None,
    encoding: Encoding = None,
) -> None:
    """Solve the condenser of the slits and the grounded walls.

    \b
    Example:
      slitstrip capacity examples/four.csv --levels 1,0,0,-1 --matrix
    """
    with reporting_errors():
        _solve(
            "capacity",
            file,
            walls,
            encoding,
            at,
            Output(as_json, plot, out),
            levels=numbers(levels, "--levels"),
            matrix=matrix,
            method=method,
            nodes=nodes,
            ratio=ratio,
            tol=tol,
        )


def flow(
    file: File,
    speed: Annotated[float, typer.Option(help="The stream's speed far from the slits.")] = 1.0,
    circulations: Annotated[
        list[str] | None, listed("Anticlockwise circulations, or the word kutta.")
    ] = None,
    velocities: Annotated[
        list[str] | None, listed("The slits' velocities, such as 1,0.5-2i.")
    ] = None,
    rotations: Annotated[
        list[str] | None, listed("The slits' anticlockwise rates of rotation.")
    ] = None,
    method: Method = "spectral",
    nodes: Nodes = None,
    ratio: Ratio = None,
    at: At = None,
    tol: Tol = 1e-12,
    walls: Walls = None,
    as_json: Json = False,
    plot: Plot = None,
    out: Out = None,
    encoding: Encoding = None,
) -> None:
    """Solve the ideal flow along the channel.

    \b
    Example:
      slitstrip flow examples/cascade.csv --circulations kutta --plot flow.png
    """
    with reporting_errors():
        kutta = [text.lower() for text in circulations or ()] == ["kutta"]
        _solve(
            "flow",
            file,
            walls,
            encoding,
            at,
            Output(as_json, plot, out),
            speed=speed,
            circulations="kutta" if kutta else numbers(circulations, "--circulations"),
            velocities=numbers(velocities, "--velocities"),
            rotations=numbers(rotations, "--rotations"),
            method=method,
            nodes=nodes,
            ratio=ratio,
            tol=tol,
        )


def _voids(texts: list[str], encoding: str | None) -> Any:
    if len(texts) == 1 and (os.path.exists(texts[0]) or "," not in texts[0]):
        return read_voids(texts[0], encoding)
    if np.size(values := numbers(texts, "--voids")) % 3:
        raise ValueError("--voids takes a file, or three numbers x,y,radius for each void")
    return np.reshape(values, (-1, 3))


def conduction(
    file: File,
    voids: Annotated[
        list[str] | None, listed("A file of insulating circles x,y,radius, or those numbers.")
    ] = None,
    temperatures: Annotated[
        tuple[float, float], typer.Option(metavar="BOTTOM TOP", help="Of the walls.")
    ] = (0, 1),
    at: At = None,
    tol: Tol = 1e-12,
    walls: Walls = None,
    as_json: Json = False,
    plot: Plot = None,
    out: Out = None,
    encoding: Encoding = None,
) -> None:
    """Solve heat conduction past conducting slits and voids.

    \b
    Example:
      slitstrip conduction examples/four.csv --voids examples/voids.csv --plot heat.png
    """
    with reporting_errors():
        output = Output(as_json, plot, out)
        output.check(*voids or ())
        circles = _voids(voids, encoding) if voids else None
        _solve(
            "conduction",
            file,
            walls,
            encoding,
            at,
            output,
            voids=circles,
            temperatures=temperatures,
            tol=tol,
        )
