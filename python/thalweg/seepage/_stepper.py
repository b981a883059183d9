"""Grows a network to any time, under a recharge and a rate that may change between calls."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from thalweg._base._arrays import Indices
from thalweg._base._cached import cached_property
from thalweg._base._options import Keywords
from thalweg._base._result import pack, unpack
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, forest_of, wrap_network
from thalweg.seepage._domain import Domain, domain_in
from thalweg.seepage._field import Field, solve
from thalweg.seepage._growth import Run, _Earlier, _grow, _GrowParameters, grow
from thalweg.seepage._setting import Setting


def _aged(net: Network, years: float) -> Network:
    assert net.age is not None
    values = {"age": net.age + years}
    if net.elevation is not None:
        values["elevation"] = net.elevation
    return wrap_network(net.xy, forest_of(net), frame_of(net), **values)


@dataclass(frozen=True)
class Stepper:
    """A network at one time. Each call ends a step at the time asked for, as ``resume`` does."""

    parameters: Keywords
    network: Network
    domain: Domain
    stopped: Indices
    steps: int = 0
    time: float = 0.0

    @classmethod
    def start(cls, net: Network, domain: Domain, keywords: Keywords) -> "Stepper":
        run = grow(net, domain, steps=0, **keywords)
        return cls(run.parameters, run.network, run.domain, run.stopped)

    @cached_property
    def field(self) -> Field:
        keywords = {name: self.parameters[name] for name in ("tolerance", "use_elevation")}
        return solve(self.network, self.domain, **keywords)

    def advanced_to(self, time: float) -> "Stepper":
        if time == self.time:
            return self
        run = self._grown(time - self.time)
        # Time passes while no tip moves, and more recharge may start them again.
        idle_years = time - self.time - run.times[-1] if run.reason == "no_tip_moves" else 0.0
        return replace(
            self,
            network=_aged(run.network, idle_years),
            stopped=run.stopped,
            steps=len(run.times) - 1,
            time=time,
        )

    def with_parameters(self, recharge: float, rate: float) -> "Stepper":
        domain = unpack(Domain, {**pack(self.domain), "recharge": recharge})
        return replace(
            self,
            parameters=self.parameters | {"rate": rate},
            domain=domain_in(frame_of(self.network), domain),
        )

    def _grown(self, years: float) -> Run:
        setting = Setting(self.network, self.domain, self.parameters["use_elevation"])
        parameters = cast(_GrowParameters, self.parameters | {"years": years, "steps": None})
        # The number of earlier steps keeps random branching from repeating its draws.
        earlier = _Earlier(times=np.zeros(self.steps + 1), stopped=self.stopped)
        return _grow(setting, parameters, earlier, False)
