"""On a suite with tracks, what a solver is seen to use decides its budget, and who runs beside it."""

from collections.abc import Mapping
from dataclasses import replace

from ucbench.evaluation.revision import REVISION
from ucbench.harness.field import CONTROLS, NO_SEARCH, why_no_field
from ucbench.harness.plan import Plan, PlannedRow, plan_rows
from ucbench.harness.study import Contender, Study
from ucbench.harness.suites import Suite
from ucbench.plugin.discovery import find_plugin
from ucbench.plugin.tracks import Track

_Rival = tuple[str, dict[str, str]]  # a built-in solver, and its settings


def with_rivals(plan: Plan, suite: Suite, tracks: Mapping[str, Track]) -> Plan:
    """The plan with its rivals. An open solver runs by time beside the baselines; any other meets the controls."""
    by_time = [planned for planned in timed_rows(plan, suite) if tracks[planned.row.label] == "open"]
    as_planned = [planned for planned in plan.rows if tracks[planned.row.label] != "open"]
    rows = as_planned + by_time
    if by_time:
        baselines: list[_Rival] = [(str(contender.solver), {}) for contender in suite.open_terms.solvers]
        beside = _beside(plan, suite, _timed_study(plan, suite), baselines, rows)
        rows += [_changed(planned, by_time=True) for planned in beside]
    for track in dict.fromkeys(tracks[planned.row.label] for planned in as_planned):
        rows += _controls(plan, suite, track, rows)
    return replace(plan, rows=rows)


def timed_rows(plan: Plan, suite: Suite) -> list[PlannedRow]:
    """The user's rows as they would be in the contest by time."""
    rows = plan_rows(_timed_study(plan, suite), plan.problems, plan.contenders)
    return [_changed(planned, by_time=True) for planned in rows]


def _timed_study(plan: Plan, suite: Suite) -> Study:
    seconds = plan.study.time_limit or suite.open_terms.time_limit
    return plan.study.model_copy(update={"time_limit": seconds, "max_evals": None})


def _controls(plan: Plan, suite: Suite, track: Track, rows: list[PlannedRow]) -> list[PlannedRow]:
    """Rows for the controls, at each level of repair for which the suite has no stored runs."""
    study = plan.study
    levels = [level for level in study.repair if why_no_field(suite, track, study.budget, level, REVISION)]
    if track == "none" or not levels:
        return []
    settings = {} if track == "commitments" else {"encoding": str(track)}
    controls = [*((name, settings) for name in CONTROLS), (NO_SEARCH, {})]
    return _beside(plan, suite, study.model_copy(update={"repair": levels}), controls, rows)


def _beside(plan: Plan, suite: Suite, study: Study, solvers: list[_Rival], rows: list[PlannedRow]) -> list[PlannedRow]:
    """Rows for these solvers, but for those that are among `rows` already."""
    taken = {planned.row.label for planned in plan.rows}
    contenders = []
    for name, settings in solvers:
        label = f"{name} ({settings['encoding']})" if settings else name
        if label in taken:
            label += " (built in)"
        contenders.append((Contender(solver=name, label=label, settings=settings), find_plugin(name)))
    problems = [problem for problem in plan.problems if suite.has(problem.name)]
    present = {(planned.row.method, planned.row.repair) for planned in rows}
    return [
        _changed(planned, beside=True)
        for planned in plan_rows(study, problems, contenders)
        if (planned.row.method, planned.row.repair) not in present
    ]


def _changed(planned: PlannedRow, **changes: bool) -> PlannedRow:
    return replace(planned, row=planned.row.model_copy(update=changes))
