"""Finds a sample's files on disk, and downloads those that are missing."""

import functools
import hashlib
import os
import shutil
from pathlib import Path

from thalweg._base._errors import InputError, MissingExtraError, import_extra
from thalweg._base._files import writing
from thalweg.samples._catalog import Sample, sample_named

_GITHUB = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 30


@functools.cache
def checksums() -> dict[str, str]:
    lines = Path(__file__).with_name("checksums.txt").read_text().splitlines()
    return {file: checksum for checksum, file in map(str.split, lines)}


def _folder_from(variable: str) -> Path | None:
    value = os.environ.get(variable)
    return Path(value).expanduser().absolute() if value else None


def _cache_folder() -> Path:
    caches = _folder_from("XDG_CACHE_HOME") or Path.home() / ".cache"
    return _folder_from("THALWEG_CACHE") or caches / "thalweg"


def _is_intact(folder: Path, file: str) -> bool:
    path = folder / file
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == checksums()[file]


def _url(sample: Sample, file: str) -> str:
    server = (os.environ.get("THALWEG_MIRROR") or _GITHUB).rstrip("/")
    return f"{server}/{sample.source.repository}/{sample.source.commit}/{sample.files[file]}"


def urls(sample: Sample) -> dict[Path, str]:
    """Give the place in the cache and the address of each file."""
    return {_cache_folder() / file: _url(sample, file) for file in sample.files}


def locate(sample: Sample) -> Path | None:
    """Find a whole and unchanged copy. A shapefile's parts must all be in one folder."""
    for folder in (_folder_from("THALWEG_DATA"), _cache_folder()):
        if folder and all(_is_intact(folder, file) for file in sample.files):
            return folder / sample.path
    return None


def _copy_from_data_folder(sample: Sample) -> None:
    """Put in the cache what THALWEG_DATA has of a sample, so that only the rest is downloaded."""
    folder = _folder_from("THALWEG_DATA")
    for file in sample.files:
        if folder is None or not (folder / file).exists():
            continue
        if not _is_intact(folder, file):
            raise InputError(
                f"{folder / file} isn't the published file, since its checksum differs: "
                f"remove it, or replace it with {_url(sample, file)}"
            )
        target = _cache_folder() / file
        target.parent.mkdir(parents=True, exist_ok=True)
        with writing(target, [target.suffix]) as draft:
            shutil.copyfile(folder / file, draft)


def _manual_steps(name: str, sample: Sample, missing: list[str]) -> str:
    steps = f"save {_url(sample, missing[0])} as {_cache_folder() / missing[0]}"
    if len(missing) > 1:
        steps += f", and {len(missing) - 1} more that `thalweg samples {name} --urls` lists"
    return steps


def _download(name: str, sample: Sample, missing: list[str], progress: bool) -> None:
    try:
        pooch = import_extra("samples", "pooch", "downloading a sample")
    except MissingExtraError as error:
        raise MissingExtraError(f"{error}, or {_manual_steps(name, sample, missing)}") from error
    import requests
    from tqdm import tqdm

    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS, chunk_size=1 << 16)
    # pooch would log a line for each file, even when standard error isn't a terminal.
    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    bar = tqdm(
        desc=name, total=len(missing), unit="file", leave=False, disable=not progress or None
    )
    try:
        for done, file in enumerate(missing):
            target = _cache_folder() / file
            try:
                checksum = f"sha256:{checksums()[file]}"
                pooch.retrieve(
                    _url(sample, file), checksum, target.name, target.parent, downloader=downloader
                )
            except (requests.RequestException, ValueError) as error:
                steps = _manual_steps(name, sample, missing[done:])
                raise ConnectionError(
                    f"can't download {name}, since {_cause(error)}: {steps}"
                ) from error
            bar.update()
    finally:
        bar.close()
        logger.disabled = was_disabled


def _cause(error: Exception) -> str:
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.exceptions.SSLError):
        return "the server's certificate or secure connection failed"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "the server can't be reached"
    if isinstance(error, requests.RequestException):
        is_address = isinstance(error, ValueError)
        return "THALWEG_MIRROR isn't a web address" if is_address else "the transfer broke off"
    return "the file that arrived has the wrong checksum"


def fetch(name: str, *, progress: bool = True) -> Path:
    """Give the path of a sample, and download it if it isn't on this computer.

    The folder ``THALWEG_DATA`` is searched first and is never written to. Downloads go to
    ``THALWEG_CACHE``, by default ``~/.cache/thalweg``, and need the extra ``thalweg[samples]``.
    Every file is checked against its SHA-256 checksum.

    Parameters
    ----------
    name : str
        One of ``names()``.
    progress : bool
        Whether to show a bar on a terminal during a download.

    Returns
    -------
    pathlib.Path
        The file to read, or a folder for a series of surveys.

    Raises
    ------
    ConnectionError
        If the download fails. The message says which file to put where.

    Examples
    --------
    >>> dem = tw.read_raster(tw.samples.fetch("bigtujunga"))  # doctest: +SKIP
    """
    sample = sample_named(name)
    if not isinstance(progress, bool):
        raise InputError(f"progress must be True or False, not {progress!r}")
    if found := locate(sample):
        return found
    _copy_from_data_folder(sample)
    if missing := [file for file in sample.files if not _is_intact(_cache_folder(), file)]:
        _download(name, sample, missing, progress)
    return _cache_folder() / sample.path
