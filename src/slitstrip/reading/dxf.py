"""The lines and polylines of a DXF drawing, through ezdxf."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base import limits
from .._base.checks import Array
from .._base.errors import SetupError
from .table import check_size
from .units import METRES

_START = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s*999\s*\n.*\n)*\s*0\s*\nSECTION\s")
_BINARY = b"AutoCAD Binary DXF"
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 9: "mil", 12: "nm", 13: "um"}
_DEEPEST = 20  # blocks within blocks


class Drawn(NamedTuple):
    slits: Array
    layers: list[str]
    unit: float | None
    polylines: bool  # whether any has a corner
    others: list[str]  # the entities that are neither, counted by kind


def is_dxf(data: bytes) -> bool:
    return data.startswith(_BINARY) or bool(_START.match(data[:10_000]))


def _document(data: bytes) -> Any:
    try:
        from ezdxf import recover
        from ezdxf.document import Drawing
        from ezdxf.lldxf.tagger import binary_tags_loader
    except ImportError:
        raise SetupError(
            "reading a DXF needs ezdxf: pip install ezdxf, or the extra [dxf]"
        ) from None
    check_size(data.count(b"\n") // 30, limits.SLITS, "slits")
    if b"EOF" not in data[-1000:]:
        raise ValueError("this DXF is cut short: it has no EOF")
    try:
        if data.startswith(_BINARY):
            return Drawing.load(binary_tags_loader(data))
        document, audit = recover.read(io.BytesIO(data.removeprefix(b"\xef\xbb\xbf")))
    except Exception as error:  # of all sorts, for a damaged file
        raise ValueError(f"cannot read this DXF: {error}") from None
    if audit.has_errors:
        raise ValueError(f"cannot read this DXF: {audit.errors[0].message}")
    return document


def _flattened(entities: Iterable[Any], depth: int = 0) -> Iterator[Any]:
    if depth > _DEEPEST:
        raise ValueError(f"its blocks are nested more than {_DEEPEST} deep")
    for entity in entities:
        yield entity
        if entity.dxftype() == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield copy
                yield from _flattened(copy.virtual_entities(), depth + 1)


def _points(entity: Any) -> list[Any] | None:
    if (kind := entity.dxftype()) == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if kind != "LWPOLYLINE" and not (
        kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)
    ):
        return None
    if entity.has_arc:
        raise ValueError(
            f"a polyline on layer {entity.dxf.layer!r:.40} has arcs: draw it with straight lines"
        )
    points = [*(entity.vertices_in_wcs() if kind == "LWPOLYLINE" else entity.points_in_wcs())]
    return points + points[: bool(entity.is_closed)]


def drawn(data: bytes) -> Drawn:
    document, others, corners = _document(data), Counter[str](), False
    rows, layers = list[Any](), list[str]()
    for count, entity in enumerate(_flattened(document.modelspace())):
        check_size(max(len(rows), count // 3), limits.SLITS, "slits")
        if (points := _points(entity)) is None:
            others[entity.dxftype()] += 1
            continue
        own = [(a.xyz, b.xyz) for a, b in zip(points, points[1:], strict=False) if a != b]
        rows += own
        corners |= len(own) > 1
        layers += [entity.dxf.layer] * len(own)
    if not rows:
        raise ValueError("found no lines or polylines in its model space")
    xyz = np.array(rows)
    if np.ptp(xyz[..., 2]) > 1e-9 * np.ptp(xyz[..., :2]):
        raise ValueError("its lines do not lie in one plane of constant z")
    listed = [f"{count} {kind}" for kind, count in others.items() if kind != "INSERT"]
    unit = METRES.get(_UNITS.get(document.header.get("$INSUNITS", 0), ""))
    return Drawn(xyz[..., 0] + 1j * xyz[..., 1], layers, unit, corners, listed)
