"""Scoring for any parts and any weight: by the compiled dispatch where that is sure, and else by the LP."""

from copy import copy
from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.deadline import require_time
from ucbench.evaluation.dispatch.bounds import closer_least_cost, is_proved_infeasible, least_cost
from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch
from ucbench.evaluation.dispatch.interior.relaxation import RelaxedProgram, no_program, relaxed_program
from ucbench.evaluation.dispatch.levels import is_short, levels_of
from ucbench.evaluation.dispatch.parts import Model, dispatch_with_parts
from ucbench.evaluation.dispatch.ramps.forward import costs_of, new_plan
from ucbench.evaluation.dispatch.ramps.limits import Limits, limits_of
from ucbench.evaluation.dispatch.sweep.horizon import Trouble
from ucbench.evaluation.dispatch.sweep.period import new_period_workspace, part_rows
from ucbench.evaluation.dispatch.weights import blend, full_load_prices, shares_of, weigh_curves, weigh_fleet, writable
from ucbench.evaluation.fleet import Bits, Fleet, fleet_of
from ucbench.evaluation.repair.parts import Best, are_equal, keep, repair
from ucbench.evaluation.scoring.scorer import Dispatches, GeneralScorer
from ucbench.evaluation.timing import in_time, obey_timing
from ucbench.evaluation.workspace import copy_bits, copy_values, new_workspace, recount
from ucbench.linear.description import LinearParts
from ucbench.problem.arrays import Bools, Floats, Ints, frozen
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK, Load
from ucbench.problem.schedule import Schedule

_PENALTY = 1e3  # on a MW of violation, in times the highest price
_INTERIOR_PENALTY = 10  # times that
# Jobs: an exact dispatch within the limits, the three levels of repair, or a bound alone.
_EXACT, _AS_GIVEN, _FEASIBLE, _FULL, _QUICK_BOUND, _BOUND = range(6)
_LESSONS = 10
_SLOWER_WITHIN_LIMITS = 20  # an exact dispatch, against a rough one
_VALUES_AT_A_TIME = 200_000  # outputs and values of the parts' columns


class Objectives(NamedTuple):
    """What the model's tables are a weighted sum of. Without emissions, the costs stand in for them."""

    cost: Fleet
    tonnes: Fleet
    cost_curves: Limits
    tonne_curves: Limits
    full_load: Floats
    cost_of_parts: Floats = np.zeros(0)
    latest: Floats = np.zeros(0)  # the share of the cost, at which the tables stand


