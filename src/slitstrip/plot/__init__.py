"""Figures of results. No solver imports this."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, overload

from ..fields.capacity import Condenser
from ..fields.harmonic import Laplace
from ..fields.heat import Conduction
from ..fields.paths import VortexPaths
from ..fields.stream import Flow
from ..geometry.strip import Strip
from ..lines.line import Stripline
from ..maps.conformal import CircularPreimage, Preimage
from ..maps.prime import PrimeFunction
from ..saving.summary import Summary
from . import contours, frame, lines, maps, prime, streams

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWERS: list[tuple[Any, Any]] = [
    (Strip, frame.draw_strip),
    ((Preimage, CircularPreimage), maps.draw_map),
    (Condenser, contours.draw_condenser),
    (Laplace, contours.draw_laplace),
    (Flow, streams.draw_flow),
    (VortexPaths, streams.draw_paths),
    (PrimeFunction, prime.draw_prime),
    (Conduction, contours.draw_conduction),
    (Stripline, lines.draw_line),
]


def _axes(figure: Any, result: Any) -> Any:
    if isinstance(result, Preimage | CircularPreimage):
        if not maps.fits_disk(result.strip):
            figure.set_size_inches(10, 8)
            return figure.subplots(2)
        figure.set_size_inches(12, 4)
        return figure.subplots(1, 2, width_ratios=(2.3, 1))
    figure.set_size_inches((7, 6) if isinstance(result, PrimeFunction) else (10, 4))
    return figure.subplots()


@overload
def draw(result: Preimage | CircularPreimage, axes: Any = None) -> "Sequence[Axes]": ...
@overload
def draw(
    result: Condenser | Conduction, axes: Any = None, *, sensitivity: bool = False
) -> "Axes": ...
@overload
def draw(
    result: Strip | Laplace | Flow | VortexPaths | PrimeFunction | Stripline, axes: Any = None
) -> "Axes": ...
def draw(result: Any, axes: Any = None, *, sensitivity: bool = False) -> Any:
    """Draw a strip or a solver's result on Matplotlib axes, and return them.

    A map takes a pair of axes: the slit strip goes on the first and G on the second. Without
    `axes`, a new pyplot figure is made. A condenser or conduction may show its `sensitivity`.
    """
    drawer = next((drawer for kind, drawer in _DRAWERS if isinstance(result, kind)), None)
    if drawer is None:
        raise TypeError(f"cannot draw a {type(result).__name__}")
    if sensitivity and not isinstance(result, Condenser | Conduction):
        raise ValueError("only a condenser and a conduction have a sensitivity")
    if axes is None:
        from matplotlib import pyplot

        axes = _axes(pyplot.figure(layout="compressed"), result)
    drawer(result, axes)
    if sensitivity:
        contours.draw_gradient(result, axes)
    return axes


def _figure(result: Any, summary: Summary) -> Any:
    """With what else the summary holds: a sweep of a line's loss, a sensitivity, or an α."""
    from matplotlib.figure import Figure

    figure, extras = Figure(layout="compressed"), summary.merged()
    if "frequencies" in extras:
        figure = Figure((10, 7.5), layout="constrained")
        section, losses = figure.subplots(2, height_ratios=(4, 3))
        draw(result, section)
        lines.draw_losses(extras, losses)
    elif len(extras.get("alpha", ())):
        prime.draw_prime(result, _axes(figure, result), extras["alpha"][0])
    else:
        draw(result, _axes(figure, result), sensitivity="sensitivity" in extras)
    return figure


def write(result: Any, summary: Summary, file: BinaryIO, image_format: str) -> None:
    _figure(result, summary).savefig(file, format=image_format, dpi=130, bbox_inches="tight")
