"""A channel from the solvers to whoever shows progress. Silent unless someone listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import log

Listener = Callable[[str, float | None], None]
COMPILING = "compiling"

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send this thread's reports to `listener(stage, fraction done or None)`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(stage: str, fraction: float | None = None) -> None:
    if (listener := _listener.get()) is not None:
        listener(stage, fraction)


def report_digits(stage: str, reached: float, goal: float) -> None:
    """Report the share of the wanted digits that an iteration has gained."""
    if _listener.get() is not None and reached > 0 and 0 < goal < 1:
        report(stage, min(1.0, max(0.0, log(reached) / log(goal))))
