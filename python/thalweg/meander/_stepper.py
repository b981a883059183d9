"""Advances a river to any time, under parameters that may change between calls."""

from dataclasses import dataclass, replace

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._options import with_defaults
from thalweg._base._progress import reporter
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import Frame, frame_of
from thalweg.meander._parameters import Keywords, core_options, resolve, starting_options
from thalweg.meander._simulate import simulate


@dataclass(frozen=True)
class Stepper:
    """A river at one time. It keeps no history, so a step costs the same however late it comes.

    The core's state is that after its last whole step, and the line at ``time`` is a partial step
    from there. The steps therefore don't depend on the times that a caller asks for.
    """

    parameters: Keywords
    width: float
    frame: Frame
    data: "core.RunData"
    cutoffs: int

    @classmethod
    def start(cls, line: Centerline, keywords: Keywords) -> "Stepper":
        parameters = resolve(with_defaults(simulate, keywords), line)
        data = core.simulate(line.xy, 0.0, starting_options(parameters, line), None)
        return cls(parameters, line.width, frame_of(line), data, len(data["cutoff_times"]))

    @property
    def time(self) -> float:
        return float(self.data["times"][-1])

    @property
    def line(self) -> Centerline:
        xy, widths = self.data["lines"][-1], self.data["widths"]
        return wrap_centerline(xy, widths[-len(xy) :] if len(widths) else self.width, self.frame)

    def curvature(self) -> Floats:
        return core.rates(self.line.xy, self._rate_options())[0]

    def bank_rates(self) -> Floats:
        options = self._rate_options()
        if len(self.data["widths"]):
            options.widths = self.line.widths
        return core.bank_rates(self.line.xy, options)

    def advanced_to(self, time: float) -> "Stepper":
        if time == 0:
            return self
        # The core redoes a run's last line. Dating that line avoids rounding a sum of durations.
        data, line, empty = self.data.copy(), self.data["state_line"], np.empty(0)
        data["times"], data["lines"] = np.array([0.0, time]), [line, line]
        data["widths"] = np.tile(data["state_widths"], 2)
        data["cutoff_times"], data["cutoff_loops"] = empty, []
        data["history_time"] = data["history_sinuosity"] = data["history_mean_rate"] = empty
        with reporter(False, "meander") as report:
            return self._with(core.resume(data, 0.0, self._options(), report))

    def with_parameters(self, changes: Keywords) -> "Stepper":
        """Finish the partial step first, since the changes would otherwise act on the past."""
        settled = self._with(core.finish_step(self.data, self.time, self._options()))
        return replace(settled, parameters=self.parameters | changes)

    def _with(self, data: "core.RunData") -> "Stepper":
        return replace(self, data=data, cutoffs=self.cutoffs + len(data["cutoff_times"]))

    def _options(self) -> core.MeanderOptions:
        return core_options(self.parameters, self.width)

    def _rate_options(self) -> core.MeanderOptions:
        options = self._options()
        options.reference_sinuosity = max(1.0, self.data["reference_sinuosity"])
        return options
