"""Opens saved results."""

import operator

import thalweg
from thalweg._errors import InputError
from thalweg._result import PathLike, Result
from thalweg.io import _archive
from thalweg.io._files import as_path, reading

CLASSES = {
    "network": "Network",
    "comparison": "Comparison",
    "measures": "morphometry.Measures",
    "meander": "meander.Run",
    "floodplain": "meander.Floodplain",
    "migration": "meander.Migration",
    "calibration": "meander.Calibration",
    "hindcast": "meander.Hindcast",
    "forecast": "meander.Forecast",
    "drainage.capture": "drainage.Run",
    "drainage.relax": "drainage.Relaxation",
    "drainage.anneal": "drainage.Annealing",
    "seepage.field": "seepage.Field",
    "seepage.growth": "seepage.Run",
    "seepage.retraction": "seepage.Retraction",
    "seepage.regrowth": "seepage.Regrowth",
    "seepage.inference": "seepage.Inference",
    "terrain": "terrain.Terrain",
}
"""By the kind that a file states. They are named, so that only the model at hand is imported."""


def load(path: PathLike) -> Result:
    """Open a result that ``save`` wrote to an ``.npz`` file.

    >>> tw.drainage.grow((5, 5)).save("net.npz")
    >>> len(load("net.npz"))
    25
    """
    with reading(path) as source:
        kind, fields = _archive.read(source)
        if kind not in CLASSES:
            raise InputError(f"this release has no results of the kind {kind!r}: upgrade thalweg")
        cls: type[Result] = operator.attrgetter(CLASSES[kind])(thalweg)
        try:
            return cls._unpack(fields)
        except KeyError as error:
            raise InputError(f"the file is damaged (it has no {error})") from None
        except (ValueError, TypeError, IndexError, AttributeError) as error:
            raise InputError(f"the file is damaged ({error})") from None


def is_saved(path: PathLike) -> bool:
    return as_path(path).suffix.lower() in _archive.SUFFIXES


def refuse(kind: str, **given: object) -> None:
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{name} doesn't apply to {kind}")
