"""Writing a file so that it is either whole or untouched."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from .._base.checks import Path


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    target = os.path.realpath(path)
    scratch = os.path.join(os.path.dirname(target), f".slitstrip-{os.urandom(6).hex()}.tmp")
    try:
        with open(scratch, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None
    finally:
        with suppress(OSError):
            os.unlink(scratch)


def check_output(
    path: str | None, flag: str, suffixes: tuple[str, ...], inputs: tuple[str | None, ...]
) -> None:
    """Refuse a path that cannot be written before the work is done, not after."""
    if path is None:
        return
    if not path.lower().endswith(suffixes):
        raise ValueError(f"{flag} {path}: the name must end in one of {', '.join(suffixes)}")
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        raise ValueError(
            f"{flag} {path}: "
            + ("it is a folder" if os.path.isdir(path) else "there is no such folder")
        )
    if os.path.exists(path) and any(
        f and os.path.exists(f) and os.path.samefile(f, path) for f in inputs
    ):
        raise ValueError(f"{flag} {path} would overwrite the input")
