"""The entry points of the meander model."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from numpy.typing import ArrayLike

from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._core import meander as core
from thalweg._routing._options import HEIGHT_UNIT, HeightUnit
from thalweg._types._centerline import Centerline, as_centerline, wrap_centerline
from thalweg._types._frame import Frame, frame_of
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster
from thalweg.meander._banks import Erodibility
from thalweg.meander._bed import AggradationRate, BedElevation, Slope
from thalweg.meander._parameters import resolve, starting_options
from thalweg.meander._run import Run, run_of

_DEFAULTS = core.MeanderOptions()


@with_options
def simulate(
    line: Centerline,
    years: Annotated[float, Option("The river migrates for this long.", "yr")],
    *,
    migration_rate: Annotated[
        float, Option("A bend with a radius of one width has this nominal rate.", "m/yr")
    ] = _DEFAULTS.migration_rate,
    rate_law: Annotated[
        Literal["linear", "peaked"] | ArrayLike,
        Option(
            "The nominal rate depends on curvature by this law: linear, peaked (at R/W = 3), "
            "or rows of W/R and a fraction of migration_rate."
        ),
    ] = "linear",
    weighting: Annotated[
        Literal["exponential", "damped_cosine"],
        Option("This function of distance weights the curvature upstream."),
    ] = "exponential",
    decay_length: Annotated[
        float | None,
        Option(
            "The weighting falls by a factor e over this distance. "
            "The default is 273 m, or 5.77 widths for the damped cosine.",
            "m",
        ),
    ] = None,
    friction: Annotated[
        float | None, Option("The friction coefficient Cf sets decay_length = D / (2 Cf).")
    ] = None,
    depth: Annotated[
        float | None,
        Option(
            "The channel has this depth D, which with friction sets decay_length = D / (2 Cf). "
            "The default for its deposits is 0.03 widths.",
            "m",
        ),
    ] = None,
    slope: Slope = None,
    bed_elevation: BedElevation = None,
    aggradation_rate: AggradationRate = None,
    quarter_wavelength: Annotated[
        float | None,
        Option("The damped cosine has this quarter wavelength. The default is 3 widths.", "m"),
    ] = None,
    phase: Annotated[
        float, Option("The damped cosine is shifted by this phase.", "degrees")
    ] = _DEFAULTS.phase,
    omega: Annotated[
        float | None,
        Option("This weights the local rate. The default is -1, or 0 for the damped cosine."),
    ] = None,
    gamma: Annotated[
        float | None,
        Option("This weights the upstream rate. The default is 2.5, or 1 for the damped cosine."),
    ] = None,
    froude: Annotated[
        float | None, Option("The Froude number F sets gamma = (4.9 + F^2) / 2.")
    ] = None,
    rate_exponent: Annotated[
        float, Option("The rate varies as this power of the relative sinuosity.")
    ] = _DEFAULTS.rate_exponent,
    decay_exponent: Annotated[
        float, Option("The decay length varies as this power of the relative sinuosity.")
    ] = _DEFAULTS.decay_exponent,
    reference_sinuosity: Annotated[
        float | None,
        Option(
            "The rate and the decay length have their given values at this sinuosity. "
            "The default is the starting sinuosity."
        ),
    ] = None,
    cutoff_distance: Annotated[
        float | None, Option("A neck narrower than this is cut off. The default is one width.", "m")
    ] = None,
    valley_width: Annotated[
        float | None,
        Option("Straight valley walls stand this far apart, along the line between the ends.", "m"),
    ] = None,
    valley: Annotated[
        Polygon | ArrayLike | None, Option("The centerline stays inside this polygon.")
    ] = None,
    erodibility: Annotated[
        Erodibility | None,
        Option(
            "This multiplies the rate, and is 1 by default. Give a Raster, "
            "a Polygon that doesn't erode, or a list of (polygon, value)."
        ),
    ] = None,
    dem: Annotated[
        Raster | None, Option("The terraces and bluffs of this elevation model confine the river.")
    ] = None,
    bluff_height: Annotated[
        float | None,
        Option("The DEM's ground is slow to erode above this height over the channel.", "m"),
    ] = None,
    bluff_erodibility: Annotated[
        float | None, Option("Bluffs have this erodibility. The default is 0.02.")
    ] = None,
    height_unit: Annotated[HeightUnit | None, HEIGHT_UNIT] = None,
    widths: Annotated[
        Literal["median", "local", "trend"],
        Option("The model uses the line's median width, its local widths, or their trend."),
    ] = "median",
    bank_variation: Annotated[
        float, Option("The logarithm of erodibility varies at random with this standard deviation.")
    ] = _DEFAULTS.bank_variation,
    bank_drift: Annotated[
        float, Option("A random lateral speed with this standard deviation is added.", "m/yr")
    ] = _DEFAULTS.bank_drift,
    chute_rate: Annotated[
        float,
        Option("Floods attempt a chute cutoff this often in each ten widths of channel.", "1/yr"),
    ] = _DEFAULTS.chute_rate,
    chute_length: Annotated[
        float | None, Option("A chute is at most this long. The default is 5 widths.", "m")
    ] = None,
    chute_ratio: Annotated[
        float, Option("A loop must be at least this many times as long as its chute.")
    ] = _DEFAULTS.chute_ratio,
    ends: Annotated[
        Literal["pinned", "free", "periodic", "perturbed"],
        Option(
            "These boundary conditions hold at the ends. "
            "Only periodic and perturbed ends keep a long run steady."
        ),
    ] = _DEFAULTS.ends,
    seed: Seed = _DEFAULTS.seed,
    spacing: Annotated[
        float | None,
        Option(
            "Nodes are about this far apart. The default is a quarter of the width, "
            "or of the weighting's length scale if that is shorter.",
            "m",
        ),
    ] = None,
    time_step: Annotated[
        float | None,
        Option(
            "This fixes the time step, and is refused if it is unstable. "
            "By default each step is chosen from the stability limit.",
            "yr",
        ),
    ] = None,
    save_every: Annotated[
        float | None,
        Option("A centerline is saved at this interval, as well as the first and last.", "yr"),
    ] = None,
    local_rates: Annotated[
        Mapping[str, Any] | None,
        Option("A calibration found that the bends of one survey depart from the model like this."),
    ] = None,
    progress: Progress = False,
) -> Run:
    """Let a river migrate and cut off its loops.

    Parameters
    ----------
    line : Centerline
        The starting channel, from upstream to downstream.
    progress : bool or callable
        True shows a bar. A function is called with the fraction done.

    Returns
    -------
    Run
        The saved centerlines (m), their times (years), the cutoffs and the history.

    Examples
    --------
    >>> run = simulate(straight_channel(20_000), 400, save_every=100)
    >>> run.times.tolist()
    [0.0, 100.0, 200.0, 300.0, 400.0]
    """
    # Sweep journals digest the order of these keys, so new ones go at the end.
    arguments = {
        "migration_rate": migration_rate,
        "rate_law": rate_law,
        "weighting": weighting,
        "decay_length": decay_length,
        "friction": friction,
        "depth": depth,
        "quarter_wavelength": quarter_wavelength,
        "phase": phase,
        "omega": omega,
        "gamma": gamma,
        "froude": froude,
        "rate_exponent": rate_exponent,
        "decay_exponent": decay_exponent,
        "reference_sinuosity": reference_sinuosity,
        "cutoff_distance": cutoff_distance,
        "valley_width": valley_width,
        "valley": valley,
        "erodibility": erodibility,
        "widths": widths,
        "bank_variation": bank_variation,
        "bank_drift": bank_drift,
        "chute_rate": chute_rate,
        "chute_length": chute_length,
        "chute_ratio": chute_ratio,
        "ends": ends,
        "seed": seed,
        "spacing": spacing,
        "time_step": time_step,
        "save_every": save_every,
        "local_rates": local_rates,
        "dem": dem,
        "bluff_height": bluff_height,
        "bluff_erodibility": bluff_erodibility,
        "height_unit": height_unit,
        "slope": slope,
        "bed_elevation": bed_elevation,
        "aggradation_rate": aggradation_rate,
    }
    line = as_centerline("line", line)
    parameters = resolve(arguments, line)
    with reporter(progress, "meander") as report:
        data = core.simulate(line.xy, years, starting_options(parameters, line), report)
    return run_of(data, parameters, line.width, frame_of(line))


@with_options
def straight_channel(
    length: Annotated[float, Option("The ends are this far apart.", "m")],
    width: Annotated[float, Option("The channel is this wide.", "m")] = _DEFAULTS.width,
    seed: Seed = 0,
) -> Centerline:
    """Make a channel along the x axis, with noise of 1% of its width for bends to grow from.

    Returns
    -------
    Centerline
        The channel, with points a quarter of a width apart, in metres.

    Examples
    --------
    >>> round(straight_channel(10_000, width=50).sinuosity, 2)
    1.0
    """
    return wrap_centerline(core.straight_channel(length, width, seed), width, Frame())
