"""Under scenarios, the full repair starts and stops units wherever that lowers the expected cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.compiling.compiler import inlined, inner
from ucbench.evaluation.dispatch.merit_order import MeritOrder
from ucbench.evaluation.dispatch.running_sums import RunningSums, expected_cost
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.evaluation.timing import spread
from ucbench.evaluation.workspace import Workspace, copy_bits, find_runs, shortfall
from ucbench.problem.arrays import Floats
from ucbench.problem.rules import SLACK

Keys = NDArray[np.uint64]

_SLOTS = 2**17
_WORTH_IT = 1e-9  # $: a smaller gain is rounding


class CostCache(NamedTuple):
    """A search meets the same running units in the same period again and again. The latest of each slot is kept."""

    unit_keys: Keys  # random; a set of running units in a period is known by the XOR of its keys
    period_keys: Keys
    keys: Keys  # by slot
    costs: Floats


def new_cache(units: int, periods: int) -> CostCache:
    keys = np.random.default_rng(0).integers(1, 2**64, units + periods, np.uint64)
    return CostCache(keys[:units], keys[units:], np.zeros(_SLOTS, np.uint64), np.zeros(_SLOTS))


class PeriodCosts(NamedTuple):
    """What it takes to cost a commitment's periods, and their keys and costs as they stand."""

    merit: MeritOrder
    sums: RunningSums
    cache: CostCache
    keys: Keys
    costs: Floats
    gains: Floats  # scratch: of switching one unit, in each period alone
    wanted: Bits  # scratch: where that gain is positive


@inner
def cost_periods(fleet: Fleet, periods: PeriodCosts, work: Workspace) -> None:
    for t in range(len(periods.keys)):
        key = periods.cache.period_keys[t]
        for unit in range(len(work.on)):
            key ^= periods.cache.unit_keys[unit] * work.on[unit, t]
        periods.keys[t], periods.costs[t] = key, _cost(fleet, periods, work.on, t, key)


@inlined
def _cost(fleet: Fleet, periods: PeriodCosts, on: Bits, t: int, key: np.uint64) -> float:
    cache = periods.cache
    slot = key & np.uint64(len(cache.keys) - 1)
    if cache.keys[slot] != key:
        cache.keys[slot], cache.costs[slot] = key, expected_cost(fleet, periods.merit, periods.sums, on, t)
    return float(cache.costs[slot])


@inner
def switch_where_it_pays(fleet: Fleet, periods: PeriodCosts, work: Workspace) -> None:
    """Start units, the cheapest first, and then stop units, the dearest first, wherever that lowers the cost."""
    for unit in fleet.priority:
        _switch_unit(fleet, periods, work, unit, 1)
    for unit in fleet.priority[::-1]:
        _switch_unit(fleet, periods, work, unit, 0)


@inner
def _switch_unit(fleet: Fleet, periods: PeriodCosts, work: Workspace, unit: int, value: int) -> None:
    """Each spell of periods that would gain from the switch is tried, as long as the minimum times make it."""
    on, row = work.on[unit], work.row
    held = fleet.held_off[unit] if value else fleet.held_on[unit]
    for t in range(len(on)):
        periods.gains[t] = _gain(fleet, periods, work, unit, t) if on[t] != value and t >= held else -np.inf
        periods.wanted[t] = periods.gains[t] > 0
    for spell in range(find_runs(periods.wanted, work.inner_edges)):
        copy_bits(on, row)
        row[work.inner_edges[2 * spell] : work.inner_edges[2 * spell + 1]] = value
        spread(fleet, unit, row, value)
        gain = _switching_cost(fleet, unit, on) - _switching_cost(fleet, unit, row)
        for t in range(len(on)):
            gain += periods.gains[t] if row[t] != on[t] else 0.0
        if gain > _WORTH_IT:
            _adopt(fleet, periods, work, unit)


@inlined
def _gain(fleet: Fleet, periods: PeriodCosts, work: Workspace, unit: int, t: int) -> float:
    """Of switching the unit in this period, but for its starts and stops. Minus infinity if that is infeasible."""
    sign = 1.0 - 2.0 * work.on[unit, t]
    floor, capacity = work.floor[t] + sign * fleet.p_min[unit], work.capacity[t] + sign * fleet.p_max[unit]
    if shortfall(fleet, t, floor, capacity) > SLACK or floor > fleet.most_output[t] + SLACK:
        return -np.inf
    work.on[unit, t] ^= 1
    cost = _cost(fleet, periods, work.on, t, periods.keys[t] ^ periods.cache.unit_keys[unit])
    work.on[unit, t] ^= 1
    return float(periods.costs[t] - cost - sign * fleet.base_cost[unit])


@inlined
def _adopt(fleet: Fleet, periods: PeriodCosts, work: Workspace, unit: int) -> None:
    for t in range(len(work.row)):
        if work.row[t] != work.on[unit, t]:
            sign = 2.0 * work.row[t] - 1.0
            work.on[unit, t] = work.row[t]
            work.floor[t] += sign * fleet.p_min[unit]
            work.capacity[t] += sign * fleet.p_max[unit]
            periods.keys[t] ^= periods.cache.unit_keys[unit]
            periods.costs[t] = _cost(fleet, periods, work.on, t, periods.keys[t])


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
