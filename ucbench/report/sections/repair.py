"""Search against repair: every solver at every level."""

from collections.abc import Iterator
from functools import partial

from ucbench.plugin.repair import Handling
from ucbench.plugin.tracks import joint_track
from ucbench.report.blocks import Figure, Table
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, by_level, contests
from ucbench.report.figures.repair import Cell, search_against_repair
from ucbench.report.sections.sentences.tracks import track_legend
from ucbench.report.sections.sweeps import Grid, average_cell, averages_note


def repair_grid(case: CaseResults, stem: str) -> Iterator[Grid]:
    """The grid of solvers by level of repair, if repair is swept."""
    if len(contests(case.entries)) < 2:
        return
    levels = by_level(case.ranked)
    columns = [*levels]
    # Ordered as at the highest level, with the solvers that have their own handling last.
    order = [*(level for level in reversed(columns) if level != "own"), "own"]
    grid: dict[str, dict[Handling, Entry]] = {}
    for entry in sorted(case.ranked, key=lambda entry: order.index(entry.repair)):
        grid.setdefault(entry.name, {})[entry.repair] = entry

    rows = []
    for name, line in grid.items():
        track = joint_track(entry.track for entry in line.values())
        rows.append([name, track, *(average_cell(line[level]) if level in line else "" for level in columns)])
    notes = [f"Down a column the search changes, and along a row the repair. {averages_note(case, case.entries)}"]
    notes.append(track_legend(entry.track for entry in case.entries))
    header = ["Solver", "Track", *(f"Repair {level}" for level in columns)]
    table = Table(f"Average cost on {case.name}, by search and repair", header, {"": rows}, notes, (0, 1))

    figure = None
    if (reference := case.reference) and len({entry.standing[1] for entry in case.entries if entry.costs.size}) > 1:
        cells = {
            name: {level: Cell(reference.gap(entry.costs), len(entry.runs)) for level, entry in line.items()}
            for name, line in grid.items()
        }
        caption = (
            "Search against repair: the average of the feasible runs, on a line from the best to the worst. "
            "An open marker means that some runs failed."
        )
        figure = Figure(f"{stem}-repair", caption, partial(search_against_repair, cells, columns, reference.kind))
    yield table, figure
