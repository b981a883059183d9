"""The ``progress`` argument of long computations."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from thalweg._base._errors import InputError

Report: TypeAlias = Callable[[float], object]
Progress: TypeAlias = bool | Report
"""True shows a bar on a terminal. A function gets the fraction done, and may raise to cancel."""

_thread = threading.local()


@contextlib.contextmanager
def cancellable(check: Callable[[], None]) -> Iterator[None]:
    """Make this thread's long computations call ``check``, which raises to cancel them.

    Worker threads need this, since Ctrl-C reaches only the main thread.
    """
    before = getattr(_thread, "check", None)
    _thread.check = check
    try:
        yield
    finally:
        _thread.check = before


@contextlib.contextmanager
def reporter(progress: Progress, label: str) -> Iterator[Report | None]:
    """Yield the callback to give the core, or None if nothing needs to know the progress."""
    check: Any = getattr(_thread, "check", None)
    with _display(progress, label) as show:

        def checked(fraction: float) -> None:
            check()
            if show is not None:
                show(fraction)

        yield show if check is None else checked


@contextlib.contextmanager
def _display(progress: Progress, label: str) -> Iterator[Report | None]:
    if callable(progress):
        yield progress
    elif progress is True:
        from tqdm import tqdm

        layout = "{desc} {percentage:3.0f}% {bar} {elapsed}<{remaining}"
        # disable=None turns the bar off where standard error isn't a terminal.
        with tqdm(
            total=1.0, desc=label, bar_format=layout, disable=None, leave=False, delay=0.3
        ) as bar:
            yield lambda fraction: bar.update(fraction - bar.n)
    elif progress is False:
        yield None
    else:
        raise InputError(f"progress must be True, False or a function, not {progress!r}")
