"""The results of the drainage models."""

from typing import TYPE_CHECKING, Any

import numpy as np

from thalweg._base._arrays import Floats, as_whole, frozen
from thalweg._base._progress import Progress, reporter
from thalweg._core import drainage as core
from thalweg._types._network_result import NetworkResult
from thalweg.drainage._cells import core_grid, rerouted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Run(NetworkResult):
    """A network whose power has been lowered. It has ``elevation`` from the slope law."""

    _kind = "drainage.capture"

    @property
    def history(self) -> Floats:
        """The power at the start, and after each round, sweep or step."""
        return frozen(np.asarray(self._fields["history"]))

    @property
    def power(self) -> float:
        """The power at the end."""
        return float(self.history[-1])

    @property
    def steps(self) -> int:
        """The number of rounds, sweeps or steps."""
        return len(self.history) - 1

    @property
    def reason(self) -> str:
        """Why it stopped. docs/drainage.md lists the reasons."""
        return str(self._fields["reason"])

    @property
    def events(self) -> dict[str, int]:
        """How often each kind of change was made."""
        return dict(self._fields["events"])

    def summary(self) -> dict[str, Any]:
        course = {"initial_power": float(self.history[0]), "power": self.power, "steps": self.steps}
        return self.network.summary() | course | {"reason": self.reason} | self.events

    def plot_history(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the power against the step."""
        from thalweg.drainage._plot import draw_history

        return draw_history(self, ax)

    def __repr__(self) -> str:
        return (
            f"<drainage.{type(self).__name__}: power {self.history[0]:.6g} to {self.power:.6g} "
            f"in {self.steps} steps, {self.reason}>"
        )


class Relaxation(Run):
    """What ``relax`` returns."""

    _kind = "drainage.relax"

    @property
    def discharge(self) -> Floats:
        """At the lower end of each node's segment."""
        return frozen(np.asarray(self._fields["discharge"]))


class Annealing(Run):
    """What ``anneal`` returns. Its power is the energy, the sum of area to the power gamma."""

    _kind = "drainage.anneal"

    @property
    def energy(self) -> float:
        """The same as ``power``."""
        return self.power

    def resume(self, sweeps: int | None = None, *, progress: Progress = False) -> "Annealing":
        """A new run that does ``sweeps`` more, or else the rest of the schedule.

        It ends with the network of one long run. Past the schedule the temperature is zero.
        """
        count = None if sweeps is None else as_whole("sweeps", sweeps)
        options = self._parameters
        cells = core_grid(self.network, options["periodic"])
        with reporter(progress, "anneal") as report:
            part = {"first": self.steps, "count": count}
            found = core.anneal(cells, {"max_inflows": None} | options | part, report)
        fields = {
            "history": np.append(self.history[:-1], found["history"]),
            "reason": found["reason"],
            "events": {"reroutings": self.events["reroutings"] + found["reroutings"]},
        }
        net = rerouted(
            self.network, cells, found["codes"], options["gamma"] - 1, options["gradient"]
        )
        return Annealing(net, options, fields)
