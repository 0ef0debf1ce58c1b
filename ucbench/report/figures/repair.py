"""Each solver at each level of repair."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ucbench.plugin.repair import Handling
from ucbench.problem.arrays import Floats
from ucbench.report.figures.canvas import GAP_FLOOR, labelled_rows, log_gap_axis, short

_LOOKS: dict[Handling, dict[str, Any]] = {
    "none": {"color": "#D55E00", "marker": "s"},
    "feasible": {"color": "#009E73", "marker": "^"},
    "full": {"color": "#0072B2", "marker": "o"},
    "own": {"color": "#000000", "marker": "D"},
}


class Cell(NamedTuple):
    gaps: Floats  # of the runs that succeeded
    runs: int


def search_against_repair(grid: dict[str, dict[Handling, Cell]], levels: list[Handling], reference: str) -> Figure:
    labels = [short(name) for name in grid]
    figure, axes = labelled_rows(labels, 0.2 + 0.4 * len(grid), right=1.5, above=0.35)
    for row, line in enumerate(grid.values()):
        axes.axhspan(row - 0.5, row + 0.5, color="#f3f5f7" if row % 2 else "white", zorder=0, linewidth=0)
        present = [level for level in levels if level in line]
        for place, level in enumerate(present):
            _cell(axes, row + 0.28 * (place - (len(present) - 1) / 2), level, line[level])
    log_gap_axis(axes, np.concatenate([cell.gaps for line in grid.values() for cell in line.values()]))
    axes.set_xlabel(f"Gap to the {reference} (%)")
    axes.grid(axis="x")
    keys = [Line2D([], [], markersize=4.5, linewidth=1, **_LOOKS[level]) for level in levels]
    names = ["own handling" if level == "own" else f"repair {level}" for level in levels]
    axes.legend(keys, names, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=len(levels))
    return figure


def _cell(axes: Axes, y: float, level: Handling, cell: Cell) -> None:
    look, failed = _LOOKS[level], cell.runs - cell.gaps.size
    if cell.gaps.size:
        best, average, worst = np.maximum([cell.gaps.min(), cell.gaps.mean(), cell.gaps.max()], GAP_FLOOR)
        axes.plot([best, worst], [y, y], color=look["color"], linewidth=1)
        axes.plot(average, y, markersize=4.5, markerfacecolor="white" if failed else look["color"], **look)
    if failed:
        text = f"{level}: {failed:,} of {cell.runs:,} failed"
        axes.text(1.01, y, text, transform=axes.get_yaxis_transform(), va="center", color=look["color"], fontsize=7)
