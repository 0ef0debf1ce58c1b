"""One method against each rival, and against each of its variants, with a mark for each case."""

from collections.abc import Iterator

import numpy as np

from ucbench.report.blocks import Block, Section, Table, Text
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.systems import systems
from ucbench.report.numbers import NONE, p_value, percent
from ucbench.report.sections.standing_table import score
from ucbench.report.statistics.duel import Duel, has_run
from ucbench.report.statistics.head_to_head import Ablation, HeadToHead, Method
from ucbench.report.statistics.significance import SIGN_TEST, Outcome

_MARKS: dict[Outcome, str] = {"wins": "+", "draws": "=", "loses": "−", "untested": "?"}
_TOTALS = "+/=/−"
_MOST_CASES_ACROSS = 8


def duel_sections(comparison: HeadToHead) -> list[Block]:
    tables: list[Block] = [*duel_table(comparison), *ablation_tables(comparison)]
    if not tables:
        return []
    swept = [f"{one.name} has {', '.join(one.first.row.place)}." for one in comparison.methods if one.first.row.place]
    if swept:
        tables.insert(0, Text(f"Here {' '.join(swept)}"))
    return [Section(f"Wins and losses of {comparison.method.name}", tables, folded=True)]


def duel_table(comparison: HeadToHead) -> Iterator[Table]:
    duels = {rival.name: duel for rival, duel in comparison.duels.items() if duel.pairs}
    if not duels:
        return
    name, cases = comparison.method.name, comparison.cases
    title = f"{name} against each rival, by the Wilcoxon rank-sum test"
    if len(cases) == 1:
        rows = [[rival, _tested(duel, cases[0])] for rival, duel in duels.items()]
        table = Table(f"{title}, on {cases[0].name}", ["Rival", "p"], {"": rows})
        table.notes = [f"{_legend(name)} Each p-value has Holm's correction over all pairs of these methods."]
        if comparison.ablations:
            table.notes.append("The variants of a sweep are not among them.")
    else:
        rows = [[case.name, *(_tested(duel, case) for duel in duels.values())] for case in cases]
        table = Table(title, ["Case", *duels], {"": rows}, total=[_TOTALS, *map(score, duels.values())])
        table.notes = [f"{_legend(name)} Each p-value has Holm's correction over the tested cases of its column."]
    if any(len(duel.pairs) < len(cases) for duel in duels.values()):
        table.notes.append(f"{NONE}: one of the two did not run on that case.")
    table.notes += _exceptions(duels)
    table.name = "wilcoxon"
    yield table


def ablation_tables(comparison: HeadToHead) -> Iterator[Table]:
    for number, ablation in enumerate(comparison.ablations, start=1):
        table = _ablation_table(ablation, comparison.all_cases)
        table.name = "ablation" if number == 1 else f"ablation-{number}"
        yield table


def _ablation_table(ablation: Ablation, cases: list[CaseResults]) -> Table:
    full = ablation.full
    cases = [case for case in cases if full.on(case)]
    shown = cases if len(cases) <= _MOST_CASES_ACROSS else []
    copies = systems([case.problem for case in cases])

    def row(method: Method, duel: Duel | None) -> list[str]:
        gaps = {case.name: case.average_gap(method.on(case)) for case in cases}
        cells = [_variant(method, full) + ("" if duel else " (full method)")]
        for case in shown:
            mark = _MARKS[duel.outcomes[case.name]] if duel and case.name in duel.outcomes else ""
            entry = method.on(case)
            gap = "failed" if entry and has_run(entry) and not entry.costs.size else percent(gaps[case.name])
            cells.append(f"{gap} {mark}".strip())
        if len(cases) > 1:
            by_case = np.array(list(gaps.values()), float)
            mean = float(np.mean([by_case[places].mean() for places in copies]))
            cells += [percent(None if np.isnan(mean) else mean), score(duel) if duel else ""]
        return cells

    header = ["Variant", *(case.name for case in shown)]
    if len(cases) > 1:
        header += ["Mean", _TOTALS]
    rows = [row(full, None), *(row(method, duel) for method, duel in ablation.variants.items())]
    notes = [f"{_legend('the full method')} Holm's correction is over the cases of a row."]
    if 1 < len(copies) < len(cases):
        notes.append("Copies of one system count once in the mean.")
    notes += _exceptions({_variant(method, full): duel for method, duel in ablation.variants.items()})
    title = f"Ablation of {full.first.family}: the gap of each variant in percent, with the Wilcoxon rank-sum test"
    return Table(title, header, {"": rows}, notes)


def _variant(method: Method, full: Method) -> str:
    if method.first.repair != full.first.repair or not method.first.row.place:
        return f"repair {method.first.repair}"
    return ", ".join(method.first.row.place)


def _tested(duel: Duel, case: CaseResults) -> str:
    if (pair := duel.pairs.get(case.name)) is None:
        return NONE
    mark = _MARKS[duel.outcomes[case.name]]
    return mark if pair.adjusted is None else f"{p_value(pair.adjusted)} {mark}"


def _legend(name: str) -> str:
    return f"+: {name} is significantly better; −: it is significantly worse; =: neither (two-sided, at the 5% level)."


def _exceptions(duels: dict[str, Duel]) -> Iterator[str]:
    pairs = [pair for duel in duels.values() for pair in duel.pairs.values()]
    constants = [e.name for pair in pairs if pair.test == SIGN_TEST for e in (pair.first, pair.second) if e.constant]
    if constants:
        yield f"A deterministic method ({', '.join(dict.fromkeys(constants))}) has one cost, so it gets the sign test."
    if any(pair.certain for pair in pairs):
        yield "Two deterministic methods are compared by their costs, with no p-value."
    if any(pair.all_tie for pair in pairs):
        yield "Where all runs tie, there is no p-value."
    if any(pair.effect in (0, 1) and pair.outcome(pair.first) == "draws" for pair in pairs):
        yield "The runs are so few that = stands even where every run of one method beats every run of the other."
    if any(entry.failures for pair in pairs for entry in (pair.first, pair.second)):
        yield "A failed run ranks last."
    if reasons := [pair.test for pair in pairs if pair.outcome(pair.first) == "untested"]:
        yield f"?: untested ({'; '.join(dict.fromkeys(reasons))})."
