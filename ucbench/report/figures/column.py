"""Figures for one column of a journal's page, with a panel for each case."""

import math
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, ScalarFormatter

from ucbench.problem.arrays import Floats
from ucbench.report.figures.canvas import look, plain_decades, short
from ucbench.report.styles import Style

WIDTH = 3.5  # inches
_FONT = 7  # points
_INCHES_A_LETTER = 0.057
_GREY = "#999999"
_LINEAR_UP_TO = 20  # times the least median gap
_EARLY = 0.02  # of a run. Its costs until then may lie above the picture


class Convergence(NamedTuple):
    medians: dict[Style, tuple[Floats, Floats]]  # x and cost
    reference: float


class Fronts(NamedTuple):
    medians: dict[Style, Floats]  # rows of cost and tonnes
    best: Floats


def convergence(panels: dict[str, Convergence], x_label: str) -> Figure:
    styles = _styles(panel.medians for panel in panels.values())
    scale, measure = _measure([panel.reference for panel in panels.values()], "$")
    figure, all_axes = _with_legend(panels, styles, x_label, f"Cost ({measure})")
    for axes, (medians, reference) in zip(all_axes, panels.values(), strict=True):
        axes.axhline(reference / scale, color=_GREY, linewidth=1.6)
        for style, (x, cost) in medians.items():
            axes.step(x, cost / scale, where="post", markevery=[-1], **_thin(style))
        later = np.concatenate([cost[x >= _EARLY * x[-1]] for x, cost in medians.values()])
        reach = max(later[np.isfinite(later)].max(initial=reference) - reference, 1e-5 * abs(reference), 1e-9)
        axes.set(xscale="log", ylim=((reference - 0.06 * reach) / scale, (reference + 1.25 * reach) / scale))
        _few_decades(axes)
        _plain_ticks(axes.yaxis)
    return figure


def fronts(panels: dict[str, Fronts]) -> Figure:
    styles = _styles(panel.medians for panel in panels.values())
    dollars, of_cost = _measure([panel.best[0, 0] for panel in panels.values()], "$")
    tonnes, of_emissions = _measure([panel.best[0, 1] for panel in panels.values()], "t")
    figure, all_axes = _with_legend(panels, styles, f"Emissions ({of_emissions})", f"Cost ({of_cost})")
    for axes, (medians, best) in zip(all_axes, panels.values(), strict=True):
        axes.plot(best[:, 1] / tonnes, best[:, 0] / dollars, color=_GREY, linewidth=1.6)
        for style, front in medians.items():
            # In steps, since a slope across a hole in the front would show schedules that no run found.
            axes.step(front[:, 1] / tonnes, front[:, 0] / dollars, where="pre", markevery=[0, -1], **_thin(style))
        _plain_ticks(axes.xaxis)
        _plain_ticks(axes.yaxis)
    return figure


def box_plots(panels: dict[str, dict[Style, Floats]]) -> Figure:
    styles = _styles(panels.values())
    labels = [short(style.label, 22) for style in styles]
    left = 0.14 + _INCHES_A_LETTER * max(map(len, labels))
    figure, all_axes = _panels(panels, 0.1 + 0.125 * len(styles), left, between=0.2, below=0.36)
    figure.supxlabel("Gap (%)", y=0.03 / figure.get_figheight(), fontsize=_FONT)
    for axes, gaps in zip(all_axes, panels.values(), strict=True):
        for row, style in enumerate(styles):
            if style in gaps and gaps[style].size:
                _box(axes, row, style, gaps[style])
        is_first = axes.get_position().x0 < (left + 0.01) / WIDTH
        axes.set_yticks(range(len(styles)), labels if is_first else [""] * len(styles))
        axes.set_ylim(len(styles) - 0.4, -0.6)
        everything = np.concatenate(list(gaps.values()))
        medians = [np.median(values) for values in gaps.values() if values.size]
        if everything.size and everything.min() > 1e-4 and max(medians) > _LINEAR_UP_TO * min(medians):
            axes.set_xscale("log")
            _few_decades(axes)
        else:
            _plain_ticks(axes.xaxis)
        axes.grid(axis="x")
    return figure


