"""Feeding jobs to an Executor and appending their results."""

import multiprocessing
import os
import sys
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import closing, contextmanager, nullcontext
from itertools import islice
from typing import Any, BinaryIO, NamedTuple

from .._base import progress
from ..reading.source import Path
from ..sums.machine import threads
from .ledger import Ledger

_GROUP_JOBS, _GROUP_SLITS = 64, 256


class BatchCounts(NamedTuple):
    total: int
    resumed: int  # found done in the output
    failed: int  # of all


class WorkerLost(RuntimeError):
    """The executor could not finish a group of jobs."""


@contextmanager
def _local_cores(workers: int) -> Iterator[Executor]:
    from .worker import adopt

    before = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, initializer=adopt) as pool:
        try:
            yield pool
        except BaseException:
            for child in set(multiprocessing.active_children()) - before:
                child.terminate()
            raise


def _lock(file: BinaryIO, name: str) -> None:
    """Two runs on one output would each do every job."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise ValueError(f"another run is writing {name}") from None


def _drain(ledger: Ledger, executor: Executor, file: BinaryIO, workers: int) -> None:
    from .worker import blas, run_group

    size = min(_GROUP_JOBS, 1 + (ledger.total - ledger.done) // (8 * workers))
    groups, pending = ledger.groups(size, _GROUP_SLITS), set[Future[Any]]()
    try:
        with blas().limit(limits=1):
            while True:
                pending |= {
                    executor.submit(run_group, g)
                    for g in islice(groups, 4 * workers - len(pending))
                }
                progress.report("running jobs", ledger.done / ledger.total)
                if not pending:
                    return
                finished, pending = wait(pending, 0.5, FIRST_COMPLETED)
                for future in sorted(
                    finished, key=lambda f: f.cancelled() or f.exception() is not None
                ):
                    try:
                        lines, failures = future.result()
                    except Exception as error:
                        raise WorkerLost(
                            f"a worker was lost ({error!r:.200}); {ledger.done:,} results are "
                            "kept, so run the batch again to go on"
                        ) from error
                    file.write(lines)
                    file.flush()
                    ledger.done, ledger.failed = (
                        ledger.done + lines.count(b"\n"),
                        ledger.failed + failures,
                    )
    finally:
        for future in pending:
            future.cancel()


def run_batch(
    jobs: Path, out: Path, *, executor: Executor | None = None, workers: int | None = None
) -> BatchCounts:
    """Run each line of the JSON Lines file `jobs` that has no result in `out` yet, and append it.

    Results come in the order they finish. Without an `executor`, `workers` local processes do the
    work, one a core by default; with one, `workers` says how many it has, to keep them all fed.
    """
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise ValueError(f"workers must be a positive whole number, not {workers!r}")
    workers = workers or (threads.available() if executor is None else max(8, threads.available()))
    with closing(Ledger()) as ledger:
        with nullcontext(sys.stdin.buffer) if jobs == "-" else open(jobs, "rb") as lines:
            ledger.enter_jobs(lines, os.fspath(jobs))
        if jobs != "-" and os.path.exists(out) and os.path.samefile(jobs, out):
            raise ValueError("the output must not be the file of jobs")
        with open(out, "a+b") as file:
            _lock(file, os.fspath(out))
            ledger.enter_results(file, os.fspath(out))
            resumed = ledger.done
            if resumed < ledger.total:
                local = min(workers, ledger.total - resumed)
                with _local_cores(local) if executor is None else nullcontext(executor) as pool:
                    _drain(ledger, pool, file, workers)
            file.flush()
            os.fsync(file.fileno())
        return BatchCounts(ledger.total, resumed, ledger.failed)
