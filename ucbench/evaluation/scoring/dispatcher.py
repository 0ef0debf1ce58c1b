"""One commitment's dispatch on a case with parts: by a quick way if that is sure of its answer, and else by the LP."""

from typing import NamedTuple

import numpy as np

from ucbench.evaluation.exact.dispatch import ExactDispatch
from ucbench.evaluation.interior.dispatch import Relaxed, Relaxer
from ucbench.evaluation.scoring.units_alone import UnitsAlone
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem

_NONE_HELD = np.zeros(0, np.int64)


class Dispatch(NamedTuple):
    on: Bools
    above: Floats  # MW above p_min
    values: Floats  # of the parts' columns
    violation: float
    cost: float
    least_cost: float  # of any outputs; below `cost` where the ramps were followed only roughly


class Dispatcher:
    def __init__(self, problem: Problem, units: UnitsAlone, exact: ExactDispatch) -> None:
        self._problem, self._units, self._exact, self._linear = problem, units, exact, exact.linear
        self._relaxer = Relaxer(problem, exact.linear)

    def dispatch(self, on: Bools, planned: Floats | None = None) -> Dispatch:
        """`planned` are values of the parts' columns for which the commitment was made."""
        fixed_cost, mistimed = self._units.switching(on)

        def costed(above: Floats, values: Floats, violation: float) -> Dispatch:
            cost = fixed_cost + self._units.cost_above_minimum(above) + float(self._linear.columns.cost @ values)
            return Dispatch(on, above, values, violation + mistimed, cost, cost)

        relaxed = self._relaxer.dispatch(self._units.room(on))
        if relaxed and (relaxed.violation or mistimed):
            return costed(*relaxed)
        if relaxed and (quick := self._within_all_rules(on, relaxed, planned)):
            return costed(*quick) if quick is relaxed else costed(*quick)._replace(least_cost=costed(*relaxed).cost)
        if exact := self._exact.cheapest(on):
            return costed(exact.power - self._problem.p_min[:, None] * on, exact.values, exact.violation)
        return costed(np.zeros(on.shape), self._linear.columns.low, 1.0)  # a unit or a store cannot keep its own rules

    def power(self, on: Bools, above: Floats) -> Floats:
        power: Floats = on * (self._problem.p_min[:, None] + above)
        return power

    def _within_all_rules(self, on: Bools, relaxed: Relaxed, planned: Floats | None) -> Relaxed | None:
        """The relaxation knows neither the ramps nor the parts' limits."""
        found = self._within_ramps(on, relaxed.values, planned) if self._units.have_ramps else relaxed
        if found and self._linear.has_limits:
            broken = self._linear.broken_limits(self.power(on, found.above), found.values, _NONE_HELD)
            return None if broken.size else found
        return found

    def _within_ramps(self, on: Bools, *plans: Floats | None) -> Relaxed | None:
        for values in plans:
            if values is not None and (above := self._units.within_ramps(on, self._linear.supply @ values)) is not None:
                return Relaxed(above, values, 0.0)
        return None
