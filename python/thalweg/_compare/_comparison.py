"""What a comparison gives."""

from typing import TYPE_CHECKING, Any

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._sweep import Table
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg._types._record import Record, field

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

_COLUMNS = ("measure", "model", "observed", "low", "median", "high", "rank", "members")


class Comparison(Record):
    """Where a real network falls within each model's spread. ``print`` gives a table."""

    _kind = "comparison"

    network: Network = field("The real one.")
    basin: Polygon = field("The outline that all share.")
    observed: dict[str, float | None] = field("The real network's measures.")
    samples: dict[str, dict[str, Floats]] = field(
        "By model and then by measure, the value of each member, or NaN."
    )
    examples: dict[str, Network] = field("The first member of each model.")
    notes: tuple[str, ...] = field("What was left out, and which runs failed.")

    def table(self) -> Table:
        """A row for each measure and model.

        ``low`` and ``high`` bound the central 90% of the members. ``rank`` is the share of them
        below the real network, with ties counted as half.
        """
        columns = zip(*self._rows(), strict=True)
        return Table(
            (name, np.array(cells, dtype=object if isinstance(cells[0], str) else None))
            for name, cells in zip(_COLUMNS, columns, strict=True)
        )

    def summary(self) -> dict[str, Any]:
        """For each model, how many of the real network's measures are within its central 90%."""
        within = dict.fromkeys(self.samples, 0)
        for name, model, observed, low, _, high, _, _ in self._rows():
            within[model] += name != "sources" and low <= observed <= high
        scored = sum(self.observed[name] is not None for name in self.observed if name != "sources")
        return {"sources": self.observed["sources"], "measures": scored} | {
            f"within_{model}": count for model, count in within.items()
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each model's spread of each measure, over the real network's value."""
        from thalweg._compare._plot import draw_spreads

        return draw_spreads(self, ax)

    def _rows(self) -> list[tuple[Any, ...]]:
        rows = []
        for name, value in self.observed.items():
            for model, samples in self.samples.items():
                known = samples[name][~np.isnan(samples[name])]
                observed, spread, rank = (
                    np.nan if value is None else float(value),
                    [np.nan] * 3,
                    np.nan,
                )
                if len(known):
                    spread = np.quantile(known, [0.05, 0.5, 0.95]).tolist()
                    rank = float(np.sign(observed - known).mean() + 1) / 2
                rows.append((name, model, observed, *spread, rank, len(known)))
        return rows

    def __str__(self) -> str:
        lines = {"": ["real", *self.samples]}
        for name, _, observed, low, _, high, _, _ in self._rows():
            scale, label = (1000, "density, per km") if name == "density" else (1, name)
            mark = " *" if name != "sources" and low <= observed <= high else ""
            style = ".0f" if name == "sources" else "#.3g"
            real, first, last = (f"{scale * x:{style}}".rstrip(".") for x in (observed, low, high))
            spread = first if first == last else f"{first}-{last}"
            lines.setdefault(label.replace("_", " "), [real]).append(spread + mark)
        widths = [max(map(len, column)) + 2 for column in zip(*lines.values(), strict=True)]
        rows = (
            f"{name:19}{''.join(map(str.ljust, cells, widths))}".rstrip()
            for name, cells in lines.items()
        )
        key = "Ranges hold the central 90% of the members, and * marks those that hold the river."
        return "\n".join([*rows, "", key])

    def _figure(self) -> "Figure":
        from thalweg._compare._plot import report

        return report(self)

    def __repr__(self) -> str:
        return f"<Comparison: {self.observed['sources']} sources, {', '.join(self.samples)}>"
