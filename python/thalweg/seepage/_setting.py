"""Streams in their domain: how they pass to the core and back, and what all results hold."""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._archive import Entries
from thalweg._base._arrays import Indices, frozen
from thalweg._base._errors import InputError
from thalweg._base._options import Option
from thalweg._base._result import pack, unpack
from thalweg._core import seepage as core
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, as_network, forest_of, wrap_network
from thalweg._types._network_result import NetworkResult
from thalweg._types._notes import with_notes
from thalweg._types._polygon import Polygon
from thalweg._types._record import field
from thalweg.seepage._domain import Domain, domain_in

DEFAULTS = core.GrowOptions()
NO_NODES: Indices = frozen(np.empty(0, np.int32))

AnyDomain: TypeAlias = Domain | Polygon | ArrayLike
Tolerance: TypeAlias = Annotated[
    float, Option("This relative error is allowed in a1, from 1e-8 to 0.1.")
]
Eta: TypeAlias = Annotated[float, Option("A tip's speed varies as a1 to this power.")]
UseElevation: TypeAlias = Annotated[
    bool, Option("Hold streams at their elevation above the aquifer's base, and not at zero.")
]


class Setting(NamedTuple):
    """A network and its domain, in the same coordinates."""

    net: Network
    domain: Domain
    use_elevation: bool

    @classmethod
    def of(cls, net: object, domain: AnyDomain, use_elevation: bool) -> "Setting":
        """Check a user's arguments, and move the domain into the network's coordinates."""
        net = as_network("net", net)
        if use_elevation and net.elevation is None:
            raise InputError("use_elevation needs a network that has elevations")
        aquifer = domain if isinstance(domain, Domain) else Domain(domain)
        return cls(net, domain_in(frame_of(net), aquifer), use_elevation)

    def for_core(self, stopped: Indices = NO_NODES) -> "core.StreamsInDomain":
        """Give the arrays that the core takes. The tips in ``stopped`` won't grow."""
        net, domain, boundaries = self.net, self.domain, pack(self.domain)
        elevation = net.elevation if self.use_elevation else None
        return {
            "xy": net.xy,
            "forest": forest_of(net),
            "elevation": np.empty(0) if elevation is None else elevation,
            "age": np.empty(0) if net.age is None else net.age,
            "stopped": stopped,
            "rings": list(domain.outline.rings),
            "is_head": boundaries["is_head"],
            "values": boundaries["values"],
            "recharge": domain.recharge,
            "conductivity": domain.conductivity,
            "periodic": domain.periodic,
        }

    def network(self, outcome: "core.Outcome", *, with_age: bool) -> Network:
        """Wrap the streams that the core returns, with a note if any were clipped."""
        streams, (ends, longest) = outcome["streams"], outcome["clipping"]
        values = {"elevation": streams["elevation"]} if self.use_elevation else {}
        if with_age:
            values["age"] = streams["age"]
        net = wrap_network(streams["xy"], streams["forest"], frame_of(self.net), **values)
        note = f"clipped {ends} end(s) to the outline, by up to {longest:.3g} m"
        return with_notes(net, (note,)) if ends else net


class SeepageResult(NetworkResult):
    """A network with the domain that it was solved in."""

    _domain: Entries = field(alias="domain", is_group=True)

    @property
    def domain(self) -> Domain:
        """This is the aquifer, in the network's coordinates."""
        return domain_in(frame_of(self.network), unpack(Domain, self._domain))

    @property
    def notes(self) -> tuple[str, ...]:
        """These sentences say what was clipped to the outline, or repaired in a survey."""
        return self.network.notes
