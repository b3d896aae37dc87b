"""Threads for the kernels.

Numba's own thread pools either abort when two threads call in or die after a fork. The kernels
release the GIL, so a plain executor serves, and a forked child simply starts another.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from ..._base import progress

_limit: ContextVar[int | None] = ContextVar("threads", default=None)
_WORTH_A_THREAD = 1.5e-4  # seconds of work; waking a thread costs about a third of it
_LONGEST_PIECE = 0.1  # seconds, so that Ctrl-C is heard


@cache
def _pool(helpers: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(helpers, "slitstrip")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def available() -> int:
    """The cores that this call may use."""
    if (limit := _limit.get()) is not None:
        return limit
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        if (value := os.environ.get(name, "")).isdecimal() and int(value):
            return min(int(value), cores)
    return cores


@contextmanager
def limited(threads: int) -> Iterator[None]:
    token = _limit.set(threads)
    try:
        yield
    finally:
        _limit.reset(token)


def _pieces(count: int, seconds: float, threads: int) -> Iterator[tuple[int, int]]:
    """Long pieces first and short ones last, so that the threads end together."""
    longest = max(1, int(count * _LONGEST_PIECE / seconds))
    shortest, start = max(1, int(count * _WORTH_A_THREAD / seconds)), 0
    while start < count:
        fair = count if threads == 1 else (count - start) // (2 * threads)
        stop = min(count, start + max(shortest, min(fair, longest)))
        yield start, stop
        start = stop


def share(
    kernel: Callable[..., object],
    count: int,
    seconds: float,
    *arguments: object,
    meanwhile: Callable[[], Any] = lambda: None,
) -> Any:
    """Run `kernel(start, stop, *arguments)` over range(count), about `seconds` of work in all.

    The calling thread does `meanwhile` before it joins in, and returns its result. Helpers that
    run out of pieces go on to whatever that shares in its turn.
    """
    if seconds < 2 * _WORTH_A_THREAD:
        result = meanwhile()
        kernel(0, count, *arguments)
        return result
    cores = available()
    threads = min(cores, int(seconds / _WORTH_A_THREAD))
    queue = iter(list(_pieces(count, seconds, threads)))
    if not getattr(kernel, "signatures", True):
        kernel(0, 0, *arguments)  # compile here, where progress is heard

    def work() -> None:
        for piece in queue:
            kernel(*piece, *arguments)
            progress.check_time()

    helpers = [_pool(cores - 1).submit(work) for _ in range(threads - 1)]
    try:
        result = meanwhile()
        work()
    finally:
        for _ in queue:  # after an interrupt, leave nothing for the helpers
            pass
        for future in helpers:
            if not future.cancel():
                future.result()
    return result
