"""A finished run as the referee judged it, and the run file that records it."""

import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ucbench.evaluation.checking import settle
from ucbench.evaluation.revision import REVISION
from ucbench.formats.schedule_json import schedule_format, schedule_to_json
from ucbench.harness.fronts import packed, refereed
from ucbench.harness.task import Task
from ucbench.harness.ticker import Ticker
from ucbench.plugin.facts import Status, facts_of
from ucbench.plugin.outcome import Outcome, TracePoint
from ucbench.plugin.repair import Handling
from ucbench.plugin.tracks import Track
from ucbench.problem.capacity import dearest
from ucbench.problem.front import Front
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, checked
from ucbench.referee.verdict import Verdict, further_figures

if TYPE_CHECKING:
    import pandas as pd

# Relative. A bound from floating-point solvers can be this far above a cost and still be meant as true.
_ROUNDING = 1e-6
_FEWEST_OF_A_SEARCH = 10  # evaluations
_ABOUT_SHAPES = re.compile("(?i)TypeError|ValueError|nonconformant|dimension|shape|size")  # in an error


def refutes(cost: float | None, bound: float | None, money: float) -> bool:
    """Whether a schedule at this cost proves the bound wrong. `money` is that of the case's scale."""
    return cost is not None and bound is not None and bound > cost + _ROUNDING * max(abs(cost), money)


@dataclass(frozen=True, eq=False)
class Result:
    """One run. `cost` is the referee's, and None without a schedule that the referee accepts."""

    # The fields of `Facts` are spelt out, since their order here is public.
    problem: Problem
    solver: str
    seed: int
    status: Status
    cost: float | None
    lower_bound: float | None
    refuted_bound: float | None  #: claimed, but above `cost`
    evaluations: int
    self_counted: int  #: of the evaluations
    seconds: float
    note: str
    schedule: Schedule | None = field(repr=False)  #: if the status is "infeasible", one that was refused
    trace: list[TracePoint] = field(repr=False)  #: seconds, evaluations and cost, at each improvement
    traceback: str = field(repr=False)
    output: str = field(repr=False)
    repair: Handling = "full"
    cpu_seconds: float | None = None
    clock_ended: bool = False  #: so another run of the same seed may end elsewhere
    uncounted: int = 0  #: schedules scored through `check` or `dispatch`, beside the budget
    encoding: str = ""  #: of its `run.objective`, if it had one
    track: Track = "unrecorded"  #: what its solver was seen to use
    why_open: str = ""  #: on the track "open": the first thing that put it there
    nan_points: int = 0  #: of the evaluations
    test_cost: float | None = None  #: these three are on the case's test scenarios, as in `Verdict.test`
    expected_unserved_energy: float | None = None
    lost_load_probability: float | None = None
    emissions: float | None = None  #: tonnes, if the case has emission curves
    front: Front | None = field(repr=False, default=None)  #: with two objectives; `schedule` is then its cheapest
    asked_for_rng: bool = field(repr=False, default=False)
    offers: tuple[int, ...] = field(repr=False, default=())  #: checksums of its 1st, 2nd, 4th, 8th, ... batch

    def to_frame(self) -> "pd.DataFrame":
        """The outputs in MW, with a row per period and a column per generator."""
        if self.schedule is None:
            raise ValueError(f"This run has no schedule: its status is {self.status!r}.")
        return self.schedule.to_frame(self.problem)


def result_of(task: Task, outcome: Outcome) -> Result:
    """Judge a run by our own copy of the problem, which the solver never saw."""
    with Ticker(task).during("the referee is checking its result"):
        return _judged(task, outcome)


def _judged(task: Task, outcome: Outcome) -> Result:
    front = None
    if outcome.no_answer:  # the cheapest schedule may be one that the solver rejected
        outcome = replace(outcome, best=None, rejected=None)
    if task.objectives > 1:
        front, outcome = _with_its_front(task, outcome)
    conduct = outcome.conduct
    schedule, verdict, notes = _refereed_schedule(task.problem, outcome)
    cost, trace = None, []
    if verdict is not None and verdict.feasible and outcome.best:
        cost, trace = verdict.cost, checked_trace(outcome.trace, verdict.cost, task.problem)
    notes += _notes_on_the_search(outcome, cost)
    bound, refuted = outcome.lower_bound, None
    if any(refutes(known, bound, task.problem.scale.money) for known in (cost, outcome.passed_over)):
        bound, refuted = None, bound
    elif bound is not None and cost is not None:
        bound = min(bound, cost)
    elif bound is not None and bound > dearest(task.problem):
        bound, notes = None, [*notes, "by its lower bound, the case has no feasible schedule"]
    status, reason = _status(outcome, cost)
    return Result(
        problem=task.problem,
        solver=task.solver,
        seed=task.seed,
        status=status,
        cost=cost,
        lower_bound=bound,
        refuted_bound=refuted,
        schedule=schedule,
        trace=trace,
        traceback=outcome.traceback,
        output=outcome.output,
        clock_ended=ended_by_the_clock(conduct.seconds, task.budget.time_limit, conduct.note),
        front=front,
        **further_figures(None if cost is None else verdict),
        **vars(replace(conduct, note="; ".join(filter(None, [reason, *notes])))),
    )


