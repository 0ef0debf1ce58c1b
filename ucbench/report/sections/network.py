"""What the network costs, and where and when it binds in the best schedule."""

from collections import Counter
from functools import partial

import numpy as np

from ucbench.problem.capacity import period_word
from ucbench.problem.parts.network import Network
from ucbench.problem.parts.part import without
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule
from ucbench.records.book import find_record, percent_above
from ucbench.referee.network import loading
from ucbench.referee.verdict import TOLERANCE
from ucbench.report.blocks import Block, Figure, Text
from ucbench.report.data.case_results import CaseResults
from ucbench.report.figures.lines import binding_lines
from ucbench.report.numbers import counted, money, percent, period_label

_MOST_LINES = 25


def network_blocks(case: CaseResults, stem: str) -> list[Block]:
    if (network := case.problem.on_average.network) is None or case.cheapest is None:
        return []
    problem, run = case.problem, case.cheapest[1]
    assert run.cost is not None
    return [Text(_price(problem, run.cost)), *_binding(problem, network, run.schedule(problem), stem)]


def _price(problem: Problem, cost: float) -> str:
    if not (plain := find_record(without(problem, Network))):
        return (
            "What the network costs is not known, since the case has no record without it. To find out, "
            "write that case with the option --ignore-network of ucbench convert, and compare the two."
        )
    record = find_record(problem)
    best = min(cost, record.cost) if record else cost
    extra = f"{money(best - plain.cost, like=best)} ({percent(percent_above(best, plain.cost))}%)"
    text = f"The best known schedule costs {extra} more than the record without the network, {money(plain.cost)}."
    if record:
        least, most = (
            money(max(amount, 0), like=best) for amount in (record.lower_bound - plain.cost, best - plain.lower_bound)
        )
        text += f" By the proved bounds, the network costs between {least} and {most}."
    return text


def _binding(problem: Problem, network: Network, schedule: Schedule, stem: str) -> list[Block]:
    margin = TOLERANCE * problem.scale.power
    _, excess, emergency_excess, outage = loading(network, problem, schedule, margin)
    conditions = [np.maximum(excess, emergency_excess) > margin, excess > -margin, emergency_excess > -margin]
    states = np.select(conditions, [3, 1, 2])
    periods = np.count_nonzero(states, axis=1)
    if not periods.any():
        on_average = ", on average over the scenarios" if problem.scenarios else ""
        return [Text(f"No line is at its limit in the best schedule found{on_average}.")]
    shown = np.argsort(-periods, kind="stable")[: min(np.count_nonzero(periods), _MOST_LINES)]
    names = []
    for line in shown:
        culprits = Counter(outage[line, emergency_excess[line] > -margin].tolist()).most_common(1)
        names.append(network.lines[line] + "".join(f" ({network.lines[out]} out)" for out, _ in culprits))
    caption = (
        f"Lines at their limits in the best schedule found: {np.count_nonzero(periods):,} of {len(periods):,}, "
        f"in {counted(int(states.any(axis=0).sum()), period_word(problem))} of {problem.shape[1]}."
    )
    if problem.scenarios:
        caption += " The flows are means over the scenarios, and a single scenario may load more lines."
    if np.count_nonzero(periods) > _MOST_LINES:
        caption += f" Shown are the {_MOST_LINES} that bind longest."
    if (emergency_excess[shown] > -margin).any():
        caption += " In brackets is the outage that matters most often."
    return [
        Figure(
            f"{stem}-lines", caption, partial(binding_lines, names, states[shown], period_label(problem.period_hours))
        )
    ]
