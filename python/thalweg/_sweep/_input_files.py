"""Digests an input with all the files that it consists of."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

from thalweg.io._formats import Format, format_of

_SIDE_SUFFIXES = frozenset(
    {".shx", ".dbf", ".prj", ".qpj", ".cpg", ".csvt", ".xsd", ".gfs"}
    | {".dat", ".map", ".id", ".mid", ".tab"}
    | {".wld", ".hdr", ".sgrd", ".sdat", ".rdc", ".aux", ".aux.xml", ".msk"}
)
"""A file with one of these, in place of an input's suffix or after it, says how it is read."""

_MAX_PATH_LENGTH = 1000


def _side_files(file: Path) -> list[Path]:
    stem, suffix = file.stem.lower(), file.suffix.lower()
    world_files = {f"{suffix}w", f"{suffix[:2]}{suffix[-1:]}w"}
    names = {base + side for base in (stem, stem + suffix) for side in _SIDE_SUFFIXES}
    names |= {stem + side for side in (*world_files, f"{suffix}.json", f"{suffix}-wal")}
    beside = sorted(each for each in file.parent.iterdir() if each.name.lower() in names)
    # SQLite leaves an empty write-ahead log beside a GeoPackage that is merely open.
    return [each for each in beside if each != file and each.is_file() and each.stat().st_size]


def _files_of(source: Path, ancestors: tuple[Path, ...] = ()) -> list[Path]:
    if source.suffix.lower() == ".adf":  # An ArcInfo grid is the whole folder around this file.
        source = source.parent
    if source.is_dir():
        return sorted(f for f in source.rglob("*") if f.is_file() and f.suffix != ".lock")
    files = [source, *_side_files(source)]
    if source.suffix.lower() == ".vrt":
        text = source.read_text(errors="replace")
        for name in re.findall(
            r"<(?:SourceFilename|SourceDataset|SrcDataSource)[^>]*>([^<]+)", text
        ):
            part = (source.parent / name).resolve()
            if part.exists() and part not in ancestors:
                files += _files_of(part, (*ancestors, part))
    return files


def content_digest(source: Path) -> str:
    """Digest a file with its side files, or a folder with all that is in it."""
    content = hashlib.sha256()
    for file in _files_of(source):
        content.update(repr((file.name, file.stat().st_size)).encode())
        with file.open("rb") as stream:
            while block := stream.read(1 << 20):
                content.update(block)
    return content.hexdigest()[:32]


def named_inputs(texts: Iterable[str]) -> dict[str, Path]:
    """Find the texts that name a file, other than a log, or a folder that is one data set."""
    found = {}
    for text in sorted(t for t in texts if "." in t and len(t) < _MAX_PATH_LENGTH):
        try:
            path = Path(text).expanduser()
            if path.suffix.lower() not in ("", ".log", ".py") and (
                path.is_file() or (path.is_dir() and format_of(path, Format))
            ):
                found[text] = path
        except (OSError, ValueError, RuntimeError):
            continue
    return found
