"""Forcing a whole day to obey the rules that link its hours (section V-C)."""

import numpy as np

from ucbench import SLACK

from ..shared.arrays import Floats
from ..shared.compiled import inner
from .candidates import Candidates, assess, meet_demand
from .system import System

_ROUNDS = 6  # of starting more units, where the ramps leave an hour short


@inner
def force(system: System, day: Candidates) -> None:
    """Make the day legal, let its powers meet the demand, and assess it."""
    for unit in range(len(day.on)):
        _force_minimum_times(system, unit, day.on[unit])
    _shed_minimum_output(system, day)
    _cover_reserve(system, day)
    load_day(system, day)
    for _ in range(_ROUNDS):
        if not (system.ramped and _make_time_to_ramp(system, day)):
            return
        load_day(system, day)


@inner
def load_day(system: System, day: Candidates) -> None:
    """Let its powers meet the demand, and assess it."""
    if system.ramped:
        _follow_ramps(system, day)
    else:
        meet_demand(system, day, 0, len(day.gap))
    assess(system, day)


@inner
def _force_minimum_times(system: System, unit: int, on: Floats) -> None:
    """Keep the unit on where it would stop too soon, and through any gap that is too short."""
    on[: system.timing.held_on[unit]] = 1
    on[: system.timing.held_off[unit]] = 0
    running = system.timing.initially_on[unit]
    started = stopped = -max(system.timing.min_up[unit], system.timing.min_down[unit])  # the holds see to that
    for hour in range(len(on)):
        if running and not on[hour]:
            if hour - started < system.timing.min_up[unit]:
                on[hour] = 1
            else:
                running, stopped = False, hour
        elif on[hour] and not running:
            running = True
            if hour - stopped < system.timing.min_down[unit]:
                on[stopped:hour] = 1
            else:
                started = hour


@inner
def _shed_minimum_output(system: System, day: Candidates) -> None:
    """Where forcing has left more minimum output than demand, cancel the runs of the dearest units."""
    hours = len(day.gap)
    for hour in range(hours):
        floor = 0.0
        for unit in range(len(day.on)):
            floor += day.on[unit, hour] * system.p_min[unit]
        for unit in system.priority[::-1]:
            if floor <= day.most[hour] + SLACK:
                break
            on = day.on[unit]
            if on[hour] and hour >= system.timing.held_on[unit]:
                first, end = hour, hour
                while first > system.timing.held_on[unit] and on[first - 1]:
                    first -= 1
                while end < hours and on[end]:
                    end += 1
                on[first:end] = 0
                floor -= system.p_min[unit]


@inner
def _cover_reserve(system: System, day: Candidates) -> None:
    """Start units in priority order where reserve is short. A squared penalty never removes the last MW."""
    for hour in range(len(day.gap)):
        floor = capacity = 0.0
        for unit in range(len(day.on)):
            floor += day.on[unit, hour] * system.p_min[unit]
            capacity += day.on[unit, hour] * system.p_max[unit]
        for unit in system.priority:
            if capacity >= max(floor, day.demand[hour]) + day.reserve[hour] - SLACK:
                break
            if not day.on[unit, hour] and hour >= system.timing.held_off[unit]:
                day.on[unit, hour] = 1
                _force_minimum_times(system, unit, day.on[unit])
                floor += system.p_min[unit]
                capacity += system.p_max[unit]


@inner
def _follow_ramps(system: System, day: Candidates) -> None:
    """Hour after hour, fold the ramps into Pmin and Pmax, and meet the demand between them."""
    _, up, down, first, _, last_output, initial = system.ramps
    hours = len(day.gap)
    for unit in range(len(day.on)):
        day.high[unit, hours - 1] = system.p_max[unit]
        for hour in range(hours - 2, -1, -1):  # the way down to the next stop
            last = system.p_min[unit] + last_output[unit]
            allowed = day.high[unit, hour + 1] + down[unit] if day.on[unit, hour + 1] else last
            day.high[unit, hour] = min(allowed, system.p_max[unit]) if day.on[unit, hour] else system.p_max[unit]
    for hour in range(hours):
        for unit in range(len(day.on)):
            low, high = system.p_min[unit], day.high[unit, hour]
            before = day.power[unit, hour - 1] if hour else low + initial[unit]
            if not (day.on[unit, hour - 1] if hour else system.timing.initially_on[unit]):
                high = min(high, low + first[unit])
            elif not np.isnan(before):
                low, high = max(low, before - down[unit]), min(high, before + up[unit])
            day.low[unit, hour], day.high[unit, hour] = low, max(high, low)
            day.power[unit, hour] = max(min(day.power[unit, hour], high), low)
        meet_demand(system, day, hour, hour + 1)


@inner
def _make_time_to_ramp(system: System, day: Candidates) -> bool:
    """Where an hour is short, run units from the hour before it to the hour after. Says whether any was added."""
    added = False
    for hour in range(len(day.gap)):
        short = day.short[hour]
        for unit in system.priority:
            if short <= SLACK:
                break
            around = day.on[unit, max(hour - 1, system.timing.held_off[unit]) : hour + 2]
            if hour >= system.timing.held_off[unit] and not around.all():
                around[:] = 1
                _force_minimum_times(system, unit, day.on[unit])
                short -= system.ramps.up[unit]
                added = True
    return added
