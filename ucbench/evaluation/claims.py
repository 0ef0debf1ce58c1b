"""Holding a paper's claims against the referee, with due regard for rounding and for the hot-start rule."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ucbench.evaluation.checking import judge
from ucbench.problem.arrays import Floats
from ucbench.problem.classic import HOT_START_RULES, HotStart
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, series_of
from ucbench.referee.verdict import PERIODS, TOLERANCE, Verdict, in_megawatts

_NOISE = 1e-9  # MW in standard units


@dataclass(frozen=True)
class Claim:
    claimed: float
    matches: bool
    difference: float  # the referee's cost less the claim
    explained_by: HotStart | None = None  # the hot-start rule under which it would match
    cost_under_that_rule: float | None = None


def tolerance_for_rounding(problem: Problem, schedule: Schedule, verdict: Verdict) -> float | None:
    """If every breach is as small as the outputs' rounding: a tolerance under which there is none."""
    outputs = np.vstack([schedule.power, schedule.renewable, *series_of(schedule).values()])
    decimals = _decimals_of(outputs, problem.scale.power)
    if decimals is None or verdict.feasible or problem.scenarios:
        return None
    step, running, worst = 10.0**-decimals, (outputs != 0).sum(axis=0), 0.0
    for violation in verdict.violations:
        amount = in_megawatts(problem, violation)
        if violation.kind == "horizon":
            rounded = running.sum()
        elif violation.unit is None or violation.kind == "line":
            rounded = running[violation.period - 1]
        elif violation.measure == "MWh" and problem.storage:  # every period's rounding stays in the level
            rounded = violation.period * problem.period_hours * (1 + 1 / problem.storage.discharge_efficiency.min())
        else:
            rounded = 2 if violation.constraint.startswith("ramp") else 1
        if violation.measure == PERIODS or amount > rounded * step / 2 + _NOISE * problem.scale.power:
            return None
        worst = max(worst, amount)
    return round((math.floor(worst / step * 10 + 1e-6) + 1) * step / 10, decimals + 1)


def _decimals_of(outputs: Floats, standard_mw: float) -> int | None:
    """To how many they were rounded: from whole MW to the referee's own tolerance, in whatever unit the case has."""
    coarsest = -round(math.log10(standard_mw))
    finest = coarsest - round(math.log10(TOLERANCE))
    for decimals in range(coarsest, finest + 1):
        if np.allclose(outputs, outputs.round(decimals), 0, _NOISE * standard_mw):
            return decimals
    return None


def examine_claim(
    problem: Problem, schedule: Schedule, claimed: float, decimals: int, rule: HotStart | None = None
) -> Claim:
    """`decimals` is how many the claim was printed with; `rule` is the case's, if it is known."""
    verdict = judge(problem, schedule)
    allowance = max(10.0**-decimals, 1e-6 * abs(verdict.cost))
    if tolerance_for_rounding(problem, schedule, verdict):  # the MW lost or gained by rounding had their price
        allowance += sum(v.amount for v in verdict.violations if v.constraint == "demand") * _dearest_price(problem)
    claim = Claim(claimed, abs(verdict.cost - claimed) <= allowance, verdict.cost - claimed)
    for other in HOT_START_RULES:
        if not claim.matches and other != rule and problem.startup_lags.shape[1] == 2:
            cost = judge(_under(other, problem), schedule).cost
            if abs(cost - claimed) <= allowance:
                return replace(claim, explained_by=other, cost_under_that_rule=cost)
    return claim


def _under(rule: HotStart, problem: Problem) -> Problem:
    """The two rules differ by the minimum down time in when a start turns cold."""
    cold = problem.startup_lags[:, 1] + (problem.min_down if rule == "standard" else -problem.min_down)
    return replace(problem, startup_lags=np.column_stack([np.zeros_like(cold), np.maximum(cold, 1)]))


def _dearest_price(problem: Problem) -> float:
    _, width, price, curvature = problem.segments
    return float((price + 2 * curvature * width).max())
