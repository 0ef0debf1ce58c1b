"""Planned against tested cost, the spread of the tested cost, and the periods at risk."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ucbench.evaluation.checking import judge
from ucbench.problem.capacity import period_word
from ucbench.report.blocks import Block, Figure, Table, table_of
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry, among
from ucbench.report.figures import risk
from ucbench.report.numbers import NONE, counted, listed, looks_the_same, money, percent, period_label
from ucbench.report.statistics.out_of_sample import Tested, tested
from ucbench.report.statistics.ranking import Ranking
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import ALPHA, FEWEST_PAIRS, holm, paired_test

_RISK = "Unserved and Lost load: the expected energy, and the share of periods in which some demand goes unserved."


def tested_tables(case: CaseResults) -> Iterator[Table]:
    results = {entry: figures for entry in case.ranked if (figures := tested(entry, case.record))}
    if not results or not case.problem.test_scenarios:
        return
    order = sorted(results, key=lambda entry: np.inf if (cost := results[entry].test_cost) is None else cost)
    rows = [_row(entry, results[entry]) for entry in order]
    title = f"{case.name} on its {counted(len(case.problem.test_scenarios.demand), 'test scenario')}, costs in $"
    notes = ["Planned is the cost that the solver saw. Tested is the same commitment's on scenarios that it never saw."]
    if case.record and case.record.test_bound is not None:
        notes.append(f"Gap: of the tested cost, to its proved lower bound of {money(case.record.test_bound)}.")
    else:
        rows = [{name: cell for name, cell in row.items() if name != "Gap %"} for row in rows]
    if any(figures.test_cost is None for figures in results.values()):
        notes.append("Infeasible: a run's commitment has no feasible dispatch in some test scenario.")
    table = table_of(title, rows, ["Solver"], [*notes, _RISK])
    table.verdict = list(_upset(min(results, key=lambda entry: entry.costs.mean()), order[0], results))
    yield table


def risk_figures(case: CaseResults, selection: Selection) -> Iterator[Block]:
    """Each solver's best run is chosen by its planned cost, as its user would have to."""
    problem = case.problem
    if not problem.test_scenarios:
        return
    best_runs = {selection.style(entry): entry.best_run for entry in selection.on(case) if entry.best_run}
    verdicts = {style: judge(problem, run.schedule(problem)) for style, run in best_runs.items()}
    trials = {style: verdict.test for style, verdict in verdicts.items() if verdict.test}
    if spreads := {style: trial.costs for style, trial in trials.items() if trial.cost is not None}:
        caption = (
            "The cost of each solver's best plan across the test scenarios: the box holds the middle half, and the "
            "line 98%. The dot is the mean, and the cross the dearest scenario."
        )
        draw = partial(risk.cost_spreads, spreads, problem.test_scenarios.probabilities)
        yield Figure(f"{selection.stem(case)}-tested", caption, draw)
    if any(trial.risk.any() for trial in trials.values()):
        caption = f"The {period_word(problem)}s at risk: how often each solver's best plan loses load in the test."
        risks = {style: trial.risk for style, trial in trials.items()}
        yield Figure(
            f"{selection.stem(case)}-risk", caption, partial(risk.at_risk, risks, period_label(problem.period_hours))
        )


def tested_standings(ranking: Ranking) -> Iterator[Table]:
    """Across the cases that have test scenarios, for the solvers that have a tested cost on each."""
    places = [k for k, case in enumerate(ranking.cases) if case.problem.test_scenarios]
    cases = [ranking.cases[k] for k in places]
    if len(cases) < 2:
        return
    results = {}
    for name in ranking.names:
        found = [tested(ranking.entries_of(name)[k], ranking.cases[k].record) for k in places]
        if len(costed := [one for one in found if one and one.test_cost is not None]) == len(cases):
            results[name] = costed
    if not results:
        return
    costs = np.array([[one.test_cost for one in figures] for figures in results.values()], float)
    bounds = [case.record.test_bound if case.record else None for case in cases]
    references = np.array([costs[:, k].min() if bound is None else bound for k, bound in enumerate(bounds)])
    gaps = dict(zip(results, 100 * (costs - references) / np.abs(references).clip(1e-300), strict=True))
    cheapest = dict(zip(results, np.isclose(costs, costs.min(axis=0), rtol=1e-9, atol=0).sum(axis=1), strict=True))
    order = sorted(results, key=lambda name: gaps[name].mean())
    rows = [
        {
            "Solver": name,
            "Planned gap %": f"{np.mean([ranking.gaps_of(name)[k] or 0 for k in places]):z.3f}",
            "Tested gap %": f"{gaps[name].mean():z.3f}",
            "Cheapest on": f"{cheapest[name]} of {len(cases)}",
            "Unserved MWh": _small(np.mean([one.expected_unserved_energy for one in results[name]])),
            "Lost load %": _small(100 * np.mean([one.lost_load_probability for one in results[name]])),
        }
        for name in order
    ]
    reference = "the least here" if None in bounds else "its proved lower bound"
    if None in bounds and any(bound is not None for bound in bounds):
        reference = "its proved lower bound, or else the least here"
    notes = [f"Tested gap: of the cost on scenarios that no solver saw, to {reference}.", _RISK]
    table = table_of(
        f"Planned and tested, on {counted(len(cases), 'case')}{among(ranking.level)}", rows, ["Solver"], notes
    )
    if len(cases) == len(ranking.cases):
        table.verdict = list(_leader(order, gaps, ranking))
    if left_out := [name for name in ranking.names if name not in results]:
        table.caveats = [f"Without a tested cost on some case: {listed(left_out)}."]
    yield table


def _leader(order: list[str], gaps: dict[str, np.ndarray], ranking: Ranking) -> Iterator[str]:
    first, *others = order
    if not others or len(ranking.systems) < FEWEST_PAIRS:
        return
    differences = (np.array([(gaps[name] - gaps[first])[k].mean() for k in ranking.systems]) for name in others)
    adjusted = holm(np.array([paired_test(difference) for difference in differences]))
    level = [name for name, p in zip(others, adjusted, strict=True) if p >= ALPHA]
    rivals = f"though not significantly below that of {listed(level)}" if level else "significantly below all others"
    yield f"{first} has the least tested gap, {rivals} (paired over {counted(len(ranking.systems), 'system')})."


def _row(entry: Entry, figures: Tested) -> dict[str, str]:
    return {
        "Solver": entry.label,
        "Planned": money(float(entry.costs.mean())),
        "Tested": "infeasible" if figures.test_cost is None else money(figures.test_cost),
        "Gap %": percent(figures.test_gap_percent),
        "Unserved MWh": _small(figures.expected_unserved_energy),
        "Lost load %": _small(100 * figures.lost_load_probability),
    }


def _upset(planned: Entry, tested_best: Entry, results: dict[Entry, Tested]) -> Iterator[str]:
    least, theirs = results[tested_best].test_cost, results[planned].test_cost
    if least is not None and (theirs is None or not looks_the_same(least, theirs)):
        yield f"{planned.label} has the cheapest plan, but {tested_best.label} costs least in the test."


def _small(value: float | np.floating | None) -> str:
    return NONE if value is None else f"{value:,.3f}" if value == 0 or value >= 0.0005 else "< 0.001"
