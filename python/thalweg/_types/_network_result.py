"""The base of the results of the models that make a network."""

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from thalweg._base._result import Storable
from thalweg._types import _upward
from thalweg._types._network import Network
from thalweg._types._record import FlatOrder, Record, field

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class NetworkResult(Record):
    """A network, with the keywords that made it and the model's other output."""

    _flat_order: ClassVar[FlatOrder] = ("parameters", "seed", ..., "network")
    _flat_parts: ClassVar[Mapping[str, type[Storable]]] = {"network": Network}
    _mapped: ClassVar[str | None] = "network"
    _units: ClassVar[Mapping[str, str]] = {"total_length": "m"}

    network: Network = field("The network at the end of the run.")
    _parameters: Mapping[str, object] = field(alias="parameters")

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords that repeat this run, with the defaults filled in."""
        return copy.deepcopy(dict(self._parameters))

    def to_geopandas(self) -> Any:
        """Convert the network to a table with a line for each link. This needs GeoPandas.

        Returns
        -------
        geopandas.GeoDataFrame
            The table that ``network.to_geopandas`` gives.

        Examples
        --------
        >>> run = tw.drainage.capture(tw.drainage.grow((5, 5)))
        >>> run.to_geopandas().geom_type[0]
        'LineString'
        """
        return self.network.to_geopandas()

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The links of the network as a GeoJSON FeatureCollection."""
        return dict(_upward.export("geo_interface", self.network))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a map of the network.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return self.network.plot(ax)
