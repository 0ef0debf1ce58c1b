"""Scoring for any parts and any weight: by the compiled dispatch where that is sure, and else by the LP."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ucbench.compiling.compiler import inner, jit
from ucbench.deadline import require_time
from ucbench.evaluation.dispatch.exact.dispatch import ExactDispatch
from ucbench.evaluation.dispatch.interior.relaxation import no_program, relaxed_program
from ucbench.evaluation.dispatch.parts import Model, dispatch_with_parts, is_proved_infeasible, least_cost
from ucbench.evaluation.dispatch.ramps.forward import costs_of, new_plan
from ucbench.evaluation.dispatch.ramps.limits import Limits, limits_of
from ucbench.evaluation.dispatch.sweep.horizon import Trouble
from ucbench.evaluation.dispatch.sweep.period import new_period_workspace, part_rows, rows_of
from ucbench.evaluation.fleet import Bits, Fleet, fleet_of
from ucbench.evaluation.repair.parts import Best, keep, repair
from ucbench.evaluation.repair.timing import in_time, obey_timing
from ucbench.evaluation.scoring.scorer import Dispatches, GeneralScorer
from ucbench.evaluation.weights import blend, full_load_prices, shares_of, weigh_curves, weigh_fleet, writable
from ucbench.evaluation.workspace import copy_bits, new_workspace
from ucbench.linear.description import LinearParts
from ucbench.problem.arrays import Bools, Floats, Ints, frozen
from ucbench.problem.problem import Problem
from ucbench.problem.rules import Load
from ucbench.problem.schedule import Schedule

_PENALTY = 1e3  # on a MW of violation, in times the highest price
_VALUES_AT_A_TIME = 200_000  # outputs and values of the parts' columns


class Objectives(NamedTuple):
    """What the model's tables are a weighted sum of. Without emissions, the costs stand in for them."""

    cost: Fleet
    tonnes: Fleet
    cost_curves: Limits
    tonne_curves: Limits
    full_load: Floats
    cost_of_parts: Floats
    latest: Floats  # the share of the cost, at which the tables stand


class PartsScorer(GeneralScorer):
    """Without ramps its costs are exact. Under ramps they are rough, and it leaves any cap to `CapScorer`."""

    def __init__(self, problem: Problem, weighted: bool = False) -> None:
        super().__init__(problem)
        cost, tonnes, self._rate = problem.tradeoff if weighted else (problem, problem, 0.0)
        self.linear, self._weighted = LinearParts(problem), weighted
        self._objectives = _objectives_of(cost, tonnes, self.linear)
        self._model = _model_of(cost, self._objectives, self._rate, self.linear)
        self._counted = self.linear.beside_renewables

        cells = problem.shape[0] * problem.shape[1]
        mostly_needs_the_lp = self._model.is_exact and self.linear.has_limits
        self.cells_at_a_time = 1 if mostly_needs_the_lp else _VALUES_AT_A_TIME * cells // (cells + len(self._counted))

    def dispatch(self, commitments: Bools, weights: Floats, repair: bool = False, trim: bool = False) -> Dispatches:
        given = np.not_equal(commitments, False, order="C")
        found, needs_the_lp, in_doubt = self._within_all_limits(given, weights, repair, trim)
        for k in np.flatnonzero(needs_the_lp).tolist():
            self._solve_exactly(found, k, found.commitments[k], weights[k], only_if_cheaper=False)
        for k in np.flatnonzero(in_doubt).tolist():  # if it is feasible after all, the repair must not have spoilt it
            on = in_time(self._objectives.cost, given[k : k + 1])[0]
            self._solve_exactly(found, k, on, weights[k], only_if_cheaper=trim and not found.violations[k])
        return found

    def schedule_of(self, on: Bools, power: Floats, values: Floats) -> Schedule:
        return self.linear.schedule(on, power, values)

    def cost_of_parts(self, values: Floats) -> Floats:
        return np.asarray(values @ self.linear.columns.cost)

    def _within_all_limits(
        self, given: Bools, weights: Floats, repair: bool, trim: bool
    ) -> tuple[Dispatches, Bools, Bools]:
        """Compiled code knows only the limits that have been found so far. What breaks another is scored again."""
        found, needs_the_lp, in_doubt = self._compiled(given, weights, repair, trim)
        while self.linear.has_limits and (rows := self._breaking_new_limits(found)).size:
            again, needs_the_lp[rows], in_doubt[rows] = self._compiled(given[rows], weights[rows], repair, trim)
            found.put(rows, again)
        return found, needs_the_lp, in_doubt

    def _compiled(self, given: Bools, weights: Floats, repair: bool, trim: bool) -> tuple[Dispatches, Bools, Bools]:
        require_time()
        if len(self._model.rows.bound) != len(self.linear.limits.bound):
            self._model = self._model._replace(rows=part_rows(self.linear, self._model.rows.penalty))
            self._objectives.latest[0] = np.nan
        batch, shares = given.copy(), shares_of(weights, self._rate)
        scores, above, values = score_batch(
            self._model, self._objectives, self._counted, batch.view(np.uint8), shares, repair, trim
        )
        violations, costs, needs_the_lp, bounds, in_doubt = scores.T
        costs, tonnes = self._costs_of(batch, above, values) if self._weighted else (costs, np.zeros(len(batch)))
        return Dispatches(costs, tonnes, violations, batch, bounds, above, values), needs_the_lp > 0, in_doubt > 0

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
            found.put(
                np.array([k]), Dispatches(costs, tonnes, np.zeros(1), on.copy(), found.bounds[k], above, outputs.values)
            )

    def _costs_of(self, batch: Bools, above: Floats, values: Floats) -> tuple[Floats, Floats]:
        cost, tonnes, cost_curves, tonne_curves, *_ = self._objectives
        dollars = costs_of(cost, cost_curves, batch.view(np.uint8), above) + self.cost_of_parts(values)
        if not self._weighted:
            return dollars, np.zeros(len(batch))
        return dollars, costs_of(tonnes, tonne_curves, batch.view(np.uint8), above)

    @cached_property
    def _exact(self) -> ExactDispatch:
        return ExactDispatch(self.problem, self.linear, ignore_cap=True)


