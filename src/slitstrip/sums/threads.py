"""Threads for the kernels.

Numba's own thread pools either abort when two threads call in or die after a fork. The kernels
release the GIL, so a plain executor serves, and a forked child simply starts another.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_limit: ContextVar[int | None] = ContextVar("threads", default=None)
_pool: ThreadPoolExecutor
_WORTH_A_THREAD = 1.5e-4  # seconds of work; waking a thread costs about a third of it
_LONGEST_PIECE = 0.1  # seconds, so that Ctrl-C is heard


def _start_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(os.cpu_count(), "slitstrip")


_start_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_pool)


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


def share(kernel: Callable[..., Any], count: int, seconds: float, *arguments: Any) -> None:
    """Run `kernel(start, stop, *arguments)` over range(count), about `seconds` of work in all."""
    if seconds < 2 * _WORTH_A_THREAD:
        kernel(0, count, *arguments)
        return
    threads = min(available(), int(seconds / _WORTH_A_THREAD))
    pieces = 1 if threads == 1 else min(8 * threads, int(seconds / _WORTH_A_THREAD))
    pieces = max(1, min(count, max(pieces, int(seconds / _LONGEST_PIECE))))
    queue = iter(range(pieces))
    if not getattr(kernel, "signatures", True):
        kernel(0, 0, *arguments)  # compile here, where progress is heard

    def work() -> None:
        for piece in queue:
            kernel(piece * count // pieces, (piece + 1) * count // pieces, *arguments)

    helpers = [_pool.submit(work) for _ in range(threads - 1)]
    try:
        work()
    finally:
        for _ in queue:  # after an interrupt, leave nothing for the helpers
            pass
        for future in helpers:
            if not future.cancel():
                future.result()
