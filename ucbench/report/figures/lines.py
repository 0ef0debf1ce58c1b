"""Which lines bind, and when."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ucbench.problem.arrays import Ints
from ucbench.report.figures.canvas import canvas, short, width_of

STATES = {
    "Below its limits": "white",
    "At its limit": "#0077BB",
    "At its limit if a line goes out": "#88CCEE",
    "Overloaded": "#CC3311",
}


def binding_lines(names: list[str], states: Ints, period_label: str) -> Figure:
    """`states` has a row per line and a column per period, of places in `STATES`."""
    labels = [short(name, 30) for name in names]
    figure, [axes] = canvas(0.17 * max(len(names), 2), left=0.25 + width_of(labels), below=0.75)
    extent = 0.5, states.shape[1] + 0.5, len(names) - 0.5, -0.5
    palette = ListedColormap(list(STATES.values()))
    axes.imshow(states, cmap=palette, vmin=0, vmax=len(STATES) - 1, aspect="auto", interpolation="none", extent=extent)
    axes.hlines(np.arange(len(names) - 1) + 0.5, *extent[:2], color="#e6e6e6", linewidth=0.5)
    axes.set_yticks(range(len(names)), labels)
    axes.set_xlabel(period_label)
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    axes.spines[:].set_visible(True)
    shown = [state for place, state in enumerate(STATES) if (states == place).any()]
    patches = [Patch(facecolor=STATES[state], edgecolor="#888888", linewidth=0.5) for state in shown]
    figure.legend(patches, shown, loc="lower center", ncols=len(shown), handlelength=1)
    return figure
