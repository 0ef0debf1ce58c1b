"""Each solver's best schedule, and where it differs from the best of all."""

from collections import defaultdict
from functools import partial

import numpy as np

from ucbench.harness.folder import StoredRun
from ucbench.problem.arrays import Bools
from ucbench.problem.capacity import period_word
from ucbench.problem.problem import Problem
from ucbench.report.blocks import Block, Figure, Section, Text
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry
from ucbench.report.figures.schedule import schedule as draw_schedule
from ucbench.report.numbers import counted, listed, money
from ucbench.report.sections.schedule_table import schedule_table
from ucbench.report.statistics.selection import Selection

_MOST_COLUMNS = 20
_MOST_DIFFERENCES = 8


def schedule_blocks(case: CaseResults, selection: Selection) -> list[Block]:
    """A fold for each different schedule."""
    if case.cheapest is None:
        return []
    problem, best_run = case.problem, case.cheapest[1]
    best = best_run.schedule(problem).commitment
    finders: dict[tuple[bytes, str], list[tuple[Entry, StoredRun]]] = defaultdict(list)
    for entry in selection.on(case):
        if run := entry.best_run:
            finders[run.schedule(problem).commitment.tobytes(), money(run.cost)].append((entry, run))
    blocks: list[Block] = []
    for found in finders.values():
        entry, run = found[0]
        schedule, name = run.schedule(problem), selection.schedule_name(case, entry)
        title = f"Best schedule of {entry.label} on {case.name}"
        failure = "" if run.status == "ok" else f", which ended as {run.status}"
        origin = f"Run {entry.planned[run.seed]} of {entry.label} (seed {run.seed}){failure}."
        parts: list[Block] = [Text(f"{origin} Every output is in tables/{name}.csv.")]
        if money(run.cost) != money(best_run.cost) or (schedule.commitment != best).any():
            extra = money((run.cost or 0) - (best_run.cost or 0), like=best_run.cost)
            parts.append(Text(_differences(problem, schedule.commitment, best, extra)))
        parts.append(Figure(name, f"{title}.", partial(draw_schedule, problem, schedule, best, selection.style(entry))))
        parts.append(schedule_table(problem, schedule, title, _MOST_COLUMNS))
        labels = listed([finder.label for finder, _ in found])
        blocks.append(Section(f"{money(run.cost)}: {labels}", parts, folded=True))
    return blocks


def best_schedule_text(case: CaseResults, selection: Selection) -> list[Block]:
    if case.cheapest is None or not selection.shows(case.cheapest[0]):
        return []
    entry, run = case.cheapest
    where = f"tables/{selection.schedule_name(case, entry)}.csv"
    return [Text(f"The best schedule found, from run {entry.planned[run.seed]} of {entry.label}, is in {where}.")]


def _differences(problem: Problem, on: Bools, best: Bools, extra: str) -> str:
    units = np.flatnonzero((on != best).any(axis=1))
    if not units.size:
        return f"It has the commitment of the best schedule found, and costs {extra} more through its outputs."
    changes = [
        f"{problem.units[unit]} is {state} in {_periods(where, period_word(problem))}"
        for unit in units[:_MOST_DIFFERENCES]
        for state, where in (("on", on[unit] & ~best[unit]), ("off", best[unit] & ~on[unit]))
        if where.any()
    ]
    if len(units) > _MOST_DIFFERENCES:
        changes.append(f"{counted(len(units) - _MOST_DIFFERENCES, 'more unit')} too")
    size = counted(int((on != best).sum()), f"unit-{period_word(problem)}")
    return f"It costs {extra} more than the best schedule found, and differs in {size}: {'; '.join(changes)}."


def _periods(where: Bools, word: str) -> str:
    edges = np.flatnonzero(np.diff(where, prepend=False, append=False)).reshape(-1, 2)
    spans = [str(last) if last == before + 1 else f"{before + 1}–{last}" for before, last in edges]
    return f"{word if where.sum() == 1 else f'{word}s'} {listed(spans)}"
