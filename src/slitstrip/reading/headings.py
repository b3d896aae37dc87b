"""The columns that each kind of table may have, and what people call them."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .._base import limits
from .numbers import tidy
from .table import MOST_CELLS
from .units import METRES

ANGLE_UNITS = {"deg": 180.0, "degree": 180.0, "degrees": 180.0, "°": 180.0}
ANGLE_UNITS |= dict.fromkeys(("rad", "radian", "radians"), np.pi)
_UNITS = "|".join(sorted((*ANGLE_UNITS, *METRES, "v"), key=len, reverse=True))
_HEADING = re.compile(rf"(.*?)(?:\s*[(\[]([^()\[\]]*)[)\]]|(?:[\s_/]+(?:in\s+)?|(?=°))({_UNITS}))?")
UNIT = re.compile(rf"[(\[]?({_UNITS}|-)[)\]]?")
_INDEX = "index idx id no nr n i j k row unnamed0 slit number"
INDEX = {"", *_INDEX.split()}


class Schema(NamedTuple):
    what: str
    aliases: dict[str, str]  # from a heading to its column
    layouts: tuple[tuple[str, ...], ...]  # sets of columns, any of which is enough
    unnamed: tuple[tuple[str, ...], ...]  # orders of columns for a table without a header
    names: tuple[str, ...]  # of the variable or sheet that holds the table
    beside: tuple[str, ...] = ()  # variables that never do
    most: int = limits.SLITS
    shaped: Callable[[Any], Any] = lambda array: array  # how to take an array

    def complete(self, columns: Iterable[str | None]) -> bool:
        present = set(columns)
        return any(present >= set(layout) for layout in self.layouts)


def heading(cell: str) -> tuple[str, str]:
    """A heading's name and unit."""
    match = _HEADING.fullmatch(" ".join(tidy(cell[:100]).lower().split()))
    assert match is not None
    name, unit = re.sub(r"[\W_]", "", match[1]), (match[2] or match[3] or "").strip()
    if fused := re.fullmatch("(angle|theta)(deg|rad).*", name):
        return fused[1], fused[2]
    if name in ("re", "im", "real", "imag"):  # re(z1)
        return name + unit, ""
    return name, unit


def _aliases(**columns: str) -> dict[str, str]:
    return {alias: name for name, others in columns.items() for alias in (name, *others.split())}


def _as_points(array: Any) -> Any:
    """A flat array holds one point in each entry."""
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "iufc":
        return array
    if array.shape == (2,) and array.dtype.kind != "c":
        raise ValueError(
            "two real numbers may be one point or two: save shape (1, 2), or complex numbers"
        )
    flat = array.ndim < 2 or array.shape[1] == 1 or len(array) == 1 and array.dtype.kind == "c"
    return array.astype(complex).reshape(-1, 1) if flat else array


_CENTER = {
    "x": "cx xc centrex centerx xcentre xcenter xpos re real rez",
    "y": "cy yc centrey centery ycentre ycenter ypos im imag imz",
    "z": "c centre center point points",
}
_ENDS, _COMPLEX = ("x1", "y1", "x2", "y2"), ("z1", "z2")
SLITS = Schema(
    "slits",
    _aliases(
        x1="xa ax xstart startx rez1 rea",
        y1="ya ay ystart starty imz1 ima",
        x2="xb bx xend endx rez2 reb",
        y2="yb by yend endy imz2 imb",
        z1="a start from p1 end1",
        z2="b end stop to p2 end2",
        length="len l",
        angle="theta θ",
        level="levels potential voltage delta δ",
        name="names label",
        **_CENTER,
    ),
    (_ENDS, _COMPLEX, ("x", "y", "length", "angle"), ("z", "length", "angle")),
    (_ENDS, (*_ENDS, "level"), _COMPLEX, (*_COMPLEX, "level")),
    names=("slits", "ls"),
    beside=(
        "walls",
        "bottom",
        "top",
        "levels",
        "delta",
        "names",
        "unit",
        "joined",
        "join_distance",
        "layers",
        "grounded",
    ),
)
SHAPES = SLITS._replace(
    aliases=_aliases(
        x="xcoord xcoordinate",
        y="ycoord ycoordinate",
        shape="shapeid polyline polylineid polygon polygonid line lineid part body group curve fid",
        id="",
        level="levels potential voltage",
        name="names label",
    ),
    layouts=(("x", "y"),),
    unnamed=(("x", "y"), ("shape", "x", "y"), ("x", "y", "shape")),
)
_POINT = ("x", "y"), ("z",)
POINTS = Schema(
    "points",
    _aliases(name="label", **_CENTER),
    _POINT,
    _POINT,
    names=("points",),
    most=MOST_CELLS // 2,
    shaped=_as_points,
)
_VOID = tuple((*point, size) for size in ("radius", "diameter") for point in _POINT)
VOIDS = Schema(
    "voids",
    _aliases(radius="r rho", diameter="d dia diam", name="label", **_CENTER),
    _VOID,
    _VOID[:2],
    names=("voids",),
)
_POLE = tuple((*point, "strength") for point in _POINT)
POLES = Schema(
    "poles",
    _aliases(strength="circulation gamma γ flux charge q", name="label", **_CENTER),
    _POLE,
    _POLE,
    names=("vortices", "sources", "poles"),
)
_LAYER = "low", "high", "permittivity"
LAYERS = Schema(
    "layers",
    _aliases(
        low="bottom from y1 ymin",
        high="top to y2 ymax",
        permittivity="er epsr eps epsilon dk εr",
        tangent="losstangent tand tandelta tanδ df",
        name="label layer material",
    ),
    (_LAYER,),
    (_LAYER, (*_LAYER, "tangent")),
    names=("layers",),
)
