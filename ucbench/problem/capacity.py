"""Quick proofs that a case has no feasible schedule, or units that cannot switch, and a ceiling on its costs."""

from collections.abc import Iterator

import numpy as np

from ucbench.errors import InfeasibleCase
from ucbench.problem.problem import Problem

_TOLERANCE = 1e-6  # in standard units


def require_capacity(problem: Problem) -> None:
    """Raise `InfeasibleCase` if some period cannot be served, whatever the others do."""
    if reason := _contradiction(problem) or _imbalance(problem):
        raise InfeasibleCase(f"Case {problem.name!r} is infeasible: {reason}.")


def stuck_units(problem: Problem) -> Iterator[str]:
    """A limit below Pmin is legal, but more often it is a 0 that was meant as no limit."""
    for switch, limit, stuck in (
        ("start", "start-up", problem.cannot_start),
        ("stop", "shut-down", problem.cannot_stop),
    ):
        if names := [repr(problem.units[unit]) for unit in np.flatnonzero(stuck)]:
            listed = ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")
            yield f"{listed} can never {switch}: the {limit} ramp limit is below the minimum output."


def dearest(problem: Problem) -> float:
    """No schedule costs as much as this."""
    base_cost, width, price, curvature = problem.segments
    fuel = np.abs(base_cost) + (width * (np.abs(price) + curvature * width)).sum(axis=1)
    switching = problem.startup_costs.max(axis=1) + problem.shutdown_cost
    of_parts = sum(part.most_cost(problem.on_average) for part in problem.parts)
    return problem.shape[1] * float((fuel + switching).sum()) + problem.scale.money + of_parts


def period_word(problem: Problem) -> str:
    return "hour" if problem.period_hours == 1 else "period"


def _contradiction(problem: Problem) -> str | None:
    if (torn := problem.must_run & (problem.held_off > 0)).any():
        first = f"{period_word(problem)} 1"
        return f"unit {problem.units[torn.argmax()]!r} must run, but its initial state keeps it off in {first}"
    return next(filter(None, (part.contradiction(problem) for part in problem.parts)), None)


def _imbalance(problem: Problem) -> str | None:
    if not problem.scenarios:
        return _shortfall(problem) or _excess(problem)
    (least, most, _), periods = problem.scenarios.load(problem), np.arange(problem.shape[1])
    if reason := _shortfall(problem.scenarios.mixed_case(problem, least.argmax(axis=0), periods)):
        return f"at the scenarios' highest demand, {reason}"
    if reason := _excess(problem.scenarios.mixed_case(problem, most.argmin(axis=0), periods)):
        return f"at the scenarios' lowest demand, {reason}"
    return None


def _shortfall(problem: Problem) -> str | None:
    may_run = np.arange(problem.shape[1]) >= problem.held_off[:, None]
    thermal = problem.p_max @ may_run
    # Renewables and parts can serve demand, but hold no reserve.
    can_run = thermal + problem.demand - np.maximum(problem.load.least, 0)
    supplied = sum(part.most_supplied(problem) for part in problem.parts)
    available = thermal + problem.demand - np.maximum(problem.load.least - supplied, 0)
    shortfall = problem.demand + problem.reserve - available
    short = np.flatnonzero(shortfall > _TOLERANCE * problem.scale.power)
    if not short.size:
        return None
    worst, word = shortfall.argmax(), period_word(problem)
    reason = (
        f"{word} {worst + 1} is short by {_mw(shortfall[worst])}. It needs {_mw(problem.demand[worst])} "
        f"of demand and {_mw(problem.reserve[worst])} of reserve, and {_mw(can_run[worst])} can run"
    )
    if (spared := available[worst] - can_run[worst]) > 0:
        reason += f"; stores and lost load can cover {_mw(spared)} of the demand, and none of the reserve"
    if others := [str(period + 1) for period in short if period != worst]:
        reason += f". Also short: {word} {', '.join(others[:12])}{' and more' if len(others) > 12 else ''}"
    return reason


def _excess(problem: Problem) -> str | None:
    must_run = np.arange(problem.shape[1]) < problem.held_on[:, None]
    excess = problem.p_min @ must_run - problem.load.most - sum(part.most_absorbed(problem) for part in problem.parts)
    worst = excess.argmax()
    if excess[worst] <= _TOLERANCE * problem.scale.power:
        return None
    when = f"{period_word(problem)} {worst + 1}"
    return f"in {when} the output that cannot be switched off exceeds demand by {_mw(excess[worst])}"


def _mw(value: float) -> str:
    return f"{value:,.10g} MW"
