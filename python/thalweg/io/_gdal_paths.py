"""Gives GDAL a plain path to a file whose own path it would misread."""

import contextlib
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from thalweg._base._files import side_files_of

_SPECIAL = re.compile(r"[!;?{}\t\r\n\udc80-\udcff]")
"""pyogrio parses a path as a URL, in which "!" ends an archive's name and ";" ends the path."""

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    import tempfile

    with tempfile.TemporaryDirectory(prefix="thalweg-") as folder:
        yield Path(folder)


def plain_name(name: str) -> str:
    return _SPECIAL.sub("_", name)


def _link(link: Path, original: Path) -> None:
    try:
        link.symlink_to(original, target_is_directory=original.is_dir())
    except OSError:  # Windows allows links only to some users.
        (shutil.copytree if original.is_dir() else shutil.copyfile)(original, link)


@contextlib.contextmanager
def readable(path: Path) -> Iterator[Path]:
    """Yield the path, or that of a link to it with links to its side files beside it.

    GDAL finds the parts of a Shapefile only if their suffixes are all in one letter case.
    """
    path = path.resolve()
    is_plain = not _SPECIAL.search(str(path))
    if path.suffix.lower() == ".shp":
        parts = [path, *side_files_of(path, SHAPEFILE_PARTS)]
        is_plain &= all(part.name == path.stem + part.suffix.lower() for part in parts)
        suffixes = {part.suffix.lower(): part for part in reversed(parts)}
    elif not is_plain:
        parts = [file for file in path.parent.iterdir() if file.name.startswith(f"{path.stem}.")]
        suffixes = {part.name[len(path.stem) :]: part for part in [*parts, path]}
    if is_plain:
        yield path
        return
    with scratch_folder() as folder:
        links = {part: folder / plain_name(path.stem + end) for end, part in suffixes.items()}
        for part, link in links.items():
            _link(link, part)
        yield links[path]


@contextlib.contextmanager
def writable(draft: Path) -> Iterator[Path]:
    """Yield the path of a new file, or a plain one whose files are then moved to it."""
    if not _SPECIAL.search(str(draft)):
        yield draft
        return
    with scratch_folder() as folder:
        plain = folder / plain_name(draft.name)
        yield plain
        for file in list(folder.iterdir()):
            shutil.move(file, draft.with_name(draft.stem + file.name[len(plain.stem) :]))
