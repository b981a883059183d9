"""The entry points of the meander model."""

from typing import Annotated, Literal

from numpy.typing import ArrayLike

from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline, as_centerline, wrap_centerline
from thalweg._types._frame import Frame, frame_of
from thalweg._types._polygon import Polygon
from thalweg.meander._banks import Erodibility
from thalweg.meander._parameters import resolve, starting_options
from thalweg.meander._run import Run


@with_options
def simulate(
    line: Centerline,
    years: Annotated[float, Option("How long the river migrates.", "yr")],
    *,
    migration_rate: Annotated[
        float, Option("Nominal rate in a bend whose radius is one width.", "m/yr")
    ] = 60.0,
    rate_law: Annotated[
        Literal["linear", "peaked"] | ArrayLike,
        Option("linear, peaked (at R/W = 3), or rows of W/R and a share of migration_rate."),
    ] = "linear",
    weighting: Annotated[
        Literal["exponential", "damped_cosine"], Option("How the channel upstream is weighted.")
    ] = "exponential",
    decay_length: Annotated[
        float | None,
        Option("Reach of the weighting. Default 273, or 5.77 widths for the damped cosine.", "m"),
    ] = None,
    friction: Annotated[
        float | None, Option("Friction coefficient Cf. With depth, it sets decay_length.")
    ] = None,
    depth: Annotated[float | None, Option("Depth D, for decay_length = D / (2 Cf).", "m")] = None,
    quarter_wavelength: Annotated[
        float | None, Option("Of the damped cosine. Default 3 widths.", "m")
    ] = None,
    phase: Annotated[float, Option("Of the damped cosine.", "degrees")] = 0.0,
    omega: Annotated[
        float | None, Option("Weight of the local rate. Default -1, or 0 for the damped cosine.")
    ] = None,
    gamma: Annotated[
        float | None,
        Option("Weight of the upstream rate. Default 2.5, or 1 for the damped cosine."),
    ] = None,
    froude: Annotated[float | None, Option("Froude number F, for gamma = (4.9 + F^2) / 2.")] = None,
    rate_exponent: Annotated[
        float, Option("The rate varies as this power of the relative sinuosity.")
    ] = -2 / 3,
    decay_exponent: Annotated[
        float, Option("The decay length varies as this power of the relative sinuosity.")
    ] = 1 / 3,
    reference_sinuosity: Annotated[
        float | None,
        Option("Sinuosity at which rate and decay length are as given. Default: the starting one."),
    ] = None,
    cutoff_distance: Annotated[
        float | None, Option("A neck narrower than this is cut off. Default one width.", "m")
    ] = None,
    valley_width: Annotated[
        float | None, Option("Distance between walls along the line that joins the ends.", "m")
    ] = None,
    valley: Annotated[
        Polygon | ArrayLike | None, Option("A polygon that the centerline can't leave.")
    ] = None,
    erodibility: Annotated[
        Erodibility | None,
        Option("A factor on the rate by place: a raster, or polygons. Default 1 everywhere."),
    ] = None,
    widths: Annotated[
        Literal["median", "local", "trend"],
        Option("Which of the line's widths to use: one, each point's, or their trend downstream."),
    ] = "median",
    bank_variation: Annotated[
        float, Option("Random banks: the standard deviation of the logarithm of erodibility.")
    ] = 0.0,
    bank_drift: Annotated[
        float, Option("The standard deviation of a random sideways speed.", "m/yr")
    ] = 0.0,
    chute_rate: Annotated[
        float, Option("Floods that try a chute cutoff, in each ten widths of channel.", "1/yr")
    ] = 0.0,
    chute_length: Annotated[
        float | None, Option("The longest chute. Default 5 widths.", "m")
    ] = None,
    chute_ratio: Annotated[
        float, Option("How many times shorter than its loop a chute must be.")
    ] = 2.0,
    ends: Annotated[
        Literal["pinned", "free", "periodic", "perturbed"],
        Option("End conditions. Only periodic and perturbed keep a long run steady."),
    ] = "pinned",
    seed: Seed = 0,
    spacing: Annotated[
        float | None,
        Option(
            "Distance between nodes. Default a quarter of the width or of the decay length.", "m"
        ),
    ] = None,
    time_step: Annotated[
        float | None, Option("Refused if unstable. Default: chosen at every step.", "yr")
    ] = None,
    save_every: Annotated[
        float | None, Option("Time between the centerlines kept, beside the first and last.", "yr")
    ] = None,
    progress: Progress = False,
) -> Run:
    """Let a river migrate and cut off its loops.

    ``progress`` is True for a bar, or a function that gets the fraction done.

    >>> run = simulate(straight_channel(20_000), 400, save_every=100)
    >>> run.times.tolist()
    [0.0, 100.0, 200.0, 300.0, 400.0]
    """
    arguments = {k: v for k, v in locals().items() if k not in ("line", "years", "progress")}
    parameters = resolve(arguments, as_centerline("line", line))
    with reporter(progress, "meander") as report:
        fields = core.simulate(line.xy, years, starting_options(parameters, line), report)
    return Run(fields, parameters, line.width, frame_of(line))


@with_options
def straight_channel(
    length: Annotated[float, Option("Distance between the ends.", "m")],
    width: Annotated[float, Option("Width of the channel.", "m")] = 200.0,
    seed: Seed = 0,
) -> Centerline:
    """A channel along the x axis, with noise of 1% of its width for bends to grow from.

    >>> round(straight_channel(10_000, width=50).sinuosity, 2)
    1.0
    """
    return wrap_centerline(core.straight_channel(length, width, seed), width, Frame())
