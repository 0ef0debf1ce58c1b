"""The standings as a table, and one solver's as a sentence."""

from collections.abc import Callable

from ucbench.harness.field import CONTROLS
from ucbench.plugin.tracks import joint_track
from ucbench.report.blocks import Table, table_of
from ucbench.report.data.entries import STORED
from ucbench.report.numbers import NONE, counted
from ucbench.report.statistics.duel import Duel, duel
from ucbench.report.statistics.ranking import Ranking
from ucbench.report.statistics.standing import Standing

Column = Callable[[Standing], str]

_DUELS = "Cases you win/draw/lose"
_NOTES = {
    "Mean gap %": "A gap is that of a case's average cost to its optimum or lower bound, or else to the best of this "
    "comparison. All systems weigh the same in the mean, and copies of one count once.",
    "95% interval": "The interval is Student's, over the systems. It tells what to expect on others like them.",
    "Place": "A place ranges over all rivals from which the solver does not differ significantly: by a paired "
    "permutation test on the systems' gaps, at 5% with Holm's correction over its rivals.",
    _DUELS: "A win or a loss is a case on which the runs differ significantly, after Holm's correction over the cases. "
    "A case is untested if it has too few runs for any difference to be significant.",
}


def methods_table(title: str, rows: list[Standing], ranking: Ranking) -> Table:
    """The standings of solvers that may differ in track and repair."""
    words: dict[str, Column] = {
        "Track": lambda row: joint_track(entry.track for entry in row.entries),
        "Repair": lambda row: ranking.repair_of(row.name),
    }
    return _table(title, rows, words, [row for row in rows if row.entries[0].is_users])


def contest_table(title: str, rows: list[Standing], entrants: list[str]) -> Table:
    """The standings within one track."""
    yours = [row for row in rows if row.name in entrants]
    return _table(title, rows, {"Role": lambda row: "yours" if row in yours else _role(row)}, yours)


def in_words(row: Standing, rows: list[Standing]) -> str:
    """The sentence to cite for this row, as in "ga has a mean gap of …"."""
    if row.mean_gap is None:
        return f"{row.name} has no mean gap: {row.failed:,} of {row.runs:,} runs failed, on some case all."
    number = gap_formatter(rows)
    words = f"{row.name} has a mean gap of {number(row.mean_gap)}%"
    if row.interval:
        words += " (95% interval {} to {})".format(*map(number, row.interval))
    if row.failed:
        failures = f"{row.failed:,} of {row.runs:,} runs failed"
        return f"{words} in the {counted(row.runs - row.failed, 'run')} that succeeded; {failures}, so it has no place."
    words += f", and 0 of {counted(row.runs, 'run')} failed."
    if row.places:
        words += f" The data put it in place {_places(row, ' to ')} of {sum(bool(other.places) for other in rows)}."
    return words


def _table(title: str, rows: list[Standing], words: dict[str, Column], yours: list[Standing]) -> Table:
    """If the user has one solver, the last column gives its wins and losses against each rival."""
    number = gap_formatter(rows)
    columns: dict[str, Column] = {"Solver": lambda row: row.name, **words}
    columns["Mean gap %"] = lambda row: NONE if row.mean_gap is None else number(row.mean_gap)
    if any(row.interval for row in rows):
        columns["95% interval"] = lambda row: " to ".join(map(number, row.interval)) if row.interval else NONE
    if any(row.places for row in rows):
        columns["Place"] = _places
    if any(row.failed for row in rows):
        columns["Failed runs"] = lambda row: f"{row.failed:,} of {row.runs:,}"
    if len(yours) == 1 and len(rows) > 1:
        columns[_DUELS] = lambda row: "" if row is yours[0] else score(duel(yours[0].entries, row.entries))
    cells = [{name: column(row) for name, column in columns.items()} for row in rows]
    table = table_of(title, cells, ["Solver", *words])
    table.details = [note for column, note in _NOTES.items() if column in columns]
    return table


def gap_formatter(rows: list[Standing]) -> Callable[[float], str]:
    """Two decimals, or four where those would hide the best gap."""
    best = min((row.mean_gap for row in rows if row.mean_gap is not None), default=1)
    decimals = 2 if best >= 0.1 else 4
    return lambda gap: f"{gap:z.{decimals}f}"


def _places(row: Standing, joint: str = "–") -> str:
    if row.places is None:
        return NONE
    best, worst = row.places
    return str(best) if best == worst else f"{best}{joint}{worst}"


def _role(row: Standing) -> str:
    first = row.entries[0]
    if row.is_no_search:
        return "to beat"
    if first.author:
        return f"{STORED}, by {first.author}"
    if any(map(first.is_built_in, CONTROLS)):
        return f"{STORED} control" if first.stored else "control"
    return STORED if first.stored else "baseline"


def score(against: Duel) -> str:
    """Wins, draws and losses."""
    outcomes = against.totals
    if outcomes.keys() <= {"untested"}:
        return "untested"
    counts = f"{outcomes['wins']}/{outcomes['draws']}/{outcomes['loses']}"
    return f"{counts}, {outcomes['untested']} untested" if outcomes["untested"] else counts
