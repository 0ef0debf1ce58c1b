"""What a commitment costs across the test scenarios, and when it loses load."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, StrMethodFormatter

from ucbench.problem.arrays import Floats
from ucbench.report.figures.canvas import WIDTH, labelled_rows, period_grid, plain_decades, short
from ucbench.report.styles import Style

_QUANTILES = (0.01, 0.25, 0.5, 0.75, 0.99)
_LINEAR_UP_TO = 2  # times the cheapest scenario; one with much lost load would crowd the boxes together


def cost_spreads(costs: dict[Style, Floats], probabilities: Floats) -> Figure:
    labels = [short(style.label) for style in costs]
    figure, axes = labelled_rows(labels, 0.25 + 0.27 * len(costs), right=0.35)
    for row, (style, values) in enumerate(costs.items()):
        least, low, median, high, most = np.quantile(values, _QUANTILES, weights=probabilities, method="inverted_cdf")
        axes.plot([least, most], [row, row], color=style.colour, linewidth=1)
        axes.fill_between([low, high], row - 0.3, row + 0.3, color=style.colour, alpha=0.25, linewidth=0)
        axes.plot([median, median], [row - 0.3, row + 0.3], color=style.colour, linewidth=1.2)
        axes.plot(probabilities @ values, row, "o", color=style.colour, markersize=4.5)
        axes.plot(values.max(), row, "x", color=style.colour, markersize=4.5)
    everything, measure = np.concatenate(list(costs.values())), "$"
    if everything.max() > _LINEAR_UP_TO * everything.min() > 0:
        axes.set_xscale("log")
        measure = "$, on a logarithmic scale"
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xticks([float(f"{tick:.2g}") for tick in np.geomspace(everything.min(), everything.max(), 6)])
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.set_xlabel(f"Cost in a test scenario ({measure})")
    axes.grid(axis="x")
    return figure


def at_risk(risks: dict[Style, Floats], period_label: str) -> Figure:
    labels, percents = [short(style.label) for style in risks], 100 * np.array(list(risks.values()))
    figure, axes = labelled_rows(labels, max(0.22 * len(risks), 0.8), right=1.15)
    lowest = percents[percents > 0].min()
    norm = LogNorm(lowest / 2, max(percents.max(), 10 * lowest))
    palette = colormaps["YlOrRd"].with_extremes(bad="white")
    image = period_grid(axes, np.ma.masked_equal(percents, 0), period_label, cmap=palette, norm=norm)
    place = axes.get_position()
    bar = figure.colorbar(image, figure.add_axes((place.x1 + 0.1 / WIDTH, place.y0, 0.12 / WIDTH, place.height)))
    plain_decades(bar.ax.yaxis)
    bar.set_label("Probability (%);\nwhite is none")
    return figure
