"""The cheapest outputs where ramps bind: the referee's own LP of one commitment, for one demand after another."""

import highspy
import numpy as np
from scipy import sparse

from ucbench.errors import DispatchFailed
from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.referee.units import fixed_ceilings, switches_of

_CLOSE = 2e-7  # $ per unit and period, between a quadratic and its tangents. HiGHS lets a row slip by half of that
_MOST_ROUNDS = 200
_FIRST_TANGENTS = (-0.5, -0.1, -0.01, 0.0, 0.01, 0.1, 0.5)  # around a guess, in shares of the unit's range

Term = tuple[Ints, Floats | float]


class RampLp:
    """Each running unit has an output, a ceiling on it, and a fuel cost. Its reserve lies between the first two.

    The units must be able to keep their own ramp rules.
    """

    def __init__(self, problem: Problem, on: Bools) -> None:
        self._problem, self._on = problem, on
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._costs = np.zeros(0)
        lowest, highest, highest_ceiling = _limits(problem, on)
        self._output = self._columns(lowest, highest)
        self._fuel = self._columns(np.where(on, -np.inf, 0), np.where(on, np.inf, 0), cost=1.0)
        ceiling = self._columns(lowest, highest_ceiling)
        self._add_ramps(ceiling)
        self._add_pieces()
        self._add_system(ceiling)
        self._lasting_rows = self._highs.getNumRow()

    def outputs(self, demand: Floats, guess: Floats) -> Floats:
        """If none fit, those that break the balance and the reserve least."""
        highs, problem = self._highs, self._problem
        old = np.arange(self._lasting_rows, highs.getNumRow(), dtype=np.int32)
        highs.deleteRows(len(old), old)
        for row, mw in zip(self._balance.tolist(), demand.tolist(), strict=True):
            highs.changeRowBounds(row, mw, mw)
        curved = self._on & (problem.fuel_quadratic > 0)[:, None]
        low, high = problem.p_min[:, None], problem.p_max[:, None]
        for step in _FIRST_TANGENTS:
            self._add_tangents(curved, (guess + step * (high - low)).clip(low, high))
        self._allow(np.zeros(len(self._breaches)))
        if self._solve() is None:
            self._allow_least_breaches()
        for _ in range(_MOST_ROUNDS):
            if (values := self._solve()) is None:
                break
            power = values[self._output]
            loose = curved & (self._quadratic(power) - values[self._fuel] > _CLOSE * np.maximum(1, self._size))
            if not loose.any():
                return power
            self._add_tangents(loose, power)
        raise DispatchFailed("of a scenario failed in HiGHS")

    @property
    def _size(self) -> Floats:
        """Beyond some millions, a cost has no digits as fine as `_CLOSE`."""
        return np.asarray(1e-6 * np.abs(self._quadratic(self._problem.p_max[:, None])))

    def _quadratic(self, power: Floats) -> Floats:
        problem = self._problem
        slope = problem.fuel_linear[:, None] + problem.fuel_quadratic[:, None] * power
        return np.asarray(problem.fuel_constant[:, None] + slope * power)

    def _add_ramps(self, ceiling: Ints) -> None:
        problem, output, on = self._problem, self._output, self._on
        before, continues = np.roll(output, 1, axis=1), on & np.roll(on, 1, axis=1)
        continues[:, 0] = False
        up, down = problem.ramp_up[:, None], problem.ramp_down[:, None]
        self._at_most(on, 0.0, (output, 1.0), (ceiling, -1.0))
        self._at_most(continues & np.isfinite(up), up, (ceiling, 1.0), (before, -1.0))
        self._at_most(continues & np.isfinite(down), down, (before, 1.0), (output, -1.0))

    def _add_pieces(self) -> None:
        problem, on = self._problem, self._on
        points = problem.curve_points[:, None]
        self._add_tangents(on & (points == 0), np.broadcast_to(problem.p_min[:, None], on.shape))
        for k in range(problem.curve_mw.shape[1] - 1):
            mw, dollars = problem.curve_mw[:, k : k + 2], problem.curve_cost[:, k : k + 2]
            slope = np.diff(dollars) / np.maximum(np.diff(mw), 1e-300)
            has_piece = (points > k + 1) | ((points == 1) & (k == 0))
            self._at_most(on & has_piece, slope * mw[:, :1] - dollars[:, :1], (self._output, slope), (self._fuel, -1.0))

    def _add_tangents(self, where: Bools, power: Floats) -> None:
        slope = self._problem.fuel_linear[:, None] + 2 * self._problem.fuel_quadratic[:, None] * power
        self._at_most(where, slope * power - self._quadratic(power), (self._output, slope), (self._fuel, -1.0))

    def _add_system(self, ceiling: Ints) -> None:
        problem, none = self._problem, np.zeros(self._problem.shape[1])
        supply: list[Term] = [(row, 1.0) for row in self._output]
        supply.append((self._columns(problem.renewable_min.sum(axis=0), problem.renewable_max.sum(axis=0)), 1.0))
        for price, sign in ((problem.lost_load_cost, 1.0), (problem.surplus_cost, -1.0)):
            if price is not None:
                supply.append((self._columns(none, none + np.inf, price * problem.period_hours), sign))
        short, excess, short_of_reserve = (self._columns(none, none) for _ in range(3))
        self._breaches = np.concatenate([short, excess, short_of_reserve]).astype(np.int32)
        self._balance = self._rows(none, none, [*supply, (short, 1.0), (excess, -1.0)])
        held: list[Term] = [*((row, 1.0) for row in ceiling), *((row, -1.0) for row in self._output)]
        self._rows(problem.reserve, none + np.inf, [*held, (short_of_reserve, 1.0)])

    def _allow_least_breaches(self) -> None:
        every = np.arange(len(self._costs), dtype=np.int32)
        self._allow(np.full(len(self._breaches), np.inf))
        self._highs.changeColsCost(len(every), every, np.isin(every, self._breaches).astype(float))
        if (values := self._solve()) is not None:
            self._allow(values[self._breaches].clip(0) + 1e-8)
        self._highs.changeColsCost(len(every), every, self._costs)

    def _allow(self, breaches: Floats) -> None:
        self._highs.changeColsBounds(len(breaches), self._breaches, np.zeros(len(breaches)), breaches)

    def _solve(self) -> Floats | None:
        if self._highs.run() == highspy.HighsStatus.kError:
            self._highs.setOptionValue("threads", 0)  # HiGHS keeps to the count that the process has used before
            self._highs.run()
        solved = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self._highs.getSolution().col_value) if solved else None

    def _columns(self, low: Floats, high: Floats, cost: Floats | float = 0.0) -> Ints:
        costs, first = np.broadcast_to(cost, low.shape).astype(float).ravel(), len(self._costs)
        nothing = np.zeros(0, np.int32)
        self._highs.addCols(low.size, costs, low.ravel(), high.ravel(), 0, nothing, nothing, np.zeros(0))
        self._costs = np.append(self._costs, costs)
        return np.arange(first, len(self._costs)).reshape(low.shape)

    def _at_most(self, where: Bools, bound: Floats | float, *terms: Term) -> None:
        picked: list[Term] = [(cells[where], np.broadcast_to(factor, where.shape)[where]) for cells, factor in terms]
        self._rows(np.full(where.sum(), -np.inf), np.broadcast_to(bound, where.shape)[where], picked)

    def _rows(self, low: Floats, high: Floats, terms: list[Term]) -> Ints:
        columns = np.column_stack([cells for cells, _ in terms]).ravel()
        factors = np.column_stack([np.broadcast_to(factor, low.shape) for _, factor in terms]).ravel()
        rows = sparse.csr_array((factors, columns, len(terms) * np.arange(len(low) + 1)), (len(low), len(self._costs)))
        first = self._highs.getNumRow()
        self._highs.addRows(len(low), low, high, rows.nnz, rows.indptr, rows.indices, rows.data)
        return first + np.arange(len(low))


