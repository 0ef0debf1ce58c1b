"""Running a task in a worker, and killing the worker if it hangs or exceeds a limit."""

import math
import threading
import time

from ucbench.harness.environment import environment
from ucbench.harness.meter import Meter
from ucbench.harness.process import WorkerProcess
from ucbench.harness.task import Task
from ucbench.harness.ticker import Ticker
from ucbench.harness.watch import Watch
from ucbench.plugin.discovery import is_ours
from ucbench.plugin.origins import Origin, OutOfDate
from ucbench.plugin.outcome import CUT_SHORT, Outcome

SILENCE = 300.0  # seconds without a sign of life, where no time limit applies
_POLL = 0.05


class Supervisor:
    """Runs tasks one at a time. The worker stays warm for as long as the solver stays the same, or both are ours."""

    def __init__(self, patience: float = math.inf, forked: bool = False) -> None:
        self._forked = forked
        self._patience = patience  # seconds after which any run is killed, without its knowing beforehand
        self._worker: WorkerProcess | None = None
        self._origin: Origin | None = None
        self._stopped = False
        self._starting = threading.Lock()

    def run(self, task: Task) -> Outcome:
        if task.origin != self._origin and not (is_ours(task.origin) and is_ours(self._origin)):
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
    watch, ticker, meter = Watch(task, outcome, time.monotonic()), Ticker(task), Meter(worker.pid)
    next_look = -math.inf  # at the memory
    while True:
        update = worker.receive(_POLL)
        now = time.monotonic()
        if update is None:
            outcome.conduct.seconds = watch.seconds(now)
            outcome.error = worker.cause_of_death()
            return False
        if "refused" in update:
            raise OutOfDate(update["refused"])
        if "finished" in update:
            # What one run leaves in memory must not bring the next over the limit.
            is_lean = task.memory_limit is None or meter.gigabytes() < task.memory_limit / 2
            return bool(update["reusable"]) and is_lean
        watch.hear(update, now)
        ticker.show(outcome.finishing)
        if worker.printed_much:
            worker.collect_output()
        if task.memory_limit is not None and now > next_look:
            next_look = now + _POLL / 2
            if (used := meter.gigabytes()) > task.memory_limit:
                outcome.error = f"killed at {used:.2f} GB of memory, above its limit of {task.memory_limit:g} GB"
                break
        if delay := watch.own_delay(now):
            outcome.inexact, outcome.late = delay if outcome.offered else "", CUT_SHORT
            break
        seconds = watch.seconds(now)
        if reason := watch.fault(now, SILENCE) or (f"killed after {seconds:.0f} s" if seconds > patience else None):
            outcome.killed = reason
            worker.show_stack()
            break
    outcome.conduct.seconds = watch.seconds(now)
    _add_cpu_time(outcome, meter)
    worker.kill()
    return False


def _add_cpu_time(outcome: Outcome, meter: Meter) -> None:
    """A worker that is about to be killed cannot report its CPU time, so it is measured from outside."""
    if not outcome.paused and outcome.cpu_origin is not None:
        outcome.conduct.cpu_seconds = max(meter.cpu_seconds() - outcome.cpu_origin, outcome.conduct.cpu_seconds or 0)
