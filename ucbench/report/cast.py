"""Which solvers a report's figures and tests show, and how each looks and is named throughout."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ucbench.report.case_results import CaseResults
from ucbench.report.entries import Entry
from ucbench.report.statistics import pairwise, ranks

# Okabe and Ito's palette, then Paul Tol's. No 15 colours stay apart for every reader, so markers differ too.
_COLOURS = [
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000", "#999933"),
    *("#332288", "#882255", "#44AA99", "#888888", "#117733", "#AA4499", "#DDCC77"),
]
_MARKERS = "osD^vPX<>ph*d8H"
_LINES = ["-", "--", "-.", ":"]


@dataclass(frozen=True)
class Style:
    label: str
    colour: str
    marker: str
    line: str


class Cast:
    def __init__(self, cases: list[CaseResults]) -> None:
        families = {entry.label: entry.family for case in cases for entry in case.entries}
        labels = list(families) if len(families) <= len(_COLOURS) else _champions(cases, families)
        self.narrowed = len(labels) < len(families)  # each sweep is shown by its best setting
        self.styles = {
            label: Style(label, _COLOURS[k % 15], _MARKERS[(k + k // 15) % 15], _LINES[k // 7 % 4])
            for k, label in enumerate(labels)
        }
        self.pairs = {case: pairwise(self.on(case)) for case in cases}
        self._numbers = {case: number for number, case in enumerate(cases, start=1)}

    def stem(self, case: CaseResults) -> str:
        """How the names of a case's files begin."""
        return f"{self._numbers[case]}-{_slug(case.name)}"

    def schedule_name(self, case: CaseResults, entry: Entry) -> str:
        return f"{self.stem(case)}-schedule-{list(self.styles).index(entry.label) + 1}-{_slug(entry.label)}"

    def on(self, case: CaseResults) -> list[Entry]:
        """The shown entries that have finished runs, best first."""
        return [entry for entry in case.ranked if entry.label in self.styles and entry.runs]


def _slug(name: str) -> str:
    return re.sub("[^A-Za-z0-9]+", "-", name)[:30].strip("-") or "x"


def _champions(cases: list[CaseResults], families: dict[str, str]) -> list[str]:
    places = defaultdict(list)
    for case in cases:
        for entry, rank in zip(case.entries, ranks(case.entries), strict=True):
            places[entry.label].append(rank)
    members = defaultdict(list)
    for label, family in families.items():
        members[family].append(label)
    return [min(labels, key=lambda label: float(np.mean(places[label]))) for labels in members.values()]
