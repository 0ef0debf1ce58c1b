"""How soon the runs on a case got where they ended."""

from collections.abc import Iterator
from functools import partial

from ucbench.plugin.repair import Handling
from ucbench.report.blocks import Figure
from ucbench.report.data.case_results import CaseResults, Reference
from ucbench.report.data.entries import Entry, among, contests
from ucbench.report.figures import costs
from ucbench.report.statistics import curves
from ucbench.report.statistics.selection import Selection
from ucbench.report.styles import Style


def convergence_figures(case: CaseResults, selection: Selection, with_targets: bool) -> Iterator[Figure]:
    """Figures for each level of repair at which some run improved on its first schedule."""
    for level, group in contests(selection.on(case)).items():
        if case.reference and any(map(curves.improves, group)):
            entries = {selection.style(entry): entry for entry in group}
            yield _convergence(entries, level, case.reference, selection.stem(case))
            if with_targets:
                lines = {style: [entry] for style, entry in entries.items()}
                yield targets_figure(f"{selection.stem(case)}-targets{suffix(level)}", lines, [case])


def suffix(level: Handling | None) -> str:
    """How the name of a figure of one level ends."""
    return f"-{level}" if level else ""


def targets_figure(name: str, lines: dict[Style, list[Entry]], cases: list[CaseResults]) -> Figure:
    """Each solver has an entry for each case."""
    shares = {
        style: curves.share_reached(
            [curves.times_to_targets(entry, case.best_known or 0) for entry, case in zip(line, cases, strict=True)]
        )
        for style, line in lines.items()
    }
    best = " or the ".join(dict.fromkeys(case.best_known_kind for case in cases))
    caption = (
        "The share of targets reached as the runs go on. Every run has 13 targets, from 1% down to 0.0001% above the "
        f"{best}. A failed run reaches none."
    )
    if len(cases) > 1:
        caption += " All cases weigh the same."
    end = curves.extent([entry for line in lines.values() for entry in line], curves.SECONDS)
    return Figure(name, caption, partial(costs.targets, shares, end))


def _convergence(entries: dict[Style, Entry], level: Handling | None, reference: Reference, stem: str) -> Figure:
    bands = {}
    for style, entry in entries.items():
        if found := [
            band for axis in (curves.SECONDS, curves.EVALUATIONS) if (band := curves.convergence(entry, axis))
        ]:
            bands[style] = [curves.Band(band.x, *map(reference.gap, band[1:])) for band in found]
    caption = (
        f"Convergence{among(level)}: the median run and the middle half. A line begins when half of the runs have a "
        "schedule. Evaluations count only the schedules scored, so they understate a solver on the track open."
    )
    draw = partial(costs.convergence, bands, [*curves.AXIS_NAMES], reference.kind)
    return Figure(f"{stem}-convergence{suffix(level)}", caption, draw)
