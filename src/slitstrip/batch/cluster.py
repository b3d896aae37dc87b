"""Watching a Dask cluster, which would otherwise wait or fail without a word."""

import pickle
import pkgutil
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from .. import __version__
from .._base.errors import SetupError

_SECONDS = 2.0


class _Call:
    """Unpickling this makes the call."""

    def __init__(self, function: Callable[..., object], arguments: tuple[object, ...]) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


class Watch:
    """Call it as often as you like. It does nothing for any other executor."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        on_dask = type(executor).__module__.startswith("distributed")
        self._client: Any = getattr(executor, "_client", None) if on_dask else None
        self._known: set[str] = set()
        self._due, self._idle = 0.0, False

    def submit(self, function: Callable[..., object], *arguments: object) -> Future[Any]:
        """A Dask worker that cannot import a task leaves in silence; sealed, the task fails."""
        if self._client is None:
            return self._executor.submit(function, *arguments)
        return self._executor.submit(pickle.loads, pickle.dumps(_Call(function, arguments)))

    def __call__(self, now: bool = False) -> None:
        if self._client is None or time.monotonic() < self._due and not now:
            return
        self._due, workers = time.monotonic() + _SECONDS, set(self._client.nthreads())
        if not workers and not self._idle:
            advice = f"start one with: dask worker {self._client.scheduler.address}"
            warnings.warn(
                f"the scheduler has no workers, so the batch waits; {advice}", stacklevel=4
            )
        self._idle = not workers
        if not (new := list(workers - self._known)):
            return
        # Asked through the standard library, which a worker without slitstrip has too.
        question = pkgutil.resolve_name, "slitstrip:__version__"
        for worker, version in self._client.run(*question, workers=new, on_error="return").items():
            if isinstance(version, ImportError | str) and version != __version__:
                has = f"slitstrip {version}" if isinstance(version, str) else "no slitstrip"
                raise SetupError(f"the worker {worker} has {has}: install {__version__} there")
            self._known.add(worker)
