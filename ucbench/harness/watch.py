"""Following one run in a worker, and deciding when it must be killed (docs/studies.md, "Faults")."""

import math

from ucbench.harness.task import Task
from ucbench.plugin.outcome import ROUGH_END, Outcome, Update
from ucbench.problem.problem import is_separable

_LOADING = 600.0  # seconds for one import or compilation

STUCK_IN_AN_EVALUATION = "its last evaluation went on after the time limit, so the final exact dispatch was left out"


class Watch:
    """Its methods take the time `now`, in seconds from any origin."""

    def __init__(self, task: Task, outcome: Outcome, now: float) -> None:
        self._task, self._outcome = task, outcome
        self._heard_at = self._looked_at = now
        self._spent_at = math.inf  # the solver's clock when its last evaluation was used
        self._overtime = 0.0  # seconds of work after the clock

    def hear(self, update: Update, now: float) -> None:
        outcome = self._outcome
        if outcome.finishing and not outcome.loading:
            self._overtime += now - self._looked_at
        self._looked_at = now
        if update:
            outcome.apply(update)
            if "seconds" in update or "paused" in update or outcome.paused:  # the others do not read its clock
                self._heard_at = now
            if outcome.conduct.evaluations == self._task.budget.max_evals:
                self._spent_at = min(self._spent_at, outcome.conduct.seconds)

    def seconds(self, now: float) -> float:
        """On the solver's clock."""
        return self._outcome.conduct.seconds + (0 if self._outcome.paused else now - self._heard_at)

    def own_delay(self, now: float) -> str | None:
        """What of ucbench's own work is overdue. That is no fault of the solver's, whose result stands."""
        if self._overtime > self._task.budget.overtime + self._grace:
            return ROUGH_END
        if self._outcome.busy == "scoring" and self._past_the_limit(now) > self._grace:
            return STUCK_IN_AN_EVALUATION
        return None

    def fault(self, now: float, silence: float) -> str | None:
        """Why the solver must be killed. `silence` is how long it may be silent without a time limit."""
        outcome, budget, silent = self._outcome, self._task.budget, now - self._heard_at
        to_keep_it = budget.overtime if outcome.busy == "keeping" else 0
        if not outcome.finishing and (late := self._past_the_limit(now)) > self._grace + to_keep_it:
            return f"killed {late:.1f} s after its time limit"
        if (since_spent := self.seconds(now) - self._spent_at) > 5 * (1 + self._one_step):
            return f"killed {since_spent:.0f} s after its last evaluation"
        if silent > _LOADING and outcome.paused:
            return f"killed after {silent:.0f} s of importing or compiling"
        if silent > silence + 1 + self._one_step and budget.time_limit is None and not outcome.paused:
            return f"killed after {silent:.0f} s without a call to `run`; a time limit allows longer"
        return None

    def _past_the_limit(self, now: float) -> float:
        return self.seconds(now) - (self._task.budget.time_limit or math.inf)

    @property
    def _grace(self) -> float:
        limit = self._task.budget.time_limit or math.inf
        return 1 + min(limit / 20, 10) + min(self._one_step, limit / 2)

    @property
    def _one_step(self) -> float:
        """Seconds. Winding up takes longer on a large case: a last dispatch, or a library's own soft limit."""
        problem = self._task.problem
        seconds = math.prod(problem.shape) / 10_000
        if problem.scenarios and not is_separable(problem):  # an exact dispatch is an LP for each scenario
            seconds += len(problem.scenarios.demand) * math.prod(problem.shape) / 2_000
        return seconds
