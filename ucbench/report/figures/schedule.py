"""One schedule: what produces, and what runs."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.parts.storage import Storage
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, series_of
from ucbench.referee.verdict import TOLERANCE
from ucbench.report.figures.canvas import WIDTH, short
from ucbench.report.numbers import period_label
from ucbench.report.styles import Style

_MOST_LAYERS = 10
_MOST_NAMES = 20
_MOST_STORES = 6
_ROW_HEIGHT = 3.4  # inches
_LEFT_EDGES = 0.095, 0.6
_COLOURS = {"discharge": "#009988", "charge": "#88CCEE", "unserved": "#CC3311", "surplus": "#EE7733"}
_STORE_COLOURS = "#0077BB", "#EE7733", "#009988", "#EE3377", "#33BBEE", "#777777"


def schedule(problem: Problem, shown: Schedule, best: Bools, style: Style) -> Figure:
    """With stores, a second row shows their levels."""
    rows = 2 if problem.storage else 1
    figure = Figure(figsize=(WIDTH, _ROW_HEIGHT * rows))

    def panel(column: int, row: int) -> Axes:
        axes = figure.add_axes((_LEFT_EDGES[column], (rows - 1 - row + 0.31) / rows, 0.39, 0.62 / rows))
        axes.set(xlim=(0.5, problem.shape[1] + 0.5), xlabel=period_label(problem.period_hours))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        return axes

    _dispatch(panel(0, 0), problem, shown)
    _commitment(panel(1, 0), problem, shown.commitment, best, style)
    if problem.storage:
        _stores(panel(0, 1), panel(1, 1), problem, problem.storage, shown)
    return figure


def _dispatch(axes: Axes, problem: Problem, shown: Schedule) -> None:
    bands = np.array_split(problem.priority, min(len(problem.units), _MOST_LAYERS))
    ends = np.cumsum([len(band) for band in bands])
    one_each = len(bands) == len(problem.units)
    names = [
        short(problem.units[band[0]], 9) if one_each else _places(end - len(band) + 1, end)
        for band, end in zip(bands, ends, strict=True)
    ]
    layers = [shown.power[band].sum(axis=0) for band in bands]
    colours = list(colormaps["cividis"](np.linspace(0, 1, len(bands))))
    if problem.renewables:
        names, layers, colours = [*names, "Renewable"], [*layers, shown.renewable.sum(axis=0)], [*colours, "#BBE3D6"]
    others = [(series, np.atleast_2d(getattr(shown, series.key)).sum(axis=0)) for series in problem.series]
    others = [(series, mw) for series, mw in others if mw.max() > TOLERANCE * problem.scale.power]
    for series, mw in others:
        if series.sign > 0:
            names, layers, colours = [*names, series.key.capitalize()], [*layers, mw], [*colours, _colour(series.key)]
    areas: list[Any] = _stack(axes, layers, colours)
    if below := [(series.key, -mw) for series, mw in others if series.sign < 0]:
        areas += _stack(axes, [mw for _, mw in below], [_colour(key) for key, _ in below])
        names += [key.capitalize() for key, _ in below]
    if others:
        edges = np.arange(problem.shape[1] + 1) + 0.5
        areas.append(axes.stairs(problem.on_average.demand, edges, baseline=None, color="black"))
        names.append("Demand")
    what = "Mean output" if problem.scenarios else "Output"
    axes.set_title(f"{what} by unit" if one_each else f"{what} by units' places in the priority order", y=1)
    _measure(axes, "MW")
    _key(axes, areas, names, 4)


def _colour(series: str) -> str:
    return _COLOURS.get(series, "#AA4499")


def _places(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def _stores(flows: Axes, levels: Axes, problem: Problem, storage: Storage, shown: Schedule) -> None:
    """Beyond a few, the smallest stores share one line."""
    charge, discharge = series_of(shown)["charge"], series_of(shown)["discharge"]
    mwh = np.column_stack([storage.level_t0, storage.levels(charge, discharge, problem.period_hours)])
    by_size = np.argsort(-storage.capacity, kind="stable")
    groups = [np.sort(group) for group in np.split(by_size, range(1, min(len(by_size), _MOST_STORES)))]
    names = [short(storage.stores[group[0]], 12) if len(group) == 1 else f"{len(group)} others" for group in groups]
    edges, lines = np.arange(problem.shape[1] + 1) + 0.5, []
    for group, colour in zip(groups, _STORE_COLOURS, strict=False):
        flows.stairs((discharge - charge)[group].sum(axis=0), edges, baseline=None, color=colour)
        lines += levels.plot(edges, mwh[group].sum(axis=0), color=colour, linewidth=1.2)
        levels.axhline(storage.capacity[group].sum(), color=colour, linewidth=0.6, linestyle=":")
    flows.set_title("Stores' discharge (+) and charge (−)", y=1)
    levels.set_title("Stores' levels, with capacities dotted", y=1)
    levels.set_ylim(bottom=0)
    for axes, measure in ((flows, "MW"), (levels, "MWh")):
        _measure(axes, measure)
        _key(axes, lines, names, 3)


def _stack(axes: Axes, layers: list[Floats], colours: list[Any]) -> list[Any]:
    edges, padded = np.arange(len(layers[0]) + 1) + 0.5, np.pad(layers, ((0, 0), (0, 1)), "edge")
    return list(axes.stackplot(edges, padded, colors=colours, step="post", edgecolor="white", linewidth=0.3))


def _measure(axes: Axes, label: str) -> None:
    axes.set_ylabel(label)
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.6g}"))


def _commitment(axes: Axes, problem: Problem, on: Bools, best: Bools, style: Style) -> None:
    units, periods = problem.shape
    pale = tuple(0.7 + 0.3 * part for part in to_rgb(style.colour))
    colours: dict[str, Any] = {"Off": "white", "On": pale, "On only here": "#222222", "On only in the best": "#EE3377"}
    state = np.where(on == best, on, 2 + best)[problem.priority]
    extent = 0.5, periods + 0.5, units + 0.5, 0.5
    palette = ListedColormap(list(colours.values()))
    axes.imshow(state, cmap=palette, vmin=0, vmax=3, aspect="auto", interpolation="none", extent=extent)
    axes.set_title("Commitment, units in priority order", y=1)
    if units <= _MOST_NAMES:
        axes.set_yticks(range(1, units + 1), [short(problem.units[unit], 9) for unit in problem.priority])
    axes.spines[:].set_visible(True)
    patches = [Patch(facecolor=colour, edgecolor="#888888", linewidth=0.5) for colour in colours.values()]
    _key(axes, patches, list(colours), 2)


def _key(axes: Axes, handles: list[Any], names: list[str], columns: int) -> None:
    place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.18), "handlelength": 1, "columnspacing": 1}
    axes.legend(handles, names, ncols=columns, fontsize=7, labelspacing=0.3, handletextpad=0.4, **place)
