"""Repair and expected cost, for a batch of commitments."""

from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inlined, inner, jit
from ucbench.evaluation.expectation.period import expected_cost
from ucbench.evaluation.expectation.tables import Keys, Memory, Outlook
from ucbench.evaluation.fleet import Bits, Fleet, MeritOrder
from ucbench.evaluation.repair.feasibility import restore_feasibility
from ucbench.evaluation.repair.timing import mistimed_periods, obey_timing, spread
from ucbench.evaluation.workspace import (
    Workspace,
    copy_bits,
    find_runs,
    new_workspace,
    recount,
    shortfall,
    violation_of,
)
from ucbench.problem.arrays import Floats
from ucbench.problem.rules import SLACK

_WORTH_IT = 1e-9  # $: a smaller gain is rounding


class Books(NamedTuple):
    """What it takes to cost a draft's periods, and their keys and costs as they stand."""

    merit: MeritOrder
    outlook: Outlook
    memory: Memory
    keys: Keys
    costs: Floats
    gains: Floats  # scratch: of switching one unit, in each period alone
    wanted: Bits  # scratch: where that gain is positive


@jit
def score_batch(
    fleet: Fleet, merit: MeritOrder, outlook: Outlook, memory: Memory, batch: Bits, repair: bool, trim: bool
) -> tuple[Floats, Floats]:
    """The costs and violations. A repair changes `batch` in place."""
    count, units, periods = batch.shape
    costs, violations, work = np.empty(count), np.empty(count), new_workspace(units, periods)
    scratch = np.zeros(periods, np.uint64), np.zeros(periods), np.zeros(periods), np.zeros(periods, np.uint8)
    books = Books(merit, outlook, memory, *scratch)
    for k in range(count):
        copy_bits(batch[k], work.on)
        if repair:
            for unit in range(units):
                obey_timing(fleet, unit, work.on[unit])
            restore_feasibility(fleet, work)
        _open(fleet, books, work)
        if repair and trim and violation_of(fleet, work) == 0:
            _weigh_units(fleet, books, work)
        cost, legal = recount(fleet, work)
        costs[k] = cost + books.costs.sum()
        violations[k] = violation_of(fleet, work) + (0 if legal else max(mistimed_periods(fleet, work), 1))
        copy_bits(work.on, batch[k])
    return costs, violations


@inner
def _open(fleet: Fleet, books: Books, work: Workspace) -> None:
    for t in range(len(books.keys)):
        key = books.memory.period_keys[t]
        for unit in range(len(work.on)):
            key ^= books.memory.unit_keys[unit] * work.on[unit, t]
        books.keys[t], books.costs[t] = key, _cost(fleet, books, work.on, t, key)


@inlined
def _cost(fleet: Fleet, books: Books, on: Bits, t: int, key: np.uint64) -> float:
    memory = books.memory
    slot = key & np.uint64(len(memory.keys) - 1)
    if memory.keys[slot] != key:
        memory.keys[slot], memory.costs[slot] = key, expected_cost(fleet, books.merit, books.outlook, on, t)
    return float(memory.costs[slot])


@inner
def _weigh_units(fleet: Fleet, books: Books, work: Workspace) -> None:
    """Start units, the cheapest first, and then stop units, the dearest first, wherever that lowers the cost."""
    for unit in fleet.priority:
        _weigh(fleet, books, work, unit, 1)
    for unit in fleet.priority[::-1]:
        _weigh(fleet, books, work, unit, 0)


@inner
def _weigh(fleet: Fleet, books: Books, work: Workspace, unit: int, value: int) -> None:
    """Each stretch of periods that would gain from the switch is tried, as long as the minimum times make it."""
    on, row = work.on[unit], work.row
    held = fleet.held_off[unit] if value else fleet.held_on[unit]
    for t in range(len(on)):
        books.gains[t] = _gain(fleet, books, work, unit, t) if on[t] != value and t >= held else -np.inf
        books.wanted[t] = books.gains[t] > 0
    for stretch in range(find_runs(books.wanted, work.inner_edges)):
        copy_bits(on, row)
        row[work.inner_edges[2 * stretch] : work.inner_edges[2 * stretch + 1]] = value
        spread(fleet, unit, row, value)
        gain = _switching_cost(fleet, unit, on) - _switching_cost(fleet, unit, row)
        for t in range(len(on)):
            gain += books.gains[t] if row[t] != on[t] else 0.0
        if gain > _WORTH_IT:
            _adopt(fleet, books, work, unit)


@inlined
def _gain(fleet: Fleet, books: Books, work: Workspace, unit: int, t: int) -> float:
    """Of switching the unit in this period, but for its starts and stops. Minus infinity if that is infeasible."""
    sign = 1.0 - 2.0 * work.on[unit, t]
    floor, capacity = work.floor[t] + sign * fleet.p_min[unit], work.capacity[t] + sign * fleet.p_max[unit]
    if shortfall(fleet, t, floor, capacity) > SLACK or floor > fleet.most_output[t] + SLACK:
        return -np.inf
    work.on[unit, t] ^= 1
    cost = _cost(fleet, books, work.on, t, books.keys[t] ^ books.memory.unit_keys[unit])
    work.on[unit, t] ^= 1
    return float(books.costs[t] - cost - sign * fleet.base_cost[unit])


@inlined
def _adopt(fleet: Fleet, books: Books, work: Workspace, unit: int) -> None:
    for t in range(len(work.row)):
        if work.row[t] != work.on[unit, t]:
            sign = 2.0 * work.row[t] - 1.0
            work.on[unit, t] = work.row[t]
            work.floor[t] += sign * fleet.p_min[unit]
            work.capacity[t] += sign * fleet.p_max[unit]
            books.keys[t] ^= books.memory.unit_keys[unit]
            books.costs[t] = _cost(fleet, books, work.on, t, books.keys[t])


@inner
def _switching_cost(fleet: Fleet, unit: int, row: Bits) -> float:
    cost, state, stopped = 0.0, fleet.initially_on[unit], -1
    for t in range(len(row)):
        if row[t] > state:
            cost += fleet.first_start_cost[unit, t] if stopped < 0 else fleet.start_cost[unit, t - stopped]
        elif row[t] < state:
            cost, stopped = cost + fleet.shutdown_cost[unit], t
        state = row[t]
    return cost
