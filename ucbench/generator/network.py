"""A random network, with limits that one given schedule just keeps."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.grid import Grid, bridges, in_chunks
from ucbench.problem.parts.network import AT_BUSES
from ucbench.problem.schedule import Schedule, series_of

_LINES_PER_BUS = 1.5  # as in real grids
_MARGIN = 1.02  # over the schedule's greatest flow


def random_network(rng: np.random.Generator, buses: int, case: dict[str, Any], kept: Schedule) -> dict[str, Any]:
    """The keys that put a case on it. Any line may go out that splits nothing off."""
    start, end, reactance = _lines(rng, buses)
    demand = np.outer(rng.dirichlet(np.full(buses, 1.5)), case["demand"])
    series = series_of(kept)
    stored = series["discharge"] - series["charge"] if series else np.zeros((0, demand.shape[1]))
    names, injection, keys = [f"B{bus + 1}" for bus in range(buses)], -demand, {}
    for key, outputs in zip(AT_BUSES, (kept.power, kept.renewable, stored), strict=True):
        np.add.at(injection, places := rng.integers(buses, size=len(outputs)), outputs)
        keys[key] = {
            name: entry | {"bus": names[bus]} for (name, entry), bus in zip(case[key].items(), places, strict=True)
        }

    grid, outages = Grid(buses, start, end, reactance), np.flatnonzero(~bridges(buses, start, end))
    flows = grid.flows(injection)
    greatest = np.abs(flows).max(axis=1)
    limit = _MARGIN * np.maximum(greatest, np.median(greatest))
    emergency = np.maximum(_MARGIN * _greatest_under_outages(grid, flows, outages), 1.2 * limit)
    lines = {
        f"L{line + 1}": {
            "from": names[start[line]],
            "to": names[end[line]],
            "reactance": float(reactance[line]),
            "limit": float(np.ceil(limit[line])),
            "emergency_limit": float(np.ceil(emergency[line])),
        }
        for line in range(len(start))
    }
    demands = {name: {"demand": mw} for name, mw in zip(names, demand.tolist(), strict=True)}
    return keys | {"buses": demands, "lines": lines, "contingencies": [f"L{line + 1}" for line in outages]}


def _lines(rng: np.random.Generator, buses: int) -> tuple[Ints, Ints, Floats]:
    """Buses lie in a square. Each is tied to the nearest one before it, and more lines join some neighbours."""
    places = rng.random((buses, 2))
    nearest_before = [np.linalg.norm(places[:bus] - places[bus], axis=1).argmin() for bus in range(1, buses)]
    pairs = {(int(earlier), bus) for bus, earlier in enumerate(nearest_before, start=1)}
    _, neighbours = KDTree(places).query(places, k=list(range(2, min(buses, 4) + 1)))
    nearby = [(bus, other) for bus in range(buses) for other in neighbours[bus]]
    for bus, other in rng.permutation(nearby).tolist():
        if len(pairs) < _LINES_PER_BUS * buses:
            pairs.add((min(bus, other), max(bus, other)))
    start, end = np.array(sorted(pairs)).T
    return start, end, (0.01 + 0.3 * np.linalg.norm(places[start] - places[end], axis=1)).round(4)


def _greatest_under_outages(grid: Grid, flows: Floats, outages: Ints) -> Floats:
    greatest = np.zeros(len(flows))
    for lines in in_chunks(np.arange(len(flows))):
        for line, factors in zip(lines, grid.lodf(lines, outages), strict=True):
            greatest[line] = np.abs(flows[line] + factors[:, None] * flows[outages]).max(initial=0)
    return greatest
