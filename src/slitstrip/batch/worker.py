"""What runs on a worker: from jobs' lines to results' lines."""

import json
import multiprocessing
import os
import signal
import threading
import warnings
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from .._base import progress
from .._base.checks import Array
from .._base.errors import AccuracyError
from ..geometry.strip import STANDARD_WALLS, Strip
from ..sums.machine import threads
from . import tasks
from .ledger import Job


@cache
def blas() -> Any:
    import scipy.linalg  # noqa: F401  (the controller sees only the libraries already loaded)

    return ThreadpoolController()


def adopt() -> None:
    """In a local worker: leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")
    threading.Thread(target=watch, daemon=True).start()


def _complex(value: Any, name: str) -> Array:
    """JSON's [re, im] pairs; plain numbers are real."""
    try:
        array = np.array(value, float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a list of [re, im] pairs") from None
    if array.ndim == 2 and array.shape[1] == 2:
        return array.view(complex)[:, 0]
    if array.ndim and array.size and (name == "at" or array.shape == (2,)):
        raise ValueError(f"{name} must be a list of [re, im] pairs, such as [[1, 0]]")
    return array


def _void(void: Any) -> Any:
    return (
        [*void[0], *void[1:]]
        if isinstance(void, list) and void and isinstance(void[0], list)
        else void
    )


def _answer(job: dict[str, Any]) -> dict[str, Any]:
    if missing := {"task", "slits"} - job.keys():
        raise ValueError(f'the job has no "{min(missing)}"')
    strip = Strip(job.pop("slits"), walls=job.pop("walls", None) or STANDARD_WALLS)
    for name in ("at", "velocities"):
        if job.get(name) is not None:
            job[name] = _complex(job[name], name)
    if isinstance(job.get("voids"), list):
        job["voids"] = [*map(_void, job["voids"])]
    return tasks.run(job.pop("task"), strip, job)[1].to_json()


def run_group(group: list[Job]) -> tuple[bytes, int]:
    """The results' lines and the number of failures, computed on one core."""
    lines, failures = [], 0
    with threads.limited(1), blas().limit(limits=1), progress.listening(None):
        for text, digest in group:
            job = json.loads(text)
            result = {"id": job.pop("id")}
            try:
                result |= _answer(job)
            except Exception as error:  # one job must not stop the others
                expected = isinstance(error, ValueError | AccuracyError)
                result["failure"] = str(error) if expected else f"{type(error).__name__}: {error}"
                failures += 1
            lines.append(json.dumps(result | {"job_hash": digest}) + "\n")
    return "".join(lines).encode(), failures
