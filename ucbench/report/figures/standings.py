"""Each solver's mean gap across cases."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ucbench.problem.arrays import Floats
from ucbench.report.figures.canvas import GAP_FLOOR, labelled_rows, log_gap_axis, short
from ucbench.report.styles import Style

_LINEAR_UP_TO = 30  # times the best mean gap; beyond it, a linear axis would crowd the leaders together


class Spread(NamedTuple):
    gaps: Floats  # by system
    interval: tuple[float, float] | None
    failed: int


def mean_gaps(spreads: dict[Style, Spread], not_searching: float | None) -> Figure:
    labels = [short(style.label) for style in spreads]
    right = 0.75 if any(spread.failed for spread in spreads.values()) else 0.2
    figure, axes = labelled_rows(labels, 0.25 + 0.27 * len(spreads), right=right, above=0.25)
    for row, (style, (gaps, interval, failed)) in enumerate(spreads.items()):
        axes.plot(gaps.clip(GAP_FLOOR), [row] * len(gaps), ".", color=style.colour, alpha=0.4, markeredgewidth=0)
        if interval:
            axes.plot(np.maximum(interval, GAP_FLOOR), [row, row], "|-", color=style.colour, linewidth=1.5)
        axes.plot(max(gaps.mean(), GAP_FLOOR), row, "o", color=style.colour, markersize=6.5)
        if failed:
            axes.text(1.01, row, f"{failed:,} failed", transform=axes.get_yaxis_transform(), va="center")
    if not_searching is not None:
        axes.axvline(not_searching, color="#555555", linestyle="--", linewidth=1)
        axes.text(not_searching, 1.01, "not searching", transform=axes.get_xaxis_transform(), ha="center", va="bottom")

    means = [spread.gaps.mean() for spread in spreads.values()]
    if max(means) > _LINEAR_UP_TO * max(min(means), GAP_FLOOR):
        log_gap_axis(axes, np.concatenate([spread.gaps for spread in spreads.values()]))
    else:
        axes.set_xlim(left=0)
    axes.set_xlabel("Gap (%)")
    axes.grid(axis="x")
    return figure
