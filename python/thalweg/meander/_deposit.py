"""Builds a stratigraphy from the positions of a channel."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_floats
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_defaults, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline, as_centerline
from thalweg._types._frame import Frame, frame_of
from thalweg._types._raster import wrap_raster
from thalweg.meander._bed import (
    BED_KEYWORDS,
    AggradationRate,
    BedElevation,
    Slope,
    deposition_options,
    plain_aggradation,
)
from thalweg.meander._parameters import Keywords, core_options
from thalweg.meander._strata_grid import checked_bounds, checked_cell_size, grid_around
from thalweg.meander._stratigraphy import Stratigraphy

_DEFAULTS = core.StratigraphyOptions()


class _Channels(NamedTuple):
    """Holds the positions of a channel. Each of ``widths`` is empty if the width is uniform."""

    times: Floats
    lines: Sequence[Floats]
    widths: Sequence[Floats]
    width: float
    frame: Frame


def _notes_on_jumps(shifts: Floats, width: float) -> list[str]:
    jumps = np.count_nonzero(shifts > width / 4)
    if not jumps:
        return []
    return [
        f"in {jumps} of {len(shifts) - 1} intervals the channel moved over a quarter of its width "
        "on average, so its point bars have gaps: give lines that are closer together"
    ]


def _notes_on_schedule(rate: float | list[list[float]], times: Floats) -> list[str]:
    if not isinstance(rate, list) or len(times) < 2 or rate[0][0] < times[-1]:
        return []
    return [
        f"aggradation_rate starts in year {rate[0][0]:g}, so it has no effect on these deposits, "
        f"whose years run from {times[0]:g} to {times[-1]:g}"
    ]


def _notes_on_replay(final: Centerline, replayed: Floats) -> list[str]:
    if np.array_equal(final.xy, replayed):
        return []
    return [
        "another version of thalweg made this run, and repeating it gave a last channel up to "
        f"{final.distance_to(replayed).max():.3g} m from the saved one"
    ]


def _deposits_of(
    channels: _Channels, keywords: Keywords, progress: Progress, notes: Sequence[str] = ()
) -> Stratigraphy:
    times, lines, widths, width, frame = channels
    parameters = dict(keywords)
    size = checked_cell_size(parameters.pop("cell_size"), width)
    grid = grid_around(lines, width, size, parameters.pop("bounds"), frame.crs)
    options = deposition_options(parameters, width)
    rate = parameters.pop("aggradation_rate")
    parameters = {name: getattr(options, name) for name in parameters}
    parameters["aggradation_rate"] = 0.0 if rate is None else plain_aggradation(rate)
    model = core.Stratigraphy(times, lines, widths, options)
    with reporter(progress, "stratigraphy") as report:
        maps = model.maps(grid.transform[2], grid.transform[5], size, *grid.shape, report)
    notes = (
        *notes,
        *_notes_on_jumps(model.shifts(), width),
        *_notes_on_schedule(parameters["aggradation_rate"], times),
    )
    del model  # Its copy of the lines would otherwise add to the peak of memory.
    fields: Keywords = {
        name: value if isinstance(value, float) else wrap_raster(grid, value.reshape(grid.shape))
        for name, value in maps.items()
    }
    return Stratigraphy(
        **fields,
        times=times,
        parameters=parameters,
        notes=notes,
        xy=np.concatenate(lines),
        widths=np.concatenate(widths),
        starts=np.cumsum([len(xy) for xy in lines[:-1]], dtype=np.int64),
        width=width,
        source_crs=frame.source_crs,
    )


@with_options
def stratigraphy(
    lines: Iterable[Centerline],
    times: ArrayLike,
    *,
    cell_size: Annotated[
        float | None, Option("Cells have this side. The default is an eighth of the width.", "m")
    ] = None,
    bounds: Annotated[
        ArrayLike | None,
        Option(
            "The grid covers this west, south, east and north. "
            "By default it reaches four widths beyond the channel.",
            "m",
        ),
    ] = None,
    depth: Annotated[
        float | None, Option("The channel is this deep. The default is 0.03 widths.", "m")
    ] = None,
    slope: Slope = None,
    bed_elevation: BedElevation = None,
    aggradation_rate: AggradationRate = None,
    diffusivity: Annotated[
        float | None,
        Option(
            "A step in the bed spreads with this diffusivity. "
            "The default is 10 square widths a year.",
            "m2/yr",
        ),
    ] = None,
    asymmetry: Annotated[
        float, Option("In a tight bend, the deepest point is this far toward the outer bank.")
    ] = _DEFAULTS.asymmetry,
    scroll_height: Annotated[
        float | None,
        Option("The top of the point bar varies by this much. The default is 0.2 depths.", "m"),
    ] = None,
    flood_height: Annotated[
        float | None,
        Option("Floods rise this far above the banks. The default is 0.25 depths.", "m"),
    ] = None,
    levee_width: Annotated[
        float | None,
        Option("Levees thin by a factor e over this distance. The default is 0.75 widths.", "m"),
    ] = None,
    levee_rate: Annotated[
        float, Option("Levees fill the depth of floods at this rate, at the centerline.", "1/yr")
    ] = _DEFAULTS.levee_rate,
    overbank_rate: Annotated[
        float, Option("Mud fills the depth of floods at this rate everywhere.", "1/yr")
    ] = _DEFAULTS.overbank_rate,
    oxbow_rate: Annotated[
        float, Option("An oxbow also fills its own depth at this rate.", "1/yr")
    ] = _DEFAULTS.oxbow_rate,
    progress: Progress = False,
) -> Stratigraphy:
    """Build the deposits of given centerlines. For a simulated river, use ``Run.stratigraphy``.

    Parameters
    ----------
    lines : iterable of Centerline
        The positions of the channel, each from upstream to downstream. They aren't interpolated,
        so a bend should move by under half a width from one to the next.
    times : array_like
        The year of each line, in increasing order.
    progress : bool or callable
        True shows a bar. A function is called with the fraction done.

    Returns
    -------
    Stratigraphy
        Maps of the surface and the sand (m), from which sections and boreholes can be taken.

    Examples
    --------
    A channel that shifts sideways leaves a sheet of sand as thick as it is deep.

    >>> lines = [Centerline([(0, y), (2000, y)], width=100) for y in range(0, 500, 5)]
    >>> strata = stratigraphy(lines, range(100), depth=4, scroll_height=0, flood_height=0)
    >>> well = strata.borehole(1000, 200)
    >>> round(well.surface - float(well.base[0]), 1)
    4.0
    """
    keywords: Keywords = {
        "cell_size": cell_size,
        "bounds": bounds,
        "depth": depth,
        "slope": slope,
        "bed_elevation": bed_elevation,
        "aggradation_rate": aggradation_rate,
        "diffusivity": diffusivity,
        "asymmetry": asymmetry,
        "scroll_height": scroll_height,
        "flood_height": flood_height,
        "levee_width": levee_width,
        "levee_rate": levee_rate,
        "overbank_rate": overbank_rate,
        "oxbow_rate": oxbow_rate,
    }
    return _deposits_of(_given_channels(lines, times), keywords, progress)


def _given_channels(lines: Iterable[Centerline], times: ArrayLike) -> _Channels:
    if not isinstance(lines, Iterable):
        raise InputError(f"lines must be a list of Centerlines, not {type(lines).__name__}")
    given, years = (
        [as_centerline("each of lines", line) for line in lines],
        as_floats("times", times),
    )
    if not given or years.shape != (len(given),):
        raise InputError(f"times must have a year for each of {len(given)} lines, of one or more")
    width, frame = float(np.median([line.width for line in given])), frame_of(given[0])
    xy = [frame.adopt("a line", line.xy, frame_of(line)) for line in given]
    for k in range(1, len(xy)):
        if (xy[k][-1] - xy[k][0]) @ (xy[k - 1][-1] - xy[k - 1][0]) < 0:
            raise InputError(
                f"line {k} runs the other way from the one before: reverse one of them"
            )
    is_uniform = all((line.widths == width).all() for line in given)
    widths = [np.empty(0) if is_uniform else line.widths for line in given]
    return _Channels(years, xy, widths, width, frame)


def deposits_of_run(
    run: "core.RunData",
    parameters: Keywords,
    final: Centerline,
    max_shift: float | None,
    given: Mapping[str, Any],
    progress: Progress,
) -> Stratigraphy:
    """Replay a run. ``final`` has its nominal width, and ``given`` has keywords of the deposits."""
    width, frame = final.width, frame_of(final)
    bed = {name: parameters.get(name) for name in BED_KEYWORDS}
    keywords = with_defaults(stratigraphy, bed | dict(given))
    shaping = {k: v for k, v in keywords.items() if k not in ("cell_size", "bounds")}
    deposition = deposition_options(shaping, width)
    size = checked_cell_size(keywords["cell_size"], width)
    if keywords["bounds"] is not None:
        checked_bounds(keywords["bounds"])
    else:
        # The saved lines already show if the grid is too large.
        grid_around([*run["lines"], *run["cutoff_loops"]], width, size, None, frame.crs)
    shift = width / 4 if max_shift is None else max_shift
    with reporter(progress, "channels") as report:
        positions = core.replay(run, core_options(parameters, width), deposition, shift, report)
    channels = _Channels(*positions, width, frame)
    return _deposits_of(channels, keywords, progress, _notes_on_replay(final, channels.lines[-1]))