class PartsScorer(GeneralScorer):
    """Without ramps its costs are exact. Under ramps they are rough, and it leaves any cap to `CapScorer`."""

    def __init__(self, problem: Problem, weighted: bool = False) -> None:
        cost, tonnes, self._rate = problem.tradeoff if weighted else (problem, problem, 0.0)
        self._weighted, self._curves = weighted, cost
        self._objectives = _objectives_of(cost, tonnes)
        self._take_case(problem)

    def for_case(self, problem: Problem) -> "PartsScorer":
        other = copy(self)
        other._take_case(problem)
        return other

    def _take_case(self, problem: Problem) -> None:
        super().__init__(problem)
        self.linear = LinearParts(problem)
        self._objectives = self._objectives._replace(cost_of_parts=self.linear.columns.cost, latest=np.full(1, np.nan))
        self._model = _model_of(self._curves, problem.load, self._objectives, self._rate, self.linear)
        self._exact = ExactDispatch(problem, self.linear, ignore_cap=True)
        self._program_with_limits: RelaxedProgram | None = None
        self._weights_to_learn = []
        if self.linear.has_limits and self._model.levels.column.size:
            self._weights_to_learn = [0.0, 0.5] if self._weighted else [0.0]

        cells = problem.shape[0] * problem.shape[1]
        self.cells_at_a_time = _VALUES_AT_A_TIME * cells // (cells + len(self.linear.tied))
        if self._model.is_exact and self.linear.has_limits:
            self.cells_at_a_time //= _SLOWER_WITHIN_LIMITS

    def dispatch(self, commitments: Bools, weights: Floats, repair: bool = False, trim: bool = False) -> Dispatches:
        given = np.not_equal(commitments, False, order="C")
        while self._weights_to_learn:
            self._learn_what_the_limits_allow(self._weights_to_learn.pop())
        found, needs_the_lp, in_doubt = self._within_all_limits(
            given, weights, (_FULL if trim else _FEASIBLE) if repair else _AS_GIVEN
        )
        if self._model.is_exact and self.linear.limits.bound.size and (rows := np.flatnonzero(needs_the_lp)).size:
            exact, has_failed, _ = self._within_all_limits(found.commitments[rows], weights[rows], _EXACT)
            stands = ~has_failed & (exact.violations <= found.violations[rows] + SLACK)
            found.put(rows[stands], exact.take(stands))
            needs_the_lp[rows[stands]] = False
        for k in np.flatnonzero(needs_the_lp).tolist():
            self._solve_exactly(found, k, found.commitments[k], weights[k], only_if_cheaper=False)
        for k in np.flatnonzero(in_doubt).tolist():  # if it is feasible after all, the repair must not have spoilt it
            on = in_time(self._objectives.cost, given[k : k + 1])[0]
            self._solve_exactly(found, k, on, weights[k], only_if_cheaper=trim and not found.violations[k])
        return found

    def bounds(self, commitments: Bools, weights: Floats, quick: bool = False) -> Floats:
        return self._run(commitments.copy(), weights, _QUICK_BOUND if quick else _BOUND)[0][:, 1]

    def schedule_of(self, on: Bools, power: Floats, values: Floats) -> Schedule:
        return self.linear.schedule(on, power, values)

    def cost_of_parts(self, values: Floats) -> Floats:
        return np.asarray(values @ self.linear.columns.cost)

    def _learn_what_the_limits_allow(self, weight: float) -> None:
        """Limits spoil most plans for the stores alike, so all plans begin within the range that suits a first one."""
        levels, weights = self._model.levels, np.array([weight])
        on = self._within_all_limits(np.zeros((1, *self.problem.shape), bool), weights, _FULL)[0].commitments
        for _ in range(_LESSONS):
            self._within_all_limits(on, weights, _AS_GIVEN)
            if (levels.usual_most == levels.wanted[1]).all():
                break
            levels.usual_most[:] = levels.wanted[1]

    def _within_all_limits(self, given: Bools, weights: Floats, job: int) -> tuple[Dispatches, Bools, Bools]:
        """Compiled code knows only the limits that have been found so far. What breaks another is scored again."""
        found, needs_the_lp, in_doubt = self._within_known_limits(given.copy(), weights, job)
        while self.linear.has_limits and (rows := self._breaking_new_limits(found)).size:
            again, needs_the_lp[rows], in_doubt[rows] = self._within_known_limits(given[rows], weights[rows], job)
            found.put(rows, again)
        return found, needs_the_lp, in_doubt

    def _within_known_limits(self, batch: Bools, weights: Floats, job: int) -> tuple[Dispatches, Bools, Bools]:
        scores, above, values = self._run(batch, weights, job)
        violations, costs, needs_the_lp, _, in_doubt = scores.T
        costs, tonnes = self._costs_of(batch, above, values) if self._weighted else (costs, np.zeros(len(batch)))
        return Dispatches(costs, tonnes, violations, batch, above, values), needs_the_lp > 0, in_doubt > 0

    def _run(self, batch: Bools, weights: Floats, job: int) -> tuple[Floats, Floats, Floats]:
        require_time()
        if len(self._model.rows.bound) != len(self.linear.limits.bound):
            self._model = self._model._replace(rows=part_rows(self.linear, self._model.rows.penalty))
            self._objectives.latest[0] = np.nan
            self._program_with_limits = None
        model = self._model_with_limits() if job == _EXACT else self._model
        return score_batch(model, self._objectives, batch.view(np.uint8), shares_of(weights, self._rate), job)

    def _model_with_limits(self) -> Model:
        """Its interior point is too slow for the repair's many dispatches, so only the last one gets it."""
        if self._program_with_limits is None:
            penalty = _INTERIOR_PENALTY * self._model.rows.penalty
            self._program_with_limits = relaxed_program(self._curves, self.linear, penalty, True) or self._model.program
        return self._model._replace(program=self._program_with_limits)

    def _breaking_new_limits(self, found: Dispatches) -> Ints:
        rows = np.flatnonzero(found.violations == 0)
        if not rows.size:
            return rows
        power = found.commitments[rows] * self.problem.p_min[:, None] + found.above[rows].transpose(0, 2, 1)
        return np.asarray(rows[self.linear.break_new_limits(power, found.values[rows])])

    def _solve_exactly(self, found: Dispatches, k: int, on: Bools, weight: float, only_if_cheaper: bool) -> None:
        """Row `k` takes this commitment's exact dispatch, if that is feasible."""
        outputs = self._exact.cheapest(on, weight=weight)
        if outputs is None or outputs.violation:
            return
        above = np.ascontiguousarray((outputs.power - self.problem.p_min[:, None] * on).T)
        costs, tonnes = self._costs_of(on[None], above[None], outputs.values[None])
        dollar, tonne = shares_of(np.array([weight]), self._rate)[0]
        if not only_if_cheaper or dollar * (costs[0] - found.costs[k]) + tonne * (tonnes[0] - found.emissions[k]) <= 0:
            found.put(np.array([k]), Dispatches(costs, tonnes, np.zeros(1), on.copy(), above, outputs.values))

    def _costs_of(self, batch: Bools, above: Floats, values: Floats) -> tuple[Floats, Floats]:
        cost, tonnes, cost_curves, tonne_curves, *_ = self._objectives
        dollars = costs_of(cost, cost_curves, batch.view(np.uint8), above) + self.cost_of_parts(values)
        if not self._weighted:
            return dollars, np.zeros(len(batch))
        return dollars, costs_of(tonnes, tonne_curves, batch.view(np.uint8), above)


