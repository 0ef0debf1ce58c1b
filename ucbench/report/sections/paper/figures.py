"""The paper's figures, at one column's width, with a panel for each of a few cases."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ucbench.report.blocks import Figure
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry
from ucbench.report.data.front_case import FrontCase
from ucbench.report.figures import column
from ucbench.report.sections.fronts import median_front_of_each
from ucbench.report.statistics import curves
from ucbench.report.statistics.head_to_head import HeadToHead
from ucbench.report.styles import Style

_MOST_PANELS = 6


def paper_figures(comparison: HeadToHead) -> Iterator[Figure]:
    cases = [case for case in comparison.cases if case.reference]
    which = ""
    if len(cases) > _MOST_PANELS:
        by_size = sorted(cases, key=lambda case: math.prod(case.problem.shape))
        which = f" The panels are {_MOST_PANELS} of the {len(cases)} cases, spread evenly by size."
        cases = [by_size[place] for place in np.linspace(0, len(cases) - 1, _MOST_PANELS).round().astype(int)]
    if fronts := [case for case in cases if isinstance(case, FrontCase)]:
        yield from _fronts(comparison, fronts, which)
    else:
        yield from _convergence(comparison, cases, which)
    yield from _box_plots(comparison, cases, which)


def _entries(comparison: HeadToHead, case: CaseResults) -> dict[Style, Entry]:
    """The case's entries by style, in the order of the tables."""
    styles = comparison.selection.styles
    return {styles[method.name]: entry for method in comparison.methods if (entry := method.on(case))}


def _kind_of_reference(cases: list[CaseResults]) -> str:
    return " or the ".join(dict.fromkeys(case.reference.kind for case in cases if case.reference))


def _convergence(comparison: HeadToHead, cases: list[CaseResults], which: str) -> Iterator[Figure]:
    entries = [entry for case in cases for entry in case.entries]
    if not any(map(curves.improves, entries)):
        return
    by_time = all(entry.row.budget.time_limit and not entry.row.budget.max_evals for entry in entries)
    axis = curves.SECONDS if by_time and any(entry.track == "open" for entry in entries) else curves.EVALUATIONS
    panels = {}
    for case in cases:
        bands = {style: curves.convergence(entry, axis) for style, entry in _entries(comparison, case).items()}
        if case.reference and (medians := {style: (band.x, band.median) for style, band in bands.items() if band}):
            panels[case.name] = column.Convergence(medians, case.reference.value)
    caption = (
        f"Best cost so far against {curves.AXIS_NAMES[axis].lower()}: the median of the runs. The grey line is the "
        f"{_kind_of_reference(cases)}.{which}"
    )
    if axis == curves.EVALUATIONS and any(entry.track == "open" for entry in entries):
        caption += " Evaluations understate the work of a method that reads the case's data."
    yield Figure("convergence", caption, partial(column.convergence, panels, curves.AXIS_NAMES[axis]))


def _box_plots(comparison: HeadToHead, cases: list[CaseResults], which: str) -> Iterator[Figure]:
    panels = {
        case.name: {style: case.reference.gap(entry.costs) for style, entry in _entries(comparison, case).items()}
        for case in cases
        if case.reference
    }
    if not any(gaps.size > 1 for panel in panels.values() for gaps in panel.values()):
        return
    what = "Gap in hypervolume" if isinstance(cases[0], FrontCase) else "Gap"
    caption = (
        f"{what} of the runs to the {_kind_of_reference(cases)}. A box spans the quartiles, with a line at the "
        f"median. Whiskers reach up to 1.5 times its length, and dots are the runs beyond.{which}"
    )
    if any(entry.failures for case in cases for entry in case.entries):
        caption += " Failed runs are left out."
    yield Figure("boxplots", caption, partial(column.box_plots, panels))


def _fronts(comparison: HeadToHead, cases: list[FrontCase], which: str) -> Iterator[Figure]:
    panels = {
        case.name: column.Fronts(fronts, case.yardstick.best)
        for case in cases
        if case.yardstick and (fronts := median_front_of_each(case, comparison.selection))
    }
    if panels:
        best = " or the ".join(dict.fromkeys(case.best_known_kind for case in cases))
        caption = f"The median front of each method, which half of its runs reach. The grey line is the {best}.{which}"
        yield Figure("fronts", caption, partial(column.fronts, panels))
