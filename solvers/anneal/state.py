"""A commitment with its hourly costs, and the price of changing a few of its rows."""

from typing import NamedTuple

import numpy as np

import ucbench
from ucbench import SLACK, Timing

from ..shared.arrays import Bools, Floats, Ints
from ..shared.compiled import inlined, inner
from ..shared.supply import Supply

MOST_UNITS = 4  # in one move


class Hours(NamedTuple):
    least: Floats  # thermal output, after the most that renewables give
    most: Floats
    reserve: Floats
    penalty: Floats  # $ per MW of violation


class State(NamedTuple):
    on: Bools
    mode: Ints  # (units, periods)
    switching: Floats  # (units,): $
    output: Floats  # (periods, prices): the hour's supply curve
    cost: Floats
    floor: Floats  # (periods,)
    capacity: Floats
    point: Ints  # on the price grid, just below the hour's marginal price
    fuel: Floats
    violation: Floats


class Move(NamedTuple):
    """New rows for a few units, and what they would do to each hour."""

    unit: Ints  # (slots,)
    on: Bools  # (slots, periods)
    mode: Ints
    switching: Floats
    floor: Floats  # (periods,): the change
    capacity: Floats
    touched: Bools
    point: Ints  # (periods,): the new values, where touched
    fuel: Floats
    violation: Floats


def new_move(periods: int) -> Move:
    rows = MOST_UNITS, periods
    per_unit = np.zeros(MOST_UNITS, np.int64), np.zeros(rows, bool), np.zeros(rows, np.int64), np.zeros(MOST_UNITS)
    floor, capacity, fuel, violation = np.zeros((4, periods))
    return Move(*per_unit, floor, capacity, np.zeros(periods, bool), np.zeros(periods, np.int64), fuel, violation)


@ucbench.jit
def new_state(supply: Supply, timing: Timing, hours: Hours, on: Bools, move: Move) -> State:
    (units, periods), prices = on.shape, len(supply.price)
    state = State(
        *(np.zeros_like(on), np.zeros(on.shape, np.int64), np.zeros(units)),
        *(np.zeros((periods, prices)), np.zeros((periods, prices)), np.zeros(periods), np.zeros(periods)),
        *(np.zeros(periods, np.int64), np.zeros(periods), np.zeros(periods)),
    )
    for unit in range(units):
        clear(move)
        move.on[0] = on[unit]
        stage(supply, timing, state, move, 0, unit)
        move.touched[:] = True
        price_move(supply, hours, state, move, 1, np.inf)
        make_move(supply, state, move, 1)
    return state


@inlined
def clear(move: Move) -> None:
    for t in range(len(move.touched)):
        move.floor[t] = move.capacity[t] = 0.0
        move.touched[t] = False


@inlined
def violation_of(hours: Hours, t: int, floor: float, capacity: float) -> float:
    short, excess = max(floor, hours.least[t]) + hours.reserve[t] - capacity, floor - hours.most[t]
    return float((short if short > SLACK else 0.0) + (excess if excess > SLACK else 0.0))


@inlined
def _switching_cost(timing: Timing, unit: int, on: Bools) -> float:
    """Infinite for a row that breaks the minimum times."""
    running, cost, stopped = timing.initially_on[unit], 0.0, -1
    free_from = timing.held_on[unit] if running else timing.held_off[unit]
    if timing.held_on[unit] and not on[0]:
        return np.inf
    for t in range(len(on)):
        if on[t] != running:
            if t < free_from or (running and t < timing.held_on[unit]):
                return np.inf
            running = on[t]
            if running:
                cost += timing.first_start_cost[unit, t] if stopped < 0 else timing.start_cost[unit, t - stopped]
                free_from = t + timing.min_up[unit]
            else:
                cost += timing.shutdown_cost[unit]
                free_from, stopped = t + timing.min_down[unit], t
    return cost


@inner
def _lower_ceilings(supply: Supply, timing: Timing, unit: int, on: Bools, mode: Ints) -> None:
    """A unit's modes are numbered by their ceilings, so the lower number binds."""
    steps = supply.rising.shape[1]
    for t in range(len(on)):
        if on[t] != (on[t - 1] if t else timing.initially_on[unit]):
            if on[t]:
                for k in range(min(steps, len(on) - t)):
                    mode[t + k] = min(mode[t + k], supply.rising[unit, k])
            else:
                for k in range(min(steps, t)):
                    mode[t - 1 - k] = min(mode[t - 1 - k], supply.falling[unit, k])


