"""Opens saved results."""

from thalweg._errors import InputError
from thalweg._network import Network
from thalweg._result import PathLike, Result
from thalweg.io import _archive
from thalweg.io._files import reading
from thalweg.meander import Run

_CLASSES: dict[str, type[Result]] = {cls._kind: cls for cls in (Network, Run)}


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
