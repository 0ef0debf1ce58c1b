"""From a study to the rows of its table, and the runs behind each."""

import json
import logging
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

from pydantic_core import to_jsonable_python

from ucbench.errors import InputError, suggestion
from ucbench.formats.limits import MAX_RUNS, require_room_for_front, require_room_for_population
from ucbench.harness.manifest import Row
from ucbench.harness.study import Contender, Study
from ucbench.harness.suites import with_suite
from ucbench.harness.task import Task, hash_of, method_hash
from ucbench.loading.cases import load_case
from ucbench.loading.names import expand
from ucbench.plugin.budget import DEFAULT_EVALUATIONS, Budget
from ucbench.plugin.discovery import BrokenPlugin, Plugin, find_plugins
from ucbench.plugin.origins import Carried, File
from ucbench.plugin.repair import Handling
from ucbench.plugin.settings import changed_settings, default_settings
from ucbench.plugin.solver import Solver
from ucbench.problem.capacity import require_capacity
from ucbench.problem.problem import Problem
from ucbench.version import __version__

DEFAULT_CASES = ["kazarlis10"]
_FRONT_CASES = ["kazarlis10-emissions"]
_FRONT_SOLVERS = [Contender(solver=name) for name in ("nsga2", "pymoo-nsga2", "random")]
_REPAIRED_HPSO = Contender(solver="hpso", label="hpso + shared repair", settings={"shared_repair": True})
_TABLE_TWO = [Contender(solver="hpso"), _REPAIRED_HPSO, *(Contender(solver=s) for s in ("ga", "random", "lr", "milp"))]

_Contenders = list[tuple[Contender, Plugin]]


@dataclass(frozen=True)
class PlannedRow:
    row: Row
    problem: Problem
    plugin: Plugin

    def task(self, seed: int) -> Task:
        return self.row.task(self.problem, self.plugin.origin, seed)


@dataclass(frozen=True)
class Plan:
    """A study with everything loaded and checked, so that no mistake shows only after hours of runs."""

    study: Study
    problems: list[Problem]
    contenders: _Contenders  # each has a label
    rows: list[PlannedRow]
    named_cases: list[Any]  # as they were given, without a suite's
    of_defaults: bool  # no solver and no setting was named


def make_plan(study: Study, settings: Mapping[str, Any], tuned: Mapping[str, str] | None = None) -> Plan:
    """`settings` maps "solver.setting" to a value, or to a list of values to sweep. `tuned` is by solver."""
    asked, study = study, with_suite(study)
    problems = _load_cases(study.cases or (_FRONT_CASES if study.objectives else DEFAULT_CASES), study.objective_count)
    contenders = _label(study.solvers or (_FRONT_SOLVERS if study.objectives else _default_solvers(settings)))
    for key, value in settings.items():
        contenders = _apply_setting(contenders, key, value)
    for target, how in (tuned or {}).items():
        contenders = _changed(contenders, target, "--tuned", partial(Contender.model_copy, update={"tuned": str(how)}))
    rows = plan_rows(study, problems, contenders)
    names = [name for planned in rows for name in (planned.row.family, planned.row.label)]
    if study.method is not None and study.method not in names and not _any_is_broken(contenders):
        raise InputError(
            f"method: no solver in this study is called {study.method!r}.{suggestion(study.method, names)}"
        )
    return Plan(study, problems, contenders, rows, asked.cases, of_defaults=not (asked.solvers or settings or tuned))


def plan_rows(study: Study, problems: list[Problem], contenders: _Contenders) -> list[PlannedRow]:
    rows: dict[tuple[str, str, Handling], PlannedRow] = {}
    sizes = (
        math.prod(map(len, contender.axes))
        * len(_levels(study, plugin.solver))
        * (1 if plugin.solver.deterministic and not study.time_limit else study.runs)
        for contender, plugin in contenders
    )
    if (total := len(problems) * sum(sizes)) > MAX_RUNS:
        raise InputError(f"This study has {total:,} runs, and the limit is {MAX_RUNS:,}. Split it.")
    methods: dict[str, str] = {}
    for problem in problems:
        for contender, plugin in contenders:
            for row in _rows(study, problem, contender, plugin):
                rows.setdefault((row.case, row.label, row.repair), PlannedRow(row, problem, plugin))
                if methods.setdefault(row.label, row.method) != row.method:
                    raise InputError(f"Two different entries are called {row.label!r}. Give each its own label.")
    return list(rows.values())


def _default_solvers(settings: Mapping[str, Any]) -> list[Contender]:
    """The solvers of the paper's Table II. If `hpso.shared_repair` is set, the second hpso row is left out."""
    if "hpso.shared_repair" in settings:
        return [contender for contender in _TABLE_TWO if contender is not _REPAIRED_HPSO]
    return _TABLE_TWO


def budget_for(solver: Solver, time_limit: float | None, max_evals: int | None) -> Budget:
    """A solver that runs until it is exhausted needs some budget, or it would never end."""
    budget = Budget(time_limit, max_evals)
    return budget if budget or solver.stops_itself else Budget(max_evals=DEFAULT_EVALUATIONS)


