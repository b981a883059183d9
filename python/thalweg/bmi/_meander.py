"""The meander model behind the BMI."""

from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._options import Keywords
from thalweg._types._centerline import Centerline, as_centerline
from thalweg._types._raster import Raster, grid_of
from thalweg.bmi._config import Config, check_keys
from thalweg.bmi._grids import CHANNELS, RASTER, SCALAR, Channels, UniformGrid
from thalweg.bmi._model import Model, Start
from thalweg.bmi._variables import Input, Output
from thalweg.io import read_centerline, read_polygon, read_raster
from thalweg.meander._banks import PreparedErodibility
from thalweg.meander._bends import stations
from thalweg.meander._simulate import simulate, straight_channel
from thalweg.meander._stepper import Stepper

_ERODIBILITY = "channel_bank__relative_erodibility"
_RATE = "channel__nominal_migration_rate"
_MARGIN = 20
"""The default grid reaches this many widths beyond the starting line."""


def _keywords(config: Config) -> Keywords:
    keywords = config.parameters(simulate, unused=("years", "save_every"))
    for name in keywords.keys() & {"valley", "erodibility", "dem"}:
        if isinstance(keywords[name], str | Path | Mapping):
            reader = read_polygon if name == "valley" else read_raster
            keywords[name] = config.load(name, keywords[name], reader)
    return keywords


def _at_nodes(erodibility: PreparedErodibility, grid: UniformGrid) -> Floats:
    nodes, values = grid.nodes(), np.full(grid.size, np.nan)
    if isinstance(erodibility, Raster):
        cells = np.floor(grid_of(erodibility).position(nodes))
        inside = ((cells >= 0) & (cells < erodibility.shape)).all(axis=1)
        values[inside] = erodibility.values[tuple(cells[inside].astype(int).T)]
    else:
        for zone, value in erodibility:
            values = np.fmin(values, np.where(zone.contains(nodes), value, np.nan))
    return np.where(np.isnan(values), 1.0, values)


class Meander(Model[Stepper]):
    """A meandering river, as a ``bmipy.Bmi``. docs/coupling.md lists its variables.

    While its inputs stay the same, it has the bits of ``thalweg.meander.simulate``.

    Examples
    --------
    >>> river = Meander()
    >>> river.initialize({"time": {"step": 10}, "centerline": {"length": 20_000}})
    >>> river.update()
    >>> river.get_current_time(), round(river.centerline.sinuosity, 2)
    (10.0, 1.0)
    """

    @property
    def centerline(self) -> Centerline:
        """This is the river at the current time."""
        return self._session.stepper.line

    def _start(self, config: Config) -> Start:
        given = config.entries.get("centerline")
        line = as_centerline(
            "centerline", config.load("centerline", given, read_centerline, straight_channel)
        )
        stepper = Stepper.start(line, _keywords(config))
        margin = _MARGIN * line.width
        bounds = np.array([line.xy.min(axis=0) - margin, line.xy.max(axis=0) + margin])
        check_keys("[grid]", table := config.table("grid"), UniformGrid._fields)
        grid = UniformGrid.of(bounds, **{"spacing": line.width / 2} | table)
        erodibility = stepper.parameters.get("erodibility")
        inputs = {
            _ERODIBILITY: _at_nodes(erodibility, grid) if erodibility else np.ones(grid.size),
            _RATE: np.array([stepper.parameters["migration_rate"]]),
        }
        return Start(stepper, grid, inputs)

    def _advanced(self, time: float, changed: Mapping[str, Floats]) -> Stepper:
        stepper, grid = self._session.stepper, self._session.grid
        changes: Keywords = {}
        if _ERODIBILITY in changed:
            changes["erodibility"] = grid.raster(changed[_ERODIBILITY], stepper.frame.crs)
        if _RATE in changed:
            changes["migration_rate"] = float(changed[_RATE][0])
        return (stepper.with_parameters(changes) if changes else stepper).advanced_to(time)

    def _channels(self) -> Channels:
        xy = self.centerline.xy
        return Channels(xy, np.append(np.arange(1, len(xy)), -1).astype(np.int32))

    def _distance(self) -> Floats:
        return np.abs(_core.offsets_from(self.centerline.xy, self._session.grid.nodes())[1])

    def _mask(self) -> Floats:
        line, nodes = self.centerline, self._session.grid.nodes()
        along, offsets = _core.offsets_from(line.xy, nodes)
        widths = np.interp(along, stations(line.xy), line.widths)
        return np.where(np.abs(offsets) <= widths / 2, 1.0, 0.0)

    def _curvature(self) -> Floats:
        return self._session.stepper.curvature()

    def _bank_rates(self) -> Floats:
        return self._session.stepper.bank_rates()

    def _cutoffs(self) -> int:
        return self._session.stepper.cutoffs

    _name = "thalweg meander"
    _sections = ("centerline",)
    _inputs: ClassVar = {
        _ERODIBILITY: Input(RASTER, "1", 0, 1000),
        _RATE: Input(SCALAR, "m year-1", 0, _core.max_coordinate),
    }
    _outputs: ClassVar = {
        "channel__mask": Output(RASTER, "1", _mask),
        "channel_centerline__distance": Output(RASTER, "m", _distance),
        "channel_centerline__curvature": Output(CHANNELS, "m-1", _curvature),
        "channel_centerline__migration_rate": Output(CHANNELS, "m year-1", _bank_rates),
        "channel__width": Output(CHANNELS, "m", lambda self: self.centerline.widths),
        "channel_centerline__length": Output(SCALAR, "m", lambda self: self.centerline.length),
        "channel_centerline__sinuosity": Output(
            SCALAR, "1", lambda self: self.centerline.sinuosity
        ),
        "channel_cutoff__count": Output(SCALAR, "1", _cutoffs),
    }
