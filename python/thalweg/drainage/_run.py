"""The results of the drainage models."""

from typing import TYPE_CHECKING, ClassVar, TypedDict

import numpy as np

from thalweg._base._arrays import Floats, as_whole
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Summary
from thalweg._core import drainage as core
from thalweg._types._network_result import NetworkResult
from thalweg._types._record import field
from thalweg.drainage._cells import core_grid, rerouted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Run(NetworkResult):
    """A network whose stream power has been lowered, with elevations from the slope law.

    ``capture`` returns this class, and the results of ``relax`` and ``anneal`` extend it.
    """

    _kind = "drainage.capture"
    _quantity: ClassVar[str] = "power"

    history: Floats = field(
        "This is the power at the start and after each step, in the unit of ``power``."
    )
    reason: str = field(
        "The run stopped for this reason: converged, cooled, junctions_met, small_gradient, "
        "stalled or step_limit."
    )
    events: dict[str, int] = field("Each kind of change to the network was made this many times.")

    @property
    def power(self) -> float:
        """This is the final power: in cells, or for ``relax`` in discharge^(1 + z) times metres."""
        return float(self.history[-1])

    @property
    def steps(self) -> int:
        """The run took this many rounds of capture, sweeps of annealing or steps of relaxation."""
        return len(self.history) - 1

    def summary(self) -> Summary:
        outcome = {
            "initial_power": float(self.history[0]),
            "power": self.power,
            "steps": self.steps,
            "reason": self.reason,
        }
        return self.network.summary() | outcome | self.events

    def plot_history(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the power against the step.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.drainage._plot import draw_history

        return draw_history(self.history, self._quantity, ax)

    def __repr__(self) -> str:
        return (
            f"<drainage.{type(self).__name__}: power {self.history[0]:.6g} to {self.power:.6g} "
            f"in {self.steps} steps, {self.reason}>"
        )


class Relaxation(Run):
    """The result of ``relax``."""

    _kind = "drainage.relax"

    discharge: Floats = field(
        "This is the discharge at the lower end of each node's segment, in the unit of "
        "``source_discharge``."
    )


class _ReleasedAnnealParameters(TypedDict):
    gamma: float
    sweeps: int
    temperature: float
    gradient: float
    periodic: bool
    seed: int


class AnnealParameters(_ReleasedAnnealParameters, total=False):
    """A limit on donors is stored only if it is set, so that other runs keep their digests."""

    max_inflows: int


class Annealing(Run):
    """The result of ``anneal``. Its power is the energy, the sum of area to the power gamma."""

    _kind = "drainage.anneal"
    _quantity = "energy"

    _parameters: AnnealParameters = field(alias="parameters")

    @property
    def energy(self) -> float:
        """This is the final energy, with areas in cells. It is the same as ``power``."""
        return self.power

    def resume(self, sweeps: int | None = None, *, progress: Progress = False) -> "Annealing":
        """Continue the annealing. A run in parts ends with the same network as a whole one.

        Parameters
        ----------
        sweeps : int, optional
            This many more sweeps are done, or by default the rest of the cooling schedule. Past
            the schedule the temperature is zero.
        progress : bool or callable
            True shows a bar on a terminal. A function is called with the fraction done.

        Returns
        -------
        Annealing
            The new result has the history of both parts. This one is left unchanged.
        """
        parameters = self._parameters
        options = core.AnnealOptions(
            gamma=parameters["gamma"],
            sweeps=parameters["sweeps"],
            temperature=parameters["temperature"],
            seed=parameters["seed"],
            first=self.steps,
            count=None if sweeps is None else as_whole("sweeps", sweeps),
            max_inflows=parameters.get("max_inflows"),
        )
        grid = core_grid(self.network, parameters["periodic"])
        with reporter(progress, "anneal") as report:
            found = core.anneal(grid, options, report)
        z = options.gamma - 1
        return Annealing(
            network=rerouted(self.network, grid, found["codes"], z, parameters["gradient"]),
            parameters=parameters,
            history=np.append(self.history[:-1], found["history"]),
            reason=found["reason"],
            events={"reroutings": self.events["reroutings"] + found["reroutings"]},
        )
