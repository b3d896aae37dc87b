"""Slits, points and voids from users' files."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base import checks
from .._base.checks import Array
from .._base.frozen import frozen
from ..geometry.strip import STANDARD_WALLS, Strip
from .columns import Reading, Schema
from .numbers import number
from .source import Path, read_file


def _aliases(**columns: str) -> dict[str, str]:
    return {alias: name for name, others in columns.items() for alias in (name, *others.split())}


_CENTER = {
    "x": "cx xc centrex centerx xcentre xcenter re real rez",
    "y": "cy yc centrey centery ycentre ycenter im imag imz",
    "z": "c centre center point",
}
_SLITS = Schema(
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
    (
        ("x1", "y1", "x2", "y2"),
        ("z1", "z2"),
        ("x", "y", "length", "angle"),
        ("z", "length", "angle"),
    ),
    (
        ("x1", "y1", "x2", "y2"),
        ("x1", "y1", "x2", "y2", "level"),
        ("z1", "z2"),
        ("z1", "z2", "level"),
    ),
)
_POINTS = Schema(
    "points", _aliases(name="label", **_CENTER), (("x", "y"), ("z",)), (("x", "y"), ("z",))
)
_VOID_LAYOUTS = ("x", "y", "radius"), ("z", "radius")
_VOIDS = Schema(
    "voids", _aliases(radius="r rho", name="label", **_CENTER), _VOID_LAYOUTS, _VOID_LAYOUTS
)


class LabelledStrip(Strip):
    """A Strip with what its file said of the slits: `.levels` and `.names`, or None."""

    levels: Array | None
    names: tuple[str, ...] | None

    def __init__(
        self,
        slits: Any,
        walls: Any,
        levels: Any,
        names: Any,
        place: Callable[[int], str] | None = None,
    ) -> None:
        if names is not None:
            if np.ndim(names) != 1 or len(names) != len(slits):
                raise ValueError(
                    f"names must be a list with one name for each of the {len(slits)} slits"
                )
            names = tuple(plain(str(name)) for name in names)

        def label(index: int) -> str:
            name = f" {names[index]!r:.40}" if names and names[index] else ""
            return f"slit {index}{name}" + (f" ({place(index)})" if place else "")

        self._accept(slits, walls, label)
        if levels is not None:
            levels = frozen(checks.per_slit(levels, len(self.slits), "levels"))
        vars(self).update(levels=levels, names=names)


def plain(text: str) -> str:
    """Without control characters, which could rewrite a terminal."""
    return "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text).strip()


def _slits(reading: Reading) -> Array:
    has = reading.columns.keys()
    if has >= {"x1", "y1", "x2", "y2"} or has >= {"z1", "z2"}:
        return np.column_stack((reading.points("x1", "y1", "z1"), reading.points("x2", "y2", "z2")))
    center, length = reading.points("x", "y", "z"), reading.numbers("length")
    if (length < 0).any():
        raise reading.table.refuse(reading.rows[(length < 0).argmax()], "the length is negative")
    with np.errstate(invalid="ignore"):
        half = length / 2 * reading.directions()
        return np.column_stack((center - half, center + half))


def _finite(reading: Reading, values: Array, what: str) -> Array:
    if not np.isfinite(values).all():
        raise reading.table.refuse(
            reading.rows[np.isfinite(values).argmin()], f"the {what} is not finite"
        )
    return values


def read(
    path: Path, *, walls: tuple[float, float] | None = None, encoding: str | None = None
) -> LabelledStrip:
    """The Strip in a text, JSON, .npy, .npz, .xlsx or .mat file; "-" is standard input.

    The result also has `.levels` and `.names`, or None where the file has none. `walls` overrides
    the file's, which are ±π/2 if it gives none. `encoding` names the code page of old text files.
    """

    def build(reading: Reading) -> LabelledStrip:
        table, rows = reading.table, reading.rows
        levels, names, own = (table.beside.get(key) for key in ("levels", "names", "walls"))
        levels, own = (np.squeeze(v) if isinstance(v, np.ndarray) else v for v in (levels, own))
        if isinstance(own, list):
            own = [number(wall) if isinstance(wall, str) else wall for wall in own]
        slits = _slits(reading)
        if "level" in reading.columns and any(
            row.cells[reading.columns["level"]].strip() for row in rows
        ):
            levels = _finite(reading, reading.numbers("level"), "level")
        if "name" in reading.columns:
            names = [row.cells[reading.columns["name"]] for row in rows]
            if names and names[-1].strip().lower() in ("total", "sum"):
                raise table.refuse(rows[-1], "this looks like a row of totals: remove or rename it")
        chosen = walls if walls is not None else STANDARD_WALLS if own is None else own
        return LabelledStrip(
            slits, chosen, levels, names, lambda k: f"{table.place} {rows[k].line}"
        )

    return read_file(path, _SLITS, build, encoding)


def read_points(path: Path, encoding: str | None = None) -> Array:
    return read_file(
        path, _POINTS, lambda r: _finite(r, r.points("x", "y", "z"), "point"), encoding
    )


def read_voids(path: Path, encoding: str | None = None) -> Array:
    def build(reading: Reading) -> Array:
        return np.column_stack((reading.points("x", "y", "z"), reading.numbers("radius")))

    return read_file(path, _VOIDS, build, encoding)
