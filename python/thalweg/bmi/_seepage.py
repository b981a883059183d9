"""The seepage model behind the BMI."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._network import Network, as_network
from thalweg.bmi._config import Config, call, check_keys
from thalweg.bmi._grids import CHANNELS, RASTER, SCALAR, Channels, UniformGrid
from thalweg.bmi._model import Model, Start
from thalweg.bmi._variables import Input, Output
from thalweg.io import read_network, read_polygon
from thalweg.seepage._domain import Domain, seeds
from thalweg.seepage._growth import grow
from thalweg.seepage._stepper import Stepper

_RECHARGE = "groundwater__recharge_volume_flux"
_RATE = "channel_head__growth_rate_coefficient"
_GRID_INTERVALS = 200
"""The default grid has this many intervals along the longer side of the domain."""


def _domain(config: Config) -> Domain:
    given = config.entries.get("domain")
    if isinstance(given, Domain):
        return given
    if given is None:
        raise InputError("the configuration needs [domain]")
    table = config.table("domain")
    if "outline" not in table:
        return call(Domain.box, "[domain] without an outline", table)
    table["outline"] = config.load("domain.outline", table["outline"], read_polygon)
    return call(Domain, "[domain]", table)


class Seepage(Model[Stepper]):
    """Streams that grow by seepage, as a ``bmipy.Bmi``. docs/coupling.md lists its variables.

    Each update continues the growth as ``thalweg.seepage.Run.resume`` does.

    Examples
    --------
    >>> streams = Seepage()
    >>> streams.initialize({"time": {"step": 0.1}, "network": {"x": 0, "length": 1}, "domain": {}})
    >>> streams.update()
    >>> round(streams.network.length, 2)
    1.11
    """

    @property
    def network(self) -> Network:
        """These are the streams at the current time."""
        return self._session.stepper.network

    def _start(self, config: Config) -> Start:
        net = config.load("network", config.entries.get("network"), read_network, seeds)
        keywords = config.parameters(grow, unused=("length", "years", "steps"))
        stepper = Stepper.start(as_network("network", net), _domain(config), keywords)
        corners = np.concatenate(stepper.domain.outline.rings)
        bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
        check_keys("[grid]", table := config.table("grid"), UniformGrid._fields)
        spacing = np.ptp(bounds, axis=0).max() / _GRID_INTERVALS
        inputs = {
            _RECHARGE: np.array([stepper.domain.recharge]),
            _RATE: np.array([stepper.parameters["rate"]]),
        }
        return Start(stepper, UniformGrid.of(bounds, **{"spacing": spacing} | table), inputs)

    def _advanced(self, time: float, changed: Mapping[str, Floats]) -> Stepper:
        stepper, inputs = self._session.stepper, self._session.inputs
        if changed:
            stepper = stepper.with_parameters(float(inputs[_RECHARGE][0]), float(inputs[_RATE][0]))
        return stepper.advanced_to(time)

    def _channels(self) -> Channels:
        return Channels(self.network.xy, self.network.receiver)

    def _height(self) -> Floats:
        return self._session.stepper.field.height(self._session.grid.nodes())

    def _discharge(self) -> Floats:
        return self._session.stepper.field.discharge

    def _outflow(self) -> float:
        return self._session.stepper.field.outflow

    _name = "thalweg seepage"
    _sections = ("network", "domain")
    _inputs: ClassVar = {
        _RECHARGE: Input(SCALAR, "m year-1", -1e30, 1e30),
        _RATE: Input(SCALAR, "m year-1", 1e-30, 1e30),
    }
    _outputs: ClassVar = {
        "groundwater_sat-zone__thickness": Output(RASTER, "m", _height),
        "channel_water__volume_flow_rate": Output(CHANNELS, "m3 year-1", _discharge),
        "channel__age": Output(CHANNELS, "year", lambda self: self.network.age),
        "channel_network__total_length": Output(SCALAR, "m", lambda self: self.network.length),
        "channel_head__count": Output(SCALAR, "1", lambda self: len(self.network.sources)),
        "aquifer_boundary_water~outgoing__volume_flow_rate": Output(SCALAR, "m3 year-1", _outflow),
    }
