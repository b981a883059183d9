"""Opens saved results."""

from thalweg import drainage, meander, morphometry, seepage, terrain
from thalweg._errors import InputError
from thalweg._network import Network
from thalweg._result import PathLike, Result
from thalweg.io import _archive
from thalweg.io._files import reading

_RESULTS: list[type[Result]] = [
    Network,
    morphometry.Measures,
    meander.Run,
    meander.Floodplain,
    meander.Migration,
    meander.Calibration,
    meander.Hindcast,
    meander.Forecast,
    drainage.Run,
    drainage.Relaxation,
    drainage.Annealing,
    terrain.Terrain,
]
_RESULTS += [seepage.Field, seepage.Run, seepage.Retraction, seepage.Regrowth, seepage.Inference]
_CLASSES = {cls._kind: cls for cls in _RESULTS}


def load(path: PathLike) -> Result:
    """Open a result that ``save`` wrote to an ``.npz`` file."""
    with reading(path) as source:
        kind, fields = _archive.read(source)
        if kind not in _CLASSES:
            raise InputError(f"this release has no results of the kind {kind!r}: upgrade thalweg")
        try:
            return _CLASSES[kind]._unpack(fields)
        except KeyError as error:
            raise InputError(f"the file is damaged (it has no {error})") from None
        except (ValueError, TypeError, IndexError, AttributeError) as error:
            raise InputError(f"the file is damaged ({error})") from None
