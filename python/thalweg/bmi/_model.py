"""The functions of the BMI, for any model that lists its variables. bmipy documents each one."""

import abc
import math
from collections.abc import Mapping
from typing import Any, ClassVar, Generic, NamedTuple, NoReturn, TypeVar

import bmipy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats, as_floats, as_length, as_number, frozen
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, reading
from thalweg.bmi._config import Config, call, check_keys
from thalweg.bmi._grids import CHANNELS, GRID_TYPES, RASTER, SCALAR, Channels, UniformGrid
from thalweg.bmi._variables import Input, Output, as_indices, fill

_Stepper = TypeVar("_Stepper")
_Array = NDArray[Any]
_SAME_TIME = 1e-9
"""Times that differ by less than this fraction of a time step differ only by rounding."""


class Start(NamedTuple):
    """What a model makes of its configuration."""

    stepper: Any
    grid: UniformGrid
    inputs: dict[str, Floats]


def _clock(step: object, end: object = math.inf) -> tuple[float, float]:
    end = as_number("the end time", end)
    if not end >= 0:
        raise InputError(f"the end time must be 0 or more, not {end:g}")
    return as_length("the time step", step), end


class _Session(Generic[_Stepper]):
    """All that exists between ``initialize`` and ``finalize``."""

    def __init__(self, start: Start, time_step: float, end_time: float) -> None:
        self.stepper: _Stepper = start.stepper
        self.grid, self.inputs = start.grid, start.inputs
        self.time, self.time_step, self.end_time = 0.0, time_step, end_time
        self.applied = {name: values.copy() for name, values in start.inputs.items()}
        """These are the inputs as the stepper last saw them."""
        self.outputs: dict[str, Floats] = {}
        """These outputs have been computed since the last update."""
        self.shared: dict[str, Floats] = {}
        """The caller holds references to these outputs, so each update refreshes them."""


