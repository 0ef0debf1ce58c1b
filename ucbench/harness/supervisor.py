"""Seeing a run through, whatever its solver does."""

import math
import threading
import time

from ucbench.harness.environment import environment
from ucbench.harness.process import WorkerProcess
from ucbench.harness.task import Task
from ucbench.plugin.origins import Origin, OutOfDate
from ucbench.plugin.outcome import Outcome

SILENCE = 300.0  # seconds without a sign of life, where no time limit applies
_LOADING = 600.0  # seconds for one import or compilation
_POLL = 0.05


class Supervisor:
    """Runs tasks one at a time. The worker stays warm for as long as the solver stays the same."""

    def __init__(self, patience: float = math.inf, forked: bool = False) -> None:
        self._forked = forked
        self._patience = patience  # seconds after which any run is killed, without its knowing beforehand
        self._worker: WorkerProcess | None = None
        self._origin: Origin | None = None
        self._stopped = False
        self._starting = threading.Lock()

    def run(self, task: Task) -> Outcome:
        if task.origin != self._origin:
            self.close()  # what one solver did to its process must not reach another
        with self._starting:
            if self._stopped:
                raise InterruptedError
            worker = self._worker = self._worker or WorkerProcess(self._forked)
        self._origin = task.origin
        outcome, reusable = Outcome(environment=environment()), False
        try:
            worker.send(task.for_the_solver)
            reusable = _watch(worker, task, outcome, self._patience)
            outcome.output = worker.take_output()
        finally:
            if not reusable:
                self.close()
        if self._stopped:
            raise InterruptedError  # the solver was not at fault, so this is no result
        return outcome

    def stop(self) -> None:
        """Abandon the current run, from another thread."""
        with self._starting:
            self._stopped = True
            if worker := self._worker:
                worker.kill()

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            worker.close()


def _watch(worker: WorkerProcess, task: Task, outcome: Outcome, patience: float) -> bool:
    """Follow a run to its end. Says whether the worker can take another."""
    heard_at = time.monotonic()
    spent_at = math.inf  # the solver's clock when its last evaluation was used
    while True:
        update = worker.receive(_POLL)
        now = time.monotonic()
        if update is None:
            outcome.conduct.seconds += 0 if outcome.paused else now - heard_at
            outcome.error = worker.cause_of_death()
            return False
        if "refused" in update:
            raise OutOfDate(update["refused"])
        if "finished" in update:
            return bool(update["reusable"])
        if update:
            outcome.apply(update)
            heard_at = now
            if outcome.conduct.evaluations == task.budget.max_evals:
                spent_at = min(spent_at, outcome.conduct.seconds)
        if worker.printed_much:
            worker.collect_output()
        seconds = outcome.conduct.seconds + (0 if outcome.paused else now - heard_at)
        reason = _overdue(task, outcome, seconds, seconds - spent_at, now - heard_at)
        if reason := reason or (f"killed after {seconds:.0f} s" if seconds > patience else None):
            outcome.conduct.seconds, outcome.killed = seconds, reason
            worker.show_stack()
            worker.kill()
            return False


def _overdue(task: Task, outcome: Outcome, seconds: float, since_spent: float, silent: float) -> str | None:
    limit = task.budget.time_limit
    # Winding up takes longer on a large case: a last dispatch, or a library's own soft limit.
    problem = task.problem
    grace = 1 + math.prod(problem.shape) / 10_000
    if problem.scenarios and "ramps" in problem.features:  # one evaluation is an LP for each scenario
        grace += len(problem.scenarios.demand) * math.prod(problem.shape) / 2_000
    if limit is not None and seconds > limit + grace + min(limit / 20, 10):
        return f"killed {seconds - limit:.1f} s after its time limit"
    if since_spent > 5 * grace:
        return f"killed {since_spent:.0f} s after its last evaluation"
    if silent > _LOADING and outcome.paused:
        return f"killed after {silent:.0f} s of importing or compiling"
    if silent > SILENCE + grace and limit is None and not outcome.paused:
        return f"killed after {silent:.0f} s without a call to `run`; a time limit allows longer"
    return None
