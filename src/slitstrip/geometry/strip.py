"""The strip with its slits."""

from typing import Any

import numpy as np

from .._base import checks
from .._base.checks import Array
from .._base.frozen import Stored, frozen
from .frame import HALF_HEIGHT, Frame, Segments
from .validation import Label, as_slits, check_slits, checked_walls, numbered

STANDARD_WALLS = (-HALF_HEIGHT, HALF_HEIGHT)


class Strip(Stored):
    """The strip bottom < Im z < top without some straight slits. Checked once, immutable.

    `slits` is a list of pairs of complex end points, or of rows x1, y1, x2, y2. Any unit of
    length will do. `.slits` has shape (m, 2), complex; `.walls` is (bottom, top).
    """

    slits: Array
    walls: tuple[float, float]
    _frame: Frame

    def __init__(self, slits: Any, *, walls: tuple[float, float] = STANDARD_WALLS) -> None:
        self._accept(slits, walls, numbered)

    def _accept(self, slits: Any, walls: Any, label: Label) -> None:
        slits, walls = as_slits(slits), checked_walls(walls)
        check_slits(slits, walls, label)
        vars(self).update(slits=frozen(slits), walls=walls, _frame=Frame.around(slits, walls))

    @property
    def _standard(self) -> Segments:
        """The slits on the standard strip."""
        return Segments(*self._frame.precise(self.slits))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a Strip is immutable: make a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Strip is immutable: make a new one")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """For pickles of release 0.1."""
        vars(self).update(state)
        self._accept(self.slits, self.walls, numbered)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Strip):
            return NotImplemented
        return self.walls == other.walls and self.slits.tolist() == other.slits.tolist()

    def __hash__(self) -> int:
        return hash((self.walls, *self.slits.ravel().tolist()))

    def __repr__(self) -> str:
        return f"<Strip: {slit_count(self)}, {self.walls[0]:.6g} < y < {self.walls[1]:.6g}>"


class LabelledStrip(Strip):
    """A Strip with what its file said of it: `.levels`, `.names` and `.unit`, or None.

    The unit is the drawing's, in metres.
    """

    levels: Array | None = None
    names: tuple[str, ...] | None = None
    unit: float | None = None

    def __init__(
        self,
        slits: Any,
        walls: Any,
        levels: Any = None,
        names: Any = None,
        unit: float | None = None,
        place: Label | None = None,
    ) -> None:
        if names is not None:
            if np.ndim(names) != 1 or len(names) != len(slits):
                raise ValueError(
                    f"names must be a list with one name for each of the {len(slits)} slits"
                )
            names = tuple(checks.plain(str(name)) for name in names)

        def label(index: int) -> str:
            name = f" {names[index]!r:.40}" if names and names[index] else ""
            return f"slit {index}{name}" + (f" ({place(index)})" if place else "")

        self._accept(slits, walls, label)
        if levels is not None:
            levels = frozen(checks.per_slit(levels, len(self.slits), "levels"))
        vars(self).update(levels=levels, names=names, unit=unit and checks.positive(unit, "unit"))


def as_strip(strip: Any) -> Strip:
    return strip if isinstance(strip, Strip) else Strip(strip)


def slit_count(strip: Strip) -> str:
    return "1 slit" if len(strip.slits) == 1 else f"{len(strip.slits):,} slits"
