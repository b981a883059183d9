"""The finished rows of a sweep, kept as they arrive. docs/sweeps.md gives the format."""

import errno
import json
import os
import sys
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._sweep._job import Row

FORMAT_VERSION = 1
_FORMAT = "thalweg sweep"
_SECONDS_BETWEEN_SYNCS = 5.0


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

    def __init__(self, table: Path, plan: dict[str, str]) -> None:
        self._path, self._plan = journal_of(table), plan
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
        first_line = _encode(ours | {"library_version": _core.version(), "plan": self._plan})
        self._file.seek(0)
        found = self._file.readline(1 << 20)
        header = _decode(found)
        if header is None and first_line.startswith(found):
            return self._start(first_line)
        if not isinstance(header, dict) or header.get("format") != _FORMAT:
            raise InputError(f"{self._path} isn't a sweep's journal: move it, or write elsewhere")
        if header["format_version"] > FORMAT_VERSION:
            raise InputError(f"{self._path} is in a newer format: upgrade thalweg")
        old, new = header["plan"], self._plan
        changed = [name for name in new | old if old.get(name) != new.get(name)]
        if not changed:
            self._file.seek(-1, os.SEEK_END)
            return self._write(b"" if self._file.read(1) == b"\n" else b"\n")
        if all(error for _, _, error in self._entries()):
            return self._start(first_line)
        raise InputError(
            f"the plan has changed since {self._path} was started, in {' and '.join(changed)}: "
            "write to another file, or delete that one to start again"
        )

    def _start(self, first_line: bytes) -> None:
        self._file.truncate(0)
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
