"""Checks the paths to read, and writes so that a failure leaves the old file intact."""

import contextlib
import errno
import os
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import TypeAlias

from thalweg._base._errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


def _os_error(code: int, path: Path, cause: str | None = None) -> OSError:
    return OSError(code, cause or os.strerror(code), str(path))


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    return Path(path).expanduser()


@contextlib.contextmanager
def reading(path: PathLike, *, may_be_folder: bool = False) -> Iterator[Path]:
    """Check that the file exists, and put its name before the message of any InputError."""
    source = as_path(path)
    if not source.exists():
        raise _os_error(errno.ENOENT, source)
    if source.is_dir() and not may_be_folder:
        raise _os_error(errno.EISDIR, source)
    try:
        yield source
    except InputError as error:
        raise InputError(f"{source}: {error}") from error.__cause__


def check_target(path: PathLike, suffixes: Collection[str]) -> Path:
    """Raise now what writing would raise later, so that a long run isn't wasted."""
    import tempfile

    target = as_path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{target}: the name must end in {' or '.join(suffixes)}")
    if target.is_dir():
        raise _os_error(errno.EISDIR, target)
    if not target.parent.is_dir():
        raise _os_error(errno.ENOENT, target, f"The folder {target.parent} doesn't exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise _os_error(errno.EACCES, target)
    try:
        tempfile.TemporaryFile(dir=target.resolve().parent).close()
    except OSError as error:
        raise _os_error(error.errno or errno.EIO, target) from None
    return target


def side_files_of(path: Path, suffixes: Collection[str]) -> list[Path]:
    """Find the files that have the path's stem and one of the suffixes, in any letter case.

    Where river.shp and RIVER.shp are two files, each has only those with exactly its own stem.
    """
    if not suffixes:
        return []
    wanted = {(path.stem + suffix).lower() for suffix in suffixes}
    names = sorted(file.name for file in path.parent.iterdir())
    others = {Path(name).stem for name in names if name.lower() == path.name.lower()} - {path.stem}
    found = [name for name in names if name.lower() in wanted and name != path.name]
    files = [path.with_name(name) for name in found if not name.startswith(tuple(others))]
    return [
        file for file in files if file.is_file() and not (path.exists() and file.samefile(path))
    ]


@contextlib.contextmanager
def writing(
    path: PathLike,
    suffixes: Collection[str],
    side_files: Collection[str] = (),
    merge: Callable[[Path, Path], None] | None = None,
) -> Iterator[Path]:
    """Yield a path in a scratch folder beside the target, and then move its files into place.

    ``side_files`` are the suffixes of files that describe the target, such as ``.prj``. An old
    one that wasn't written again is removed, since it would describe the new file wrongly.
    If the target has content, ``merge`` is given the draft and the target, and updates it instead.
    """
    import shutil
    import tempfile

    given = check_target(path, suffixes)
    target = given.resolve()
    try:
        with tempfile.TemporaryDirectory(prefix=".thalweg-", dir=target.parent) as folder:
            draft = Path(folder, target.stem + given.suffix.lower())
            yield draft
            if merge is not None and target.exists() and target.stat().st_size > 0:
                merge(draft, target)
                return
            written = sorted(Path(folder).iterdir(), key=lambda file: file == draft)
            for file in written:
                with file.open("rb+") as stream:
                    os.fsync(stream.fileno())
            for old in side_files_of(target, side_files):
                if old.name not in {file.name for file in written if file != draft}:
                    old.unlink(missing_ok=True)
            if target.exists():
                shutil.copymode(target, draft)
            for file in written:
                file.replace(target if file == draft else target.with_name(file.name))
    except OSError as error:
        raise _os_error(error.errno or errno.EIO, given, error.strerror or str(error)) from error
