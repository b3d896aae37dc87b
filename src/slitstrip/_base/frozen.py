"""The base of immutable results."""

from dataclasses import fields
from typing import Any

import numpy as np

from .checks import Array


def frozen(array: Array) -> Array:
    array.setflags(write=False)
    return array


class Frozen:
    """For frozen dataclasses: arrays are read-only too, and a pickle holds the fields alone."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __reduce__(self) -> tuple[Any, ...]:
        instance: Any = self
        return type(self), tuple(getattr(self, field.name) for field in fields(instance))
