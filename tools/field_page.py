"""Write docs/field.md from the stored runs of the core suite.

python -m tools.field_page
"""

from pathlib import Path

import ucbench
from ucbench.harness.field import CONTROLS, NO_SEARCH
from ucbench.report.rendering.escape import markdown
from ucbench.report.results import RankedContest
from ucbench.report.sections.sentences.tracks import MEANINGS
from ucbench.report.sections.standing_table import contest_table

PAGE = Path(__file__).parents[1] / "docs" / "field.md"

_OPENING = """\
# The field of each track

```sh
ucbench compare --suite core
```

These solvers' runs ship with [the suite `core`](suites.md), and yours is ranked among those on [its track](tracks.md).
Each had {terms}.

A gap is the percentage above a case's proved lower bound, and its mean is over the 12 systems. A place
[ranges over the rivals](reports.md#across-cases) from which the solver does not differ significantly. `no-search` is
what the repair alone makes of one schedule with every unit off. None of ucbench's own solvers was tuned on the suite.

`make field` and [`make join`](verify.md#join-the-field) write this page."""


def page() -> str:
    contests = ucbench.compare(suite="core")._results.contests
    parts = [_OPENING.format(terms=contests[0].contest.suite.terms)]
    for ranked in contests:
        track = ranked.contest.terms.track
        parts += [f"## The track `{track}`", MEANINGS[track], _table(ranked)]
    return "\n\n".join(parts) + "\n"


def _table(ranked: RankedContest) -> str:
    table = contest_table("", ranked.standings, [])
    lines = [
        ["Solver", *table.header[2:], "Settings", "From"],
        ["---", *("--:" for _ in table.header[2:]), "---", "---"],
    ]
    for cells, standing in zip(table.rows, ranked.standings, strict=True):
        entry = standing.entries[0]
        name = standing.name.removesuffix(f" ({ranked.contest.terms.track})")
        settings = ", ".join(f"{key} = {value}" for key, value in entry.row.settings.items() if key != "encoding")
        source = "ucbench, as a control" if any(map(entry.is_built_in, (*CONTROLS, NO_SEARCH))) else "ucbench"
        if entry.author:
            source = f"{entry.author}. Tuning: {entry.row.tuned}"
        lines.append([markdown(cell) for cell in (name, *cells[2:], settings, source)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def write() -> None:
    PAGE.write_text(page(), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write()
