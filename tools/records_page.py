"""Write docs/records.md from the records, and from the costs that others report.

python -m tools.records_page
"""

import tomllib
from itertools import groupby
from pathlib import Path
from typing import Any

from ucbench.formats.bundled import bundled_cases, bundled_path, bundled_text
from ucbench.records.book import Origin, Record, records
from ucbench.records.fronts import read_fronts_index
from ucbench.report.numbers import money, percent

PAGE = Path(__file__).parents[1] / "docs" / "records.md"

_FAMILIES = {
    "": "Classic systems",
    "core-1": "The core suite",
    "orlib": "OR-Library",
    "pglib": "PGLib-UC",
    "rts-grid": "RTS-GMLC on its network",
    "rts-grid-n1": "RTS-GMLC on its network, with outages",
    "rl4uc": "The test days of rl4uc",
}
_OPENING = """\
# Records

```sh
ucbench record kazarlis200 --out best.json
```

A case's **record** is the best schedule that we have found, and the best lower bound that we have proved. The optimum
lies between the two, and "Within" is their gap in percent. The referee has accepted every schedule, and the command
above gives it to you. Times are the CPU seconds of the run that gave the figure, on an AMD EPYC.

`make adopt` writes this page, when [a record is beaten](suites.md#records)."""
_FRONTS = """\
## Fronts of cost against emissions

The true front lies in a band between the record's refereed schedules and its proved outer bound. The band's size is
given as a share of that bound's [hypervolume](emissions.md#how-fronts-are-measured)."""

Reported = dict[str, tuple[float, str]]  # by case, the cost and the key of its source


def reported() -> Reported:
    return {name: (cost, source["key"]) for source in _sources() for name, cost in source["costs"].items()}


def page() -> str:
    parts, ordered = [_OPENING], sorted(records().values(), key=_place)
    for family, members in groupby(ordered, _family):
        parts += [f"## {_FAMILIES[family]}", *_section(list(members), reported() if family == "pglib" else {})]
    return "\n\n".join([*parts, _FRONTS, _fronts()]) + "\n"


def _fronts() -> str:
    index = read_fronts_index(bundled_path("fronts"))
    rows = [["Case", "Schedules", "Band %", "Found and proved by"], ["---", "--:", "--:", "---"]]
    for name in sorted(index, key=bundled_cases().index):
        entry = index[name]
        origin = Origin.model_validate(entry["found_by"])
        rows.append([name, f"{entry['points']:,}", f"{entry['band_percent']:.3f}", _brief(origin)])
    return _table(rows)


def _table(rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _sources() -> list[dict[str, Any]]:
    return list(tomllib.loads(bundled_text("records/reported.toml"))["sources"])


def _family(record: Record) -> str:
    return record.name.partition("/")[0] if "/" in record.name else ""


def _place(record: Record) -> tuple[int, int, str]:
    name, family = record.name, _family(record)
    size = record.units if family == "orlib" else 0
    within = bundled_cases().index(name) if name in bundled_cases() else size
    return [*_FAMILIES].index(family), within, name


def _section(members: list[Record], others: Reported) -> list[str]:
    header = ["Case", "Units", "Cost", "Bound", "Within %", "Found by", "Proved by"]
    if members[0].test_bound is not None:
        header.append("Bound on the tested cost")
    if others:
        header += ["Reported, unverified", "Source", "Ours above it %"]
    alignment = ["---" if name in ("Case", "Found by", "Proved by", "Source") else "--:" for name in header]
    table = _table([header, alignment, *(_row(record, others) for record in members)])
    if not others:
        return [table]
    excess = [_excess(record, others[record.name][0]) for record in members]
    below = sum(round(record.cost, 2) < others[record.name][0] for record in members)
    under_bound = sum(others[record.name][0] < record.lower_bound - 0.005 for record in members)
    summary = (
        f"Of the {len(members)} records, {below} are below the cost that others report, and none is more than "
        f"{percent(max(excess))}% above it.\nReported costs that lie under our bound: {under_bound}."
    )
    return [summary, table, "\n".join(f"- {source['key']}: {source['citation']}." for source in _sources())]


def _row(record: Record, others: Reported) -> list[str]:
    within = "optimal" if record.is_optimal else percent(record.gap)
    row = [record.name, f"{record.units:,}", money(record.cost), money(record.lower_bound), within]
    row += [_brief(record.found_by), "the same" if record.proved_by == record.found_by else _brief(record.proved_by)]
    if record.test_bound is not None:
        row.append(money(record.test_bound))
    if others:
        cost, source = others[record.name]
        row += [money(cost), source, percent(_excess(record, cost))]
    return row


def _brief(origin: Origin) -> str:
    return f"{origin.solver} {origin.version}, {origin.effort}"


def _excess(record: Record, cost: float) -> float:
    return 100 * (record.cost / cost - 1)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
