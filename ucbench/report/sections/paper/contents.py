"""What goes into paper/, and in which order."""

from collections.abc import Iterator
from dataclasses import replace

from ucbench.report.blocks import Block, Figure, Section, Table, Text
from ucbench.report.results import Results
from ucbench.report.sections.document import title_of
from ucbench.report.sections.duels import ablation_tables, duel_table
from ucbench.report.sections.paper.figures import paper_figures
from ucbench.report.sections.paper.method import method_paragraph
from ucbench.report.sections.paper.results import published_table, ranks_table, results_table, tested_table
from ucbench.report.sections.paper.schedule import best_schedule_table
from ucbench.report.sections.paper.settings import settings_table
from ucbench.report.statistics.head_to_head import HeadToHead


def paper(results: Results) -> Section:
    """Each block is named after its file. Where a suite gives several contests, each has its own set."""
    blocks: list[Block] = []
    comparisons = results.for_the_paper
    for number, comparison in enumerate(comparisons, start=1):
        for block in _blocks(comparison):
            if len(comparisons) > 1 and comparison.contest:
                blocks.append(_of_one_track(block, number, comparison.contest.terms.track))
            else:
                blocks.append(block)
    return Section(title_of(results), blocks)


def _blocks(comparison: HeadToHead) -> Iterator[Text | Table | Figure]:
    yield Text(method_paragraph(comparison), name="method")
    yield results_table(comparison)
    yield from duel_table(comparison)
    yield from ranks_table(comparison)
    yield from tested_table(comparison)
    yield from ablation_tables(comparison)
    yield settings_table(comparison)
    yield from published_table(comparison)
    yield from best_schedule_table(comparison)
    yield from paper_figures(comparison)


def _of_one_track(block: Text | Table | Figure, number: int, track: str) -> Block:
    name = f"{number}-{track}-{block.name}"
    if isinstance(block, Table):
        return replace(block, name=name, title=f"Track {track}: {block.title}")
    if isinstance(block, Figure):
        return replace(block, name=name, caption=f"Track {track}: {block.caption}")
    return replace(block, name=name)
