"""The modules and classes that pickles of release 0.1 name.

Each class was pickled as a call with its fields. Here that call makes a record of format version
1, and the outermost one turns it into today's result.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

# Class: the module, the record's type, and the fields in order.
_MAP, _HOLES = "strip error core history tol", "anchor shift direction size"
_FLOW = "strip speed circulations velocities rotations stream_values blockage error field scale"
_HEAT = "strip temperatures slit_temperatures extra_conductance error centers radii field"
_PLATES = "levels capacitance_matrix error potential"
_RESULTS = {
    "Preimage": f"maps.result preimage {_MAP}",
    "CircularPreimage": f"maps.result circular_preimage {_MAP}",
    "SlitMap": "maps.slit_map slit_map strip error displacement",
    "Condenser": "fields.condenser condenser strip levels charges error field",
    "DiskCondenser": f"fields.disk_condenser disk_condenser {_PLATES}",
    "Flow": f"fields.flow flow {_FLOW}",
    "Conduction": f"fields.conduction conduction {_HEAT}",
    "Stripline": "fields.stripline stripline strip permittivity grounded error matrix",
}
_PARTS = {
    "SeriesMap": "maps.spectral series_map strip forward trace",
    "CauchyMap": "maps.paper cauchy_map strip holes middle displacement tol",
    "Pullback": "fields.paper pullback map function",
    "Expansion": "solvers.holes.expansion expansion holes counts coefficients fixed tol tips",
    "Ellipses": f"solvers.holes.shapes ellipses {_HOLES} ratio",
    "Circles": f"solvers.holes.shapes circles {_HOLES}",
    "Density": "solvers.layer.density density mesh charges tol split",
    "Mesh": "solvers.layer.mesh mesh body kind count ends backward",
    "Potential": "solvers.neumann.theorems potential domain values poles strengths",
    "Domain": "solvers.neumann.domain domain points tangent sense",
}
_MOVED = {"LabelledStrip": "files.geometry", "NeumannSolution": "solvers.neumann.kernel"}
_REBUILT = {"NeumannKernel": "solvers.neumann.kernel", "Sum": "sums.plan", "Tree": "sums.tree"}
_HOMES = {name: text.split()[0] for name, text in (_RESULTS | _PARTS | _MOVED | _REBUILT).items()}


def _record(name: str, *values: Any) -> Any:
    from ..geometry.strip import Strip
    from . import schema

    _, kind, *fields = (_RESULTS | _PARTS)[name].split()
    values = tuple(schema.record_of(v) if isinstance(v, Strip) else v for v in values)
    record = {"type": kind, **dict(zip(fields, values, strict=True))}
    return schema.restore(1, record) if name in _RESULTS else record


class _Rebuilt:
    """A NeumannKernel becomes one again from its definition; its plan of sums is dropped."""

    def __new__(cls, *_: object) -> "_Rebuilt":
        return super().__new__(cls)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if domain := state.get("_domain"):
            import numpy as np

            from . import schema

            turn = state["_a"][:, 0] / (1j * (domain["points"][:, 0] - state["alpha"]))
            own = {"domain": domain, "angles": -np.angle(turn), "alpha": state["alpha"]}
            kernel = schema.restore(1, {"type": "neumann_kernel"} | own)
            self.__class__, self.__dict__ = type(kernel), vars(kernel)


def _find(module: str, name: str) -> object:
    if _HOMES.get(name) != module:
        raise AttributeError(f"module 'slitstrip.{module}' has no attribute {name!r}")
    if name in _MOVED:
        return getattr(import_module("slitstrip"), name)
    return _Rebuilt if name in _REBUILT else partial(_record, name)


def register() -> None:
    """Put an empty stand-in where `pickle` looks for each module that is gone."""
    for module in {*_HOMES.values(), "files", "solvers.holes", "solvers.layer", "solvers.neumann"}:
        stand_in = sys.modules[f"slitstrip.{module}"] = ModuleType(f"slitstrip.{module}")
        vars(stand_in)["__getattr__"] = partial(_find, module)
