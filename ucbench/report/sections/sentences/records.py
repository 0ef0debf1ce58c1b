"""A cost against its case's record, in words."""

from collections.abc import Iterator, Sequence

from ucbench.harness.result import refutes
from ucbench.records.book import Record, percent_above
from ucbench.report.data.case_results import CaseResults
from ucbench.report.numbers import money, percent

_ADOPT = "Please send us its schedule; in a checkout, this referees and adopts it: make adopt FROM=FOLDER_OR_FILE"


def against_record(cost: float, record: Record) -> str:
    if record.is_beaten_by(cost):
        return f"New record on {record.name}: {_beats(cost, record)} {_ADOPT}"
    above = percent(percent_above(cost, record.cost))
    return f"Record: {money(record.cost)}{', optimal' if record.is_optimal else ''}. This run is {above}% above it."


def new_records(cases: Sequence[CaseResults]) -> Iterator[str]:
    for case in cases:
        if case.record and case.cheapest and case.record.is_beaten_by(cost := case.cheapest[1].cost):
            entry, run = case.cheapest
            news = _beats(cost or 0, case.record)
            yield f"New record on {case.name}, by {entry.label} in {run.path}: {news} {_ADOPT}"


def _beats(cost: float, record: Record) -> str:
    words = f"{money(cost)} beats the record of {money(record.cost)}."
    if refutes(cost, record.lower_bound, money=1.0):
        words += f" It also lies below the record's bound, {money(record.lower_bound)}, which is therefore wrong."
    return words
