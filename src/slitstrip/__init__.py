"""Conformal maps, capacity, flow, conduction and impedance for a strip with straight slits.

>>> import slitstrip as ss
>>> round(ss.capacity([(-0.5j, 0.5j)]), 12)
3.053400295538
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._base.errors import AccuracyError, GeometryError, PrecisionWarning
from .geometry.strip import Strip
from .geometry.voids import random_composite

__version__ = "0.1.0"

if _TYPE_CHECKING:
    from .batch import run_batch
    from .fields.capacity import capacitance_matrix, capacity, condenser
    from .fields.heat import conduction
    from .fields.stream import flow
    from .lines.stripline import stripline
    from .maps.preimage import circular_preimage, preimage
    from .paper.disk_condenser import disk_condenser
    from .paper.kernel import NeumannKernel
    from .paper.slit_map import slit_map
    from .plot import draw
    from .reading.geometry import read
    from .saving.results import load, save

__all__ = [
    "AccuracyError",
    "GeometryError",
    "NeumannKernel",
    "PrecisionWarning",
    "Strip",
    "capacitance_matrix",
    "capacity",
    "circular_preimage",
    "condenser",
    "conduction",
    "disk_condenser",
    "draw",
    "flow",
    "load",
    "preimage",
    "random_composite",
    "read",
    "run_batch",
    "save",
    "slit_map",
    "stripline",
]

# Imported on first use, so that Numba and Matplotlib load only for those who need them.
_LAZY = {
    "batch": ["run_batch"],
    "fields.capacity": ["capacitance_matrix", "capacity", "condenser"],
    "fields.heat": ["conduction"],
    "paper.disk_condenser": ["disk_condenser"],
    "fields.stream": ["flow"],
    "lines.stripline": ["stripline"],
    "reading.geometry": ["read"],
    "saving.results": ["load", "save"],
    "maps.preimage": ["circular_preimage", "preimage"],
    "paper.slit_map": ["slit_map"],
    "plot": ["draw"],
    "paper.kernel": ["NeumannKernel"],
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                globals()[name] = value = getattr(_import_module(f".{module}", __name__), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
