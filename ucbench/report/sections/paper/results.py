"""The tables of results: cases by methods, mean ranks, and the costs that others have published."""

from collections.abc import Iterator
from dataclasses import replace

from ucbench.report.blocks import Bold, Cells, Table, table_of
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry
from ucbench.report.data.front_case import FrontCase
from ucbench.report.data.published import decimals
from ucbench.report.numbers import NONE, counted, money, percent, seconds
from ucbench.report.sections.across import reference_column
from ucbench.report.sections.costs import runs_in_words
from ucbench.report.sections.sentences.caveats import about_the_runs
from ucbench.report.sections.sentences.ranks import dependence, friedman_verdict
from ucbench.report.sections.standing_table import gap_formatter
from ucbench.report.sections.uncertainty import tested_standings, tested_tables
from ucbench.report.statistics.head_to_head import HeadToHead
from ucbench.report.statistics.summary import spread_of, summarise

_WITH_A_WINNER = "Best", "Mean", "Worst", "Gap %", "IGD+"


def results_table(comparison: HeadToHead) -> Table:
    cases, entries = comparison.cases, [entry for method in comparison.methods for entry in method.entries]
    with_fronts = isinstance(cases[0], FrontCase)
    heading, references = reference_column(cases)
    groups = {}
    for case, reference in zip(cases, references, strict=True):
        present = [entry for method in comparison.methods if (entry := method.on(case))]
        rows = _with_winners(present, [_row(case, entry) for entry in present])
        rows[0] |= {"Case": case.name, heading: reference}
        groups[case.name] = rows

    names = ["Method"]
    if len(cases) > 1:
        names = ["Case", "Method"] if with_fronts else ["Case", heading, "Method"]
    header = [*names, "Best", "Mean", "Worst", "Std.", *(["IGD+", "Points"] if with_fronts else ["Gap %"])]
    if not with_fronts and any(case.problem.emissions for case in cases):
        header.append("Tonnes")
    header.append("Time (s)")
    counts = {len(entry.runs) for entry in entries if not entry.constant}
    if len(counts) > 1 or any(entry.costs.size != entry.expected or entry.repeats for entry in entries):
        header.append("Runs")
    cells = {name: [[row.get(column, "") for column in header] for row in rows] for name, rows in groups.items()}

    what = "Gap in hypervolume, in percent," if with_fronts else "Cost in $"
    if any(case.problem.scenarios for case in cases):
        what = "Expected cost in $"
    title = f"{what} of each method on {'each case' if len(cases) > 1 else cases[0].name}"
    if len(cases) == 1 and not with_fronts and cases[0].reference:
        title += f", whose {heading.lower()} is {references[0]}".replace("whose best of", "where the best of")
    text_columns = tuple(header.index(name) for name in ("Case", "Method") if name in header)
    notes = list(_notes(comparison, entries, heading.lower()))
    if counts and "Runs" not in header:
        deterministic = ", or 1 if it is deterministic" if any(entry.constant for entry in entries) else ""
        notes.insert(0, f"Each method had {counted(max(counts), 'run')} on a case{deterministic}.")
    return Table(title, header, cells, notes, text_columns, key_columns=len(names), headings=False, name="results")


def _row(case: CaseResults, entry: Entry) -> dict[str, str]:
    figures, spread = summarise(case, entry), spread_of(entry)
    scores: tuple[float | None, ...] = spread or (None,) * 4
    row = {"Method": entry.name, "Time (s)": seconds(figures.get("seconds")), "Runs": runs_in_words(entry)}
    if isinstance(case, FrontCase):
        shown = [NONE if gap is None else f"{gap:z.3f}" for gap in scores]
        row["IGD+"] = f"{figures['igd_plus']:.5f}" if spread else NONE
        row["Points"] = f"{figures['front_size']:.0f}" if spread else NONE
    else:
        shown = [*map(money, scores[:3]), money(scores[3], like=scores[1])]
        row |= {"Gap %": percent(figures.get("gap_average_percent")), "Tonnes": money(figures.get("emissions"))}
    return row | dict(zip(["Best", "Mean", "Worst", "Std."], shown, strict=True))


def _with_winners(entries: list[Entry], rows: list[dict[str, str]]) -> list[dict[str, str]]:
    """Set the best value of each column in bold. Except for "Best", only rows with the fewest failures can win."""
    fewest_failures = min(entry.standing[0] for entry in entries)
    for column in _WITH_A_WINNER:
        in_the_race = [
            row
            for entry, row in zip(entries, rows, strict=True)
            if row.get(column, NONE) != NONE and (column == "Best" or entry.standing[0] == fewest_failures)
        ]
        values = [float(row[column].replace(",", "")) for row in in_the_race]
        for row, value in zip(in_the_race, values, strict=True):
            if value == min(values) and len(rows) > 1:
                row[column] = Bold(row[column])
    return rows


