"""Which lines bind, and when."""

from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ucbench.problem.arrays import Ints
from ucbench.report.figures.canvas import labelled_rows, period_grid, short

STATES = {
    "Below its limits": "white",
    "At its limit": "#0077BB",
    "At its limit if a line goes out": "#88CCEE",
    "Overloaded": "#CC3311",
}


def binding_lines(names: list[str], states: Ints, period_label: str) -> Figure:
    """`states` has a row per line and a column per period, of places in `STATES`."""
    labels = [short(name, 30) for name in names]
    figure, axes = labelled_rows(labels, 0.17 * max(len(names), 2), below=0.75)
    period_grid(axes, states, period_label, cmap=ListedColormap(list(STATES.values())), vmin=0, vmax=len(STATES) - 1)
    shown = [state for place, state in enumerate(STATES) if (states == place).any()]
    patches = [Patch(facecolor=STATES[state], edgecolor="#888888", linewidth=0.5) for state in shown]
    figure.legend(patches, shown, loc="lower center", ncols=len(shown), handlelength=1)
    return figure
