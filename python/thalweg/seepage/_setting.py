"""Streams in their domain: to the core and back, and into results."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._errors import InputError
from thalweg._base._options import Option
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, as_network, forest_of, wrap_network
from thalweg._types._network_result import NetworkResult
from thalweg._types._polygon import Polygon
from thalweg._types._record import under_prefix, with_prefix
from thalweg.seepage._domain import Domain

AnyDomain: TypeAlias = Domain | Polygon | ArrayLike
Tolerance: TypeAlias = Annotated[
    float, Option("The relative error allowed in a1, from 1e-8 to 0.1.")
]
Eta: TypeAlias = Annotated[float, Option("A tip's speed varies as a1 to this power.")]
UseElevation: TypeAlias = Annotated[
    bool, Option("Hold streams at their elevation above the aquifer's base, and not at zero.")
]


class Setting(NamedTuple):
    net: Network
    domain: Domain
    use_elevation: bool

    @classmethod
    def of(cls, net: object, domain: AnyDomain, use_elevation: bool) -> "Setting":
        net = as_network("net", net)
        if use_elevation and net.elevation is None:
            raise InputError("use_elevation needs a network that has elevations")
        own = domain if isinstance(domain, Domain) else Domain(domain)
        return cls(net, own._in(frame_of(net)), use_elevation)

    def for_core(self) -> dict[str, Any]:
        net, nothing = self.net, np.empty(0)
        streams = {
            "xy": net.xy,
            "forest": forest_of(net),
            "age": nothing if net.age is None else net.age,
            "stopped": np.empty(0, np.int32),
        }
        return (
            streams
            | {"elevation": net.elevation if self.use_elevation else nothing}
            | self.domain._pack()
            | {"periodic": self.domain.periodic}
        )

    def network(
        self, streams: Mapping[str, Any], clipping: tuple[int, float], *, aged: bool
    ) -> Network:
        """From what the core returns."""
        names = ["elevation"] * self.use_elevation + ["age"] * aged
        net = wrap_network(
            streams["xy"],
            streams["forest"],
            frame_of(self.net),
            **{name: streams[name] for name in names},
        )
        if clipping[0]:
            net._notes = (
                f"clipped {clipping[0]} end(s) to the outline, by up to {clipping[1]:.3g} m",
            )
        return net

    def fields(self) -> dict[str, Any]:
        return with_prefix("domain", self.domain._pack())


class SeepageResult(NetworkResult):
    @property
    def domain(self) -> Domain:
        """The domain, in the network's coordinates."""
        return Domain._unpack(under_prefix("domain", self._fields), frame_of(self.network))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was clipped to the outline."""
        return self.network.notes
