"""The .npz format of saved results.

`manifest` is a JSON tree of tagged objects whose leaves are numbers or the names of arrays in the
same file. The tags below and their classes' fields are the format: to change either, raise
VERSION and convert older files in `read`.
"""

import hashlib
import json
import zipfile
from dataclasses import fields
from typing import Any, BinaryIO

import numpy as np

from .._base.checks import Array
from ..fields.capacity import Condenser
from ..fields.heat import Conduction
from ..fields.stream import Flow
from ..geometry.strip import Strip
from ..lines.stripline import Stripline
from ..maps.conformal import CircularPreimage, Preimage
from ..paper.disk_condenser import DiskCondenser
from ..paper.domain import Domain
from ..paper.fields import Pullback
from ..paper.preimage import CauchyMap
from ..paper.slit_map import SlitMap
from ..paper.theorems import Potential
from ..reading.geometry import LabelledStrip
from ..solvers.mapping.expansion import Expansion
from ..solvers.mapping.shapes import Circles, Ellipses
from ..solvers.mapping.spectral import SeriesMap
from ..solvers.slits.density import Density
from ..solvers.slits.mesh import Mesh

VERSION = 1
_MOST_BYTES = 2**31
_CLASSES: dict[str, Any] = {
    "preimage": Preimage,
    "circular_preimage": CircularPreimage,
    "slit_map": SlitMap,
    "condenser": Condenser,
    "disk_condenser": DiskCondenser,
    "flow": Flow,
    "conduction": Conduction,
    "stripline": Stripline,
    "series_map": SeriesMap,
    "cauchy_map": CauchyMap,
    "expansion": Expansion,
    "ellipses": Ellipses,
    "circles": Circles,
    "density": Density,
    "mesh": Mesh,
    "pullback": Pullback,
    "potential": Potential,
    "domain": Domain,
}
_TAGS = {kind: tag for tag, kind in _CLASSES.items()}


def _encode(value: Any, arrays: dict[str, Array]) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, tuple):
        return [_encode(item, arrays) for item in value]
    if isinstance(value, complex):
        return {"type": "complex", "parts": [value.real, value.imag]}
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        name = next((k for k, array in arrays.items() if array is value), f"array{len(arrays)}")
        arrays[name] = value
        return {"type": "array", "name": name}
    if isinstance(value, Strip):
        node = {"type": "strip", "slits": _encode(value.slits, arrays), "walls": value.walls}
        if isinstance(value, LabelledStrip):
            node |= {"levels": _encode(value.levels, arrays), "names": value.names}
        return node
    if type(value) not in _TAGS:
        raise TypeError(f"cannot save a {type(value).__name__}: it is not a result of slitstrip")
    parts = {f.name.lstrip("_"): _encode(getattr(value, f.name), arrays) for f in fields(value)}
    return {"type": _TAGS[type(value)], **parts}


def _decode(node: Any, arrays: dict[str, Array]) -> Any:
    if isinstance(node, list):
        return tuple(_decode(item, arrays) for item in node)
    if not isinstance(node, dict):
        return node
    if node["type"] == "array":
        return arrays[node["name"]]
    parts = {key: _decode(value, arrays) for key, value in node.items() if key != "type"}
    if node["type"] == "complex":
        return complex(*parts["parts"])
    if node["type"] == "strip":
        return LabelledStrip(**parts) if "names" in parts else Strip(**parts)
    kind = _CLASSES[node["type"]]
    return kind(*(parts[field.name.lstrip("_")] for field in fields(kind)))


def _checksum(manifest: str, arrays: dict[str, Array]) -> str:
    """The compiled code trusts these arrays, so any change to them must be noticed."""
    digest = hashlib.sha256(manifest.encode())
    for name, array in sorted(arrays.items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode())
        digest.update(array.tobytes())
    return digest.hexdigest()


def write(result: Any, file: BinaryIO) -> None:
    strip = result if isinstance(result, Strip) else getattr(result, "strip", None)
    arrays: dict[str, Any] = {}
    if strip is not None:  # under these names, `read` finds the geometry too
        arrays = {"slits": strip.slits, "walls": np.array(strip.walls)}
        if (levels := getattr(result, "levels", None)) is not None:
            arrays["levels"] = levels
    manifest = json.dumps(_encode(result, arrays))
    np.savez(
        file,
        format_version=VERSION,
        manifest=manifest,
        checksum=_checksum(manifest, arrays),
        **arrays,
    )


def read(file: BinaryIO) -> Any:
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_BYTES:
                raise ValueError("it unpacks to more than 2 GiB")
        file.seek(0)
        with np.load(file, allow_pickle=False) as stored:
            version = int(stored["format_version"])
            if version == VERSION:
                arrays = dict(stored)
                del arrays["format_version"]
                manifest, checksum = str(arrays.pop("manifest")), str(arrays.pop("checksum"))
                if checksum != _checksum(manifest, arrays):
                    raise ValueError("its checksum does not match")
                return _decode(json.loads(manifest), arrays)
    except Exception as error:  # zipfile and NumPy raise all sorts of things
        raise ValueError(f"it is damaged, or not a saved result ({error})") from None
    advice = "it is newer than this slitstrip, so upgrade" if version > VERSION else "it is damaged"
    raise ValueError(f"it has format version {version}, not {VERSION}: {advice}")