def _notes(comparison: HeadToHead, entries: list[Entry], reference: str) -> Iterator[str]:
    case = comparison.cases[0]
    if comparison.rivals:
        yield "Bold marks the least value on a case, whether or not its lead is significant."
        if any(entry.failures for entry in entries):
            yield "Except under Best, only the methods with the least share of failed runs can be bold."
    if isinstance(case, FrontCase):
        yield f"The gap is the share of the hypervolume of the {reference} that a front misses."
        yield "IGD+: the mean distance by which a front falls short of the best. Points: the schedules on a front."
    else:
        yield f"Gap: of the mean, above the {reference}."
    yield "Std.: the sample standard deviation. Time: the mean of a run."
    if any(entry.failures for entry in entries):
        yield "Runs: those that ended with a feasible schedule, of all. The figures are of those alone."
    if any(entry.stored for entry in entries):
        yield "Methods without a time were not rerun: their runs ship with the suite."
    yield from about_the_runs(entries)


def ranks_table(comparison: HeadToHead) -> Iterator[Table]:
    if not (ranking := comparison.ranking):
        return
    standings = {row.name: row for row in comparison.standings}
    gap, best = gap_formatter(comparison.standings), min(ranking.mean_ranks.values())
    rows = []
    for name, rank in ranking.mean_ranks.items():
        mean_gap, interval = standings[name].mean_gap, standings[name].interval
        row = {"Method": name, "Mean rank": Bold(f"{rank:.2f}") if rank == best else f"{rank:.2f}"}
        row["Mean gap %"] = NONE if mean_gap is None else gap(mean_gap)
        if any(standing.interval for standing in standings.values()):
            row["95% interval"] = " to ".join(map(gap, interval)) if interval else NONE
        rows.append(row)
    notes = ["On each case, methods are ranked by their share of failed runs, and then by their mean."]
    notes.append(friedman_verdict(ranking))
    if 1 < len(ranking.systems) < len(ranking.cases) and not ranking.copies_count_once:
        notes.append(f"The mean gap is over the {len(ranking.systems)} different systems.")
    if "95% interval" in rows[0]:
        notes.append("The interval is Student's, over the systems.")
    if ranking.missing:
        notes.append(f"Not ranked, for want of runs on every case: {', '.join(ranking.missing)}.")
    title = "Mean ranks over the cases" + ("" if isinstance(ranking.test, str) else ", with Friedman's test")
    table = table_of(title, rows, ["Method"], notes)
    table.name, table.footnote = "ranks", " ".join(dependence(ranking))
    yield table


def tested_table(comparison: HeadToHead) -> Iterator[Table]:
    """The out-of-sample results, for cases with test scenarios."""
    cases = [case for case in comparison.cases if case.problem.test_scenarios]
    for table in tested_tables(cases[0]) if len(cases) == 1 else tested_standings(comparison.ranking):
        yield replace(table, name="tested")


def published_table(comparison: HeadToHead) -> Iterator[Table]:
    cases = [case for case in comparison.cases if case.published and case.reference]
    quoted: dict[tuple[str, str], dict[str, str]] = {}
    citations: dict[str, str] = {}
    for case in cases:
        for figure in sorted(case.published, key=lambda figure: min(figure.costs.values())):
            if case.reference and (best := figure.costs.get("best")) is not None:
                mark = "†" if replace(figure, costs={"best": best}).below(case.reference.value) else ""
                number = citations.setdefault(figure.citation, f"[{len(citations) + 1}]")
                quoted.setdefault((figure.method, number), {})[case.name] = f"{mark}{best:,.{decimals(best)}f}"
    if not quoted:
        return
    heading, references = reference_column(cases)
    ours = [spread_of(entry) if (entry := comparison.method.on(case)) else None for case in cases]
    measured: list[Cells] = [[heading, *references]]
    measured.append([f"{comparison.method.name} (here)", *(money(one.best if one else None) for one in ours)])
    rows = [[" ".join(key), *(costs.get(case.name, NONE) for case in cases)] for key, costs in quoted.items()]
    notes = ["The published costs are quoted, not rerun. Their budgets differ, and their rules are seldom stated."]
    if any(cell.startswith("†") for row in rows for cell in row[1:]):
        notes.append("†: below the proved optimum by more than its rounding, so not for this case under these rules.")
    notes += [f"{number} {citation}." for citation, number in citations.items()]
    title, header = "Best cost in $, beside those that are published", ["Method", *(case.name for case in cases)]
    yield Table(title, header, {"here": measured, "published": rows}, notes, headings=False, name="published")
