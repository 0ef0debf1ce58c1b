"""The parts' program: what stores, lost load and the like do at given prices."""

from typing import NamedTuple

import numpy as np

from ucbench.linear.description import LinearParts
from ucbench.linear.lp import Lp
from ucbench.problem.arrays import Floats
from ucbench.problem.scale import Scale


class PartsResponse(NamedTuple):
    net_cost: float  # $: never above the least cost less earnings
    values: Floats


class PartsProgram:
    def __init__(self, linear: LinearParts, scale: Scale) -> None:
        self._linear, self._scale = linear, scale
        self._tied = np.unique(linear.equalities.indices)  # the other columns are each on their own
        low, high, totals = linear.columns.low[self._tied], linear.columns.high[self._tied], linear.totals
        self._lp = Lp()
        self._lp.columns(np.ones(len(low), bool), 0.0, low / scale.power, high / scale.power)
        self._lp.add_rows(totals / scale.power, totals / scale.power, linear.equalities[:, self._tied])

    def respond(self, earnings: Floats) -> PartsResponse:
        """`earnings` are per MW of each column.

        The net cost is the Lagrangian bound at the LP's multipliers, which holds however well the LP was solved.
        """
        (cost, low, high, _), net_cost, solution = self._linear.columns, 0.0, None
        reduced_cost = cost - earnings
        if self._tied.size:
            self._lp.charge(reduced_cost[self._tied] / self._scale.price)
            solution = self._lp.solve()
        if solution is not None:
            multipliers = self._lp.duals * self._scale.price
            reduced_cost -= multipliers @ self._linear.equalities
            net_cost = float(multipliers @ self._linear.totals)
        values = np.where(reduced_cost < 0, high, low)
        net_cost += float((reduced_cost * values).sum())  # BLAS would start threads for this
        if solution is not None:
            values[self._tied] = solution[:-1] * self._scale.power
        return PartsResponse(net_cost, values)
