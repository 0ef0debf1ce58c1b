"""The cheapest outputs of a commitment, and the exact ones nearest to a schedule."""

from typing import NamedTuple

import numpy as np

from ucbench.errors import DispatchFailed
from ucbench.evaluation.dispatch.exact.fuel import MAX_ROUNDS, Fuel, cap_of
from ucbench.evaluation.dispatch.exact.program import Program
from ucbench.linear.builder import NO_COLUMN
from ucbench.linear.description import LinearParts
from ucbench.linear.lp import Lp
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK, Segments
from ucbench.problem.schedule import Schedule, in_other_units
from ucbench.problem.tradeoff import TOP_WEIGHT

_FINEST, _USUAL = 1e-10, 1e-7  # HiGHS's tolerances of feasibility


class Outputs(NamedTuple):
    power: Floats
    values: Floats  # of the parts' columns
    violation: float  # MW


class ExactDispatch:
    """Of a problem in standard units."""

    def __init__(self, problem: Problem, linear: LinearParts | None = None, ignore_cap: bool = False) -> None:
        self._problem, self._cap = problem, None if ignore_cap else problem.emission_cap
        self.linear = linear or LinearParts(problem)

    def cheapest(self, on: Bools, seconds: float = np.inf, weight: float = 0.0) -> Outputs | None:
        """At a `weight` between cost and emissions. If none fit: with parts the nearest, if any, and else None."""
        outputs = self._solve(on, seconds, weight, self._cap)
        if self._cap is not None and (outputs is None or outputs.violation):
            cleanest = self._solve(on, seconds, 1.0, None)  # or it would leave demand unmet, to keep the cap
            return cleanest and cleanest._replace(violation=max(cleanest.violation, SLACK))
        return outputs

    def schedule(self, on: Bools, seconds: float = np.inf, weight: float = 0.0) -> Schedule | None:
        outputs = self.cheapest(on, seconds, weight)
        return outputs and self.linear.schedule(on, outputs.power, outputs.values)

    def _solve(self, on: Bools, seconds: float, weight: float, cap: float | None) -> Outputs | None:
        share = 1 - min(weight, TOP_WEIGHT)  # of the cost. A price on its own would outgrow HiGHS's range
        curves = self._problem.segments
        if weight:
            tradeoff = self._problem.tradeoff
            base_cost, width, price, curvature = tradeoff.priced_at(float(tradeoff.price_of(weight))).segments
            curves = Segments(share * base_cost, width, share * price, share * curvature)
        program = Program(self._problem, self.linear, on, seconds, share)
        fuel = Fuel(program.lp, program.units, on, curves, None if cap is None else cap_of(self._problem, on, cap))
        for _ in range(MAX_ROUNDS):
            if (solution := program.solve()) is None:
                nearest = program.nearest
                return None if nearest is None else _outputs(program, nearest, max(program.violation, SLACK))
            if not fuel.tighten(solution):
                return _outputs(program, solution, 0.0)
        raise DispatchFailed("did not converge")


def nearest_schedule(problem: Problem, schedule: Schedule) -> Schedule | None:
    """The same commitment with the fewest MW moved that keep every limit exactly; None if no outputs do.

    Both schedules are in the case's own units.
    """
    on, standard, linear = schedule.commitment, problem.standardised, LinearParts(problem.standardised)
    program = Program(standard, linear, on, np.inf)
    given = in_other_units(schedule, 1 / problem.scale.power)
    values = linear.values_in(given)
    program.parts.add_columns(np.flatnonzero((program.parts.columns == NO_COLUMN) & (values > 0)))
    stated = (program.parts.columns != NO_COLUMN) & ~np.isnan(values)
    _stay_near(program.lp, program.units.above[on], (given.power - standard.p_min[:, None])[on])
    _stay_near(program.lp, program.parts.columns[stated], values[stated])
    # What HiGHS lets slip in standard units is many watts, more than `check` would accept.
    for tolerance in (_FINEST, _USUAL) if problem.scale.power > 1 else (_USUAL,):
        program.lp.highs.setOptionValue("primal_feasibility_tolerance", tolerance)
        if (solution := program.solve()) is not None:
            power, values, _ = _outputs(program, solution, 0.0)
            return in_other_units(linear.schedule(on, power, values), problem.scale.power)
    return None


def _stay_near(lp: Lp, columns: Ints, targets: Floats) -> None:
    lp.costs[columns] = 0
    raised, lowered = (lp.columns(np.ones(len(columns), bool), 1.0, 0.0, np.inf) for _ in range(2))
    lp.rows(targets, targets, [(columns, 1.0), (raised, -1.0), (lowered, 1.0)])
    lp.charge(lp.costs)


def _outputs(program: Program, solution: Floats, violation: float) -> Outputs:
    return Outputs(program.units.power(solution), program.parts.values(solution), violation)