def _limits(problem: Problem, on: Bools) -> tuple[Floats, Floats, Floats]:
    """The least output, the most, and the highest ceiling: by all rules but those between two running periods."""
    starts, stops = switches_of(problem, on)
    p_min, up, down = problem.p_min[:, None], problem.ramp_up[:, None], problem.ramp_down[:, None]
    lowest = np.tile(p_min, on.shape[1])
    ceiling = np.minimum.reduce(np.broadcast_arrays(*fixed_ceilings(problem, on).values()))
    # An unknown initial output is NaN, which fmin and fmax pass over.
    initial = np.where(problem.initially_on, problem.initial_power, np.nan)
    lowest[:, 0] = np.fmax(lowest[:, 0], initial - problem.ramp_down)
    ceiling[:, 0] = np.fmin(ceiling[:, 0], initial + problem.ramp_up)
    highest = ceiling
    if problem.ramp_rule == "pglib":
        ceiling = np.where(starts, np.minimum(ceiling, p_min + up), ceiling)
        stops_next = np.column_stack([stops[:, 1:], np.zeros(len(on), bool)])
        highest = np.where(stops_next, np.minimum(ceiling, p_min + down), ceiling)
    return lowest * on, np.maximum(highest, lowest) * on, np.maximum(ceiling, lowest) * on
