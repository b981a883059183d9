"""The result of a meander simulation."""

import copy
import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from thalweg import _core
from thalweg._arrays import Floats, as_number, as_points, frozen
from thalweg._centerline import Centerline
from thalweg._frame import Frame
from thalweg._polygon import polygon_in
from thalweg._progress import Progress, reporter
from thalweg._result import PathLike, Result
from thalweg.meander._parameters import core_options

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Cutoff(NamedTuple):
    """An abandoned loop, and the year of the run in which it was cut off."""

    time: float
    loop: Centerline


class History(NamedTuple):
    """Sinuosity and the channel's mean speed (m/yr), at up to 4,096 steps of a run."""

    time: Floats
    sinuosity: Floats
    mean_rate: Floats


class Rates(NamedTuple):
    """Curvature (1/m) and the rates R0 and R1 (m/yr, to the left) at each point of a line."""

    curvature: Floats
    nominal: Floats
    adjusted: Floats


class Run(Result):
    """A river's course through time, as ``simulate`` returns it."""

    _kind = "meander"

    def __init__(
        self, fields: Mapping[str, Any], parameters: dict[str, Any], width: float, frame: Frame
    ) -> None:
        self._fields = dict(fields)
        self._parameters = parameters
        self._width = width
        self._frame = frame

    @property
    def times(self) -> Floats:
        """The years of the saved centerlines: 0, each multiple of ``save_every``, and the end."""
        return self._array("times")

    @functools.cached_property
    def centerlines(self) -> tuple[Centerline, ...]:
        """The channel at each of ``times``. The first is the input, resampled."""
        return tuple(map(self._line, self._fields["lines"]))

    @property
    def final(self) -> Centerline:
        """The channel at the end."""
        return self.centerlines[-1]

    @functools.cached_property
    def cutoffs(self) -> tuple[Cutoff, ...]:
        """The loops cut off, in order of time."""
        pairs = zip(self._fields["cutoff_times"], self._fields["cutoff_loops"], strict=True)
        return tuple(Cutoff(float(time), self._line(loop)) for time, loop in pairs)

    @property
    def history(self) -> History:
        """Sinuosity and mean rate through time, whatever ``save_every`` was."""
        return History(*(self._array(f"history_{name}") for name in History._fields))

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords that repeat this run, with the defaults filled in."""
        return copy.deepcopy(self._parameters)

    def rates(self, line: Centerline | None = None) -> Rates:
        """Equation 1 with this run's parameters, on ``line`` or else on the final channel."""
        line = self.final if line is None else line
        options = core_options(self._parameters, line.width)
        options.reference_sinuosity = max(1.0, self._fields["reference_sinuosity"])
        return Rates(*_core.meander_rates(line.xy, options))

    def resume(self, years: float, *, progress: Progress = False) -> "Run":
        """A new run that goes on for ``years`` more, the same in every bit as one long run."""
        options = core_options(self._parameters, self._width)
        with reporter(progress, "meander") as report:
            fields = _core.meander_resume(self._fields, as_number("years", years), options, report)
        return Run(fields, self._parameters, self._width, self._frame)

    def summary(self) -> dict[str, Any]:
        return {
            "years": float(self.times[-1]),
            "width": self._width,
            "length": self.final.length,
            "initial_sinuosity": self.centerlines[0].sinuosity,
            "sinuosity": self.final.sinuosity,
            "mean_rate": float(abs(self.rates().adjusted).mean()),
            "cutoffs": len(self.cutoffs),
            "nodes": len(self.final),
            "spacing": self._parameters["spacing"],
            "steps": self._fields["steps"],
            "kinks_removed": self._fields["kinks_removed"],
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the belt coloured by age, with the oxbows and the channel at their true width."""
        from thalweg.plot._meander import draw_belt

        return draw_belt(self, ax)

    def plot_history(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the sinuosity and the mean rate against time."""
        from thalweg.plot._meander import draw_history

        return draw_history(self, ax)

    def plot_rates(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the nominal and the actual rate against R/W."""
        from thalweg.plot._meander import draw_rates

        return draw_rates(self, ax)

    def animate(self, path: PathLike) -> None:
        """Write a GIF of the saved centerlines, with at most 200 frames."""
        from thalweg.plot._meander_gif import write_gif

        write_gif(self, path)

    def _array(self, name: str) -> Floats:
        array: Floats = self._fields[name]
        return frozen(array)

    def _line(self, xy: Floats) -> Centerline:
        return Centerline._from_metres(xy, self._width, self._frame)

    def _pack(self) -> dict[str, Any]:
        parameters = dict(self._parameters)
        valley = parameters.pop("valley", None)
        return self._fields | {
            "parameters": parameters,
            "seed": parameters["seed"],
            "valley": [] if valley is None else list(valley.rings),
            "width": self._width,
            "crs": self._frame.crs,
            "source_crs": self._frame.source_crs,
        }

    @classmethod
    def _unpack(cls, fields: Mapping[str, Any]) -> "Run":
        own = dict(fields)
        frame = Frame(own.pop("crs"), own.pop("source_crs"))
        parameters = own.pop("parameters") | {"seed": own.pop("seed")}
        if rings := own.pop("valley"):
            parameters["valley"] = polygon_in(frame, "the valley", rings)
        width = own.pop("width")
        run = cls(own, parameters, width, frame)
        # Touching every part finds a damaged file now, while its name is known.
        as_points("state_line", own["state_line"])
        if len(run.times) != len(run.centerlines) or len(set(map(len, run.history))) != 1:
            raise ValueError("its arrays differ in length")
        run.summary()
        return run

    def __repr__(self) -> str:
        return (
            f"<meander.Run: {self.times[-1]:g} years, {len(self.times)} centerlines, "
            f"{len(self.cutoffs)} cutoffs, sinuosity {self.final.sinuosity:.2f}>"
        )
