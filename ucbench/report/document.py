"""The report, section by section."""

from collections import Counter

from ucbench.report.blocks import Block, Bullets, Code, Section, Text
from ucbench.report.cast import Cast
from ucbench.report.numbers import counted, listed
from ucbench.report.results import Results
from ucbench.report.sections.across import Ranking, across_section
from ucbench.report.sections.case import case_section
from ucbench.report.sections.summary import summary_section


def document(results: Results, cast: Cast, ranking: Ranking) -> Section:
    sections: list[Block] = [summary_section(results, cast, ranking)]
    if len(results.cases) > 1:
        sections.append(across_section(ranking))
    sections += [case_section(case, cast) for case in results.cases]
    titles = [manifest.title for manifest in results.manifests if manifest.title]
    title = titles[-1] if titles else f"Unit-commitment solvers on {listed([case.name for case in results.cases], 3)}"
    return Section(title, [*sections, _reproduction(results)])


def _reproduction(results: Results) -> Section:
    blocks: list[Block] = []
    for manifest in results.manifests:
        seeds = listed(sorted({str(row.seed) for row in manifest.rows}))
        runs = counted(sum(row.runs for row in manifest.rows), "run")
        blocks.append(Text(f"Begun on {manifest.started[:10]}, with {runs} from the study seed {seeds}:"))
        blocks.append(Code(manifest.command or f"ucbench compare --study {manifest.study} --out rerun"))
    places = Counter(run.environment for case in results.cases for entry in case.entries for run in entry.runs)
    blocks += [
        Text(
            "The results folder holds each study under studies/, with its cases, its plugin files and the version of "
            "every installed package. runs.csv gives each run's seed, which the solve command takes. A run "
            "repeats exactly unless a time limit ends it. Each ran on one thread:"
        ),
        Bullets([f"{counted(count, 'run')} on {place}" for place, count in places.items()]),
    ]
    return Section("How to reproduce it", blocks)
