"""The growth of streams by seepage, and the same law run backward."""

from typing import (
    TYPE_CHECKING,
    Annotated,
    ClassVar,
    Literal,
    NamedTuple,
    TypeAlias,
    TypedDict,
)

import numpy as np

from thalweg._base._archive import Entries
from thalweg._base._arrays import Floats, Indices, frozen
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result, Summary, pack, unpack
from thalweg._core import seepage as core
from thalweg._types._network import Network
from thalweg._types._record import field
from thalweg.seepage._domain import Domain
from thalweg.seepage._setting import (
    DEFAULTS,
    NO_NODES,
    AnyDomain,
    Eta,
    SeepageResult,
    Setting,
    Tolerance,
    UseElevation,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Length: TypeAlias = Annotated[
    float | None, Option("Stop when the fastest tip has moved this far.", "m")
]
_Years: TypeAlias = Annotated[float | None, Option("Stop after this time.", "yr")]
_Steps: TypeAlias = Annotated[int | None, Option("Stop after this many steps.")]
_Step: TypeAlias = Annotated[
    float | None,
    Option(
        "The fastest tip moves this far in one step. The default is 1/400 of the square root of "
        "the domain's area, and at most 1/20 of the length.",
        "m",
    ),
]
_Rate: TypeAlias = Annotated[float, Option("A tip whose a1 is 1 moves at this speed.", "m/yr")]
_Threshold: TypeAlias = Annotated[
    float, Option("A tip moves only while its a1 is above this.", "m^(5/2)/yr")
]
_Sleep: TypeAlias = Annotated[
    float, Option("A tip waits while its speed is below this fraction of the fastest.")
]
_Branching: TypeAlias = Literal["none", "a1", "a3", "random"]


class _MotionParameters(TypedDict):
    """The keywords that ``grow`` and ``retract`` have in common."""

    length: float | None
    years: float | None
    steps: int | None
    step: float
    eta: float
    rate: float
    threshold: float
    sleep: float
    tolerance: float
    use_elevation: bool


class _GrowParameters(_MotionParameters):
    branching: _Branching
    branch_at: float | None
    opening: float
    min_link: float | None
    seed: int


class _Earlier(NamedTuple):
    """The totals of the run that a new one continues. The defaults start from nothing."""

    times: Floats = frozen(np.zeros(1))
    length: float = 0.0
    branchings: int = 0
    stopped_tips: int = 0
    stopped: Indices = NO_NODES


class _Evolution(SeepageResult):
    """A network that was moved forward or backward in time."""

    _units: ClassVar = {"length": "m", "total_length": "m"}

    times: Floats = field("This is the time at the start and after each step, in years.")
    _length: float = field(alias="length")
    reason: str = field(
        "This says why the run ended: length, years, steps, no_tip_moves or no_stream_left."
    )

    def summary(self) -> Summary:
        return self.network.summary() | {
            "steps": len(self.times) - 1,
            "years": float(self.times[-1]),
            "length": self._length,
            "reason": self.reason,
        }

    def __repr__(self) -> str:
        return (
            f"<seepage.{type(self).__name__}: {len(self.times) - 1} steps, "
            f"{len(self.network.sources)} tips, stopped by {self.reason}>"
        )


class Run(_Evolution):
    """The result of ``grow``. Its network has the ``age`` of each node, in years."""

    _kind = "seepage.growth"

    _parameters: _GrowParameters = field(alias="parameters")
    _branchings: int = field(alias="branchings")
    _stopped_tips: int = field(alias="stopped_tips")
    stopped: Indices = field(
        "These nodes of ``network`` are the tips that have stopped for good, at the outline or at "
        "a stream. A run that release 0.1.0 saved lists none.",
        default=NO_NODES,
    )

    @with_options
    def resume(
        self,
        *,
        length: _Length = None,
        years: _Years = None,
        steps: _Steps = None,
        progress: Progress = False,
    ) -> "Run":
        """Continue this run with the same growth law, up to limits that count from its end.

        Parameters
        ----------
        progress : bool or callable
            True shows a progress bar. A function is called with the fraction done, and may raise
            an exception to cancel.

        Returns
        -------
        Run
            A new run, whose times and totals include those of this one.
        """
        setting = Setting(self.network, self.domain, self._parameters["use_elevation"])
        parameters = self._parameters.copy()
        parameters.update({"length": length, "years": years, "steps": steps})
        earlier = _Earlier(
            self.times, self._length, self._branchings, self._stopped_tips, self.stopped
        )
        return _grow(setting, parameters, earlier, progress)

    def summary(self) -> Summary:
        counts = {"branchings": self._branchings, "stopped_tips": self._stopped_tips}
        return super().summary() | counts

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the streams, coloured by age.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.seepage._plot import draw_ages

        return draw_ages(self.network, self.domain, ax)


class Retraction(_Evolution):
    """The result of ``retract``. Its network holds the streams that are left."""

    _kind = "seepage.retraction"

    _dated: Entries = field(alias="dated", is_group=True)

    @property
    def dated(self) -> Network:
        """This is the given network with the ``age`` of each node, in years.

        A node that the retraction didn't reach has the duration of the run as its age.
        """
        return unpack(Network, self._dated)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the given streams, coloured by age.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.seepage._plot import draw_ages

        return draw_ages(self.dated, self.domain, ax)


def _default_step(domain: Domain, length: float | None) -> float:
    step: float = domain.outline.area**0.5 / 400
    return min(step, length / 20) if length is not None and length > 0 else step


def _core_options(parameters: _MotionParameters) -> core.GrowOptions:
    return core.GrowOptions(
        length=parameters["length"],
        years=parameters["years"],
        steps=parameters["steps"],
        step=parameters["step"],
        eta=parameters["eta"],
        rate=parameters["rate"],
        threshold=parameters["threshold"],
        sleep=parameters["sleep"],
        tolerance=parameters["tolerance"],
    )


def _grow(
    setting: Setting, parameters: _GrowParameters, earlier: _Earlier, progress: Progress
) -> Run:
    options = _core_options(parameters)
    options.branching = parameters["branching"]
    if parameters["branch_at"] is not None:
        options.branch_at = parameters["branch_at"]
    options.opening = parameters["opening"]
    options.min_link = parameters["min_link"]
    options.seed = parameters["seed"]
    options.first_step = len(earlier.times) - 1
    with reporter(progress, "grow") as report:
        growth = core.grow(setting.for_core(earlier.stopped), options, report)
    return Run(
        network=setting.network(growth, with_age=True),
        parameters=parameters,
        times=np.append(earlier.times, earlier.times[-1] + growth["times"][1:]),
        length=earlier.length + growth["length"],
        branchings=earlier.branchings + growth["branchings"],
        stopped_tips=earlier.stopped_tips + growth["stopped_tips"],
        reason=growth["reason"],
        stopped=growth["streams"]["stopped"],
        domain=pack(setting.domain),
    )


@with_options
def grow(
    net: Network | Result,
    domain: AnyDomain,
    *,
    length: _Length = None,
    years: _Years = None,
    steps: _Steps = None,
    step: _Step = None,
    eta: Eta = DEFAULTS.eta,
    rate: _Rate = DEFAULTS.rate,
    threshold: _Threshold = DEFAULTS.threshold,
    branching: Annotated[
        _Branching, Option("Tips branch where a1 is high, where a3 / a1 is low, or at random.")
    ] = DEFAULTS.branching,
    branch_at: Annotated[
        float | None,
        Option(
            "Tips branch where a1 is above this, where a3 / a1 is below it, or once in this many "
            "metres on average."
        ),
    ] = None,
    opening: Annotated[
        float, Option("Two new branches open at this angle.", "degrees")
    ] = DEFAULTS.opening,
    min_link: Annotated[
        float | None, Option("A shorter link can't branch. The default is 5 steps.", "m")
    ] = None,
    sleep: _Sleep = DEFAULTS.sleep,
    tolerance: Tolerance = DEFAULTS.tolerance,
    use_elevation: UseElevation = False,
    seed: Seed = DEFAULTS.seed,
    progress: Progress = False,
) -> Run:
    """Grow every tip by local symmetry, until the first of ``length``, ``years`` and ``steps``.

    A tip moves at the speed ``rate * a1**eta``, in the direction that keeps a2 zero.

    Parameters
    ----------
    net : Network or result
        The streams, or a result whose ``network`` holds them.
    domain : Domain, Polygon or array_like
        The aquifer. A bare outline, in metres, is a closed domain with a recharge of 1 m/yr.
    progress : bool or callable
        True shows a progress bar. A function is called with the fraction done, and may raise
        an exception to cancel.

    Returns
    -------
    Run
        The grown network, with the age of each node in years.

    Examples
    --------
    >>> run = grow(tw.seepage.seeds(-0.5), tw.seepage.Domain.box(), length=0.5)
    >>> run.network.xy[-1].round(2).tolist()
    [-0.49, 0.51]
    """
    if (branching == "none") != (branch_at is None):
        raise InputError("branching and branch_at go together: give both or neither")
    setting = Setting.of(net, domain, use_elevation)
    parameters: _GrowParameters = {
        "length": length,
        "years": years,
        "steps": steps,
        "step": _default_step(setting.domain, length) if step is None else step,
        "eta": eta,
        "rate": rate,
        "threshold": threshold,
        "branching": branching,
        "branch_at": branch_at,
        "opening": opening,
        "min_link": min_link,
        "sleep": sleep,
        "tolerance": tolerance,
        "use_elevation": use_elevation,
        "seed": seed,
    }
    return _grow(setting, parameters, _Earlier(), progress)


@with_options
def retract(
    net: Network | Result,
    domain: AnyDomain,
    *,
    length: _Length = None,
    years: _Years = None,
    steps: _Steps = None,
    step: _Step = None,
    eta: Eta = DEFAULTS.eta,
    rate: _Rate = DEFAULTS.rate,
    threshold: _Threshold = DEFAULTS.threshold,
    sleep: _Sleep = DEFAULTS.sleep,
    tolerance: Tolerance = 1e-3,
    use_elevation: UseElevation = False,
    progress: Progress = False,
) -> Retraction:
    """Replay a network's past, by running the growth law backward through its junctions.

    If no limit is given, the run goes on until no stream is left.

    Parameters
    ----------
    net : Network or result
        The streams, or a result whose ``network`` holds them.
    domain : Domain, Polygon or array_like
        The aquifer. A bare outline, in metres, is a closed domain with a recharge of 1 m/yr.
    progress : bool or callable
        True shows a progress bar. A function is called with the fraction done, and may raise
        an exception to cancel.

    Returns
    -------
    Retraction
        The streams that are left, and the given ones with the age of each node in years.

    Examples
    --------
    >>> past = retract(tw.seepage.seeds(0, 1), tw.seepage.Domain.box(), length=0.2)
    >>> round(past.network.length, 6)
    0.8
    """
    setting = Setting.of(net, domain, use_elevation)
    parameters: _MotionParameters = {
        "length": length,
        "years": years,
        "steps": steps,
        "step": _default_step(setting.domain, length) if step is None else step,
        "eta": eta,
        "rate": rate,
        "threshold": threshold,
        "sleep": sleep,
        "tolerance": tolerance,
        "use_elevation": use_elevation,
    }
    with reporter(progress, "retract") as report:
        past, dated = core.retract(setting.for_core(), _core_options(parameters), report)
    dated_network = setting.network({"streams": dated, "clipping": past["clipping"]}, with_age=True)
    return Retraction(
        network=setting.network(past, with_age=False),
        parameters=parameters,
        times=past["times"],
        length=past["length"],
        reason=past["reason"],
        domain=pack(setting.domain),
        dated=pack(dated_network),
    )