def _objectives_of(cost: Problem, tonnes: Problem, linear: LinearParts) -> Objectives:
    curves = limits_of(cost, also_curved=tonnes.segments.curvature > 0)
    order = np.lexsort((curves.piece_begin, curves.piece_unit))
    pieces = {name: frozen(values[order]) for name, values in curves._asdict().items() if name.startswith("piece_")}
    fleet, curves = fleet_of(cost), curves._replace(**pieces)
    emitting, emission_curves = (fleet, curves) if tonnes is cost else (fleet_of(tonnes), limits_of(tonnes))
    return Objectives(
        fleet,
        emitting,
        curves,
        emission_curves,
        full_load_prices(cost, tonnes),
        linear.columns.cost,
        np.full(1, np.nan),
    )


def _model_of(problem: Problem, objectives: Objectives, rate: float, linear: LinearParts) -> Model:
    curves, (units, periods), (cost, low, high, _) = objectives.cost_curves, problem.shape, linear.columns
    changing = [name for name in curves._fields if name.startswith("piece_")] + ["price", "curvature"]
    prices = np.concatenate([curves.piece_price, rate * objectives.tonne_curves.piece_price, cost])
    penalty = _PENALTY * (float(np.abs(prices).max(initial=0)) or 1.0)
    is_curved = curves.curvature.any() or objectives.tonne_curves.curvature.any()
    is_exact = "ramps" not in problem.features and bool(linear.totals.size or is_curved)
    uses_interior = is_exact or linear.totals.size > 0
    program = relaxed_program(problem, linear, 10 * penalty) if uses_interior else None
    supplied, absorbed = linear.supply.maximum(0) @ high, linear.supply.minimum(0) @ high
    return Model(
        fleet=writable(objectives.cost),
        limits=curves._replace(**{name: getattr(curves, name).copy() for name in changing}),
        rows=part_rows(linear, penalty),
        program=program or no_program(),
        load=problem.load,
        widest_load=Load(linear.least - supplied, linear.most - absorbed, problem.reserve),
        equalities=rows_of(linear.equalities),
        totals=linear.totals,
        lowest=low,
        uses_interior=uses_interior,
        is_exact=is_exact,
        work=new_workspace(units, periods),
        plan=new_plan(units, periods),
        period=new_period_workspace(linear, curves),
        trouble=Trouble(np.zeros(periods), np.zeros(periods), np.zeros((periods, units))),
    )


@jit
def score_batch(
    model: Model, objectives: Objectives, counted: Bools, batch: Bits, shares: Floats, repairing: bool, trim: bool
) -> tuple[Floats, Floats, Floats]:
    """The scores, the MW above p_min, and the values of the parts' columns. A repair changes `batch` in place.

    A row of scores is as in `Best`. Then come the bound, and 1 if it replaced a commitment that may be feasible.
    """
    count, units, periods = batch.shape
    scores, above, values = np.zeros((count, 5)), np.empty((count, periods, units)), np.empty((count, len(counted)))
    for k in range(count):
        dollar, tonne = shares[k, 0], shares[k, 1]
        if dollar != objectives.latest[0]:
            weigh_fleet(objectives.cost, objectives.tonnes, model.fleet, objectives.full_load, dollar, tonne)
            weigh_curves(
                objectives.cost_curves, objectives.tonne_curves, model.limits, model.fleet.eager, dollar, tonne
            )
            blend(model.rows.cost, objectives.cost_of_parts, dollar, objectives.cost_of_parts, 0.0)
            objectives.latest[0] = dollar
        _score(model, counted, Best(batch[k], above[k], values[k], scores[k]), repairing, trim)
        scores[k, 3] /= dollar
    return scores, above, values


@inner
def _score(model: Model, counted: Bools, best: Best, repairing: bool, trim: bool) -> None:
    given, scores = model.work.trimmed, best.scores
    copy_bits(best.on, given)
    if repairing:
        for unit in range(len(given)):
            obey_timing(model.fleet, unit, given[unit])
    switching = _dispatch_and_keep(model, given, best)
    was_infeasible, was_in_doubt = scores[0] > 0, scores[0] > 0 and scores[2] > 0
    scores[3] = np.inf if was_infeasible and not was_in_doubt else -np.inf
    if trim and scores[3] < 0:
        scores[3] = least_cost(model, switching)
    if not repairing or not (trim or was_infeasible):
        return
    repair(model, given, best, counted, np.inf if was_infeasible else scores[3], trim)
    if was_infeasible and scores[0] > 0:
        _dispatch_and_keep(model, best.on, best)
    is_beaten = trim and scores[0] == 0 and scores[1] < scores[3]
    scores[4] = was_in_doubt and not is_beaten


@inner
def _dispatch_and_keep(model: Model, on: Bits, best: Best) -> float:
    """Returns the cost of starts, stops and p_min."""
    copy_bits(on, model.work.on)
    outcome = dispatch_with_parts(model)
    keep(model, outcome, best)
    if outcome.violation > 0 and outcome.needs_the_lp and is_proved_infeasible(model):
        best.scores[2] = 0.0
    return outcome.switching
