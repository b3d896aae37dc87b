"""Which jobs there are and which are done, kept on disk so that memory stays bounded."""

import hashlib
import io
import json
import os
import sqlite3
from collections.abc import Iterator
from typing import IO, Any, AnyStr, BinaryIO, NamedTuple

from .._base import limits, progress
from ..reading.text import marked_encoding

_OPENING = b'{"id": '


class Job(NamedTuple):
    text: str
    digest: str


def _lines(file: IO[AnyStr], name: str) -> Iterator[tuple[int, AnyStr]]:
    for number, line in enumerate(
        iter(lambda: file.readline(limits.FILE_BYTES + 1), file.read(0)), 1
    ):
        if len(line) > limits.FILE_BYTES:
            raise ValueError(f"{name}, line {number}: longer than {limits.FILE_BYTES >> 20} MiB")
        yield number, line


def _record(line: bytes | str) -> dict[str, Any]:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"not valid JSON ({getattr(error, 'msg', error)})") from None
    if not isinstance(record, dict) or type(record.get("id")) not in (str, int):
        raise ValueError('expected an object with an "id" that is a string or a whole number')
    return record


class Ledger:
    def __init__(self) -> None:
        self._base = sqlite3.connect("")  # a temporary file, gone when closed
        self._base.execute(
            "create table jobs (line integer primary key, id text unique, digest text,"
            " text text, size integer, done integer default 0)"
        )
        self.total = self.done = self.failed = 0

    def close(self) -> None:
        self._base.close()

    def enter_jobs(self, file: BinaryIO, name: str) -> None:
        encoding = marked_encoding(file.peek(200)) or "utf-8"  # type: ignore[attr-defined]
        lines = io.TextIOWrapper(file, encoding, "replace")
        try:
            self._enter(lines, name)
        finally:
            lines.detach()

    def _enter(self, lines: IO[str], name: str) -> None:
        for number, line in _lines(lines, name):
            try:
                if not (text := line.strip("\ufeff\x1a").strip()):
                    continue
                if "\ufffd" in text:
                    raise ValueError("this is neither UTF-8 nor UTF-16: save it as UTF-8")
                record = _record(text)
                key, slits = json.dumps(record["id"]), record.get("slits")
                canonical = json.dumps(record, sort_keys=True).encode()
                digest = hashlib.sha256(canonical).hexdigest()[:16]
                row = number, key, digest, text, len(slits) if isinstance(slits, list) else 1
                self._base.execute("insert into jobs values (?, ?, ?, ?, ?, 0)", row)
            except sqlite3.IntegrityError:
                (first,) = self._base.execute(
                    "select line from jobs where id = ?", (key,)
                ).fetchone()
                raise ValueError(
                    f"{name}, line {number}: the id {key:.60} repeats line {first}"
                ) from None
            except ValueError as error:
                raise ValueError(f"{name}, line {number}: {error}") from None
            self.total += 1
            if self.total % 5000 == 0:
                progress.report("reading jobs")

    def _match(self, record: dict[str, Any]) -> int:
        key = json.dumps(record["id"])
        row = self._base.execute(
            "select line, digest, done from jobs where id = ?", (key,)
        ).fetchone()
        if row is None:
            raise ValueError(f"no job has the id {key:.60}")
        if row[1] != record.get("job_hash"):
            raise ValueError(f"the result for the id {key:.60} came from a different job")
        if row[2]:
            raise ValueError(f"the id {key:.60} appears twice")
        return int(row[0])

    def enter_results(self, file: BinaryIO, name: str) -> None:
        """Mark an earlier output's jobs as done, and cut off a line left unfinished by a kill."""
        file.seek(0)
        whole = 0
        for number, line in _lines(file, name):
            try:
                if not line.endswith(b"\n") and _OPENING.startswith(line[: len(_OPENING)]):
                    try:
                        record = _record(line)
                    except ValueError:
                        break
                    self._match(record)
                    break
                if line.strip():
                    record = _record(line)
                    self._base.execute(
                        "update jobs set done = 1 where line = ?", (self._match(record),)
                    )
                    self.done, self.failed = self.done + 1, self.failed + ("failure" in record)
                    line = line if line.endswith(b"\n") else line + b"\n"
            except ValueError as error:
                raise ValueError(
                    f"{name} belongs to other jobs (line {number}: {error}); choose another output"
                ) from None
            whole += len(line)
        if whole > file.seek(0, os.SEEK_END):
            file.write(b"\n")
        else:
            file.truncate(whole)

    def groups(self, most_jobs: int, most_slits: int) -> Iterator[list[Job]]:
        """The jobs still to do, with tiny ones gathered."""
        group: list[Job] = []
        slits = 0
        for text, digest, size in self._base.execute(
            "select text, digest, size from jobs where not done order by line"
        ):
            if group and (len(group) == most_jobs or slits + size > most_slits):
                yield group
                group, slits = [], 0
            group.append(Job(text, digest))
            slits += size
        if group:
            yield group