@inlined
def stage(supply: Supply, timing: Timing, state: State, move: Move, slot: int, unit: int) -> bool:
    """Add the row in `move.on[slot]` to the move, unless it is illegal."""
    on, mode, full = move.on[slot], move.mode[slot], supply.full[unit]
    move.unit[slot], move.switching[slot] = unit, _switching_cost(timing, unit, on)
    if move.switching[slot] == np.inf:
        return False
    for t in range(len(on)):
        mode[t] = on[t] * full
    if min(supply.rising[unit, 0], supply.falling[unit, 0]) < full:
        _lower_ceilings(supply, timing, unit, on, mode)
    for t in range(len(on)):
        new, old = mode[t], state.mode[unit, t]
        if new != old:
            move.floor[t] += supply.floor[new] - supply.floor[old]
            move.capacity[t] += supply.capacity[new] - supply.capacity[old]
            move.touched[t] = True
    return True


@inlined
def _moved(table: Floats, total: Floats, state: State, move: Move, slots: int, t: int, point: int) -> float:
    value = total[t, point]
    for slot in range(slots):
        value += table[move.mode[slot, t], point] - table[state.mode[move.unit[slot], t], point]
    return float(value)


@inlined
def _dispatch(supply: Supply, state: State, move: Move, slots: int, t: int, demand: float) -> None:
    """Walk along the hour's changed supply curve, from its old marginal price to its new one."""
    point = state.point[t]
    low = _moved(supply.output, state.output, state, move, slots, t, point)
    high = _moved(supply.output, state.output, state, move, slots, t, point + 1)
    while low > demand and point > 0:
        point -= 1
        low, high = _moved(supply.output, state.output, state, move, slots, t, point), low
    while high < demand and point + 2 < len(supply.price):
        point += 1
        low, high = high, _moved(supply.output, state.output, state, move, slots, t, point + 1)
    mw = max(demand - low, 0.0)
    rise = (supply.price[point + 1] - supply.price[point]) * min(mw / max(high - low, SLACK), 1.0)
    cost = _moved(supply.cost, state.cost, state, move, slots, t, point)
    move.point[t], move.fuel[t] = point, cost + mw * (supply.price[point] + rise / 2)


@inlined
def price_move(supply: Supply, hours: Hours, state: State, move: Move, slots: int, affordable: float) -> float:
    """The change in cost, with penalties; or, if that is surely above `affordable`, a lower bound that is too."""
    change = least_fuel = 0.0
    for slot in range(slots):
        change += move.switching[slot] - state.switching[move.unit[slot]]
    for t in range(len(move.touched)):
        if move.touched[t]:
            floor, capacity = state.floor[t] + move.floor[t], state.capacity[t] + move.capacity[t]
            move.violation[t] = violation_of(hours, t, floor, capacity)
            change += hours.penalty[t] * (move.violation[t] - state.violation[t])
            # Fuel cost is convex, so it lies above its tangent at the old price.
            point = state.point[t]
            unserved = hours.least[t] - _moved(supply.output, state.output, state, move, slots, t, point)
            tangent = _moved(supply.cost, state.cost, state, move, slots, t, point) + unserved * supply.price[point]
            least_fuel += tangent - state.fuel[t]
    if change + least_fuel > affordable:
        return change + least_fuel
    for t in range(len(move.touched)):
        if move.touched[t]:
            _dispatch(supply, state, move, slots, t, hours.least[t])
            change += move.fuel[t] - state.fuel[t]
    return change


@inner
def make_move(supply: Supply, state: State, move: Move, slots: int) -> None:
    """Apply a move that `price_move` has priced."""
    for slot in range(slots):
        unit = move.unit[slot]
        state.switching[unit] = move.switching[slot]
        for t in range(len(move.touched)):
            new, old = move.mode[slot, t], state.mode[unit, t]
            if new != old:
                state.on[unit, t], state.mode[unit, t] = move.on[slot, t], new
                for point in range(len(supply.price)):
                    state.output[t, point] += supply.output[new, point] - supply.output[old, point]
                for point in range(len(supply.price)):
                    state.cost[t, point] += supply.cost[new, point] - supply.cost[old, point]
    for t in range(len(move.touched)):
        if move.touched[t]:
            state.floor[t] += move.floor[t]
            state.capacity[t] += move.capacity[t]
            state.point[t], state.fuel[t], state.violation[t] = move.point[t], move.fuel[t], move.violation[t]
