"""Growth, and the same law run backward."""

import typing
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, TypeAlias

import numpy as np

from thalweg._base._arrays import Floats, Indices, frozen
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result
from thalweg._core import seepage as core
from thalweg._types._network import Network
from thalweg._types._record import under_prefix, with_prefix
from thalweg.seepage._setting import AnyDomain, Eta, SeepageResult, Setting, Tolerance, UseElevation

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
        "How far the fastest tip moves in one. Default 1/400 of the root of the area, or less.", "m"
    ),
]
_Rate: TypeAlias = Annotated[float, Option("Speed of a tip whose a1 is 1.", "m/yr")]
_Threshold: TypeAlias = Annotated[float, Option("A tip moves only while its a1 is above this.")]
_Sleep: TypeAlias = Annotated[
    float, Option("A tip waits while slower than this share of the fastest.")
]

# In the order of the core's Branching.
_Branching: TypeAlias = Literal["none", "a1", "a3", "random"]


class _Course(SeepageResult):
    @property
    def times(self) -> Floats:
        """The years that had passed at the start and after each step."""
        return frozen(np.asarray(self._fields["times"]))

    @property
    def reason(self) -> str:
        """Why it stopped: length, years, steps, no_tip_moves or no_stream_left."""
        return str(self._fields["reason"])

    def summary(self) -> dict[str, Any]:
        course = {"steps": len(self.times) - 1, "years": float(self.times[-1])}
        return (
            self.network.summary()
            | course
            | {name: self._fields[name] for name in ("length", "reason")}
        )

    def __repr__(self) -> str:
        return (
            f"<seepage.{type(self).__name__}: {len(self.times) - 1} steps, "
            f"{len(self.network.sources)} tips, stopped by {self.reason}>"
        )


class Run(_Course):
    """What ``grow`` returns. Its network has the ``age`` of each node, in years."""

    _kind = "seepage.growth"
    _units: ClassVar = {"length": "m", "total_length": "m"}

    @property
    def stopped(self) -> Indices:
        """The tips that have stopped for good, at the outline or a stream, as nodes of ``network``.

        It is empty for a run saved by a release that didn't record them.
        """
        return frozen(np.asarray(self._fields.get("stopped", np.empty(0, np.int32))))

    @with_options
    def resume(
        self,
        *,
        length: _Length = None,
        years: _Years = None,
        steps: _Steps = None,
        progress: Progress = False,
    ) -> "Run":
        """A new run that goes on from this one, with the same law, up to new limits."""
        setting = Setting(self.network, self.domain, self._parameters["use_elevation"])
        limits = {"length": length, "years": years, "steps": steps}
        later = _grow(setting, self._parameters | limits, self, progress)
        later._fields["times"] = np.append(self.times, self.times[-1] + later.times[1:])
        for name in ("length", "branchings", "stopped_tips"):
            later._fields[name] += self._fields[name]
        return later

    def summary(self) -> dict[str, Any]:
        return super().summary() | {
            name: self._fields[name] for name in ("branchings", "stopped_tips")
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the streams coloured by age."""
        from thalweg.seepage._plot import draw_ages

        return draw_ages(self.network, self.domain, ax)


class Retraction(_Course):
    """What ``retract`` returns. Its network is what is left."""

    _kind = "seepage.retraction"
    _units: ClassVar = {"length": "m", "total_length": "m"}

    @property
    def dated(self) -> Network:
        """The given network with the ``age`` of each node. Those not reached have the run's."""
        return Network._unpack(under_prefix("dated", self._fields))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the given streams coloured by age."""
        from thalweg.seepage._plot import draw_ages

        return draw_ages(self.dated, self.domain, ax)


def _with_step(arguments: Mapping[str, Any], setting: Setting) -> dict[str, Any]:
    parameters = {k: v for k, v in arguments.items() if k not in ("net", "domain", "progress")}
    if parameters["step"] is None:
        length = parameters["length"] or 0.0
        step: float = setting.domain.outline.area**0.5 / 400
        parameters["step"] = min(step, length / 20) if length > 0 else step
    return parameters


def _grow(
    setting: Setting, parameters: dict[str, Any], earlier: Run | None, progress: Progress
) -> Run:
    rule = typing.get_args(_Branching).index(parameters["branching"])
    options = parameters | {"branching": rule, "first_step": 0}
    start = setting.for_core()
    if earlier is not None:
        options["first_step"], start["stopped"] = len(earlier.times) - 1, earlier.stopped
    with reporter(progress, "grow") as report:
        fields = core.grow(start, options, report)
    fields["stopped"] = fields["streams"]["stopped"]
    grown = setting.network(fields.pop("streams"), fields.pop("clipping"), aged=True)
    del fields["seconds"]
    return Run(grown, parameters, fields | setting.fields())


@with_options
def grow(
    net: Network | Result,
    domain: AnyDomain,
    *,
    length: _Length = None,
    years: _Years = None,
    steps: _Steps = None,
    step: _Step = None,
    eta: Eta = 1.0,
    rate: _Rate = 1.0,
    threshold: _Threshold = 0.0,
    branching: Annotated[
        _Branching, Option("Where a1 is high, where a3 / a1 is low, or at random.")
    ] = "none",
    branch_at: Annotated[
        float | None, Option("The threshold of a1 or of a3 / a1, or the mean length in metres.")
    ] = None,
    opening: Annotated[float, Option("Angle between two new branches.", "degrees")] = 72.0,
    min_link: Annotated[
        float | None, Option("No shorter link branches. Default 5 steps.", "m")
    ] = None,
    sleep: _Sleep = 0.01,
    tolerance: Tolerance = 1e-4,
    use_elevation: UseElevation = False,
    seed: Seed = 0,
    progress: Progress = False,
) -> Run:
    """Grow every tip by local symmetry, until the first of ``length``, ``years`` and ``steps``.

    >>> run = grow(tw.seepage.seeds(-0.5), tw.seepage.Domain.box(), length=0.5)
    >>> run.network.xy[-1].round(2).tolist()
    [-0.49, 0.51]
    """
    arguments = dict(locals())
    if (branching == "none") != (branch_at is None):
        raise InputError("branching and branch_at go together: give both or neither")
    setting = Setting.of(net, domain, use_elevation)
    return _grow(setting, _with_step(arguments, setting), None, progress)


@with_options
def retract(
    net: Network | Result,
    domain: AnyDomain,
    *,
    length: _Length = None,
    years: _Years = None,
    steps: _Steps = None,
    step: _Step = None,
    eta: Eta = 1.0,
    rate: _Rate = 1.0,
    threshold: _Threshold = 0.0,
    sleep: _Sleep = 0.01,
    tolerance: Tolerance = 1e-3,
    use_elevation: UseElevation = False,
    progress: Progress = False,
) -> Retraction:
    """Replay a network's past: take the tips back by the growth law, and on through junctions.

    With no limit it goes on until no stream is left.

    >>> past = retract(tw.seepage.seeds(0, 1), tw.seepage.Domain.box(), length=0.2)
    >>> round(past.network.length, 6)
    0.8
    """
    arguments = dict(locals())
    setting = Setting.of(net, domain, use_elevation)
    parameters = _with_step(arguments, setting)
    with reporter(progress, "retract") as report:
        found, dated = core.retract(setting.for_core(), parameters, report)
    fields = {name: found[name] for name in ("times", "length", "reason")} | setting.fields()
    fields |= with_prefix("dated", setting.network(dated, found["clipping"], aged=True)._pack())
    return Retraction(
        setting.network(found["streams"], found["clipping"], aged=False), parameters, fields
    )
