"""A unit's fuel, start-up and shut-down costs."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .groups import Group
from .linear import Terms, at_most


def add_fuel_cost(block: pyo.Block, group: Group, periods: pyo.RangeSet, tangents: int) -> Terms:
    base_cost = float(group.problem.segments.base_cost[group.units[0]])
    cost = [(base_cost, on) for on in block.on.values()]
    prices = [price for _, price in group.segments]
    cost += [(prices[k], piece) for (k, _), piece in block.piece.items()]
    if group.curvature and group.segments:
        block.square = pyo.Var(periods, domain=pyo.NonNegativeReals)
        block.tangents = pyo.ConstraintList()
        block.first_tangents = np.linspace(0, group.segments[0][0], tangents + 1)[1:].tolist()
        for above in block.first_tangents:
            for t in periods:
                add_tangent(block, group, t, above)
        cost += [(group["fuel_quadratic"] / group.curvature, square) for square in block.square.values()]
    return cost


def emissions_of(block: pyo.Block, group: Group) -> Terms:
    """In tonnes. Both curves are convex, so neither gains if the pieces fill out of order."""
    tonnes, unit = group.problem.tradeoff.tonnes, group.units[0]
    at_minimum, width, slopes, _ = (values[unit] for values in tonnes.segments)
    slopes = slopes[width > 0].tolist()
    emitted = [(float(at_minimum), on) for on in block.on.values()]
    emitted += [(float(tonnes.startup_costs[unit, 0]), start) for start in block.start.values()]
    emitted += [(slopes[k], piece) for (k, _), piece in block.piece.items()]
    if hasattr(block, "square"):
        emitted += [(float(tonnes.fuel_quadratic[unit]) / group.curvature, square) for square in block.square.values()]
    return emitted


def add_tangent(block: pyo.Block, group: Group, t: int, above: float) -> Any:
    """Make the quadratic term exact where each running unit is `above` MW over p_min.

    A perspective cut (Frangioni and Gentile, 2006), which holds for any number of running units.
    """
    curvature = group.curvature
    terms = [(2 * curvature * above, block.piece[0, t]), (-curvature * above**2, block.on[t])]
    return block.tangents.add(at_most([*terms, (-1, block.square[t])], 0))


def add_switching_cost(block: pyo.Block, group: Group, periods: pyo.RangeSet) -> Terms:
    """Every start is cold, unless it is matched to a recent stop (Knueven, Ostrowski and Watson, 2018)."""
    cold, min_down = group["startup_costs"][-1], group.timing("min_down")
    cost = [(cold, start) for start in block.start.values()]
    cost += [(group["shutdown_cost"], stop) for stop in block.stop.values()]

    cold_after = group.timing("cold_after")
    # Stop -1 is the initial state of units that begin the horizon off.
    stopped_at = {t: t for t in periods} | ({} if group["initially_on"] else {-1: -group["initial_periods"]})
    gaps = {
        (stop, t): t - when
        for stop, when in stopped_at.items()
        for t in range(group["held_off"] if stop < 0 else when + min_down, min(when + cold_after, len(periods)))
    }
    extra = (group.start_cost(np.array(list(gaps.values()), int)) - cold).tolist()
    if not any(extra):
        return cost

    block.match = pyo.Var(list(gaps), domain=pyo.NonNegativeReals)
    block.matching = pyo.ConstraintList()
    of_start: dict[int, Terms] = defaultdict(list)
    of_stop: dict[int, Terms] = defaultdict(list)
    for (stop, t), surcharge in zip(gaps, extra, strict=True):
        match = block.match[stop, t]
        cost.append((surcharge, match))
        of_start[t].append((1, match))
        of_stop[stop].append((1, match))
    for t, matches in of_start.items():
        block.matching.add(at_most([*matches, (-1, block.start[t])], 0))
    for stop, matches in of_stop.items():
        block.matching.add(at_most(matches, group.size) if stop < 0 else at_most([*matches, (-1, block.stop[stop])], 0))

    if (np.diff(group["startup_costs"]) < 0).any():
        # Where a longer wait is cheaper, a start must not pass for cold: it needs a unit that has cooled.
        for t in periods:
            cooled = [stop for stop, when in stopped_at.items() if t - when >= cold_after]
            balance: Terms = [(1, block.start[earlier]) for earlier in range(t + 1)]
            balance += [(-1, block.stop[stop]) for stop in cooled if stop >= 0]
            balance += [(-1, block.match[stop, start]) for stop, start in gaps if start <= t and stop not in cooled]
            block.matching.add(at_most(balance, group.size if -1 in cooled else 0))
    return cost
