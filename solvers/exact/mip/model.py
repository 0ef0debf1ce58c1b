"""The unit-commitment MILP, in Pyomo.

Each family of constraints names its source. B. Knueven, J. Ostrowski and J.-P. Watson survey them all in
"On mixed-integer programming formulations for the unit commitment problem", 2020.
"""

import numpy as np
import pyomo.environ as pyo

import ucbench

from ...shared.arrays import Bools
from .costs import add_fuel_cost, add_switching_cost, emissions_of
from .groups import Group, groups_of
from .linear import Terms, at_most, between, linear, scaled
from .output import add_output_limits
from .parts import add_parts


def build_model(problem: ucbench.Problem, merge: bool = False, tangents: int = 5) -> pyo.ConcreteModel:
    """The model, to solve or extend. docs/solvers.md lists its components.

    With `merge`, identical units share one block, in which `on`, `start` and `stop` count units.
    Each quadratic curve enters as this many `tangents`.
    """
    problem = problem.priced
    parts = ucbench.LinearParts(problem)
    if parts.has_limits:
        raise ucbench.Unsupported("build_model cannot hold line limits, which `milp` adds only as they are broken")
    return model_of(problem, parts, merge, tangents)


def model_of(problem: ucbench.Problem, parts: ucbench.LinearParts, merge: bool, tangents: int) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel(name=problem.name)
    model.linear_parts, model.output_terms = parts, []
    model.groups = groups_of(problem, merge, parts.places)
    model.periods = pyo.RangeSet(0, problem.shape[1] - 1)
    model.unit = pyo.Block([group.name for group in model.groups])
    supply: list[Terms] = [[] for _ in model.periods]
    headroom: list[Terms] = [[] for _ in model.periods]
    cost: Terms = []
    for group in model.groups:
        block = model.unit[group.name]
        _add_commitment(block, group, model.periods)
        above, ceiling = add_output_limits(block, group, model.periods)
        cost += add_fuel_cost(block, group, model.periods, tangents) + add_switching_cost(block, group, model.periods)
        p_min = group["p_min"]
        model.output_terms.append([[(p_min, on), *above[t]] for t, on in block.on.items()])
        for t, on in block.on.items():
            supply[t] += model.output_terms[-1][t]
            headroom[t] += [(p_min, on), *ceiling[t]]
    supplied, cost_of_parts = add_parts(model)

    low = problem.renewable_min.sum(axis=0).tolist()
    high = np.where(parts.least < parts.most, problem.renewable_max.sum(axis=0), low).tolist()  # or parts dispatch them
    demand, reserve = problem.demand.tolist(), problem.reserve.tolist()
    model.renewable = pyo.Var(model.periods, bounds=lambda _, t: (low[t], high[t]))
    model.demand, model.reserve = pyo.Constraint(model.periods), pyo.Constraint(model.periods)
    for t, renewable in model.renewable.items():
        others = [(1.0, renewable), *supplied[t]]
        model.demand[t] = between(demand[t], [*supply[t], *others], demand[t])
        # As available capacity (Carrión and Arroyo, 2006): a knapsack, from which HiGHS derives cuts.
        model.reserve[t] = at_most(scaled(-1, [*headroom[t], *others]), -demand[t] - reserve[t])
    if problem.emission_cap is not None:
        emitted = [term for group in model.groups for term in emissions_of(model.unit[group.name], group)]
        rate = problem.tradeoff.exchange_rate  # so that the row has the size of the costs
        model.emission_cap = pyo.Constraint(expr=at_most(scaled(rate, emitted), rate * problem.emission_cap))
    model.cost = pyo.Objective(expr=linear(cost + cost_of_parts))
    return model


def commitment_of(model: pyo.ConcreteModel) -> Bools:
    """The (units, periods) commitment in the values of a solved model."""
    on = np.zeros(model.groups[0].problem.shape, bool)
    for group in model.groups:
        block = model.unit[group.name]
        running, starts = (np.rint([v.value for v in var.values()]).astype(int) for var in (block.on, block.start))
        on[list(group.units)] = group.split(running, starts)
    return on


def _add_commitment(block: pyo.Block, group: Group, periods: pyo.RangeSet) -> None:
    size, held_on, held_off = group.size, group["held_on"], group["held_off"]
    block.on = pyo.Var(periods, domain=pyo.Integers, bounds=(0, size))
    block.start = pyo.Var(periods, domain=pyo.Integers, bounds=(0, size))
    block.stop = pyo.Var(periods, domain=pyo.Integers, bounds=(0, size))
    on, start, stop = (list(var.values()) for var in (block.on, block.start, block.stop))
    for t in range(held_on):
        on[t].setlb(size)
        stop[t].setub(0)
    for t in range(held_off):
        on[t].setub(0)
        start[t].setub(0)

    block.logic, block.min_up, block.min_down = (pyo.Constraint(periods) for _ in range(3))
    min_up, min_down, at_first = group.timing("min_up"), group.timing("min_down"), size * group["initially_on"]
    for t in periods:
        # Three binaries (Garver, 1962).
        change: Terms = [(1, on[t]), (-1, start[t]), (1, stop[t])]
        block.logic[t] = between(0, [*change, (-1, on[t - 1])], 0) if t else between(at_first, change, at_first)
        # The convex hull of the minimum times (Rajan and Takriti, 2005).
        block.min_up[t] = at_most([(-1, on[t]), *((1, v) for v in start[max(t + 1 - min_up, 0) : t + 1])], 0)
        block.min_down[t] = at_most([(1, on[t]), *((1, w) for w in stop[max(t + 1 - min_down, 0) : t + 1])], size)
