"""The result of a meander simulation."""

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple

import numpy as np

from thalweg._base._arrays import Floats, as_number, as_points, frozen
from thalweg._base._cached import cached_property
from thalweg._base._files import PathLike
from thalweg._base._options import Option, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline, as_centerline, wrap_centerline
from thalweg._types._codec import restored, stored
from thalweg._types._frame import Frame, in_frame
from thalweg.meander._floodplain import Floodplain, raster_of
from thalweg.meander._parameters import core_options

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Cutoff(NamedTuple):
    """An abandoned loop, and the year in which it was cut off, at its neck or by a chute."""

    time: float
    loop: Centerline
    is_chute: bool = False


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
    _units: ClassVar = {"length": "m", "mean_rate": "m/yr", "spacing": "m", "width": "m"}

    def __init__(
        self, fields: Mapping[str, Any], parameters: dict[str, Any], width: float, frame: Frame
    ) -> None:
        self._fields = dict(fields)
        self._parameters = parameters
        self._width = width
        in_frame(self, frame)

    @property
    def times(self) -> Floats:
        """The years of the saved centerlines: 0, each multiple of ``save_every``, and the end."""
        return self._array("times")

    @cached_property
    def centerlines(self) -> tuple[Centerline, ...]:
        """The channel at each of ``times``. The first is the input, resampled."""
        lines, widths = self._fields["lines"], self._fields["widths"]
        if not len(widths):
            return tuple(map(self._line, lines))
        parts = np.split(widths, np.cumsum([len(xy) for xy in lines[:-1]], dtype=int))
        return tuple(
            wrap_centerline(xy, own, self._frame) for xy, own in zip(lines, parts, strict=True)
        )

    @property
    def final(self) -> Centerline:
        """The channel at the end."""
        return self.centerlines[-1]

    @cached_property
    def cutoffs(self) -> tuple[Cutoff, ...]:
        """The loops cut off, in order of time."""
        rows = zip(
            *(self._fields[f"cutoff_{name}"] for name in ("times", "loops", "chutes")), strict=True
        )
        return tuple(Cutoff(float(time), self._line(xy), bool(chute)) for time, xy, chute in rows)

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
        line = self.final if line is None else as_centerline("line", line)
        options = core_options(self._parameters, line.width)
        options.reference_sinuosity = max(1.0, self._fields["reference_sinuosity"])
        return Rates(*core.rates(line.xy, options))

    def resume(self, years: float, *, progress: Progress = False) -> "Run":
        """A new run that goes on for ``years`` more, the same in every bit as one long run."""
        options = core_options(self._parameters, self._width)
        with reporter(progress, "meander") as report:
            fields = core.resume(self._fields, as_number("years", years), options, report)
        return Run(fields, self._parameters, self._width, self._frame)

    @with_options
    def floodplain(
        self,
        cell_size: Annotated[float | None, Option("Default an eighth of the width.", "m")] = None,
        *,
        progress: Progress = False,
    ) -> Floodplain:
        """The age and kind of the deposits. The run is replayed, so any ``save_every`` will do."""
        options = core_options(self._parameters, self._width)
        size = self._width / 8 if cell_size is None else cell_size
        with reporter(progress, "floodplain") as report:
            made = core.floodplain(self._fields, options, size, report)
        return Floodplain(
            **{name: raster_of(made, name, self._frame) for name in ("age", "deposit")}
        )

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
        from thalweg.meander._plot import draw_belt

        return draw_belt(self, ax)

    def plot_history(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the sinuosity and the mean rate against time."""
        from thalweg.meander._plot import draw_history

        return draw_history(self, ax)

    def plot_rates(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the nominal and the actual rate against R/W."""
        from thalweg.meander._plot import draw_rates

        return draw_rates(self, ax)

    def animate(self, path: PathLike) -> None:
        """Write a GIF of the saved centerlines, with at most 200 frames."""
        from thalweg.meander._animation import write_gif

        write_gif(self, path)

    def _array(self, name: str) -> Floats:
        array: Floats = self._fields[name]
        return frozen(array)

    def _figure(self) -> "Figure":
        from thalweg.meander._plot import report

        return report(self)

    def _animate(self, path: PathLike) -> None:
        self.animate(path)

    def _line(self, xy: Floats) -> Centerline:
        return wrap_centerline(xy, self._width, self._frame)

    def _pack(self) -> dict[str, Any]:
        arrays: dict[str, Any] = {}
        parameters = stored(self._parameters, "parameters", arrays)
        return (
            self._fields
            | arrays
            | {
                "parameters": parameters,
                "seed": parameters["seed"],
                "width": self._width,
                "crs": self._frame.crs,
                "source_crs": self._frame.source_crs,
            }
        )

    @classmethod
    def _unpack(cls, fields: Mapping[str, Any]) -> "Run":
        own = {name: value for name, value in fields.items() if not name.startswith("parameters.")}
        frame = Frame(own.pop("crs"), own.pop("source_crs"))
        parameters = restored(own.pop("parameters"), fields) | {"seed": own.pop("seed")}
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