def require_solvable(problem: Problem, objectives: int) -> None:
    require_capacity(problem)
    if objectives > 1 and not problem.emissions:
        raise InputError(f"Case {problem.name!r} has no emission curves, so it has no front. Try {_FRONT_CASES[0]}.")
    if objectives > 1 and "emissions" in problem.dispatch_parts:
        raise InputError(
            f"Case {problem.name!r} has an emission price or cap, which makes it one of a single objective."
        )
    if objectives > 1:
        require_room_for_front(problem)


def _load_cases(cases: list[Any], objectives: int) -> list[Problem]:
    problems: dict[str, Problem] = {}
    for number, case in enumerate((case for entry in cases for case in expand(entry)), start=1):
        problem = load_case(case)
        require_solvable(problem, objectives)
        if problems.setdefault(problem.name, problem).identity != problem.identity:
            name = f"{problem.name} ({case if isinstance(case, str) else number})"
            problems[name] = replace(problem, name=name)
    return list(problems.values())


def _found_or_broken(contender: Contender) -> list[Plugin]:
    try:
        return find_plugins(contender.solver)
    except BrokenPlugin as error:
        return [error.stand_in]


def _label(contenders: list[Contender]) -> _Contenders:
    found = [(contender, _found_or_broken(contender)) for contender in contenders]
    failures = [plugin.failure for _, plugins in found for plugin in plugins if plugin.failure]
    if len(failures) == len(found):
        raise InputError(failures[0])
    for failure in failures:
        logging.getLogger("ucbench").warning("%s. The other solvers go on.", failure.rstrip("."))
    distinct = {(plugin.solver.name, plugin.origin.digest) for _, plugins in found for plugin in plugins}
    namesakes = Counter(name for name, _ in distinct)
    labelled = []
    for contender, plugins in found:
        if contender.label and len(plugins) > 1:
            raise InputError(f"{contender.solver} defines several solvers, so a label needs FILE.py:NAME.")
        for plugin in plugins:
            label = plugin.solver.name
            if namesakes[label] > 1 and isinstance(origin := plugin.origin, Carried):
                which = origin.attribute if isinstance(origin, File) and len(plugins) > 1 else contender.solver
                label = f"{label} ({which})"
            labelled.append((contender.model_copy(update={"label": contender.label or label}), plugin))
    return labelled


def _apply_setting(contenders: _Contenders, key: str, value: Any) -> _Contenders:
    target, _, setting = key.rpartition(".")
    if not target:
        raise InputError(f"Setting {key!r} needs its solver's name before it, as in {contenders[0][0].label}.{key}.")
    if value == []:
        raise InputError(f"Setting {key}: there is no value to sweep.")
    return _changed(contenders, target, f"Setting {key}", lambda contender: contender.with_setting(setting, value))


def _changed(contenders: _Contenders, target: str, what: str, change: Callable[[Contender], Contender]) -> _Contenders:
    """`target` is a label, or a solver's name."""
    known = [name for contender, plugin in contenders for name in (contender.label or "", plugin.solver.name)]
    if target not in known and not _any_is_broken(contenders):
        raise InputError(f"{what}: no solver in this study is called {target!r}.{suggestion(target, known)}")
    return [
        (change(contender) if target in (contender.label, plugin.solver.name) else contender, plugin)
        for contender, plugin in contenders
    ]


def _any_is_broken(contenders: _Contenders) -> bool:
    """Whether a plugin failed to import. A name that is not known may then be one of its solvers."""
    return any(plugin.failure for _, plugin in contenders)


def _levels(study: Study, solver: Solver) -> list[Handling]:
    return ["own"] if solver.own_repair else [*study.repair]


def _rows(study: Study, problem: Problem, contender: Contender, plugin: Plugin) -> Iterator[Row]:
    solver = plugin.solver
    budget = budget_for(solver, study.time_limit, study.max_evals)
    for point, repair in product(contender.points(), _levels(study, solver)):
        swept = {name: value for step in point for name, value in step.items()}
        settings = changed_settings(solver.name, solver.settings, contender.settings | swept)
        if plugin.built_in:
            require_room_for_population(problem, solver.name, settings)
        place = [", ".join(f"{name}={_text(value)}" for name, value in step.items()) for step in point]
        yield Row(
            case=problem.name,
            case_digest=problem.identity,
            case_file=hash_of(problem.name, problem.description, problem.identity),
            label=f"{contender.label}[{', '.join(place)}]" if place else str(contender.label),
            family=str(contender.label),
            place=place,
            swept=to_jsonable_python(swept, fallback=str),
            solver=solver.name,
            settings=settings,
            budget=budget,
            deterministic=solver.deterministic,
            built_in=plugin.built_in,
            method=method_hash(
                solver.name,
                plugin.origin.digest,
                settings,
                __version__,
                budget,
                study.objective_count,
                study.memory_limit,
            ),
            seed=study.seed,
            runs=1 if solver.deterministic or solver.objection(problem, study.objective_count) else study.runs,
            repair=repair,
            objectives=study.objective_count,
            runs_if_clock_ended=study.runs if solver.deterministic and study.time_limit else None,
            defaults=default_settings(solver.settings),
            tuned=contender.tuned,
            import_failed=bool(plugin.failure),
            defaults_tuned=solver.tuned,
            memory_limit=study.memory_limit,
        )


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)
