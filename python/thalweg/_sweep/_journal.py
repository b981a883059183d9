"""The finished rows of a sweep, kept as they arrive. docs/sweeps.md gives the format."""

import errno
import json
import os
import sys
import time
import zlib
from collections.abc import Iterator, Mapping, Set
from pathlib import Path
from typing import Any

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._sweep._job import Row

FORMAT_VERSION = 1
_FORMAT = "thalweg sweep"
_SECONDS_BETWEEN_SYNCS = 5.0
_MAX_HEADER_BYTES = 1 << 26

_FUNCTIONS = ("the function", "the summary")
"""The digests of what is read say more about these parts of a plan than their own digests do."""


def journal_of(table: Path) -> Path:
    return table.with_name(f"{table.name}.journal")


def _encode(value: object) -> bytes:
    text = json.dumps(value, separators=(",", ":")).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def _decode(line: bytes) -> Any:
    """Parse a line of the journal, or give None if it is incomplete or damaged."""
    check, _, text = line.rstrip(b"\r\n").partition(b" ")
    return json.loads(text) if text and check == b"%08x" % zlib.crc32(text) else None


class Journal:
    """A file of rows that is only appended to, so that a kill loses at most its last line."""

    def __init__(self, table: Path, plan: dict[str, str], reads: Mapping[str, str]) -> None:
        """``plan`` has the digests that every release stores, and ``reads`` the finer ones."""
        self._path, self._plan, self._reads = journal_of(table), plan, reads
        self._written: set[str] = set()
        self._synced = time.monotonic()

    def __enter__(self) -> "Journal":
        self._file = self._path.open("a+b")
        try:
            self._lock()
            self._check_plan()
        except BaseException:
            self._file.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def read(self, runs: int) -> Iterator[Row]:
        for run, values, error in self._entries():
            if 0 <= run < runs:
                yield Row(run, values, error)

    def append(self, rows: list[Row]) -> None:
        self._write(b"".join(map(_encode, rows)))

    def mark_written(self, names: Set[str]) -> None:
        """Record that the runs change these variables or files, so they aren't part of the plan."""
        if new := names - self._written:
            self._written |= new
            self._write(_encode({"written": sorted(new)}))

    def _recorded_reads(self) -> dict[str, str]:
        """Collect the digests of what is read, and the names of what the runs write."""
        self._file.seek(0)
        reads: dict[str, str] = {}
        for line in self._file:
            if line[9:10] == b"{" and (entry := _decode(line)):
                reads |= entry.get("reads", {})
                self._written.update(entry.get("written", ()))
        return reads

    def _changes(self, plan: dict[str, str], reads: dict[str, str]) -> list[str]:
        """Name the parts that differ from those that the journal recorded."""
        changed = [name for name in self._plan | plan if plan.get(name) != self._plan.get(name)]
        # A name that only one side has is covered by the digest of whatever holds it.
        edited = [
            name
            for name, digest in self._reads.items()
            if reads.get(name, digest) != digest and name not in self._written
        ]
        if reads and not edited:
            return [name for name in changed if name not in _FUNCTIONS]
        return changed or edited[:5]

    def _entries(self) -> Iterator[list[Any]]:
        self._file.seek(0)
        return (value for value in map(_decode, self._file) if isinstance(value, list))

    def _lock(self) -> None:
        if sys.platform == "win32":
            return
        import fcntl

        # Unlike flock, this isn't inherited by forked workers, which may outlive a killed sweep.
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Any other error means that the file system has no locks.
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise InputError(f"{self._path} is in use by another sweep") from None

    def _check_plan(self) -> None:
        ours = {"format": _FORMAT, "format_version": FORMAT_VERSION}
        digests = {"plan": self._plan, "reads": self._reads}
        first_line = _encode(ours | {"library_version": _core.version()} | digests)
        self._file.seek(0)
        found = self._file.readline(_MAX_HEADER_BYTES)
        header = _decode(found)
        if header is None and first_line.startswith(found):
            return self._start(first_line)
        if not isinstance(header, dict) or header.get("format") != _FORMAT:
            raise InputError(f"{self._path} isn't a sweep's journal: move it, or write elsewhere")
        if header["format_version"] > FORMAT_VERSION:
            raise InputError(f"{self._path} is in a newer format: upgrade thalweg")
        reads = self._recorded_reads()
        changed = self._changes(header["plan"], reads)
        if not changed:
            self._file.seek(-1, os.SEEK_END)
            self._write(b"" if self._file.read(1) == b"\n" else b"\n")
            # A journal of 0.1.0 has no such digests, and gains them here.
            return self._write(b"" if reads else _encode({"reads": self._reads}))
        if all(error for _, _, error in self._entries()):
            return self._start(first_line)
        raise InputError(
            f"the plan has changed since {self._path} was started, in {' and '.join(changed)}: "
            "write to another file, or delete that one to start again"
        )

    def _start(self, first_line: bytes) -> None:
        self._file.truncate(0)
        self._written.clear()
        self._write(first_line)

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[os.write(self._file.fileno(), data) :]
            if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._path)) from None
