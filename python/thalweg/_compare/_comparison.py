"""The result of a comparison."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._result import Summary
from thalweg._compare._spread import Spread, spread_of
from thalweg._sweep import Table
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg._types._record import Record, field
from thalweg.morphometry._angles import DEFAULT_Z

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SCORED = (
    "bifurcation_ratio",
    "length_ratio",
    "area_ratio",
    "hack_exponent",
    "density",
    "kappa",
    "link_length_ratio",
    "trans_share",
    "indirectness",
    "junction_angle",
)
MEASURES = ("sources", *_SCORED)


class Comparison(Record):
    """The position of a real network within each model's spread. ``print`` gives a table."""

    _kind = "comparison"

    network: Network = field("The real network.")
    basin: Polygon = field("The outline of the real basin, which every model was given.")
    observed: dict[str, float | None] = field(
        "The measures of the real network, in the units of ``measure``."
    )
    samples: dict[str, dict[str, Floats]] = field(
        "The value of each member, by model and then by measure. An unknown value is NaN."
    )
    examples: dict[str, Network] = field("The network of the first member of each model.")
    notes: tuple[str, ...] = field("The notes say what was left out and which runs failed.")
    _parameters: Mapping[str, object] = field(alias="parameters")
    _seed: int = field(alias="seed")

    @property
    def z(self) -> float:
        """Capture and annealing took the gradient to vary as discharge to this power."""
        return cast("float", self._parameters.get("z", DEFAULT_Z))

    def table(self) -> Table:
        """Tabulate the spread of each measure in each model.

        Returns
        -------
        Table
            A row for each measure and model, in the units of ``measure``. ``low`` and ``high``
            bound the central 90% of the members. ``rank`` is the fraction of the members that are
            below the ``observed`` value, with ties counted as half.
        """
        columns = zip(*self._spreads(), strict=True)
        return Table(
            (name, np.array(cells, dtype=object if isinstance(cells[0], str) else None))
            for name, cells in zip(Spread._fields, columns, strict=True)
        )

    def to_pandas(self) -> Any:
        """Convert the ``table`` of each measure's spread in each model. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each measure and model.
        """
        return self.table().to_pandas()

    def summary(self) -> Summary:
        """Count the measures of the real network that each model accounts for.

        Returns
        -------
        dict
            The numbers of ``sources`` and of known ``measures``, and as ``within_MODEL`` the number
            of those that lie within the central 90% of that model's members.
        """
        within = dict.fromkeys(self.samples, 0)
        for spread in self._spreads():
            within[spread.model] += spread.covers_observed
        scored = sum(self.observed[name] is not None for name in self.observed if name != "sources")
        return {"sources": self.observed["sources"], "measures": scored} | {
            f"within_{model}": count for model, count in within.items()
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each model's spread of each measure, divided by the real network's value.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg._compare._plot import draw_spreads

        return draw_spreads(self._spreads(), ax)

    def _spreads(self) -> list[Spread]:
        return [
            spread_of(name, model, value, samples[name])
            for name, value in self.observed.items()
            for model, samples in self.samples.items()
        ]

    def __str__(self) -> str:
        lines = {"": ["real", *self.samples]}
        for spread in self._spreads():
            name, values = spread.measure, (spread.observed, spread.low, spread.high)
            scale, label = (1000, "density, per km") if name == "density" else (1, name)
            mark = " *" if spread.covers_observed else ""
            style = ".0f" if name == "sources" else "#.3g"
            real, first, last = (f"{scale * x:{style}}".rstrip(".") for x in values)
            interval = first if first == last else f"{first}-{last}"
            lines.setdefault(label.replace("_", " "), [real]).append(interval + mark)
        widths = [max(map(len, column)) + 2 for column in zip(*lines.values(), strict=True)]
        rows = (
            f"{name:19}{''.join(map(str.ljust, cells, widths))}".rstrip()
            for name, cells in lines.items()
        )
        key = "Ranges hold the central 90% of the members, and * marks those that hold the river."
        return "\n".join([*rows, "", key])

    def _figure(self) -> "Figure":
        from thalweg._compare._plot import report

        networks = {"the real river": self.network} | self.examples
        return report(networks, self.basin, self._spreads(), self.samples)

    def __repr__(self) -> str:
        return f"<Comparison: {self.observed['sources']} sources, {', '.join(self.samples)}>"
