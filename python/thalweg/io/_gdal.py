"""Reads and writes georeferenced rasters, through rasterio (GDAL)."""

import contextlib
import errno
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._types._frame import LOCAL
from thalweg._types._notes import note
from thalweg._types._raster import Raster, grid_of, height_unit_of, require_cells, with_height_unit
from thalweg.io._bands import ask_for_band, read_band, stated_unit, unit_name
from thalweg.io._control_points import place_by_control_points
from thalweg.io._georeference import LOCAL_TAG, seems_in_degrees, unstated_crs, write_auxiliary_file

_CLOSED = "it is closed: read it inside its with block, or give the path of its file"

_NEVER_THE_DATA = (".xml", ".prj", ".hdr", ".ovr", ".msk", ".aux", ".stx", ".csv", ".pdf", ".sgrd")
"""GDAL may open the members of an archive with these suffixes, but they only describe a raster."""


@contextlib.contextmanager
def _rasterio() -> Iterator[Any]:
    """Yield the module, with its harmless warnings turned off."""
    import rasterio

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        yield rasterio


def _unreadable(error: Exception) -> InputError:
    cause = str(error.__cause__ or error).splitlines()[0]
    return InputError(f"it can't be read as a raster ({cause})")


def members_of(archive: Path) -> list[str]:
    """List the files in a zip archive, or none if it is damaged."""
    import zipfile

    try:
        with zipfile.ZipFile(archive) as opened:
            names = [name.replace("\\", "/") for name in opened.namelist()]
    except zipfile.BadZipFile:
        return []
    return [name for name in names if not name.endswith("/") and "/._" not in f"/{name}"]


def _datasets(rasterio: Any, path: Path) -> list[str]:
    """Give GDAL's names for the rasters in a file: itself, its variables or its members."""
    name = str(path.resolve())
    if path.suffix.lower() != ".zip":
        name = f"/vsigzip/{name}" if path.suffix.lower() == ".gz" else name
        with rasterio.open(name) as source:
            return [name] if source.count else list(source.subdatasets)
    datasets: list[str] = []
    used: set[str] = set()
    for member in sorted(members_of(path), key=lambda member: (len(member), member)):
        inner = f"/vsizip/{{{name}}}/{member}"
        if inner not in used and not member.lower().endswith(_NEVER_THE_DATA):
            with contextlib.suppress(rasterio.errors.RasterioError), rasterio.open(inner) as source:
                datasets.append(inner)
                used.update(source.files)
    return datasets


def shape_of(path: Path) -> tuple[int, int] | None:
    """Give the rows and columns of the file's first raster, or None if GDAL finds none."""
    layout = layout_of(path)
    return layout and layout[:2]


def _item_size(source: Any) -> int:
    return 8 if "complex" in source.dtypes[0] else np.dtype(source.dtypes[0]).itemsize


def layout_of(path: Path) -> tuple[int, int, int] | None:
    """Give the rows, the columns and the bytes in a value of the file's first raster, or None."""
    with (
        contextlib.suppress(ImportError),
        _rasterio() as rasterio,
        contextlib.suppress(rasterio.errors.RasterioError),
    ):
        for name in _datasets(rasterio, path):
            with rasterio.open(name) as source:
                return source.height, source.width, _item_size(source)
    return None


def band_names(source: Any, name: str) -> list[str]:
    """Give the description of each band of an open stack of masks."""
    if source.closed:
        raise InputError(f"{name}: {_CLOSED}")
    # GDAL labels the last of four bands of bytes so, unless its writer says otherwise.
    if any(meaning.name == "alpha" for meaning in source.colorinterp):
        raise InputError(
            f"{name}: it can't be a stack of masks, since one band is labelled as "
            "transparency and hides parts of the others: write it with "
            "PHOTOMETRIC=MINISBLACK, or as a file for each date"
        )
    return [text or f"band {k}" for k, text in enumerate(source.descriptions, 1)]


def stacked_bands(path: Path) -> list[str]:
    """Give the description of each band of a stack of rasters, or none if GDAL finds no raster."""
    with (
        contextlib.suppress(ImportError),
        _rasterio() as rasterio,
        contextlib.suppress(rasterio.errors.RasterioError),
    ):
        for name in _datasets(rasterio, path):
            with rasterio.open(name) as source:
                return band_names(source, str(path))
    return []


def require_memory_to_read(rows: int, columns: int, item_size: int) -> None:
    require_cells(rows, columns)
    # The values are copied once, beside the masks of their missing cells.
    size = rows * columns * (2.0 * item_size + 2)
    work = f"reading {rows:,} x {columns:,} cells"
    _core.require_memory(work, size, "clip the raster, or resample it to larger cells")


