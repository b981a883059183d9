"""Checks the options of a late stage of a command before the earlier stages do their work."""

from collections.abc import Callable, Mapping

from thalweg._base._errors import InputError


class _Started(BaseException):
    """Ends a rehearsal. A function that reports progress has accepted its options."""


def _stop(_fraction: float) -> None:
    raise _Started


def rehearse(
    function: Callable[..., object], *stand_ins: object, options: Mapping[str, object]
) -> None:
    """Start a function on stand-ins for its input, and raise if an option is past its limit.

    The core thus remains the one place that knows the limits. Any other error may be the fault of
    the stand-ins, and is left to the real call.
    """
    try:
        function(*stand_ins, progress=_stop, **options)
    except _Started:
        pass
    except InputError as error:
        name, _, complaint = str(error).partition(" ")
        is_limit = complaint.startswith(("must be between", "must be positive"))
        if name in options and (is_limit or "past the limit" in complaint):
            raise
