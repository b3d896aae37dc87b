"""A result's numbers under the names of its attributes: what is printed and exported."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.checks import Array
from .._base.errors import GeometryError
from ..geometry.strip import Strip


@dataclass
class Summary:
    whole: dict[str, Any] = field(default_factory=dict)
    per_slit: dict[str, Any] = field(default_factory=dict)
    matrices: dict[str, Array] = field(default_factory=dict)
    per_point: dict[str, Array] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)  # too bulky for a table

    def to_json(self) -> dict[str, Any]:
        merged = self.whole | self.per_slit | self.matrices | self.per_point | self.details
        return {key: _plain(value) for key, value in merged.items()}


def _plain(value: Any) -> Any:
    """A complex number is [re, im], and what is not finite is null."""
    if isinstance(value, Strip):
        return {"slits": _plain(value.slits), "walls": list(value.walls)}
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, tuple) and all(isinstance(item, str) for item in value):
        return list(value)
    array = np.asarray(value)
    if array.dtype.names:
        return [
            dict(zip(array.dtype.names, map(_plain, row), strict=True)) for row in array.tolist()
        ]
    if array.dtype.kind == "c":
        array = np.stack((array.real, array.imag), axis=-1)
    known = np.isfinite(array)
    return (
        array if known.all() else np.where(known, array.astype(object), np.array(None))
    ).tolist()


# By class name, so that printing one kind of result imports no other solver.
_ATTRIBUTES = {
    "Preimage": ("ratio", "centers axes", "", "inverse to_ellipses"),
    "CircularPreimage": ("", "centers radii", "", "inverse to_ellipses"),
    "SlitMap": ("", "", "", ""),
    "Condenser": ("capacity total_charge", "levels charges", "", "potential field"),
    "DiskCondenser": ("capacity", "levels charges", "capacitance_matrix", ""),
    "Flow": (
        "speed blockage",
        "stream_values circulations",
        "",
        "potential stream_function velocity pressure",
    ),
    "Conduction": ("temperatures extra_conductance", "slit_temperatures", "", "temperature flux"),
    "Stripline": ("permittivity delay", "", "capacitance inductance impedance", ""),
}


def summarise(result: Any, points: Array | None = None) -> Summary:
    kind = type(result).__name__
    if kind not in _ATTRIBUTES:
        raise TypeError(f"cannot export a {kind}: only the solvers' results have these formats")
    *stored, methods = (names.split() for names in _ATTRIBUTES[kind])
    summary = Summary(*({name: getattr(result, name) for name in names} for names in stored))
    if names := getattr(getattr(result, "strip", None), "names", None):
        summary.per_slit = {"names": names} | summary.per_slit
    if points is not None:
        summary.per_point = {"points": points} | {
            name: getattr(result, name)(points) for name in methods
        }
    if kind.endswith("Preimage"):
        summary.details["history"] = result.history
    elif kind == "SlitMap":
        summary.details["strip"] = result.strip
    elif kind == "Flow":
        extra = ("velocities", "rotations") if result._moving else ("forces", "moments")
        summary.per_slit |= {name: getattr(result, name) for name in extra}
        if result._uniform:
            try:
                summary.details["image"] = result.image
            except GeometryError:  # the image's slits are closer than doubles can tell
                summary.details["image"] = None
    elif kind == "Stripline":
        from ..lines.stripline import NOT_MODELLED

        if len(result.signals) == 2:
            summary.whole |= {
                name: getattr(result, name) for name in ("odd", "even", "differential", "common")
            }
        summary.details |= {
            "signals": result.signals,
            "grounded": result.grounded,
            "note": NOT_MODELLED,
        }
    summary.whole["error"] = result.error
    return summary
