"""Scoring that is right for any parts. It dispatches, lets the compiled repair work on the load that the parts leave
to the units, and dispatches again.
"""

import numpy as np

from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch
from ucbench.evaluation.scoring.dispatcher import Dispatch, Dispatcher
from ucbench.evaluation.scoring.scorer import Evaluation
from ucbench.evaluation.scoring.units_alone import UnitsAlone
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK
from ucbench.problem.schedule import Schedule

_ROUNDS = 4  # of repairing and dispatching
_RELIEF_ROUNDS = 12


class GeneralScorer:
    def __init__(self, problem: Problem, exact: ExactDispatch) -> None:
        self._linear, self._units = exact.linear, UnitsAlone(problem)
        self._dispatcher = Dispatcher(problem, self._units, exact)
        self.cells_at_a_time = 1 if self._dispatcher.mostly_needs_the_lp else 10_000
        self._latest: dict[bytes, Dispatch] = {}  # of the last batch

    def score(self, commitments: Bools, repair: bool, trim: bool) -> Evaluation:
        batch = np.not_equal(commitments, False, order="C")
        scored = [self._repaired(on, trim) if repair else self._dispatcher.dispatch(on) for on in batch]
        self._latest = {one.on.tobytes(): one for one in sorted(scored, key=_rank, reverse=True)}
        costs, violations = np.array([one.cost for one in scored]), np.array([one.violation for one in scored])
        return Evaluation(costs, violations, np.array([one.on for one in scored]).reshape(batch.shape))

    def schedule(self, on: Bools) -> Schedule:
        found = self._latest.get(on.tobytes()) or self._dispatcher.dispatch(on)
        return self._linear.schedule(on, self._dispatcher.power(found), found.values)

    def least_cost(self, on: Bools) -> float:
        return -np.inf  # the LP is always worth solving: an interior point leaves stores busy to no purpose

    def _repaired(self, on: Bools, trim: bool) -> Dispatch:
        given = self._dispatcher.dispatch(self._units.in_time(on))
        if not trim:
            return self._made_feasible(given) if given.violation else given
        # What the parts supply at a price, such as lost load, the units may do for less.
        trimmed = self._repaired_for(given, np.where(self._linear.columns.cost > 0, 0, given.values), trim=True)
        if given.violation:
            trimmed = self._relieved(trimmed, at_any_price=False)
            return self._made_feasible(given) if trimmed.violation else trimmed
        best = self._relieved(min(given, trimmed, key=_rank), at_any_price=False)
        # The exact cost of what was given may be lower than ours, so it is given up only for one below a bound on that.
        return best if best.cost < given.cost and best.cost < self._dispatcher.least_cost(given) else given

    def _made_feasible(self, given: Dispatch) -> Dispatch:
        best = given
        for _ in range(_ROUNDS):
            tried = self._relieved(self._repaired_for(best, best.values, trim=False))
            if tried.violation >= best.violation:
                break
            if not (best := tried).violation:
                return best
        # On a tight case the parts' plan can lead the repair astray.
        return min(best, self._relieved(self._repaired_for(given, np.zeros_like(given.values), trim=False)), key=_rank)

    def _repaired_for(self, before: Dispatch, values: Floats, trim: bool) -> Dispatch:
        on = self._units.repaired(before.on, self._linear.supplied(values), trim)
        if np.array_equal(on, before.on):
            return before
        return self._dispatcher.dispatch(on, values if self._are_possible(values) else None, sure=False)

    def _relieved(self, found: Dispatch, at_any_price: bool = True) -> Dispatch:
        """Where limits are broken, switch units on their two sides. One round may undo some of another's gain.

        Unless a feasible schedule will do `at_any_price`, it goes on while that saves lost load or overloads.
        """
        best, tried = found, {found.on.tobytes()}
        for _ in range(_RELIEF_ROUNDS):
            if found.swept is None or not found.swept.trouble.any():
                break
            if not found.violation and (at_any_price or found is not best):
                break
            if (on := self._units.relieved(found.on, found.swept)).tobytes() in tried:
                break
            tried.add(on.tobytes())
            found = self._dispatcher.dispatch(on, sure=False)
            best = min(best, found, key=_rank)
        return best

    def _are_possible(self, values: Floats) -> bool:
        errors = np.append(
            np.abs(self._linear.equalities @ values - self._linear.totals), self._linear.columns.low - values
        )
        return bool(errors.max(initial=0) < SLACK / 10)


def _rank(dispatch: Dispatch) -> tuple[float, float]:
    return dispatch.violation, dispatch.cost
