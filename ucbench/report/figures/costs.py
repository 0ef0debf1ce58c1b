"""How good the runs were, and how soon."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ucbench.problem.arrays import Floats
from ucbench.report.figures.canvas import (
    GAP_FLOOR,
    labelled_rows,
    log_gap_axis,
    look,
    plain_decades,
    short,
    with_legend,
)
from ucbench.report.statistics.curves import Band
from ucbench.report.styles import Style

MOST_DOTS = 100


def distributions(gaps: dict[Style, Floats], failed: dict[Style, int], reference: str) -> Figure:
    labels = [short(style.label) for style in gaps]
    right = 0.75 if any(failed.values()) else 0.2
    figure, axes = labelled_rows(labels, 0.25 + 0.27 * len(gaps), right=right)
    for row, (style, values) in enumerate(gaps.items()):
        if values.size:
            _distribution(axes, row, style, np.maximum(values, GAP_FLOOR))
        if failed[style]:
            axes.text(1.01, row, f"{failed[style]:,} failed", transform=axes.get_yaxis_transform(), va="center")
    log_gap_axis(axes, np.concatenate(list(gaps.values())))
    axes.set_xlabel(f"Gap to the {reference} (%)")
    axes.grid(axis="x")
    return figure


def _distribution(axes: Axes, row: int, style: Style, gaps: Floats) -> None:
    low, median, high = np.quantile(gaps, [0.25, 0.5, 0.75])
    if len(gaps) > 1:
        axes.fill_between([low, high], row - 0.33, row + 0.33, color=style.colour, alpha=0.2, linewidth=0)
        axes.plot([median] * 2, [row - 0.38, row + 0.38], color=style.colour, linewidth=1.8)
    dots = np.quantile(gaps, np.linspace(0, 1, min(len(gaps), MOST_DOTS)), method="nearest")
    spread = 0.5 * ((np.arange(len(dots)) * 0.618 + 0.5) % 1 - 0.5)
    size, alpha = (3, 0.65) if len(dots) > 1 else (5.5, 1)
    axes.plot(dots, row + spread, style.marker, color=style.colour, markersize=size, alpha=alpha, markeredgewidth=0)


def convergence(bands: dict[Style, list[Band]], labels: list[str], reference: str) -> Figure:
    """Each solver has a band for each of the axes that `labels` names."""
    figure, first = with_legend(list(bands), 2.5, columns=len(labels))
    values = np.maximum([part for pair in bands.values() for band in pair for part in band[1:]], GAP_FLOOR)
    finite = values[np.isfinite(values)]
    bottom, top = finite.min(initial=100) / 1.6, finite.max(initial=GAP_FLOOR) * 1.6
    for which, (axes, label) in enumerate(zip(figure.axes, labels, strict=True)):
        for style, pair in bands.items():
            x, low, median, high = pair[which]
            low, high = low.clip(GAP_FLOOR, top), high.clip(GAP_FLOOR, top)
            alpha = 0.18 if len(bands) <= 6 else 0.08
            axes.fill_between(x, low, high, step="post", color=style.colour, alpha=alpha, linewidth=0)
            axes.step(x, np.maximum(median, GAP_FLOOR), where="post", markevery=[-1], **look(style))
        axes.set(xscale="log", yscale="log", xlabel=label, ylim=(min(bottom, top / 2), top))
        plain_decades(axes.xaxis)
        axes.grid()
    plain_decades(first.yaxis, GAP_FLOOR)
    first.set_ylabel(f"Gap to the {reference} (%)")
    return figure


def targets(shares: dict[Style, tuple[Floats, Floats]], end: float) -> Figure:
    figure, axes = with_legend(list(shares), 2.1)
    start = max(min((x[0] for x, _ in shares.values() if x.size), default=end), 1e-5) / 1.5
    for style, (x, share) in shares.items():
        steps = np.concatenate([[start], x, [max(end, start)]]), np.concatenate([[0], share, [share.max(initial=0)]])
        axes.step(*steps, where="post", markevery=[len(x)], **look(style))
    axes.set(xscale="log", xlabel="Seconds", ylabel="Targets reached (%)", ylim=(-3, 103))
    plain_decades(axes.xaxis)
    axes.grid()
    return figure
