"""All about one case: the table and one figure, with the rest folded away below them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ucbench.report.blocks import Block, Figure, Section, Table, notes_section
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import contests
from ucbench.report.figures import costs
from ucbench.report.sections.convergence import convergence_figures
from ucbench.report.sections.costs import audit_table, results_table
from ucbench.report.sections.network import network_blocks
from ucbench.report.sections.repair import repair_grid
from ucbench.report.sections.schedules import best_schedule_text, schedule_blocks
from ucbench.report.sections.significance import gain_blocks, significance_tables
from ucbench.report.sections.sweeps import sweep_grids
from ucbench.report.sections.uncertainty import risk_figures, tested_tables
from ucbench.report.statistics.selection import Selection
from ucbench.report.statistics.significance import tied


def case_blocks(case: CaseResults, selection: Selection, in_full: bool = True, figures: bool = True) -> list[Block]:
    """Among many cases, each is not shown `in_full`: its tests are left to tables/, and one schedule is named."""
    table = results_table(case, selection)
    opening, folds = _opening(case, selection, table)
    opening += tested_tables(case)
    if in_full:
        opening += [*risk_figures(case, selection), *network_blocks(case, selection.stem(case))]
    folds |= {
        "The network": [] if in_full else network_blocks(case, selection.stem(case)),
        "Spread and risk in the test": list(risk_figures(case, selection)) if figures and not in_full else [],
        "Convergence": list(convergence_figures(case, selection, with_targets=in_full)),
        "Gain over random": gain_blocks(case, selection),
        "Spread, and tests of significance": list(significance_tables(case, selection)) if in_full else [],
        "Best schedules": schedule_blocks(case, selection) if in_full else [],
        "All published costs": list(audit_table(case)),
    }
    if not in_full:
        opening += best_schedule_text(case, selection)
    if not figures:
        opening = _without_figures(opening)
        folds = {title: _without_figures(blocks) for title, blocks in folds.items()}
    sections = [Section(title, blocks, folded=True) for title, blocks in folds.items() if blocks]
    return [*opening, *sections, notes_section(table)]


def _opening(case: CaseResults, selection: Selection, table: Table) -> tuple[list[Block], dict[str, list[Block]]]:
    """The blocks that open a case, and those to fold away, by title. A sweep opens with its grid and the verdict."""
    spread: list[Block] = [*_spread(case, selection)]
    grids = [*repair_grid(case, selection.stem(case)), *sweep_grids(case, selection.stem(case))]
    if not grids:
        return [table, *spread], {}
    (grid, figure), *others = grids
    grid = replace(grid, verdict=table.verdict, caveats=table.caveats)
    unsaid = [note for note in table.notes if note not in grid.notes]
    return [grid, *filter(None, [figure])], {
        "Other sweeps": [block for pair in others for block in pair if block],
        "Every row in full": [replace(table, notes=unsaid, verdict=[], caveats=[]), *spread],
    }


def _spread(case: CaseResults, selection: Selection) -> Iterator[Figure]:
    entries = [entry for group in contests(selection.on(case)).values() for entry in group]
    everything = np.concatenate([np.zeros(0), *(entry.costs for entry in entries)])
    if case.reference and tied(everything).any():
        gaps = {selection.style(entry): case.reference.gap(entry.costs) for entry in entries}
        failed = {selection.style(entry): entry.failures.total() for entry in entries}
        caption = "Each dot is a run, and further left is better. The bar and the box mark the median and middle half."
        if any(len(values) > costs.MOST_DOTS for values in gaps.values()):
            caption += f" Of more than {costs.MOST_DOTS} runs, that many are shown, evenly by rank."
        draw = partial(costs.distributions, gaps, failed, case.reference.kind)
        yield Figure(f"{selection.stem(case)}-costs", caption, draw)


def _without_figures(blocks: list[Block]) -> list[Block]:
    return [block for block in blocks if not isinstance(block, Figure)]
