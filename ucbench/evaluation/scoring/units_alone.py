"""The compiled kernels, which know no parts, on the load that the parts leave to the units."""

import numpy as np

from ucbench.evaluation.dispatch.interior.dispatch import Room
from ucbench.evaluation.dispatch.ramps.limits import limits_of
from ucbench.evaluation.dispatch.sweep.horizon import relieve
from ucbench.evaluation.dispatch.sweep.sweeper import Swept
from ucbench.evaluation.fleet import Fleet, fleet_of, merit_order_of
from ucbench.evaluation.kernels.batch import obey_all_timing, score_batch, switching
from ucbench.evaluation.ramps import batch as ramped
from ucbench.problem.arrays import Bools, Floats, frozen
from ucbench.problem.problem import Problem

_NO_BOUND = -1e300


class UnitsAlone:
    def __init__(self, problem: Problem) -> None:
        self._problem, self.fleet = problem, fleet_of(problem)
        self._merit, self.limits = merit_order_of(problem), limits_of(problem)
        self.have_ramps = "ramps" in problem.features

    def in_time(self, on: Bools) -> Bools:
        """With each switch delayed until the minimum times allow it."""
        timed = on.copy()
        obey_all_timing(self.fleet, timed.view(np.uint8))
        return timed

    def repaired(self, on: Bools, supplied: Floats, trim: bool) -> Bools:
        batch, fleet = on[None].copy(), self.relieved_of(supplied)
        if self.have_ramps:
            ramped.score_batch(fleet, self.limits, batch.view(np.uint8), True, trim)
        else:
            score_batch(fleet, self._merit, batch.view(np.uint8), True, trim)
        return batch.reshape(on.shape)

    def relieved(self, on: Bools, swept: Swept) -> Bools:
        """With the units switched that would relieve the trouble most."""
        switched, (above, relief) = on.copy(), (np.ascontiguousarray(part.T) for part in (swept.above, swept.relief))
        relieve(self.fleet, switched.view(np.uint8), above, relief, swept.trouble, self.fleet.priority)
        return switched

    def chord_error(self, on: Bools) -> float:
        """The most that is lost by taking quadratic costs in straight pieces."""
        pieces = np.maximum(np.bincount(self.limits.piece_unit, minlength=len(on)), 1)
        return float(on.sum(axis=1) @ (self._problem.fuel_quadratic * (self.limits.span / pieces) ** 2 / 4))

    def within_ramps(self, on: Bools, supplied: Floats) -> Floats | None:
        """The MW above p_min by the rough dispatch, if it finds a way."""
        above, _, violation = ramped.examine(self.relieved_of(supplied), self.limits, on.view(np.uint8))
        return None if violation else above.T

    def room(self, on: Bools) -> Room:
        problem = self._problem
        if self.have_ramps:
            ranges = ramped.ranges_of(self.limits, on.view(np.uint8))
            roof, top, bottom = ranges.roof.T, ranges.top.T, ranges.bottom.T
        else:
            roof = top = problem.ramps.span[:, None] * on
            bottom = np.zeros(on.shape)
        return Room(problem.p_min @ on, np.minimum(bottom, top), top, roof.sum(axis=0) - problem.reserve)

    def switching(self, on: Bools) -> tuple[float, int]:
        """The cost of switching and of running at p_min, and the periods against the minimum times."""
        return switching(self.fleet, on.view(np.uint8))

    def cost_above_minimum(self, above: Floats) -> float:
        return ramped.cost_above(self.limits, np.ascontiguousarray(above.T))

    def relieved_of(self, supplied: Floats) -> Fleet:
        least, most = frozen(self.fleet.least_output - supplied), frozen(self.fleet.most_output - supplied)
        return self.fleet._replace(least_output=least, most_output=most, worth_of_demand=_NO_BOUND)