def _objectives_of(cost: Problem, tonnes: Problem) -> Objectives:
    curves = limits_of(cost, also_curved=tonnes.segments.curvature > 0)
    order = np.lexsort((curves.piece_begin, curves.piece_unit))
    pieces = {name: frozen(values[order]) for name, values in curves._asdict().items() if name.startswith("piece_")}
    fleet, curves = fleet_of(cost), curves._replace(**pieces)
    emitting, emission_curves = (fleet, curves) if tonnes is cost else (fleet_of(tonnes), limits_of(tonnes))
    return Objectives(fleet, emitting, curves, emission_curves, full_load_prices(cost, tonnes))


def _model_of(problem: Problem, load: Load, objectives: Objectives, rate: float, linear: LinearParts) -> Model:
    """Of the `problem`, only the units count."""
    curves, (units, periods), cost = objectives.cost_curves, problem.shape, linear.columns.cost
    changing = [name for name in curves._fields if name.startswith("piece_")] + ["price", "curvature"]
    prices = np.concatenate([curves.piece_price, rate * objectives.tonne_curves.piece_price, cost])
    penalty = _PENALTY * (float(np.abs(prices).max(initial=0)) or 1.0)
    is_curved = curves.curvature.any() or objectives.tonne_curves.curvature.any()
    is_exact = "ramps" not in problem.features and bool(linear.totals.size or is_curved)
    levels = levels_of(linear, len(curves.piece_unit))
    program = (
        relaxed_program(problem, linear, _INTERIOR_PENALTY * penalty, False) if is_exact or linear.totals.size else None
    )
    return Model(
        fleet=writable(objectives.cost),
        limits=curves._replace(**{name: getattr(curves, name).copy() for name in changing}),
        rows=part_rows(linear, penalty),
        load=load,
        is_exact=is_exact,
        program=program or no_program(),
        levels=levels._replace(column=levels.column[:0]) if program and is_exact else levels,
        multipliers=np.zeros(len(linear.totals)),
        best_plan=np.zeros(len(cost)),
        work=new_workspace(units, periods),
        plan=new_plan(units, periods),
        period=new_period_workspace(linear, curves),
        trouble=Trouble(np.zeros(periods), np.zeros(periods), np.zeros((periods, units)), np.zeros(len(cost))),
    )


