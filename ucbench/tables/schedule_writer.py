"""A schedule as a table that `check` reads back exactly."""

import csv
import io
from pathlib import Path
from typing import Any

import numpy as np

from ucbench.evaluation.checking import judge
from ucbench.problem.capacity import period_word
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, labelled_series
from ucbench.referee.verdict import costs_by_period
from ucbench.text import spreadsheet

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def schedule_table_bytes(problem: Problem, schedule: Schedule, path: Path) -> bytes:
    verdict = judge(problem, schedule)
    idling = [row.any() for row in schedule.commitment & (schedule.power < 1e-5 * problem.scale.power)]
    columns: list[tuple[str, list[Any]]] = [(period_word(problem), list(range(1, problem.shape[1] + 1)))]
    columns += zip(problem.units, schedule.power.tolist(), strict=True)
    columns += zip((f"renewable: {name}" for name in problem.renewables), schedule.renewable.tolist(), strict=True)
    columns += [(label, mw.tolist()) for label, mw in labelled_series(problem, schedule).items()]
    # Outputs alone cannot tell a unit that is off from one that runs at 0 MW.
    states = zip(problem.units, schedule.commitment.astype(int).tolist(), idling, strict=True)
    columns += [(f"on: {name}", on) for name, on, idles in states if idles]
    columns += [("start-up cost", verdict.startup.tolist())]
    columns += [("total cost", np.sum(list(costs_by_period(verdict).values()), axis=0).tolist())]
    columns += [] if verdict.tonnes is None else [("total emissions", verdict.tonnes.tolist())]
    if problem.scenarios:  # only the commitment counts
        columns[1:] = zip(problem.units, schedule.commitment.astype(int).tolist(), strict=True)
    header, rows = [name for name, _ in columns], list(zip(*(values for _, values in columns), strict=True))
    if path.suffix.lower() == ".xlsx":
        from ucbench.tables.sheets.workbook import workbook_bytes

        return workbook_bytes({"schedule": [header, *rows]})
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if path.suffix.lower() == ".tsv" else ",", lineterminator="\n")
    writer.writerows([list(map(spreadsheet, header)), *rows])
    return text.getvalue().encode()
