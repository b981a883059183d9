"""The ``progress`` argument of long computations."""

import contextlib
from collections.abc import Callable, Iterator
from typing import TypeAlias

from thalweg._errors import InputError

Report: TypeAlias = Callable[[float], object]
Progress: TypeAlias = bool | Report
"""True for a bar on a terminal, or a function of the fraction done, which may raise to cancel."""


@contextlib.contextmanager
def reporter(progress: Progress, label: str) -> Iterator[Report | None]:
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