class Model(bmipy.Bmi, Generic[_Stepper]):
    """A subclass lists its variables, and starts and advances an immutable stepper."""

    _name: ClassVar[str]
    _sections: ClassVar[tuple[str, ...]]
    _inputs: ClassVar[Mapping[str, Input]]
    _outputs: ClassVar[Mapping[str, Output]]
    _current: _Session[_Stepper] | None = None

    @abc.abstractmethod
    def _start(self, config: Config) -> Start: ...

    @abc.abstractmethod
    def _advanced(self, time: float, changed: Mapping[str, Floats]) -> _Stepper:
        """Apply the inputs that have changed, and give the stepper at ``time``."""

    @abc.abstractmethod
    def _channels(self) -> Channels: ...

    @property
    def _session(self) -> _Session[_Stepper]:
        if self._current is None:
            raise InputError("the model isn't running: call initialize first")
        return self._current

    # Control

    def initialize(self, config_file: PathLike | Mapping[str, Any]) -> None:
        """Start the model at time 0.

        Parameters
        ----------
        config_file : str, path or mapping
            A TOML file, or a mapping of the same form, which may hold objects in place of paths.
        """
        if isinstance(config_file, Mapping):
            self._configure(Config(config_file))
        else:
            with reading(config_file) as path:
                self._configure(Config.read(path))

    def _configure(self, config: Config) -> None:
        known = ("time", *self._sections, "parameters", "grid")
        check_keys("the configuration", config.entries, known)
        clock = call(_clock, "[time]", config.table("time"))
        self._current = _Session(self._start(config), *clock)

    def update(self) -> None:
        session = self._session
        steps = session.time / session.time_step
        # A product keeps rounding errors from adding up over the steps.
        is_whole = abs(steps - round(steps)) < _SAME_TIME
        time = (round(steps) + 1 if is_whole else steps + 1) * session.time_step
        if session.time < session.end_time < time + _SAME_TIME * session.time_step:
            time = session.end_time
        self.update_until(time)

    def update_until(self, time: float) -> None:
        session, time = self._session, as_number("time", time)
        rounding = _SAME_TIME * session.time_step
        if not session.time - rounding <= time < math.inf:
            raise InputError(f"time must be finite and at least {session.time:g}, not {time:g}")
        if time < session.time + rounding:
            time = session.time
        # Comparing values also finds what was written through get_value_ptr.
        changed = {
            name: values.copy()
            for name, values in session.inputs.items()
            if not np.array_equal(values, session.applied[name])
        }
        for name, values in changed.items():
            self._inputs[name].check(name, values)
        session.stepper = self._advanced(time, changed)
        session.time, session.outputs = time, {}
        session.applied |= changed
        for name, shared in session.shared.items():
            shared[:] = self._values(name)

    def finalize(self) -> None:
        self._current = None

    # Information and time

    def get_component_name(self) -> str:
        return self._name

    def get_input_item_count(self) -> int:
        return len(self._inputs)

    def get_output_item_count(self) -> int:
        return len(self._outputs)

    # bmipy declares a tuple of one name.
    def get_input_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(self._inputs)

    def get_output_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(self._outputs)

    def get_start_time(self) -> float:
        return 0.0

    def get_current_time(self) -> float:
        return self._session.time

    def get_end_time(self) -> float:
        return self._session.end_time

    def get_time_step(self) -> float:
        return self._session.time_step

    def get_time_units(self) -> str:
        return "year"

    # Variables

    def _variable(self, name: str) -> Input | Output:
        variables: dict[str, Input | Output] = {**self._inputs, **self._outputs}
        if not isinstance(name, str) or name not in variables:
            raise InputError(f"there is no variable {name!r}: there are {', '.join(variables)}")
        return variables[name]

    def _values(self, name: str) -> Floats:
        variable, session = self._variable(name), self._session
        if isinstance(variable, Input):
            return session.inputs[name]
        if name not in session.outputs:
            session.outputs[name] = np.array(variable.compute(self), dtype=float).ravel()
        return session.outputs[name]

    def get_var_grid(self, name: str) -> int:
        return self._variable(name).grid

    def get_var_units(self, name: str) -> str:
        return self._variable(name).units

    def get_var_type(self, name: str) -> str:
        self._variable(name)
        return "float64"

    def get_var_itemsize(self, name: str) -> int:
        return np.dtype(self.get_var_type(name)).itemsize

    def get_var_nbytes(self, name: str) -> int:
        return self.get_var_itemsize(name) * self.get_grid_size(self.get_var_grid(name))

    def get_var_location(self, name: str) -> str:
        self._variable(name)
        return "node"

    def get_value(self, name: str, dest: _Array) -> _Array:
        return fill(name, dest, self._values(name))

    def get_value_at_indices(self, name: str, dest: _Array, inds: _Array) -> _Array:
        values = self._values(name)
        return fill(name, dest, values[as_indices(name, inds, values.size)])

    def get_value_ptr(self, name: str) -> _Array:
        if self.get_var_grid(name) == CHANNELS:
            raise NotImplementedError(f"{name} changes in size at each update: use get_value")
        if name in self._inputs:
            return self._values(name)
        return frozen(self._session.shared.setdefault(name, self._values(name).copy()).view())

    def set_value(self, name: str, src: ArrayLike) -> None:
        self._set(name, None, src)

    def set_value_at_indices(self, name: str, inds: ArrayLike, src: ArrayLike) -> None:
        self._set(name, np.asarray(inds), src)

    def _set(self, name: str, indices: _Array | None, source: ArrayLike) -> None:
        variable = self._variable(name)
        if not isinstance(variable, Input):
            raise InputError(f"{name} is an output: the inputs are {', '.join(self._inputs)}")
        target, values = self._values(name), as_floats(name, source)
        shape = self._session.grid.shape
        is_map = indices is None and values.ndim == 2 and variable.grid == RASTER
        if is_map and values.shape != shape:
            raise InputError(f"{name} must be flat or of the shape {shape}, not {values.shape}")
        where = slice(None) if indices is None else as_indices(name, indices, target.size)
        if values.size != target[where].size:
            raise InputError(f"{name} needs {target[where].size} values, not {values.size}")
        variable.check(name, values.ravel())
        target[where] = values.ravel()

    # Grids

    def get_grid_type(self, grid: int) -> str:
        if not isinstance(grid, int | np.integer) or not 0 <= grid < len(GRID_TYPES):
            raise InputError(f"grid must be 0, 1 or 2, not {grid!r}")
        return GRID_TYPES[grid]

    def _lacks(self, grid: int, what: str) -> NoReturn:
        raise NotImplementedError(f"grid {grid} is {self.get_grid_type(grid)}, and has no {what}")

    def _uniform(self, grid: int, what: str) -> UniformGrid:
        return self._session.grid if grid == RASTER else self._lacks(grid, what)

    def _unstructured(self, grid: int, what: str) -> Channels:
        return self._channels() if grid == CHANNELS else self._lacks(grid, what)

    def get_grid_rank(self, grid: int) -> int:
        return 0 if self.get_grid_type(grid) == "scalar" else 2

    def get_grid_size(self, grid: int) -> int:
        if grid == CHANNELS:
            return len(self._channels().xy)
        return 1 if grid == SCALAR else self._uniform(grid, "size").size

    def get_grid_shape(self, grid: int, shape: _Array) -> _Array:
        return fill("the shape", shape, self._uniform(grid, "shape").shape)

    def get_grid_spacing(self, grid: int, spacing: _Array) -> _Array:
        return fill("the spacing", spacing, [self._uniform(grid, "spacing").spacing] * 2)

    def get_grid_origin(self, grid: int, origin: _Array) -> _Array:
        return fill("the origin", origin, self._uniform(grid, "origin").origin[::-1])

    def _coordinates(self, grid: int, dimension: int) -> Floats:
        if grid == RASTER:
            return self._session.grid.axis(dimension)
        return self._unstructured(grid, "coordinates").xy[:, dimension]

    def get_grid_x(self, grid: int, x: _Array) -> _Array:
        return fill("x", x, self._coordinates(grid, 0))

    def get_grid_y(self, grid: int, y: _Array) -> _Array:
        return fill("y", y, self._coordinates(grid, 1))

    def get_grid_z(self, grid: int, z: _Array) -> _Array:
        self._lacks(grid, "z")

    def get_grid_node_count(self, grid: int) -> int:
        return self.get_grid_size(grid)

    def get_grid_edge_count(self, grid: int) -> int:
        return len(self._unstructured(grid, "list of edges").edges())

    def get_grid_edge_nodes(self, grid: int, edge_nodes: _Array) -> _Array:
        return fill("edge_nodes", edge_nodes, self._unstructured(grid, "list of edges").edges())

    def get_grid_face_count(self, grid: int) -> int:
        self._unstructured(grid, "list of faces")
        return 0

    def _no_faces(self, grid: int, name: str, target: _Array) -> _Array:
        return fill(name, target, np.empty(self.get_grid_face_count(grid), np.int32))

    def get_grid_face_edges(self, grid: int, face_edges: _Array) -> _Array:
        return self._no_faces(grid, "face_edges", face_edges)

    def get_grid_face_nodes(self, grid: int, face_nodes: _Array) -> _Array:
        return self._no_faces(grid, "face_nodes", face_nodes)

    def get_grid_nodes_per_face(self, grid: int, nodes_per_face: _Array) -> _Array:
        return self._no_faces(grid, "nodes_per_face", nodes_per_face)
