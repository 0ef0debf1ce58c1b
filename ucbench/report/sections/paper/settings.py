"""Each method's settings, and whether and on what they were tuned."""

import json
from collections.abc import Iterator
from typing import Any

from ucbench.plugin.tracks import joint_track
from ucbench.report.blocks import Table, table_of
from ucbench.report.numbers import NONE
from ucbench.report.sections.sentences.tracks import track_legend
from ucbench.report.statistics.head_to_head import HeadToHead, Method

_REPAIRS = {
    "none": "its commitments are scored as they are",
    "feasible": "the shared repair makes its commitments feasible",
    "full": "the shared repair makes its commitments feasible, and turns off units that are not needed",
    "own": "it repairs its commitments itself",
}


def settings_table(comparison: HeadToHead) -> Table:
    methods = comparison.methods
    one_budget = len({method.first.row.budget for method in methods}) == 1
    rows = []
    for method in methods:
        has_runs = any(entry.runs for entry in method.entries)
        row = {"Method": method.name, "Track": joint_track(e.track for e in method.entries) if has_runs else NONE}
        row["Repair"] = method.first.repair
        if not one_budget:
            row["Budget"] = str(method.first.row.budget)
        rows.append(row | {"Settings": _settings(method), "Tuning": " ".join(_tuning(method, comparison))})
    notes = [track_legend(entry.track for method in methods for entry in method.entries if entry.runs)]
    levels = dict.fromkeys(method.first.repair for method in methods)
    notes.append(f"Repair: {'; '.join(f'{level} = {_REPAIRS[level]}' for level in levels)}.")
    if any(method.first.row.settings for method in methods):
        notes.append("*: not the solver's default.")
    table = table_of("The methods, their settings and their tuning", rows, list(rows[0]), notes)
    table.name = "settings"
    return table


def _settings(method: Method) -> str:
    row = method.first.row
    values = {name: _text(value) for name, value in (row.defaults or {}).items() if value is not None}
    values |= {name: f"{_text(value)}*" for name, value in row.settings.items()}
    words = [f"{name} = {value}" for name, value in values.items()]
    if row.defaults is None:  # they were not recorded
        words.append("otherwise the defaults" if words else "the defaults")
    return ", ".join(words) or "none"


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _tuning(method: Method, comparison: HeadToHead) -> Iterator[str]:
    row, tried = method.first.row, comparison.picked_from.get(method, 1)
    if tried > 1:
        yield f"The best of {tried} settings, picked on these same runs."
    if row.tuned:
        yield row.tuned
        return
    if method.first.stored:
        yield "Not tuned on the suite."
        return
    changed = row.settings.keys() - {"encoding", *row.swept}
    if row.defaults_tuned:
        yield f"Defaults: {row.defaults_tuned}" if changed or row.swept else row.defaults_tuned
    elif row.built_in and not changed:
        yield "Its other settings were not tuned for this study." if tried > 1 else "Not tuned for this study."
    elif not changed:
        yield "Not stated."
    if changed:
        yield "How the settings with * were chosen is not stated."
