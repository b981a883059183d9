"""Unpacks the GIS files of a zip archive, so that each is read just as it is outside one.

GDAL's own reader of archives misses folders and backslashes, and takes damaged data for whole.
"""

import shutil
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from thalweg._base._errors import InputError
from thalweg.io._gdal_paths import plain_name

_OTHER_SUFFIXES = (".json", ".fgb", ".gml", ".kml", ".tab", ".mif", ".gpx", ".sqlite")
"""Files with these suffixes are read if an archive has none in our main formats."""


def _member_path(name: str) -> PurePosixPath | None:
    """Give a member's relative path, or None for a folder and for the metadata of macOS."""
    parts = name.replace("\\", "/").split("/")
    if parts[-1] in ("", ".", "..") or parts[-1].startswith("._") or "__MACOSX" in parts:
        return None
    return PurePosixPath(*(part for part in parts if part not in ("", ".", "..")))


def _datasets(members: Collection[PurePosixPath], suffixes: Collection[str]) -> list[PurePosixPath]:
    files = [member for member in members if member.suffix.lower() in suffixes]
    folders = [member.parent for member in members if member.parent.suffix.lower() == ".gdb"]
    others = [member for member in members if member.suffix.lower() in _OTHER_SUFFIXES]
    return files or list(dict.fromkeys(folders)) or others


def _unpacked_name(member: PurePosixPath, dataset: PurePosixPath) -> str | None:
    """Name a member's copy after the dataset that it is part of, or give None if it is not."""
    stem = plain_name(dataset.stem).replace(":", "_")
    if member.parent == dataset:
        return f"{stem}.gdb/{member.name.replace(':', '_')}"
    is_part = member.parent == dataset.parent and member.stem.lower() == dataset.stem.lower()
    return stem + plain_name(member.suffix.lower()) if is_part else None


def unpack(path: Path, folder: Path, suffixes: Collection[str]) -> dict[str, Path] | None:
    """Unpack each dataset with its side files, and give its path by its name in the archive.

    The result is None if Python lacks the archive's method of compression, which GDAL may have.
    """
    import zipfile
    import zlib

    unpacked = {}
    try:
        with zipfile.ZipFile(path) as archive:
            members = {m: e for e in archive.infolist() if (m := _member_path(e.filename))}
            for number, dataset in enumerate(_datasets(members, suffixes)):
                # Of two members that differ only in letter case, the dataset's own comes last.
                for member in sorted(members, key=lambda each: each.stem == dataset.stem):
                    if (name := _unpacked_name(member, dataset)) is None:
                        continue
                    if members[member].flag_bits & 1:
                        raise InputError("the archive has a password: unpack it first")
                    copy = folder / str(number) / name
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    if members[member].file_size > shutil.disk_usage(folder).free:
                        raise InputError(f"there is no room in {folder.parent} to unpack {member}")
                    with archive.open(members[member]) as packed, copy.open("wb") as stream:
                        shutil.copyfileobj(packed, stream)
                    if dataset in (member, member.parent):
                        unpacked[str(dataset)] = copy if dataset == member else copy.parent
    except NotImplementedError:
        return None
    except (zipfile.BadZipFile, zlib.error, EOFError, UnicodeError):
        raise InputError("the archive is truncated or damaged") from None
    return unpacked


def gdal_paths(path: Path, suffixes: Collection[str]) -> dict[str, str]:
    """Give the path at which GDAL opens each dataset inside the archive, by its name there."""
    import zipfile

    with zipfile.ZipFile(path) as archive:
        members = [member for name in archive.namelist() if (member := _member_path(name))]
    return {str(each): f"/vsizip/{{{path}}}/{each}" for each in _datasets(members, suffixes)}
