"""Changes to a commitment that overloads lines, or pays for lost load behind them."""

from ucbench.compiling.compiler import inner
from ucbench.evaluation.fleet import Bits, Fleet
from ucbench.evaluation.repair.ramps import switch
from ucbench.evaluation.workspace import Workspace, copy_bits
from ucbench.problem.arrays import Floats

_LEAST_RELIEF = 0.02  # MW for each MW


@inner
def relieve(fleet: Fleet, work: Workspace, above: Floats, relief: Floats, trouble: Floats) -> None:
    """Where there is trouble, start units whose output would relieve it, and stop those that add to it.

    The units that relieve the most for each MW go first, and among like ones the cheapest. `relief` is used up.
    """
    on, before = work.on, work.saved
    copy_bits(on, before)
    for t in range(len(trouble)):
        missing = trouble[t]
        if missing == 0:
            continue
        for unit in range(len(on)):  # the minimum times may have carried a switch over from another period
            missing -= _gain(fleet, before[unit, t], relief[t, unit], unit) * (on[unit, t] != before[unit, t])
        while missing > 0:
            unit = _best_relief(fleet, on, before, above[t], relief[t], t)
            if unit < 0:
                break
            if before[unit, t] and relief[t, unit] > 0:
                missing -= relief[t, unit] * fleet.p_min[unit] * _lengthen(fleet, unit, t, on[unit])
            elif switch(fleet, unit, t, on[unit]):
                missing -= _gain(fleet, before[unit, t], relief[t, unit], unit)
            relief[t, unit] = 0.0


@inner
def _gain(fleet: Fleet, was_on: int, relief: float, unit: int) -> float:
    """Of a switch. A unit that has just started gives little more than its minimum."""
    if was_on:
        return float(-relief * fleet.p_min[unit])
    return float(relief * (fleet.p_min[unit] + fleet.p_max[unit]) / 2)


@inner
def _best_relief(fleet: Fleet, on: Bits, before: Bits, above: Floats, relief: Floats, t: int) -> int:
    best, most = -1, _LEAST_RELIEF
    order = fleet.priority
    for place in range(len(order)):
        unit, cheapness = order[place], 1 - 0.5 * place / len(order)
        if on[unit, t] != before[unit, t]:
            continue
        if not on[unit, t]:
            worth = relief[unit] * cheapness
        elif relief[unit] > 0:  # its ramps hold it back, unless it is at its maximum
            worth = relief[unit] * (above[unit] < fleet.p_max[unit] - fleet.p_min[unit] - 1e-6) / 2
        else:
            worth = -relief[unit] * (1.5 - cheapness) * (fleet.p_min[unit] > 0)
        if worth > most:
            best, most = unit, worth
    return int(best)


@inner
def _lengthen(fleet: Fleet, unit: int, t: int, row: Bits) -> bool:
    """Start the unit sooner or stop it later, if it does either within a few periods."""
    for distance in (1, -1, 2, -2, 3, -3):
        if 0 <= t + distance < len(row) and not row[t + distance]:
            return switch(fleet, unit, t + distance, row)
    return False
