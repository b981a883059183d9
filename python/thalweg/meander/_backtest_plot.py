"""The picture of a backtest."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from thalweg._base._arrays import Floats
from thalweg.plot._canvas import ACCENT, FOLIAGE, WATER, axes_or_new


def draw_backtest(
    origins: Floats,
    skill: Floats,
    extrapolation: Floats,
    coverage: Floats,
    horizon: float,
    ax: Axes | None,
) -> Axes:
    ax = axes_or_new(ax, (8, 4.5))
    ax.axhspan(0.85, 0.95, color=FOLIAGE, alpha=0.15, linewidth=0)
    ax.axhline(0, color="grey", linewidth=0.8)
    ax.plot(origins, coverage, ".:", color=FOLIAGE, label="coverage of the 90% band")
    ax.plot(origins, skill, "o-", color=WATER, label="skill of the forecast")
    ax.plot(origins, extrapolation, "s--", color=ACCENT, label="skill of straight extrapolation")
    ax.set_xlim(origins.min() - 1, origins.max() + 1)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.set(xlabel="year of the last survey fitted", ylim=(max(ax.get_ylim()[0], -1), 1.02))
    ax.set_title(f"Forward skill at {horizon:.3g} years: {skill.mean():.2f}")
    ax.legend(loc="best", fontsize="small", framealpha=0.8)
    return ax
