"""Saving and loading results."""

import os
from typing import Any

from ..reading.source import Path
from . import exports
from .atomic import replacing
from .summary import Summary, summarise

_EXPORTS = {".json": exports.write_json, ".csv": exports.write_csv, ".mat": exports.write_mat}
SUFFIXES = (".npz", *_EXPORTS)


def write(result: Any, path: Path, summary: Summary | None) -> None:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in SUFFIXES:
        raise ValueError(f"{os.fspath(path)}: the name must end in one of {', '.join(SUFFIXES)}")
    with replacing(path) as file:
        if suffix == ".npz":
            from . import archive

            archive.write(result, file)
        else:
            _EXPORTS[suffix](result, summary or summarise(result), file)


def save(result: Any, path: Path) -> None:
    """Write a result atomically: whole, for `load`, as .npz; exported as .json, .csv or .mat."""
    write(result, path, None)


def load(path: Path) -> Any:
    """The result in an .npz from `save`. Nothing is solved again, and nothing is unpickled."""
    from . import archive

    with open(path, "rb") as file:
        try:
            return archive.read(file)
        except ValueError as error:
            raise ValueError(f"cannot load {os.fspath(path)}: {error}") from None
