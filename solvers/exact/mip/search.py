"""Solving the model, again and again with more tangents and limits, until its bound meets the true cost."""

import math

import ucbench

from ...shared.highs import Status
from ..scenario_groups import partitions
from .fixing import Fixing
from .program import Program
from .progress import INFEASIBLE, Progress

_FIRST_NODES = 1  # after which a search is begun again if it has shown that rows are missing
_MOST_CELLS = 300_000  # groups of scenarios × units × periods. The model takes about 5 kB for each
_GROWTH = 4  # of the number of groups
_CLOSENESS = 0.1  # of the gap so far: a search on groups of scenarios ends this near its own bound


def search(progress: Progress, program: Program, fixing: Fixing | None = None) -> str:
    """Returns why it stopped."""
    presolve, most_nodes = "on", _FIRST_NODES
    if progress.run.best_commitment is not None:
        program.offer(progress.run.best_commitment)
    while progress.goes_on:
        status = _solve_once(progress, program, fixing, most_nodes, progress.wanted_gap / 2, presolve)
        if progress.gap <= progress.wanted_gap:
            break
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            if presolve == "off":
                return INFEASIBLE
            presolve = "off"  # presolve has been wrong about this before
        elif status == Status.kInterrupt and program.new_rows:
            most_nodes *= 8  # so that some search gets to its end
        elif status != Status.kOptimal:
            break
        elif not program.new_rows:
            return progress.why_it_stopped("limit of numerical precision")
    return progress.why_it_stopped()


def search_over_scenarios(progress: Progress, merge: bool) -> str:
    """On ever more groups of scenarios, each replaced by its mean. That gives a bound, by Jensen's inequality.

    In the end each scenario is a group of its own, and the model is the whole extensive form.
    """
    run = progress.run
    assert run.problem.scenarios
    chance, most = run.problem.scenarios.probabilities, max(_MOST_CELLS // math.prod(run.shape), 1)
    for groups in partitions(run.problem, _GROWTH, most):
        if not progress.goes_on:
            break
        cases = [run.problem.in_scenario(group.tolist()) for group in groups]
        dispatches = [
            (float(chance[group].sum()), case, ucbench.LinearParts(case))
            for group, case in zip(groups, cases, strict=True)
        ]
        program = Program(run, dispatches, merge, progress.wanted_gap)
        if len(groups) == len(chance):
            return search(progress, program)
        if run.best_commitment is not None:
            program.tighten_at(run.best_commitment)
        _solve_once(progress, program, None, math.inf, _CLOSENESS * min(progress.gap, 0.1), "on")
    return progress.why_it_stopped("limit on the model's size" if progress.goes_on else None)


def _solve_once(
    progress: Progress, program: Program, fixing: Fixing | None, most_nodes: float, gap: float, presolve: str
) -> Status:
    def stop(bound: float, nodes: int) -> bool:
        progress.take_bound(bound)
        return not progress.goes_on or (program.new_rows > 0 and nodes >= most_nodes)

    best, running = progress.run.best_commitment, None
    if best is not None and fixing:
        running = fixing.limits(program.groups, progress.run.best_cost)
    status = program.solve(running, best, stop, mip_rel_gap=gap, presolve=presolve, time_limit=progress.time_left)
    if status not in (
        Status.kOptimal,
        Status.kTimeLimit,
        Status.kInterrupt,
        Status.kInfeasible,
        Status.kUnboundedOrInfeasible,
    ):
        raise RuntimeError(f"HiGHS failed with the status {status.name}")
    return status
