"""What the results of the models that make a network share."""

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from thalweg._arrays import Floats, frozen
from thalweg._network import Network
from thalweg._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Self = TypeVar("_Self", bound="NetworkResult")


def nested(prefix: str, fields: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{prefix}.{name}": value for name, value in fields.items()}


def part_of(prefix: str, fields: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of ``nested``."""
    start = f"{prefix}."
    return {name.removeprefix(start): v for name, v in fields.items() if name.startswith(start)}


class NetworkResult(Result):
    """A network, with the keywords that made it and what else the model found."""

    def __init__(
        self, network: Network, parameters: Mapping[str, Any], fields: Mapping[str, Any]
    ) -> None:
        self._network = network
        self._parameters = dict(parameters)
        self._fields = dict(fields)

    @property
    def network(self) -> Network:
        """The network at the end."""
        return self._network

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords that repeat this run, with the defaults filled in."""
        return copy.deepcopy(self._parameters)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the network."""
        return self._network.plot(ax)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._network, self._parameters, self._fields)

    def _array(self, name: str) -> Floats:
        return frozen(np.asarray(self._fields[name]))

    def _pack(self) -> dict[str, Any]:
        described = {"parameters": self._parameters, "seed": self._parameters.get("seed")}
        return described | self._fields | nested("network", self._network._pack())

    @classmethod
    def _unpack(cls: type[_Self], fields: Mapping[str, Any]) -> _Self:
        own = {
            k: v
            for k, v in fields.items()
            if k not in ("parameters", "seed") and not k.startswith("network.")
        }
        result = cls(Network._unpack(part_of("network", fields)), fields["parameters"], own)
        # This finds a damaged file now, while its name is known.
        result.summary()
        return result
