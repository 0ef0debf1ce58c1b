"""The paper's Table I: the average cost at each point of a sweep."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ucbench.report.blocks import Figure, Table
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, grouped
from ucbench.report.figures.rankings import heat_map
from ucbench.report.numbers import NONE, money
from ucbench.report.statistics.significance import tied

Grid = tuple[Table, Figure | None]


def sweep_grids(case: CaseResults, stem: str) -> Iterator[Grid]:
    """A grid for each sweep over two settings or more. A sweep over one setting needs none."""
    sweeps = grouped([entry for entry in case.entries if len(entry.row.place) > 1], lambda e: (e.family, e.repair))
    for number, ((family, repair), entries) in enumerate(sweeps.items(), start=1):
        # The last axis runs across, and all the others down.
        cells = {(", ".join(entry.row.place[:-1]), entry.row.place[-1]): entry for entry in entries}
        rows, columns = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
        if min(len(rows), len(columns)) < 2:
            continue
        grid = [[cells.get((row, column)) for column in columns] for row in rows]
        body = [[row, *map(average_cell, line)] for row, line in zip(rows, grid, strict=True)]
        title = f"Average cost of {family} on {case.name}, by setting (repair {repair})"
        table = Table(title, ["Setting", *columns], {"": body}, [averages_note(case, entries)])
        costs = np.array([[entry.standing[1] if entry else np.inf for entry in line] for line in grid])
        figure = None
        if tied(costs[np.isfinite(costs)]).any():
            caption = f"The average cost of {family} at each setting. Darker is cheaper."
            figure = Figure(f"{stem}-sweep-{number}", caption, partial(heat_map, costs, rows, columns))
        yield table, figure


def averages_note(case: CaseResults, entries: list[Entry]) -> str:
    note = "Costs are in $."
    if reference := case.reference:
        note += f" The {reference.kind} is {money(reference.value)}."
    if any(entry.costs.size < entry.expected for entry in entries):
        note += " Brackets give the runs that succeeded, where not all did."
    return note


def average_cell(entry: Entry | None) -> str:
    if entry is None:
        return NONE
    short = f" ({entry.costs.size}/{entry.expected})" if entry.costs.size < entry.expected else ""
    return money(entry.standing[1] if entry.costs.size else None) + short
