"""Who meets whom on a suite with tracks: rows of one track, at one level of repair and one budget."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ucbench.evaluation.revision import REVISION
from ucbench.harness.field import NO_SEARCH, Member, stored_field, why_no_field
from ucbench.harness.suites import Suite
from ucbench.plugin.budget import Budget
from ucbench.plugin.repair import Repair
from ucbench.plugin.tracks import Track, joint_track
from ucbench.report.data.entries import Entry, grouped
from ucbench.report.data.stored_field import stored_entries, was_rerun


class Terms(NamedTuple):
    track: Track
    budget: Budget
    repair: Repair
    revision: int | None  # of the scoring


@dataclass(eq=False)
class TrackContest:
    suite: Suite
    terms: Terms
    entries: list[Entry] = field(default_factory=list)  # of all its solvers on all cases

    @property
    def entrants(self) -> list[str]:
        """The names of the user's own solvers."""
        return list(dict.fromkeys(e.name for e in self.entries if not (e.row.beside or e.is_built_in(NO_SEARCH))))

    @property
    def is_fair(self) -> bool:
        """Whether its rows may be given places. Evaluations do not bind an open solver."""
        if self.terms.track == "open":
            return self.terms.budget.max_evals is None
        return self.terms.track not in ("none", "unrecorded")


def track_contests(suite: Suite, entries: list[Entry]) -> list[TrackContest]:
    """`entries` are those that were run for the suite. With no solver of the user's, each stored field is shown."""
    lines = [entry for entry in entries if entry.is_built_in(NO_SEARCH)]
    contests = _by_terms(suite, [entry for entry in entries if entry not in lines])
    if any(contest.entrants for contest in contests):
        contests = [contest for contest in contests if contest.entrants]
    elif lines and not contests and (shipped := stored_field(suite)):
        terms = [Terms(track, lines[0].row.budget, _level(lines[0]), REVISION) for track in shipped.tracks]
        contests = [TrackContest(suite, each) for each in terms if why_no_field(suite, *each) is None]
    for contest in contests:
        if contest.is_fair and contest.terms.track != "open":
            contest.entries += [
                line
                for line in lines
                if (line.row.budget, _level(line)) == (contest.terms.budget, contest.terms.repair)
            ]
    _add_stored(suite, [contest for contest in contests if why_no_field(suite, *contest.terms) is None], entries)
    return contests


def _by_terms(suite: Suite, entries: list[Entry]) -> list[TrackContest]:
    solvers = grouped(entries, lambda entry: (entry.name, entry.repair))
    begun = [rows for rows in solvers.values() if any(entry.runs for entry in rows)]
    open_levels = {_level(entry) for entry in entries if entry.row.by_time and entry.repair != "own"}
    contests: dict[Terms, TrackContest] = {}
    for rows in begun:
        first = rows[0]
        track = "open" if first.row.by_time else joint_track(entry.track for entry in rows)
        revision = next(run.revision for entry in rows for run in entry.runs)
        # On the open track, a solver that does its own repair meets the others at every level.
        at_all_levels = first.row.by_time and first.repair == "own" and open_levels
        for level in sorted(open_levels) if at_all_levels else [_level(first)]:
            terms = Terms(track, first.row.budget, level, revision)
            contests.setdefault(terms, TrackContest(suite, terms)).entries += rows
    return list(contests.values())


def _level(entry: Entry) -> Repair:
    """The repair that it could have asked for."""
    return "full" if entry.row.repair == "own" else entry.row.repair


def _add_stored(suite: Suite, contests: list[TrackContest], made: list[Entry]) -> None:
    if (shipped := stored_field(suite)) is None:
        return
    wanted = [
        (contest, member)
        for contest in contests
        for member in shipped.members
        if (member.track == contest.terms.track or member.name == NO_SEARCH)
        and not was_rerun(member, suite, contest.entries)
    ]
    namesakes = Counter(solver for solver, _ in {(member.name, member.track) for _, member in wanted})
    taken = {entry.name for entry in made}

    def name_of(member: Member) -> str:
        name = member.name
        if namesakes[name] > 1 and member.track != "commitments":
            name += f" ({member.track})"
        return f"{name} (stored)" if name in taken else name

    rows: dict[str, list[Entry]] = {}  # by name, so that all contests share one row of no-search
    for contest, member in wanted:
        name = name_of(member)
        contest.entries += rows.setdefault(name, stored_entries(suite, member, name, made))
