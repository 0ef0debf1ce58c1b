"""One commitment's dispatch on a case with parts: by a quick way if that is sure of its answer, and else by the LP.

| The case has | The quick way |
|---|---|
| neither ramps nor limits | the interior point, which is exact |
| ramps | that for the parts, and then the rough dispatch for the units |
| limits | the sweep, which is rough under ramps; any stores are planned by the interior point |
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ucbench.deadline import require_time
from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch
from ucbench.evaluation.dispatch.interior.dispatch import Relaxer
from ucbench.evaluation.dispatch.sweep.sweeper import Sweeper, Swept
from ucbench.evaluation.scoring.units_alone import UnitsAlone
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem


class Dispatch(NamedTuple):
    on: Bools
    above: Floats  # MW above p_min
    values: Floats  # of the parts' columns
    violation: float
    cost: float
    least_cost: float | None  # of any outputs, if that is known; below `cost` where the dispatch is rough
    swept: Swept | None = None  # where the violations are, and what would relieve them


class Dispatcher:
    def __init__(self, problem: Problem, units: UnitsAlone, exact: ExactDispatch) -> None:
        self._problem, self._units, self._exact, self._linear = problem, units, exact, exact.linear
        # Without ramps a cost must be exact, and the sweep's is not with stores or curved costs.
        self._may_sweep = units.have_ramps or not (self._linear.totals.size or problem.fuel_quadratic.any())

    @property
    def mostly_needs_the_lp(self) -> bool:
        return self._linear.has_limits and not self._may_sweep

    def dispatch(self, on: Bools, planned: Floats | None = None, sure: bool = True) -> Dispatch:
        """`planned` are values of the parts' columns for which the commitment was made.

        Unless it must be `sure`, it may take a commitment for infeasible where the sweep finds no way.
        """
        require_time()
        quick = self._within_limits(on, sure) if self._linear.has_limits else self._quick(on, planned)
        return quick or self._by_lp(on)

    def least_cost(self, found: Dispatch) -> float:
        if found.least_cost is not None:
            return found.least_cost
        if (relaxed := self._sweeper.relaxed(self._units.fleet, found.on)) is None:
            return -np.inf
        return self._costed(found.on, *relaxed, 0.0).cost - self._units.chord_error(found.on)

    def power(self, found: Dispatch) -> Floats:
        power: Floats = found.on * (self._problem.p_min[:, None] + found.above)
        return power

    @cached_property
    def _relaxer(self) -> Relaxer:
        return Relaxer(self._problem, self._linear)

    @cached_property
    def _sweeper(self) -> Sweeper:
        return Sweeper(self._linear, self._units.limits, self._problem.shape[0])

    def _relaxed(self, on: Bools) -> Dispatch | None:
        relaxed = self._relaxer.dispatch(self._units.room(on))
        return relaxed and self._costed(on, *relaxed)

    def _quick(self, on: Bools, planned: Floats | None) -> Dispatch | None:
        relaxed = self._relaxed(on)
        if relaxed is None or relaxed.violation or not self._units.have_ramps:
            return relaxed
        for values in (relaxed.values, planned):
            if (
                values is not None
                and (above := self._units.within_ramps(on, self._linear.supplied(values))) is not None
            ):
                return self._costed(on, above, values, 0.0)._replace(least_cost=relaxed.cost)
        return None

    def _within_limits(self, on: Bools, sure: bool) -> Dispatch | None:
        planned, relaxed = self._linear.columns.low, None
        if self._linear.totals.size or not self._may_sweep:
            if (relaxed := self._relaxed(on)) is None:
                return None
            if not (relaxed.violation or self._units.have_ramps or self._breaks_limits(relaxed)):
                return relaxed
            planned = relaxed.values
        fleet = self._units.relieved_of(self._linear.supply @ np.where(self._sweeper.tied, planned, 0))
        if (swept := self._sweeper.dispatch(fleet, on, planned)) is None:
            return None
        found = self._costed(on, swept.above, swept.values, float(swept.violations.sum()))
        found = found._replace(least_cost=None, swept=swept)
        if not found.violation and relaxed and relaxed.violation:
            return relaxed  # that is a proof, and the plan that came with it may break the stores' own rules
        if not found.violation:
            return found if self._may_sweep else None
        mistimed = found.violation > swept.violations.sum()
        if mistimed or not sure or self._sweeper.proves_infeasible(fleet, on, swept.violations):
            return found
        return exact if not (exact := self._by_lp(on)).violation else found

    def _breaks_limits(self, found: Dispatch) -> bool:
        return bool(self._linear.broken_limits(self.power(found), found.values, np.zeros(0, np.int64)).size)

    def _by_lp(self, on: Bools) -> Dispatch:
        if exact := self._exact.cheapest(on):
            return self._costed(on, exact.power - self._problem.p_min[:, None] * on, exact.values, exact.violation)
        return self._costed(on, np.zeros(on.shape), self._linear.columns.low, 1.0)  # a unit or a store breaks its rules

    def _costed(self, on: Bools, above: Floats, values: Floats, violation: float) -> Dispatch:
        cost, mistimed = self._units.switching(on)
        cost += self._units.cost_above_minimum(above) + float(self._linear.columns.cost @ values)
        return Dispatch(on, above, values, violation + mistimed, cost, cost)