def _box(axes: Axes, row: int, style: Style, gaps: Floats) -> None:
    """Drawn by hand, since the arguments of Matplotlib's own have changed between the versions that we support."""
    low, median, high = np.quantile(gaps, [0.25, 0.5, 0.75])
    is_near = (low - 1.5 * (high - low) <= gaps) & (gaps <= high + 1.5 * (high - low))
    axes.plot([gaps[is_near].min(initial=low), gaps[is_near].max(initial=high)], [row, row], "k", lw=0.5)
    axes.fill_between([low, high], row - 0.32, row + 0.32, facecolor=style.colour, edgecolor="black", lw=0.4, zorder=3)
    axes.plot([median] * 2, [row - 0.36, row + 0.36], color=_GREY if style.colour == "#000000" else "k", lw=1, zorder=4)
    axes.plot(gaps[~is_near], [row] * int((~is_near).sum()), "k.", markersize=2)


def _panels(
    titles: Collection[str], height: float, left: float, between: float, below: float
) -> tuple[Figure, list[Axes]]:
    """Two abreast. `height` is that of one panel, and all are in inches."""
    columns = min(len(titles), 2)
    rows, above, row_gap = math.ceil(len(titles) / columns), 0.18, 0.38
    width = (WIDTH - left - 0.12 - between * (columns - 1)) / columns
    total = above + rows * height + (rows - 1) * row_gap + below
    figure, all_axes = Figure(figsize=(WIDTH, total)), []
    for number, title in enumerate(titles):
        row, column = divmod(number, columns)
        x, y = left + column * (width + between), total - above - height - row * (height + row_gap)
        axes = figure.add_axes((x / WIDTH, y / total, width / WIDTH, height / total))
        axes.set_title(short(title, int(width / _INCHES_A_LETTER) + 3), fontsize=_FONT, pad=3, y=1)
        axes.tick_params(labelsize=_FONT - 0.5, length=2, pad=1.5)
        all_axes.append(axes)
    return figure, all_axes


def _with_legend(titles: Collection[str], styles: list[Style], x_label: str, y_label: str) -> tuple[Figure, list[Axes]]:
    labels = [short(style.label, 40) for style in styles]
    across = max(int(WIDTH // (0.42 + _INCHES_A_LETTER * max(map(len, labels)))), 1)
    legend = 0.08 + 0.135 * math.ceil(len(styles) / across)
    figure, all_axes = _panels(titles, 1.9 if len(titles) == 1 else 1.1, 0.6, between=0.48, below=legend + 0.34)
    height = figure.get_figheight()
    figure.supxlabel(x_label, y=legend / height, fontsize=_FONT)
    figure.supylabel(y_label, x=0.005, y=(height + legend + 0.16) / 2 / height, fontsize=_FONT)
    lines = [Line2D([], [], **_thin(style)) for style in styles]
    spacing: Any = {"labelspacing": 0.3, "columnspacing": 1, "handletextpad": 0.5, "borderaxespad": 0}
    figure.legend(lines, labels, loc="lower center", ncols=across, fontsize=_FONT, **spacing)
    for axes in all_axes:
        axes.grid()
    return figure, all_axes


def _styles(panels: Iterable[Iterable[Style]]) -> list[Style]:
    return list(dict.fromkeys(style for panel in panels for style in panel))


def _thin(style: Style) -> dict[str, Any]:
    return look(style) | {"linewidth": 0.9, "markersize": 3}


def _measure(values: list[float], unit: str) -> tuple[float, str]:
    """What to divide by, and its name."""
    typical = np.median(np.abs(values))
    return (1e6, f"million {unit}") if typical >= 1e6 else (1e3, f"thousand {unit}") if typical >= 1e4 else (1, unit)


def _plain_ticks(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=3))
    axis.set_major_formatter(formatter := ScalarFormatter(useOffset=False))
    formatter.set_scientific(False)


def _few_decades(axes: Axes) -> None:
    plain_decades(axes.xaxis)
    low, high = axes.get_xlim()
    if high > 8 * low:
        axes.xaxis.set_major_locator(LogLocator(numticks=6))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
