"""The paper's Table II for a case: what was measured and, set apart, what was published."""

import json
from collections.abc import Iterator

from ucbench.report.blocks import Cells, Table
from ucbench.report.data.case_results import CaseResults, Reference
from ucbench.report.data.entries import Entry, contests, grouped
from ucbench.report.data.published import FOUNDING_PAPER, Published, decimals
from ucbench.report.numbers import NONE, counted, listed, money, percent, seconds
from ucbench.report.sections.sentences.caveats import caveats
from ucbench.report.sections.sentences.fairness import short_of_budget, uncounted, whole_methods
from ucbench.report.sections.sentences.tracks import track_legend
from ucbench.report.sections.sentences.verdict import findings
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.summary import summarise

_HEADER = ["Solver", "Track", "Repair", "Best", "Average", "Worst", "Gap %", "Tonnes", "Runs", "Time s"]
_ROLES = {
    "hpso": "hpso is the paper's method as published.",
    "random": "random is the control: coin flips through the repair.",
}
BELOW = "† Below the proved optimum by more than its rounding: it cannot be for this case under these rules."


def results_table(case: CaseResults, selection: Selection) -> Table:
    entries = [entry for entries in contests(case.ranked).values() for entry in entries]
    groups = {"": [_measured(case, entry) for entry in entries]}
    notes = list(_legend(case))
    quoted = [figure for figure in case.published if figure.source == FOUNDING_PAPER]
    if quoted and (reference := case.reference):
        groups[f"Published, not rerun ({FOUNDING_PAPER}, Table II)"] = [_quoted(row, reference) for row in quoted]
        if any(figure.below(reference.value) for figure in quoted):
            notes.append(BELOW)
    header = [column for column in _HEADER if column != "Tonnes" or case.problem.emissions]
    cells = {name: [[row.get(column, "") for column in header] for row in rows] for name, rows in groups.items()}
    table = Table(_title(case), header, cells, notes, text_columns=(0, 1, 2))
    table.verdict = [*findings(case, selection), *whole_methods([case])]
    table.caveats = list(caveats([case], selection))
    table.details = list(_details(case))
    return table


def audit_table(case: CaseResults) -> Iterator[Table]:
    """Every published figure for the case, cheapest first."""
    if not case.published or not case.reference:
        return
    rows = []
    for figure in sorted(case.published, key=lambda figure: min(figure.costs.values())):
        cells = _quoted(figure, case.reference)
        costs = [figure.costs.get(which) for which in ("best", "average", "worst")]
        gaps = [NONE if cost is None else percent(float(case.reference.gap(cost))) for cost in costs]
        rows.append([cells["Solver"], cells["Best"], cells["Average"], cells["Worst"], *gaps, figure.source])
    header: Cells = ["Method", "Best", "Average", "Worst", "Best gap %", "Average gap %", "Worst gap %", "Source"]
    notes = ["Quoted, not rerun; the rules behind them are seldom stated."]
    if any(figure.below(case.reference.value) for figure in case.published):
        notes.append(BELOW)
    notes += dict.fromkeys(f"{figure.source}: {figure.citation}." for figure in case.published)
    yield Table(f"Published costs for {case.name}", header, {"": rows}, notes, text_columns=(0, 7))


def _title(case: CaseResults) -> str:
    units, periods = case.problem.shape
    costs = "expected costs" if case.problem.scenarios else "costs"
    title = f"{case.name}: {counted(units, 'unit')}, {counted(periods, 'period')}, {costs} in $"
    if reference := case.reference:
        title += f"; the {reference.kind} is {money(reference.value)}"
    return title


def runs_in_words(entry: Entry) -> str:
    if entry.is_unsupported:
        return "unsupported"
    runs = f"{len(entry.costs)}/{len(entry.runs)}" if entry.failures else str(len(entry.runs))
    return f"{runs} of {entry.expected}" if len(entry.runs) < entry.expected else runs


