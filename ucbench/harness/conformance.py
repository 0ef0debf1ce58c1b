"""What a reviewer would check of a solver, by running it."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any, Literal, NamedTuple

from ucbench.formats.bundled import load_bundled
from ucbench.harness.repeats import ignore_their_seeds, same_course
from ucbench.harness.result import Result, refutes, result_of
from ucbench.harness.single import make_task
from ucbench.harness.supervisor import Supervisor
from ucbench.loading.generating import generate
from ucbench.plugin.discovery import Plugin, find_plugin
from ucbench.plugin.external.matlab import MatlabFile
from ucbench.plugin.external.program import Program
from ucbench.plugin.run import OVERCHARGED
from ucbench.problem.problem import Problem
from ucbench.records.book import find_record

_EVALUATIONS = 1003  # a multiple of no likely population size
_SECONDS = 1.0
_PATIENCE = 60.0  # seconds, for a run that has only an evaluation budget

_ADVICE = {
    "crashed": "Mend the error. `ucbench.solve(..., isolated=False)` lets a debugger reach it. "
    "The problem's arrays are read-only: copy one to change it.",
    "timeout": "Look at `run.exhausted` in every loop, and pass `run.time_left` to any library that you call.",
    "no_solution": "Offer schedules with `run.evaluate` or `run.submit` as you find them, not only at the end.",
    "infeasible": "Mend the violation, or let `run.evaluate` repair the commitment. "
    "If a model feature is beyond the solver, declare it: @ucbench.solver(unsupported=[...]).",
}
_REPEAT = "Draw every random number from `run.rng`, keep no files between runs, and never steer by the clock."
_VARY = (
    "A comparison counts all its runs as one. Draw from `run.rng`, and fix no seed of your own. "
    "If it uses no random numbers, declare it with @ucbench.solver(deterministic=True)."
)
_STOP = "Stop when `run.exhausted`, and count the work of your own fitness code with `run.charge`."
_FOR_PROGRAMS = {
    _ADVICE["crashed"]: "Mend the error. `ucbench solve kazarlis10 --solver ...` shows all that it prints.",
    _ADVICE["timeout"]: "Make a request in every loop, and exit when there is no reply.",
    _ADVICE["no_solution"]: "Offer points or schedules as you find them, not only at the end.",
    _ADVICE["infeasible"]: "Mend the violation, or offer commitments through the objective or `evaluate`.",
    _REPEAT: "Seed every generator with the run's seed, keep no files between runs, and never steer by the clock.",
    _VARY: "A comparison counts all its runs as one. Seed every generator with the run's seed.",
    _STOP: "Exit when there is no reply, and count the work of your own fitness code with `charge`.",
}


class Finding(NamedTuple):
    verdict: Literal["pass", "warn", "fail", "skip"]
    check: str
    detail: str = ""
    advice: str = ""


def examine(plugin: Plugin, settings: Mapping[str, Any]) -> Iterator[Finding]:
    with closing(Supervisor(_PATIENCE)) as supervisor:
        for finding in _Examination(plugin, settings, supervisor).findings():
            if isinstance(plugin.origin, MatlabFile | Program):
                for in_python, elsewhere in _FOR_PROGRAMS.items():
                    finding = finding._replace(advice=finding.advice.replace(in_python, elsewhere))
            yield finding


class _Examination:
    def __init__(self, plugin: Plugin, settings: Mapping[str, Any], supervisor: Supervisor) -> None:
        self._plugin, self._settings, self._supervisor = plugin, settings, supervisor
        self._bounded: list[Result] = []
        self._objectives = plugin.solver.objectives or 1

    def findings(self) -> Iterator[Finding]:
        cases = _test_cases(emissions=self._objectives > 1)
        taken = [problem for problem in cases.values() if not self._objection(problem)]
        if not taken:
            yield Finding("fail", "takes a test case", "it declares all of them unsupported")
            return
        timed = self._run(load_bundled("kazarlis20") if taken[0].name == "kazarlis10" else taken[0], seconds=_SECONDS)
        yield _time_limit(timed)
        if timed.status == "crashed" or (timed.status == "timeout" and timed.seconds > 2 * _SECONDS):
            yield Finding("skip", "all other checks", "mend that first")
            return
        first = self._run(taken[0])
        yield _evaluation_budget(first)
        if first.status == "timeout":
            yield Finding("skip", "all other checks", "mend that first")
            return
        for name, problem in cases.items():
            if objection := self._objection(problem):
                yield Finding("skip", f"feasible on {name}", f"it declares that it {objection}")
            else:
                yield _feasibility(f"feasible on {name}", first if problem is taken[0] else self._run(problem))
        yield from self._repeatability(first)
        yield self._bounds()

    def _objection(self, problem: Problem) -> str | None:
        return self._plugin.solver.objection(problem, self._objectives)

    def _run(self, problem: Problem, seed: int = 1, seconds: float | None = None) -> Result:
        evaluations = None if seconds else _EVALUATIONS
        task = make_task(problem, self._plugin, self._settings, seed, seconds, evaluations, objectives=self._objectives)
        result = result_of(task, self._supervisor.run(task))
        if result.lower_bound is not None or result.refuted_bound is not None:
            self._bounded.append(result)
        return result

    def _repeatability(self, first: Result) -> Iterator[Finding]:
        other_seed, same_process = self._run(first.problem, seed=2), self._run(first.problem)
        self._supervisor.close()
        repeats = [same_process, self._run(first.problem)]
        if any(not same_course(repeat, first) for repeat in repeats):
            yield Finding("fail", "same seed, same result", "three runs of one seed took different courses", _REPEAT)
        else:
            yield Finding("pass", "same seed, same result")
        if self._plugin.solver.deterministic:
            if not same_course(other_seed, first):
                advice = "Remove deterministic=True."
                yield Finding("fail", "deterministic as declared", "another seed changed it", advice)
        elif not self._plugin.built_in and ignore_their_seeds([first, other_seed]):
            yield Finding("warn", "depends on its seed", "two seeds took the same course", _VARY)

    def _bounds(self) -> Finding:
        if not self._bounded:
            return Finding("skip", "bounds are valid", "it reports none")
        for result in self._bounded:
            bound = result.refuted_bound if result.lower_bound is None else result.lower_bound
            if refutes(optimum := _optimum(result.problem, self._supervisor), bound, result.problem.scale.money):
                detail = f"it claims {bound:,.2f} on {result.problem.name}, where a schedule costs {optimum:,.2f}"
                return Finding(
                    "fail", "bounds are valid", detail, "Report only what no feasible schedule can undercut."
                )
        return Finding("pass", "bounds are valid", f"{len(self._bounded)} held against proved optima")


def _test_cases(emissions: bool) -> dict[str, Problem]:
    names = ["kazarlis10-emissions"] if emissions else ["kazarlis10", "kazarlis10-short"]
    return {name: load_bundled(name) for name in names} | {
        "a case with piecewise costs": generate(6, 12, seed=1, piecewise=True, emissions=emissions),
        "a case with renewables": generate(6, 12, seed=2, renewables=True, emissions=emissions),
        "a case with ramps": generate(6, 12, seed=3, ramps=True, piecewise=True, renewables=True, emissions=emissions),
    }


def _time_limit(result: Result) -> Finding:
    if result.status == "crashed":
        return _failure("runs without crashing", result)
    detail = f"{result.seconds:.2f} s of {_SECONDS:g} s"
    if result.seconds > 1.5 * _SECONDS + 0.25:
        return Finding("fail", "keeps the time limit", detail, _ADVICE["timeout"])
    return Finding("pass", "keeps the time limit", detail)


def _evaluation_budget(result: Result) -> Finding:
    check, detail = "keeps the evaluation budget", f"{result.evaluations:,} of {_EVALUATIONS:,}"
    if result.status == "timeout":
        return Finding("fail", check, f"{detail}; {result.note}", _STOP)
    if OVERCHARGED in result.note:
        advice = "Its last batch is lost. Size each batch of your own fitness code by `run.evaluations_left`."
        return Finding("warn", check, "the harness had to cut it off", advice)
    return Finding("pass", check, detail)


def _feasibility(check: str, result: Result) -> Finding:
    if result.status == "ok":
        return Finding("pass", check, f"cost {result.cost:,.2f}")
    return Finding("skip", check, result.note) if result.status == "unsupported" else _failure(check, result)


def _failure(check: str, result: Result) -> Finding:
    return Finding("fail", check, f"{result.status} ({result.note})", result.traceback + _ADVICE[result.status])


def _optimum(problem: Problem, prover: Supervisor) -> float | None:
    if (record := find_record(problem)) and record.is_optimal:
        return record.cost
    task = make_task(problem, find_plugin("milp"), {}, 0, _PATIENCE, None)
    return result_of(task, prover.run(task)).cost
