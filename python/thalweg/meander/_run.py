"""The result of a meander simulation."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from thalweg._base._archive import Entries
from thalweg._base._arrays import Floats, as_number, as_points, frozen
from thalweg._base._cached import cached_property
from thalweg._base._files import PathLike
from thalweg._base._options import Option, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Summary
from thalweg._core import meander as core
from thalweg._types import _upward
from thalweg._types._centerline import Centerline, as_centerline, wrap_centerline
from thalweg._types._frame import Frame
from thalweg._types._record import Record, field
from thalweg.meander._deposit import deposits_of_run
from thalweg.meander._floodplain import Floodplain, raster_of
from thalweg.meander._local_keyword import copy_for_users
from thalweg.meander._parameters import Keywords, core_options
from thalweg.meander._stratigraphy import Stratigraphy

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from thalweg.meander._plot import Belt, Evolution, RateSamples


class Cutoff(NamedTuple):
    """Holds an abandoned loop, the year of its cutoff, and whether a chute cut it."""

    time: float
    loop: Centerline
    is_chute: bool = False


class History(NamedTuple):
    """Holds the time (yr), the sinuosity and the mean speed (m/yr) at up to 4,096 steps."""

    time: Floats
    sinuosity: Floats
    mean_rate: Floats


class Rates(NamedTuple):
    """Holds the curvature (1/m) and the rates R0 and R1 (m/yr, to the left) at each point."""

    curvature: Floats
    nominal: Floats
    adjusted: Floats


class Run(Record):
    """Holds a river's centerlines and cutoffs through time, as ``simulate`` returns them."""

    _kind = "meander"
    _mapped = "final"
    _units: ClassVar = {"length": "m", "mean_rate": "m/yr", "spacing": "m", "width": "m"}
    _flat_order = (..., "parameters", "seed", "width", "crs", "source_crs")

    times: Floats = field(
        "Centerlines are saved at these times, in years: 0, each ``save_every``, and the end."
    )
    _lines: list[Floats] = field(alias="lines")
    _cutoff_times: Floats = field(alias="cutoff_times")
    _cutoff_loops: list[Floats] = field(alias="cutoff_loops")
    _cutoff_chutes: NDArray[np.uint8] = field(alias="cutoff_chutes")
    _widths: Floats = field(alias="widths")
    """The widths of all the lines follow one another. It is empty if the width is uniform."""
    _history_time: Floats = field(alias="history_time")
    _history_sinuosity: Floats = field(alias="history_sinuosity")
    _history_mean_rate: Floats = field(alias="history_mean_rate")

    # The core resumes from this state, which is that after the last whole step.
    _state_line: Floats = field(alias="state_line")
    _state_widths: Floats = field(alias="state_widths")
    _state_axis: Floats = field(alias="state_axis")
    _state_time: float = field(alias="state_time")
    _reference_sinuosity: float = field(alias="reference_sinuosity")
    _steps: int = field(alias="steps")
    _kinks_removed: int = field(alias="kinks_removed")

    _parameters: Keywords = field(alias="parameters")
    _width: float = field(alias="width")
    _crs: str | None = field(alias="crs")
    _source_crs: str | None = field(alias="source_crs")

    @cached_property
    def centerlines(self) -> tuple[Centerline, ...]:
        """There is a centerline for each of ``times``. The first is the input, resampled."""
        if not len(self._widths):
            return tuple(map(self._line, self._lines))
        parts = np.split(self._widths, np.cumsum([len(xy) for xy in self._lines[:-1]], dtype=int))
        return tuple(
            wrap_centerline(xy, widths, self._frame)
            for xy, widths in zip(self._lines, parts, strict=True)
        )

    @property
    def final(self) -> Centerline:
        """This is the centerline at the end of the run."""
        return self.centerlines[-1]

    @cached_property
    def cutoffs(self) -> tuple[Cutoff, ...]:
        """These loops were cut off, in order of time."""
        rows = zip(self._cutoff_times, self._cutoff_loops, self._cutoff_chutes, strict=True)
        return tuple(Cutoff(float(time), self._line(xy), bool(chute)) for time, xy, chute in rows)

    @property
    def history(self) -> History:
        """This tracks the sinuosity and the mean rate (m/yr), whatever ``save_every`` was."""
        columns = (self._history_time, self._history_sinuosity, self._history_mean_rate)
        return History(*map(frozen, columns))

    @property
    def parameters(self) -> Keywords:
        """These keywords of ``simulate`` repeat the run. The defaults are filled in."""
        return copy_for_users(self._parameters)

    def rates(self, line: Centerline | None = None) -> Rates:
        """Evaluate the migration rate with this run's parameters and uniform banks.

        Parameters
        ----------
        line : Centerline, optional
            The line on which to evaluate it. The default is the final centerline.

        Returns
        -------
        Rates
            The curvature (1/m) and the nominal and adjusted rates (m/yr) at each point.
        """
        line = self.final if line is None else as_centerline("line", line)
        return Rates(*core.rates(line.xy, self._rate_options(line.width)))

    def resume(self, years: float, *, progress: Progress = False) -> "Run":
        """Continue the run.

        Parameters
        ----------
        years : float
            The additional duration, in years.
        progress : bool or callable
            True shows a bar. A function is called with the fraction done.

        Returns
        -------
        Run
            A new run from year 0, which is the same in every bit as one long run.
        """
        options = core_options(self._parameters, self._width)
        with reporter(progress, "meander") as report:
            data = core.resume(self._core_data(), as_number("years", years), options, report)
        return run_of(data, self._parameters, self._width, self._frame)

    @with_options
    def floodplain(
        self,
        cell_size: Annotated[
            float | None,
            Option("Cells have this side. The default is an eighth of the width.", "m"),
        ] = None,
        *,
        progress: Progress = False,
    ) -> Floodplain:
        """Map the deposits. The run is replayed, so ``save_every`` doesn't matter.

        Parameters
        ----------
        progress : bool or callable
            True shows a bar. A function is called with the fraction done.

        Returns
        -------
        Floodplain
            Rasters of the age (years) and the kind of the deposit.
        """
        options = core_options(self._parameters, self._width)
        size = self._width / 8 if cell_size is None else cell_size
        with reporter(progress, "floodplain") as report:
            maps = core.floodplain(self._core_data(), options, size, report)
        return Floodplain(
            age=raster_of(maps, maps["age"], self._frame),
            deposit=raster_of(maps, maps["deposit"], self._frame),
        )

    @with_options
    def stratigraphy(
        self,
        cell_size: Annotated[
            float | None,
            Option("Cells have this side. The default is an eighth of the width.", "m"),
        ] = None,
        *,
        max_shift: Annotated[
            float | None,
            Option(
                "The fastest bend moves this far between floods. "
                "The default is a quarter of the width.",
                "m",
            ),
        ] = None,
        progress: Progress = False,
        **options: Any,
    ) -> Stratigraphy:
        """Build the deposits in 3D. The run is replayed, so ``save_every`` doesn't matter.

        Parameters
        ----------
        progress : bool or callable
            True shows a bar. A function is called with the fraction done.
        **options
            Keywords of ``thalweg.meander.stratigraphy``, such as ``bounds`` and ``levee_width``.
            Its ``depth``, ``slope``, ``bed_elevation`` and ``aggradation_rate`` replace the run's.

        Returns
        -------
        Stratigraphy
            Maps of the surface and the sand (m), from which sections and boreholes can be taken.
        """
        given, final = options | {"cell_size": cell_size}, self._line(self._lines[-1])
        return deposits_of_run(
            self._core_data(), self._parameters, final, max_shift, given, progress
        )

    def summary(self) -> Summary:
        return {
            "years": float(self.times[-1]),
            "width": self._width,
            "length": self.final.length,
            "initial_sinuosity": self.centerlines[0].sinuosity,
            "sinuosity": self.final.sinuosity,
            "mean_rate": self._mean_rate(),
            "cutoffs": len(self.cutoffs),
            "nodes": len(self.final),
            "spacing": self._parameters["spacing"],
            "steps": self._steps,
            "kinks_removed": self._kinks_removed,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the belt coloured by age, with the oxbows and the channel at their true width.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._plot import draw_belt

        return draw_belt(belt_of(self), ax)

    def plot_history(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the sinuosity and the mean rate against time.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._plot import draw_history

        return draw_history(self._evolution(), ax)

    def plot_rates(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the nominal and the actual rate against R/W, over the later half of the run.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._plot import draw_rates

        return draw_rates(self._rate_samples(), ax)

    def to_geopandas(self) -> Any:
        """Convert the saved ``centerlines`` to a table with a row for each. This needs GeoPandas.

        Returns
        -------
        geopandas.GeoDataFrame
            The lines in the system that the river came in, with their ``time`` and ``width``.

        Examples
        --------
        >>> run = tw.meander.simulate(tw.meander.straight_channel(5000), 10, save_every=5)
        >>> run.to_geopandas()["time"].tolist()
        [0.0, 5.0, 10.0]
        """
        frame = _upward.export("to_geopandas", list(self.centerlines))
        frame.insert(0, "time", np.array(self.times))
        return frame

    def animate(self, path: PathLike) -> None:
        """Write an animation of the saved centerlines, with at most 200 frames.

        Parameters
        ----------
        path : str or path
            The name of the file, which must end in ``.gif``.
        """
        from thalweg.meander._animation import write_gif

        write_gif(belt_of(self), path)

    def _animate(self, path: PathLike) -> None:
        self.animate(path)

    def _figure(self) -> "Figure":
        from thalweg.meander._plot import report

        spacing = self._parameters["spacing"]
        return report(belt_of(self), spacing, self._evolution(), self._rate_samples())

    def _rate_options(self, width: float) -> core.MeanderOptions:
        options = core_options(self._parameters, width)
        options.reference_sinuosity = max(1.0, self._reference_sinuosity)
        return options

    def _mean_rate(self) -> float:
        """Give the mean speed of the final line, with its own banks and widths, in m/yr."""
        options = self._rate_options(self._width)
        if len(self._widths):
            options.widths = self.final.widths
        return float(abs(core.bank_rates(self.final.xy, options)).mean())

    def _evolution(self) -> "Evolution":
        """Extend the history, which ends at the start of a step, to the end of the run."""
        from thalweg.meander._plot import Evolution

        summary = self.summary()
        last = (summary["years"], summary["sinuosity"], summary["mean_rate"])
        return Evolution(*map(np.append, self.history, last))

    def _rate_samples(self) -> "RateSamples":
        from thalweg.meander._plot import RateSamples

        later = self.centerlines[len(self.centerlines) // 2 :]
        curvature, nominal, adjusted = np.abs(np.hstack([self.rates(line) for line in later[-50:]]))
        return RateSamples(curvature * self.final.width, nominal, adjusted)

    @property
    def _frame(self) -> Frame:
        return Frame(self._crs, self._source_crs)

    def _line(self, xy: Floats) -> Centerline:
        return wrap_centerline(xy, self._width, self._frame)

    def _core_data(self) -> "core.RunData":
        # The stored entries include all that the core returned, under the same names.
        return cast("core.RunData", self._pack())

    def _check(self) -> None:
        as_points("state_line", self._state_line)
        if len(self.times) != len(self.centerlines) or len(set(map(len, self.history))) != 1:
            raise ValueError("its arrays differ in length")
        super()._check()

    def __setstate__(self, state: Entries) -> None:
        fields = state["_fields"]
        if "_frame" in state:
            # Pickles from 0.1.0 hold these beside the fields.
            fields = fields | {"parameters": state["_parameters"], "width": state["_width"]}
            fields |= state["_frame"]._asdict()
        super().__init__(**fields)

    def __repr__(self) -> str:
        return (
            f"<meander.Run: {self.times[-1]:g} years, {len(self.times)} centerlines, "
            f"{len(self.cutoffs)} cutoffs, sinuosity {self.final.sinuosity:.2f}>"
        )


def run_of(data: "core.RunData", parameters: Keywords, width: float, frame: Frame) -> Run:
    return Run(
        **data, parameters=parameters, width=width, crs=frame.crs, source_crs=frame.source_crs
    )


def belt_of(run: Run) -> "Belt":
    """Collect what a map of the run shows."""
    from thalweg.meander._plot import Belt

    parameters = run.parameters
    return Belt(
        times=run.times,
        centerlines=run.centerlines,
        oxbows=[(cutoff.time, cutoff.loop.xy) for cutoff in run.cutoffs],
        valley=parameters.get("valley"),
        valley_width=parameters.get("valley_width"),
    )