@contextlib.contextmanager
def opened(path: Path, band: int | None) -> Iterator[tuple[Any, int | None]]:
    """Yield a dataset and the band to read. Among several datasets, ``band`` chooses one."""
    with _rasterio() as rasterio:
        try:
            names = _datasets(rasterio, path)
            if not names:
                raise InputError("it can't be read as a raster (there is no grid in it)")
            if len(names) > 1:
                if band is None or not 1 <= band <= len(names):
                    raise ask_for_band("raster", [re.split("[:/]", name)[-1] for name in names])
                names, band = [names[band - 1]], None
            with rasterio.open(names[0]) as source:
                require_memory_to_read(source.height, source.width, _item_size(source))
                yield source, band
        except rasterio.errors.RasterioError as error:
            raise _unreadable(error) from None


def stated_crs(source: Any) -> str | None:
    if system := source.crs or source.gcps[1]:
        return str(system.to_wkt())
    tags = source.tags()
    if any(key.endswith("#units") and "degrees_e" in text.lower() for key, text in tags.items()):
        note("took its longitudes and latitudes for WGS 84, since it names no datum")
        return "EPSG:4326"
    return LOCAL if LOCAL_TAG in tags else None


def placed(
    path: Path | None, source: Any, values: NDArray[Any], nodata: float | None, crs: object
) -> Raster:
    """Put values where a dataset says that they lie. ``crs`` overrides its system."""
    crs = stated_crs(source) if crs is None else crs
    transform = None if source.transform.is_identity else tuple(source.transform)[:6]
    if transform is None and (points := source.gcps[0]):
        values, nodata, transform = place_by_control_points(values, nodata, points)
    elif transform is None and source.rpcs:
        note("ignored its camera model (RPCs), so cells count as 1 m: orthorectify it first")
    if crs is None and transform is not None:
        crs = unstated_crs(path, source.shape, transform)
    return Raster(values, transform, crs, nodata=nodata)


def _raster_of(path: Path | None, source: Any, band: int | None, crs: object) -> Raster:
    raster = placed(path, source, *read_band(source, band), crs)
    return with_height_unit(raster, stated_unit(source, band))


def read(path: Path, band: int | None, crs: object) -> Raster:
    with opened(path, band) as (source, chosen):
        return _raster_of(path, source, chosen, crs)


def layout_of_open(source: Any) -> tuple[int, int, int]:
    """Check that the user's own dataset can be read, and describe it as ``layout_of`` does."""
    if source.closed:
        raise InputError(_CLOSED)
    if source.mode == "w":
        raise InputError("it is open for writing only: close it, and open it again to read")
    if source.count == 0:
        raise InputError("it has no band of its own: open one of its subdatasets")
    return source.height, source.width, _item_size(source)


def read_open(source: Any, band: int | None, crs: object) -> Raster:
    """Read a dataset that the user has opened, and leave it open."""
    require_memory_to_read(*layout_of_open(source))
    path = Path(source.name) if source.name in source.files else None
    with _rasterio() as rasterio:
        try:
            return _raster_of(path, source, band, crs)
        except rasterio.errors.RasterioError as error:
            raise _unreadable(error) from None


def _keeps_system(rasterio: Any, draft: Path, crs: str) -> bool:
    with rasterio.open(draft) as written:
        return (
            bool(written.crs)
            and written.crs.to_dict() == rasterio.CRS.from_user_input(crs).to_dict()
        )


def write(draft: Path, raster: Raster, *, driver: str, options: Mapping[str, object]) -> None:
    """Write one band, in a format of one file. ``options`` are the driver's creation options."""
    wider = {"bool": np.uint8, "float16": np.float32}
    values = raster.values.astype(
        wider.get(raster.values.dtype.name, raster.values.dtype), copy=False
    )
    nodata = raster.nodata
    if nodata is None and not raster.valid.all():
        nodata = np.nan
    rows, columns = raster.shape
    with _rasterio() as rasterio, rasterio.MemoryFile() as memory:
        settings = {"height": rows, "width": columns, "count": 1, "dtype": values.dtype.name}
        settings |= {"crs": raster.crs, "transform": rasterio.Affine(*raster.transform)}
        try:
            with memory.open(driver=driver, nodata=nodata, **settings, **options) as file:
                file.write(values, 1)
                if unit := unit_name(height_unit_of(raster)):
                    file.units = (unit,)
                if raster.crs is None and seems_in_degrees(grid_of(raster)):
                    file.update_tags(**{LOCAL_TAG: "YES"})
        except rasterio.errors.RasterioError as error:
            raise OSError(errno.EIO, f"Writing failed ({error})") from None
        except ValueError as error:
            raise InputError(f"the raster can't be a {draft.suffix} file: {error}") from None
        # The file is made in memory, since GDAL can lose a write error when it closes a file.
        draft.write_bytes(memory.getbuffer())
        if raster.crs is not None and not _keeps_system(rasterio, draft, raster.crs):
            write_auxiliary_file(draft, raster)
