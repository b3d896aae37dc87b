"""Figures of results. No solver imports this."""

from typing import Any

from .._base.checks import Path
from ..fields.capacity import Condenser
from ..fields.heat import Conduction
from ..fields.stream import Flow
from ..geometry.strip import Strip
from ..lines.line import Stripline
from ..maps.conformal import CircularPreimage, Preimage
from ..saving.atomic import replacing
from . import contours, frame, lines, maps

_DRAWERS: list[tuple[Any, Any]] = [
    (Strip, frame.draw_strip),
    ((Preimage, CircularPreimage), maps.draw_map),
    (Condenser, contours.draw_condenser),
    (Flow, contours.draw_flow),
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
    figure.set_size_inches(10, 4)
    return figure.subplots()


def draw(result: Any, axes: Any = None) -> Any:
    """Draw a strip or a solver's result on Matplotlib axes, and return them.

    A map takes a pair of axes: the slit strip goes on the first and G on the second. Without
    `axes`, a new pyplot figure is made.
    """
    drawer = next((drawer for kind, drawer in _DRAWERS if isinstance(result, kind)), None)
    if drawer is None:
        raise TypeError(f"cannot draw a {type(result).__name__}")
    if axes is None:
        from matplotlib import pyplot

        axes = _axes(pyplot.figure(layout="compressed"), result)
    drawer(result, axes)
    return axes


def write(result: Any, path: Path, image_format: str, details: dict[str, Any]) -> None:
    """A line's picture gains the sweep of its loss, if `details` hold one."""
    from matplotlib.figure import Figure

    figure = Figure(layout="compressed")
    if "frequencies" in details:
        figure = Figure((10, 7.5), layout="constrained")
        section, losses = figure.subplots(2, height_ratios=(4, 3))
        draw(result, section)
        lines.draw_losses(details, losses)
    else:
        draw(result, _axes(figure, result))
    with replacing(path) as file:
        figure.savefig(file, format=image_format, dpi=130, bbox_inches="tight")
