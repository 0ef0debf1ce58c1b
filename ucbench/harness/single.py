"""One run, outside any results folder."""

import math
import threading
from collections.abc import Mapping
from contextlib import closing
from copy import copy
from typing import Any

from ucbench.deadline import time_left
from ucbench.errors import InputError
from ucbench.formats.limits import require_room_for_population
from ucbench.harness.environment import environment
from ucbench.harness.forking import can_fork
from ucbench.harness.plan import budget_for, require_solvable
from ucbench.harness.study import Study
from ucbench.harness.supervisor import Supervisor
from ucbench.harness.task import Task
from ucbench.harness.ticker import Ticker
from ucbench.plugin.discovery import Plugin
from ucbench.plugin.outcome import Outcome, Update
from ucbench.plugin.repair import Repair
from ucbench.plugin.settings import changed_settings, parse_settings
from ucbench.problem.problem import Problem
from ucbench.validation import validate


def make_task(
    problem: Problem,
    plugin: Plugin,
    settings: Mapping[str, Any],
    seed: int,
    time_limit: float | None,
    max_evals: int | None,
    repair: Repair = "full",
    objectives: int = 1,
    memory_limit: float | None = None,
) -> Task:
    solver = plugin.solver
    validate(Study, {"seed": seed, "time_limit": time_limit, "max_evals": max_evals, "memory_limit": memory_limit}, "")
    given = {name.removeprefix(f"{solver.name}."): value for name, value in settings.items()}
    changed = changed_settings(solver.name, solver.settings, given)
    require_solvable(problem, objectives)
    if plugin.built_in:
        require_room_for_population(problem, solver.name, changed)
    budget = budget_for(solver, time_limit, max_evals)
    terms = changed, budget, seed, repair, objectives
    return Task(problem, solver.name, plugin.origin, *terms, alone=True, memory_limit=memory_limit)


def run_once(task: Task, plugin: Plugin, isolated: bool) -> Outcome:
    if task.memory_limit is not None and not isolated:
        raise InputError("memory_limit: needs isolated=True, since only a run in its own process can be killed.")
    outcome = Outcome(environment=environment())
    if objection := plugin.solver.objection(task.problem, task.objectives):
        outcome.unsupported = objection
    elif isolated:
        # A fork would hold the test scenarios, and a stranger's solver might depend on Python's hash seed.
        forked = plugin.built_in and not task.problem.test_scenarios and can_fork()
        with closing(Supervisor(forked=forked)) as supervisor:
            outcome = supervisor.run(task)
    else:
        from ucbench.plugin.execute import execute

        settings = parse_settings(task.solver, plugin.solver.settings, task.settings)
        problem = copy(task.for_the_solver.problem)
        ticker = Ticker(task)

        def hear(update: Update) -> None:
            outcome.apply(update)
            ticker.show(outcome.finishing)

        execute(plugin.solver, settings, problem, task.seed, task.budget, task.repair, hear, (), task.objectives)
        _wait_for_threads()
    return outcome


def _wait_for_threads() -> None:
    """Wait for threads that outlasted the time limit, since this process is not killed as a worker would be.

    Within another run, wait for at most half of that run's time, so that it can still use the result.
    """
    for thread in threading.enumerate():
        if thread.name.startswith("ucbench-overtime"):
            thread.join(None if time_left() == math.inf else time_left() / 2)