def _refereed_schedule(problem: Problem, outcome: Outcome) -> tuple[Schedule | None, Verdict | None, list[str]]:
    """The run's schedule, the referee's verdict on it, and the notes so far."""
    notes = [outcome.conduct.note, outcome.inexact, outcome.void_bound]
    if (schedule := outcome.best or outcome.rejected) is None:
        return None, None, notes
    try:
        schedule = checked(problem, schedule)
    except ValueError as error:
        return None, None, [str(error)]
    schedule, verdict = settle(problem, schedule)
    if not verdict.feasible:
        notes.append(f"{len(verdict.violations)} violation(s), first {verdict.violations[0]}")
    return schedule, verdict, notes


def _notes_on_the_search(outcome: Outcome, cost: float | None) -> Iterator[str]:
    conduct = outcome.conduct
    if conduct.nan_points:
        yield f"{conduct.nan_points:,} of its {conduct.evaluations:,} points held NaN, and got the worst value"
    if outcome.all_equal and (scored := conduct.evaluations - conduct.self_counted) >= _FEWEST_OF_A_SEARCH:
        yield f"all {scored:,} of its {'points' if conduct.encoding else 'schedules'} were equal, so it did not search"
    if outcome.passed_over is not None and cost is not None:
        yield _of_its_answer(cost, outcome.passed_over)


def _of_its_answer(cost: float, least: float) -> str:
    if cost - least > _ROUNDING * (size := max(abs(cost), abs(least))):
        return f"it named its own answer, and passed over a schedule that costs {100 * (cost - least) / size:.3g}% less"
    return "it named its own answer"


def _with_its_front(task: Task, outcome: Outcome) -> tuple[Front | None, Outcome]:
    """The refereed front, and the outcome with the front's cheapest schedule as its best."""
    if _ABOUT_SHAPES.search(outcome.error) and outcome.conduct.encoding and outcome.conduct.evaluations:
        outcome = replace(outcome, error=f"{outcome.error} (here the objective gives two values a point)")
    try:
        front = refereed(task.problem, outcome.front, outcome.front_bounds)
    except ValueError as error:
        return None, replace(outcome, inexact=str(error))
    if front is None:
        return None, outcome
    if len(front.bounds) < len(outcome.front_bounds):
        outcome = replace(outcome, void_bound="its own schedules refute its bounds, which are not used")
    end = outcome.conduct.seconds, outcome.conduct.evaluations, float(front.costs[0])
    return front, replace(outcome, best=front.schedules[0], trace=[end])


def ended_by_the_clock(seconds: float, limit: float | None, note: str) -> bool:
    """A solver may stop a little early to be safe, and one that keeps a clock of its own says so in its note."""
    return (limit is not None and seconds > 0.75 * limit) or note.startswith("stopped at the time limit")


def _status(outcome: Outcome, cost: float | None) -> tuple[Status, str]:
    if outcome.killed:
        return "timeout", outcome.killed
    if outcome.error:
        return "crashed", outcome.error
    if outcome.unsupported:
        return "unsupported", outcome.unsupported
    if cost is not None:
        return "ok", ""
    if outcome.no_answer:
        return "no_solution", outcome.no_answer
    if outcome.passed_over is not None:
        return "infeasible", "the answer that it named is not feasible"
    if outcome.offered:
        return "infeasible", "no schedule that it offered was feasible"
    if outcome.late:
        return "timeout", outcome.late
    return "no_solution", "it offered no schedule"


def checked_trace(trace: list[TracePoint], cost: float, problem: Problem) -> list[TracePoint]:
    """The trace, ending on the referee's cost. If the worker's differs, none of its costs can be trusted."""
    *earlier, (seconds, evaluations, claimed) = trace
    if problem.scenarios:  # the referee's dispatch is exact, and may be cheaper than the evaluator's
        claimed = min(claimed, cost)
    agreed = abs(claimed - cost) <= _ROUNDING * max(abs(cost), problem.scale.money)
    return [*(point for point in earlier if agreed and point[2] > cost), (seconds, evaluations, cost)]


def run_file(task: Task, result: Result, environment: dict[str, Any]) -> dict[str, Any]:
    """The content of a run's file: a schedule file, with the facts of the run."""
    schedule = schedule_to_json(task.problem, result.schedule) if result.schedule else {}
    return story_of(task, result, environment) | schedule | (packed(result.front) if result.front else {})


def story_of(task: Task, result: Result, environment: dict[str, Any]) -> dict[str, Any]:
    return {
        "format": schedule_format(task.problem),
        "case": task.problem.name,
        "case_digest": task.problem.identity,
        "solver": task.solver,
        "solver_digest": task.origin.digest,
        "settings": task.settings,
        "budget": asdict(task.budget),
        "revision": REVISION,
        **facts_of(result),
        **{key: getattr(result, key) for key in ("trace", "traceback", "output")},
        **environment,
    }