@jit
def score_batch(
    model: Model, objectives: Objectives, batch: Bits, shares: Floats, job: int
) -> tuple[Floats, Floats, Floats]:
    """The scores, the MW above p_min, and the values of the parts' columns. A repair changes `batch` in place.

    A row of scores is as in `Best`, and ends with 1 if it replaced a commitment that may be feasible.
    """
    count, units, periods = batch.shape
    scores, above = np.zeros((count, 5)), np.empty((count, periods, units))
    values = np.empty((count, len(model.rows.cost)))
    for k in range(count):
        dollar, tonne = shares[k, 0], shares[k, 1]
        if dollar != objectives.latest[0]:
            weigh_fleet(objectives.cost, objectives.tonnes, model.fleet, objectives.full_load, dollar, tonne)
            weigh_curves(
                objectives.cost_curves, objectives.tonne_curves, model.limits, model.fleet.eager, dollar, tonne
            )
            blend(model.rows.cost, objectives.cost_of_parts, dollar, objectives.cost_of_parts, 0.0)
            objectives.latest[0] = dollar
        _score(model, Best(batch[k], above[k], values[k], scores[k]), job)
        scores[k, 1] /= dollar
    return scores, above, values


@inner
def _score(model: Model, best: Best, job: int) -> None:
    given, scores, bound, may_be_closer = model.work.trimmed, best.scores, -np.inf, len(model.rows.bound) > 0
    copy_bits(best.on, given)
    if job in (_FEASIBLE, _FULL):
        for unit in range(len(given)):
            obey_timing(model.fleet, unit, given[unit])
    scores[0] = scores[1] = np.inf
    if job >= _FULL:
        copy_bits(given, model.work.on)
        bound = least_cost(model)
        copy_values(model.period.values, best.values)
        may_be_closer |= is_short(model.levels.curves)
    if job == _FULL:
        repair(model, given, best, True)
    # A repair stands if it costs less than any dispatch of what was given could.
    is_changed = job != _FULL or scores[0] > 0 or not are_equal(given, best.on)
    if is_changed and job in (_FULL, _BOUND) and scores[1] >= bound and may_be_closer:
        copy_bits(given, model.work.on)
        bound = max(bound, closer_least_cost(model))
    if job >= _QUICK_BOUND:
        scores[1] = bound
    elif is_changed and (scores[0] > 0 or scores[1] >= bound):
        _score_as_given(model, given, best, job == _FEASIBLE)


@inner
def _score_as_given(model: Model, given: Bits, best: Best, then_repair: bool) -> None:
    """It takes the place of `best` unless it is more infeasible. What is infeasible needs a proof, or else the LP."""
    copy_bits(given, model.work.on)
    outcome = dispatch_with_parts(model, True)
    if outcome.violation <= best.scores[0]:
        keep(model, outcome, best)
    if outcome.violation == 0:
        return
    in_doubt = outcome.needs_the_lp and not is_proved_infeasible(model)
    if then_repair:
        repair(model, given, best, False)
    if are_equal(given, best.on):
        best.scores[2] = in_doubt
        return
    best.scores[4] = in_doubt
    if best.scores[0] > 0:
        copy_bits(best.on, model.work.on)
        _, is_legal = recount(model.fleet, model.work)  # the LP would not look at the minimum times
        dispatch_with_parts(model, True)
        best.scores[2] = is_legal and not is_proved_infeasible(model)
