"""Solvers across cases, and settings across a sweep."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ucbench.problem.arrays import Floats
from ucbench.report.figures.canvas import GAP_FLOOR, canvas, look, plain_decades, short, width_of, with_legend
from ucbench.report.numbers import money
from ucbench.report.styles import Style


def performance_profile(excess: dict[Style, Floats]) -> Figure:
    """`excess` is, per case, the percentage by which a solver's average cost exceeds the best average."""
    figure, axes = with_legend(list(excess), 2.1)
    everything = np.concatenate(list(excess.values()))
    end = 3 * everything[np.isfinite(everything)].max(initial=10 * GAP_FLOOR)
    for style, values in excess.items():
        x = np.concatenate([[GAP_FLOOR], np.sort(values[np.isfinite(values)]).clip(GAP_FLOOR), [end]])
        share = 100 * (values[:, None] <= x).mean(axis=0)
        axes.step(x, share, where="post", markevery=[len(x) - 2], **look(style))
    axes.set(xscale="log", xlabel="Average cost above the best solver's (%)", ylabel="Cases (%)", ylim=(-3, 103))
    plain_decades(axes.xaxis, GAP_FLOOR)
    axes.grid()
    return figure


def critical_difference(mean_ranks: dict[Style, float], difference: float) -> Figure:
    """After J. Demšar, "Statistical comparisons of classifiers over multiple data sets", 2006."""
    styles = sorted(mean_ranks, key=lambda style: mean_ranks[style])
    ranks, count = np.array([mean_ranks[style] for style in styles]), len(styles)
    reach = np.searchsorted(ranks, ranks + difference) - 1
    cliques = [
        (first, last) for first, last in enumerate(reach) if last > first and (not first or last > reach[first - 1])
    ]
    labels = [f"{short(style.label, 26)} ({mean_ranks[style]:.2f})" for style in styles]
    top, half = 0.5 * len(cliques) + 1, (count + 1) // 2
    margin = 0.3 + width_of(labels)
    figure, axes = canvas(0.2 * (top + half), left=margin, right=margin, below=0.05, above=0.7)
    for k, (style, rank, label) in enumerate(zip(styles, ranks, labels, strict=True)):
        edge, depth, side = (1, top + k, "right") if k < half else (count, top + count - 1 - k, "left")
        line: dict[str, Any] = look(style) | {"linestyle": "-"}
        axes.plot([rank, rank, edge], [0, depth, depth], markevery=[0], clip_on=False, zorder=3, **line)
        axes.annotate(
            label, (edge, depth), (-4 if k < half else 4, 0), textcoords="offset points", ha=side, va="center"
        )
    for depth, (first, last) in enumerate(cliques, start=1):
        axes.plot(ranks[[first, last]], [0.5 * depth] * 2, color="#333333", linewidth=3, clip_on=False, zorder=4)
    span = min(difference, count - 1)
    axes.plot([1, 1 + span], [-1.9] * 2, "|-", color="#333333", clip_on=False)
    axes.text(1, -2.3, f"Critical difference: {difference:.2f}")
    axes.set(xlim=(1, count), ylim=(top + half, 0), xticks=range(1, count + 1), yticks=[])
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    return figure


def heat_map(costs: Floats, rows: list[str], columns: list[str]) -> Figure:
    rows, columns = [short(row) for row in rows], [short(column).replace(", ", "\n") for column in columns]
    slanted = len(columns) * width_of([line for column in columns for line in column.split("\n")]) > 4.4
    below = 0.35 + (0.7 * width_of(columns) if slanted else 0.14 * max(column.count("\n") for column in columns))
    figure, axes = canvas(min(max(0.26 * len(rows), 1.1), 8), left=0.25 + width_of(rows), right=0.5, below=below)
    cells = axes.pcolormesh(np.ma.masked_invalid(costs), cmap=colormaps["cividis"], edgecolors="white", linewidth=0.5)
    axes.set_yticks(np.arange(len(rows)) + 0.5, rows)
    rotation, alignment = (35, "right") if slanted else (0, "center")
    axes.set_xticks(np.arange(len(columns)) + 0.5, columns, rotation=rotation, ha=alignment)
    axes.invert_yaxis()
    axes.spines[:].set_visible(False)
    if len(columns) <= 8 and len(rows) <= 30:
        middle = np.mean(cells.get_clim())
        for (row, column), cost in np.ndenumerate(costs):
            colour = "white" if cost < middle else "black"
            text = _cost(cost) if np.isfinite(cost) else "–"
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour, fontsize=7)
    figure.colorbar(
        cells, label="Average cost ($)", format=FuncFormatter(lambda cost, _: _cost(cost)), fraction=0.06, pad=0.02
    )
    return figure


def _cost(cost: float) -> str:
    return f"{cost:,.0f}" if abs(cost) >= 10_000 else money(cost)