def _measured(case: CaseResults, entry: Entry) -> dict[str, str]:
    figures = summarise(case, entry)
    return {
        "Solver": entry.name,
        "Track": entry.track,
        "Repair": entry.repair,
        **{name: money(figures.get(name.lower())) for name in ("Best", "Average", "Worst")},
        "Gap %": percent(figures.get("gap_average_percent")),
        "Tonnes": money(figures.get("emissions")),
        "Runs": runs_in_words(entry),
        "Time s": seconds(figures.get("seconds")),
    }


def _quoted(figure: Published, reference: Reference) -> dict[str, str]:
    cells = {"Solver": f"{figure.method} †" if figure.below(reference.value) else figure.method}
    for name in ("Best", "Average", "Worst"):
        cost = figure.costs.get(name.lower())
        cells[name] = NONE if cost is None else f"{cost:,.{decimals(cost)}f}"
    average = figure.costs.get("average")
    return cells | {"Gap %": NONE if average is None else percent(float(reference.gap(average)))}


def _legend(case: CaseResults) -> Iterator[str]:
    """Only what a newcomer needs to read the rows."""
    entries = case.entries
    plain = {entry.name for entry in entries if entry.row.built_in and not entry.row.settings}
    if roles := [role for name, role in _ROLES.items() if name in plain]:
        yield " ".join(roles)
    if case.reference:
        yield f"Gap: how far the average lies above the {case.reference.kind}."
    if case.problem.emissions:
        cap = "" if case.problem.emission_cap is None else f" The cap is {money(case.problem.emission_cap)}."
        yield f"Tonnes: the average emissions.{cap}"
    if any(entry.failures for entry in entries):
        yield "Runs: those that succeeded, of all. The others rank last."
    yield track_legend(entry.track for entry in entries)
    if any(entry.repair == "own" for entry in entries):
        yield "Repair: own = it mends its schedules itself; otherwise the shared repair does, to that level."


def _details(case: CaseResults) -> Iterator[str]:
    yield case.rules
    if reference := case.reference:
        yield f"Gaps are to {reference}. Time is the average per run."
    if (record := case.record) and not record.is_optimal:
        yield f"The record is {money(record.cost)} ({record.found_by}), within {percent(record.gap)}% of the optimum."
    yield budgets_in_words(case.entries)
    if any(run.cpu_seconds is None for entry in case.entries for run in entry.made):
        yield "Runs of ucbench 0.1.0 count as repair full, also where the solver did not use the shared repair."
    for remarks, alike in grouped(case.entries, lambda entry: "; ".join(_remarks(case, entry))).items():
        if remarks:
            yield f"{listed([entry.label for entry in alike])}: {remarks}."


def budgets_in_words(entries: list[Entry]) -> str:
    by_budget = grouped(entries, lambda entry: str(entry.row.budget))
    if len(by_budget) == 1:
        return f"Budget of each run: {entries[0].row.budget}."
    budgets = [f"{budget} for {listed([entry.label for entry in rows])}" for budget, rows in by_budget.items()]
    return f"Budgets differ: {'; '.join(budgets)}."


def _remarks(case: CaseResults, entry: Entry) -> Iterator[str]:
    for name, value in entry.row.settings.items():
        if name not in entry.row.swept:
            yield f"{name} = {json.dumps(value, ensure_ascii=False)}"
    if entry.why_open and not entry.row.built_in:
        yield f"it is open, since it {entry.why_open}"
    if kept := [run.cost for run in entry.runs if run.status != "ok" and run.cost is not None]:
        yield f"the best cost of a run that went on to fail is {money(min(kept))}"
    yield from filter(None, [uncounted(entry), short_of_budget(entry)])
    if entry.row.deterministic and not entry.constant:
        ended = counted(sum(run.clock_ended for run in entry.runs), "run")
        yield f"the clock ended {ended}, so it does not count as deterministic"
    notes = {run.note for run in entry.made if run.status == "ok"}
    if len(notes) == 1 and "" not in notes:
        yield notes.pop()[:200]
    if entry in case.discredited:
        yield f"its claimed bound was {money(case.discredited[entry])}"
    elif (bound := case.bound_of(entry)) is not None:
        yield f"lower bound {money(bound)}"
