"""Tells what the runs of a sweep read from what they write, such as logs and caches.

What they write is found by watching: it is whatever has changed after they ran.
"""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path

from thalweg._sweep._axes import Axes
from thalweg._sweep._fingerprint import Fingerprint
from thalweg._sweep._identity import Described
from thalweg._sweep._input_files import content_digest, named_inputs
from thalweg._sweep._journal import Journal, journal_of

_NUMBERS = (bool, int, float)

_left_by_runs: set[tuple[str, str]] = set()
"""Runs in this process changed the variables with these names, and left them with these digests."""


def _file_digests(files: dict[str, Path]) -> dict[str, str]:
    digests = {}
    for name, path in files.items():
        # A file that can't be read is reported by the run that needs it.
        with contextlib.suppress(OSError):
            digests[name] = content_digest(path)
    return digests


class Reads:
    """The digests of the variables and files that a sweep's runs can read."""

    def __init__(
        self, function: Callable[..., object], summary: object, axes: Axes, table: Path
    ) -> None:
        self._function = function
        self._roots: dict[str, object] = {"the summary": summary}
        if not isinstance(function, Described):
            self._roots["the function"] = function
        for name, values in zip(axes.names, axes.values, strict=True):
            if not isinstance(values, range):
                others = tuple(value for value in values if type(value) not in _NUMBERS)
                self._roots[f"the values of {name}"] = others
        found = Fingerprint(function, self._roots)
        self._variables = found.parts

        if isinstance(function, Described):
            files = {f"input {k + 1} ({f.name})": f for k, f in enumerate(function.input_files())}
            self._may_be_written: dict[str, Path] = {}
        else:
            outputs = (table.resolve(), journal_of(table).resolve())
            files = self._may_be_written = {
                f"the file {name}": path
                for name, path in named_inputs(found.texts).items()
                if path.resolve() not in outputs
            }
        self.digests = _file_digests(files) | {
            name: part.digest
            for name, part in found.parts.items()
            if (name, part.digest) not in _left_by_runs
        }

    def mark_written_files(self, journal: Journal) -> None:
        """Mark the files that the first runs changed. A later change may be the user's edit."""
        files, self._may_be_written = self._may_be_written, {}
        now = _file_digests(files)
        journal.mark_written({name for name in now if now[name] != self.digests.get(name)})

    @contextlib.contextmanager
    def watching(self, journal: Journal) -> Iterator[None]:
        """Mark the variables that change within the block, however it ends."""
        try:
            yield
        finally:
            before, after = self._variables, Fingerprint(self._function, self._roots).parts
            changed = {name for name in before.keys() & after.keys() if before[name] != after[name]}
            # A counter or a random generator starts afresh in a new process, where an edit to its
            # first value must be seen. So only collections are marked in the journal itself.
            _left_by_runs.update((name, after[name].digest) for name in changed)
            with contextlib.suppress(OSError):
                journal.mark_written({name for name in changed if before[name].is_collection})
