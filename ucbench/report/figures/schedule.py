"""One schedule: what produces, and what runs."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.report.cast import Style
from ucbench.report.figures.canvas import WIDTH, short

_MOST_LAYERS = 10
_MOST_NAMES = 20


def schedule(problem: Problem, shown: Schedule, best: Bools, style: Style) -> Figure:
    figure = Figure(figsize=(WIDTH, 3.3))
    _dispatch(figure.add_axes((0.095, 0.28, 0.39, 0.64)), problem, shown)
    _commitment(figure.add_axes((0.6, 0.28, 0.39, 0.64)), problem, shown.commitment, best, style)
    return figure


def _dispatch(axes: Axes, problem: Problem, shown: Schedule) -> None:
    bands = np.array_split(problem.priority, min(len(problem.units), _MOST_LAYERS))
    ends = np.cumsum([len(band) for band in bands])
    one_each = len(bands) == len(problem.units)
    names = [
        short(problem.units[band[0]], 9) if one_each else f"{end - len(band) + 1}–{end}"
        for band, end in zip(bands, ends, strict=True)
    ]
    layers = [shown.power[band].sum(axis=0) for band in bands]
    colours = list(colormaps["cividis"](np.linspace(0, 1, len(bands))))
    if problem.renewables:
        names, layers, colours = [*names, "Renewable"], [*layers, shown.renewable.sum(axis=0)], [*colours, "#BBE3D6"]
    edges = np.arange(problem.shape[1] + 1) + 0.5
    padded = np.pad(layers, ((0, 0), (0, 1)), "edge")
    areas = axes.stackplot(edges, padded, colors=colours, step="post", edgecolor="white", linewidth=0.3)
    axes.set(xlim=edges[[0, -1]], xlabel="Hour", ylabel="MW")
    axes.set_title("Output by unit" if one_each else "Output by units' places in the priority order", y=1)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.6g}"))
    _key(axes, areas, names, 4)


def _commitment(axes: Axes, problem: Problem, on: Bools, best: Bools, style: Style) -> None:
    units, periods = problem.shape
    pale = tuple(0.7 + 0.3 * part for part in to_rgb(style.colour))
    colours: dict[str, Any] = {"Off": "white", "On": pale, "On only here": "#222222", "On only in the best": "#EE3377"}
    state = np.where(on == best, on, 2 + best)[problem.priority]
    extent = 0.5, periods + 0.5, units + 0.5, 0.5
    palette = ListedColormap(list(colours.values()))
    axes.imshow(state, cmap=palette, vmin=0, vmax=3, aspect="auto", interpolation="none", extent=extent)
    axes.set_xlabel("Hour")
    axes.set_title("Commitment, units in priority order", y=1)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if units <= _MOST_NAMES:
        axes.set_yticks(range(1, units + 1), [short(problem.units[unit], 9) for unit in problem.priority])
    axes.spines[:].set_visible(True)
    patches = [Patch(facecolor=colour, edgecolor="#888888", linewidth=0.5) for colour in colours.values()]
    _key(axes, patches, list(colours), 2)


def _key(axes: Axes, handles: list[Any], names: list[str], columns: int) -> None:
    place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.18), "handlelength": 1, "columnspacing": 1}
    axes.legend(handles, names, ncols=columns, fontsize=7, labelspacing=0.3, handletextpad=0.4, **place)
