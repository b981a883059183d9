"""The samples: what each one is, who made it, and where its files are published."""

import difflib
from collections.abc import Mapping
from typing import NamedTuple

from thalweg._base._errors import InputError


class Source(NamedTuple):
    """One commit of a repository on GitHub."""

    repository: str
    commit: str
    credit: str


class Sample(NamedTuple):
    """A data set of one or more files."""

    description: str
    source: Source
    path: str
    """The file or folder to open, relative to a data folder."""
    files: Mapping[str, str]
    """Each file's path in a data folder, and its path in the repository."""


_CURVATUREPY = Source(
    "zsylvester/curvaturepy",
    "5dc3d42494e8c778bb7f919409b8a137e1f9c200",
    "Sylvester, Durkin and Covault (2019), from Landsat; Apache-2.0",
)
_MEANDERGRAPH = Source(
    "zsylvester/meandergraph",
    "54254825b8d80bf04b371be10aca277cd8369e74",
    "Zoltan Sylvester and co-authors, from Landsat; Apache-2.0",
)
_TOPOTOOLBOX = Source(
    "TopoToolbox/DEMs",
    "a82219340f41a5307665604fbf45c390057c1824",
    "NASA's SRTM, as TopoToolbox distributes it",
)
_TAUDEM = Source(
    "dtarb/TauDEM-Test-Data",
    "d6359eff725a073881de02eefe4ae310cd4229f8",
    "USGS, from the test data of David Tarboton's TauDEM",
)
_NHDPLUS = "NHDPlus Version 2, by the US EPA and USGS; CC0"
_NHDPLUSTOOLS = Source("cran/nhdplusTools", "911efcbea99fc16673d72566b78e0f51efad7826", _NHDPLUS)
_HYREFACTOR = Source(
    "dblodgett-usgs/hyRefactor", "83af845f04068588d7bb5eedc3973d2a82ae5c4e", _NHDPLUS
)
_RIVGRAPH = Source(
    "VeinsOfTheEarth/RivGraph",
    "8246e5d31d10cba3090449338492b6c990b1a0f6",
    "The RivGraph authors; BSD-3-Clause",
)

_SHAPEFILE = ("shp", "shx", "dbf", "prj")


def _file(description: str, source: Source, path: str, published: str) -> Sample:
    return Sample(description, source, path, {path: published})


def _survey(river: str, date: str) -> Sample:
    name = f"{river}_{date}.csv"
    description = f"Centerline and widths of the {river} in {date[:4]}"
    return _file(description, _CURVATUREPY, f"rivers/{name}", f"data/{river}/csv_files/{name}")


def _purus(date: str, code: str, line: str) -> Sample:
    files = {
        f"rivers/Purus_{date}_{code}.{suffix}": f"data/Purus/shapefiles/{date}_{code}.{suffix}"
        for suffix in (*_SHAPEFILE, "cpg")
    }
    return Sample(f"{line} of the Purus in {date[:4]}", _CURVATUREPY, next(iter(files)), files)


def _mamore_banks() -> Sample:
    files = {
        f"rivers/mamore_banks/{bank}_{year}.{suffix}": f"data/{bank}_{year}.{suffix}"
        for year in (*range(1986, 2002), 2003)
        for bank in ("lb", "rb")
        for suffix in _SHAPEFILE
    }
    description = "Both banks of the Mamore in 17 years from 1986 to 2003"
    return Sample(description, _MEANDERGRAPH, "rivers/mamore_banks", files)


SAMPLES = {
    "bigtujunga": _file(
        "DEM of a steep basin in California", _TOPOTOOLBOX, "dems/bigtujunga.tif", "bigtujunga.tif"
    ),
    "eno": _file(
        "DEM of the Eno River, North Carolina, in degrees",
        _TAUDEM,
        "dems/eno.tif",
        "Input/Geographic/enogeo.tif",
    ),
    "jurua_1987": _survey("Jurua", "19871012"),
    "jurua_2017": _survey("Jurua", "20170710"),
    "mamore_1986": _survey("Mamore", "19861105"),
    "mamore_1989": _survey("Mamore", "19890708"),
    "mamore_banks": _mamore_banks(),
    "purus_1987": _purus("19870701", "cl", "Centerline"),
    "purus_1987_left": _purus("19870701", "lb", "Left bank"),
    "purus_1987_right": _purus("19870701", "rb", "Right bank"),
    "purus_2017": _purus("20170804", "cl", "Centerline"),
    "purus_2017_left": _purus("20170804", "lb", "Left bank"),
    "purus_2017_right": _purus("20170804", "rb", "Right bank"),
    "new_hope": _file(
        "Streams of New Hope Creek, with loops",
        _NHDPLUSTOOLS,
        "networks/new_hope.gpkg",
        "inst/extdata/new_hope.gpkg",
    ),
    "walker": _file(
        "Streams of Walker Creek", _NHDPLUSTOOLS, "networks/walker.gpkg", "inst/extdata/walker.gpkg"
    ),
    "walker_fdr": _file(
        "D8 flow directions of Walker Creek",
        _HYREFACTOR,
        "rasters/walker_fdr.tif",
        "inst/extdata/walker_fdr.tif",
    ),
    "walker_fac": _file(
        "Flow accumulation of Walker Creek",
        _HYREFACTOR,
        "rasters/walker_fac.tif",
        "inst/extdata/walker_fac.tif",
    ),
    "colville": _file(
        "Water mask of the Colville delta",
        _RIVGRAPH,
        "rasters/colville_mask.tif",
        "examples/data/Colville_Delta/Colville_mask.tif",
    ),
}


def sample_named(name: str) -> Sample:
    if not isinstance(name, str):
        raise InputError(f"name must be the name of a sample, not {type(name).__name__}")
    if name not in SAMPLES:
        similar = difflib.get_close_matches(name.lower(), SAMPLES)
        raise InputError(f"there is no sample {name!r}: try {', '.join(similar or SAMPLES)}")
    return SAMPLES[name]


def names() -> list[str]:
    """List the samples.

    Returns
    -------
    list of str
        The names that ``fetch`` takes.

    Examples
    --------
    >>> tw.samples.names()[:2]
    ['bigtujunga', 'eno']
    """
    return list(SAMPLES)


def credit(name: str) -> str:
    """Say whom to credit for a sample.

    Parameters
    ----------
    name : str
        One of ``names()``.

    Returns
    -------
    str
        The authors, the licence where it is known, and the repository.

    Examples
    --------
    >>> tw.samples.credit("colville")
    'The RivGraph authors; BSD-3-Clause; github.com/VeinsOfTheEarth/RivGraph'
    """
    source = sample_named(name).source
    return f"{source.credit}; github.com/{source.repository}"
