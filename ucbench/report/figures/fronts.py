"""Median fronts against the certified band."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ucbench.problem.arrays import Floats
from ucbench.report.figures.canvas import WIDTH, look, with_legend
from ucbench.report.styles import Style

_LEVELS = 400
_BAND = "#BBBBBB"
_TOP = 1.3  # times the worst solver's upper quartile. At the clean end a front is so steep that it would hide the rest


def median_fronts(fronts: dict[Style, Floats], best: Floats, outer: Floats | None) -> Figure:
    """Each front has rows of cost and tonnes. The fronts nearly coincide, so a second panel shows their differences."""
    figure, whole = with_legend(list(fronts), 2.6)
    place = whole.get_position()
    width = (place.width - 0.8 / WIDTH) / 2
    whole.set_position((place.x0, place.y0, width, place.height))
    apart = figure.add_axes((place.x1 - width, place.y0, width, place.height))

    levels = np.linspace(best[:, 1].min(), best[:, 1].max(), _LEVELS)
    known = _least_at(best, levels)
    lowest = known if outer is None else np.minimum(_least_at(outer, levels), known)
    size = np.abs(known).clip(1e-100) / 100
    whole.fill_between(levels, lowest, known, color=_BAND, linewidth=2.5, edgecolor=_BAND)
    apart.fill_between(levels, (lowest - known) / size, 0, color=_BAND, linewidth=0.8)
    tops = [1e-3]
    for style, front in fronts.items():
        line: dict[str, Any] = look(style) | {"linewidth": 1, "markevery": 0.25}
        whole.plot(front[:, 1], front[:, 0], drawstyle="steps-pre" if len(front) > 1 else "default", **line)
        if np.isfinite(excess := (_least_at(front, levels) - known) / size).any():
            line["linewidth"] = 0.8
            apart.plot(levels, excess, **line)
            tops.append(float(np.quantile(excess[np.isfinite(excess)], 0.75)))
    top, bottom = _TOP * max(tops), float(np.quantile((lowest - known) / size, 0.05))
    apart.set(ylim=(min(1.5 * bottom, -0.05 * top), top), ylabel="Cost above the best front (%)")
    whole.set_ylabel("Cost ($)")
    whole.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    for axes in (whole, apart):
        axes.set_xlabel("Emissions (t)")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axes.grid()
    return figure


def _least_at(front: Floats, levels: Floats) -> Floats:
    """The least cost among the points that emit at most each level; infinite where none does."""
    order = np.argsort(front[:, 1])
    costs = np.append(np.inf, np.minimum.accumulate(front[order, 0]))
    return np.asarray(costs[np.searchsorted(front[order, 1], levels, "right")])
