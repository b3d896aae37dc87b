"""Records of format version 1, which were the private fields of release 0.1, made current."""

from typing import Any

import numpy as np

_RENAMED = {
    "circular_preimage": {"core": "map"},
    "preimage": {"core": "map"},
    "mesh": {"body": "slit", "kind": "shape", "count": "nodes"},
    "expansion": {"counts": "nodes"},
    "series_map": {"trace": "traces"},
    "domain": {"points": "curves", "tangent": "tangents", "sense": "senses"},
    "ellipses": {"direction": "directions", "size": "sizes"},
    "circles": {"direction": "directions", "size": "sizes"},
}
_MERGED = "mesh", "domain", "forward"  # into the record that held them
_TYPES = {
    "circular_preimage": "preimage",
    "density": "layer",
    "series_map": "series",
    "cauchy_map": "disk_map",
}


def from_version_1(old: dict[str, Any]) -> dict[str, Any]:
    kind, new = old["type"], dict[str, Any]()
    for key, value in old.items():
        value = from_version_1(value) if isinstance(value, dict) else value
        new |= value if key in _MERGED else {_RENAMED.get(kind, {}).get(key, key): value}
    new["type"] = _TYPES.get(kind, kind)
    if kind == "strip" and "names" in old:
        new["type"] = "labelled_strip"
    elif kind == "domain":
        new["senses"] = np.ravel(old["sense"])
    elif kind in ("ellipses", "circles"):
        new["centers"] = np.array([old["anchor"], old["shift"]])
    elif kind == "stripline":
        new |= {"layers": np.zeros((0, 4)), "energies": np.array([old["matrix"]]), "frequency": 1e9}
        new |= {"loss_tangent": 0, "roughness": 0}
    elif "history" in old:
        new |= {name: old["history"][name] for name in ("miss", "gmres_steps")}
    return new
