"""A paragraph of method that is true of this study."""

from collections.abc import Iterator

from ucbench.harness.field import NO_SEARCH
from ucbench.plugin.tracks import joint_track
from ucbench.report.data.case_results import BEST_HERE, CaseResults
from ucbench.report.data.entries import Entry
from ucbench.report.data.front_case import FrontCase
from ucbench.report.data.yardstick import REFERENCE
from ucbench.report.numbers import counted, listed
from ucbench.report.sections.sentences.fairness import differences
from ucbench.report.statistics.head_to_head import HeadToHead, Method
from ucbench.version import __version__

_FEATURES = {
    "ramps": "ramp limits",
    "piecewise_costs": "piecewise linear costs",
    "shutdown_costs": "shut-down costs",
    "must_run": "must-run units",
    "renewables": "renewables",
    "storage": "storage",
    "network": "a DC network",
    "lost_load": "a price for lost load",
    "surplus": "a price for surplus output",
    "emissions": "emissions",
}
_REPAIRS = {
    "none": "had no repair of their infeasible commitments",
    "feasible": "shared one repair, which makes a commitment feasible",
    "full": "shared one repair, which makes a commitment feasible and then turns off units that are not needed",
}


def method_paragraph(comparison: HeadToHead) -> str:
    entries = [entry for method in comparison.methods for entry in method.entries]
    sentences = [
        *_what_was_compared(comparison, entries),
        *_model(comparison.cases),
        *_runs(comparison.methods),
        *_absences(comparison),
        *_sweeps(comparison),
        *_terms(comparison),
        *_measures(comparison.cases, entries),
        *_tests(comparison),
        *_machines(entries),
    ]
    return " ".join(sentences)


def _what_was_compared(comparison: HeadToHead, entries: list[Entry]) -> Iterator[str]:
    cases, rivals = comparison.cases, [rival.name for rival in comparison.rivals]
    units, periods = zip(*(case.problem.shape for case in cases), strict=True)
    where = listed([case.name for case in cases]) if len(cases) <= 6 else counted(len(cases), "case")
    if comparison.contest:
        where = f"{counted(len(cases), 'case')} of the suite {comparison.contest.suite.name}"
    verb = f"compared {comparison.method.name} with {listed(rivals, 15)}" if rivals else f"ran {comparison.method.name}"
    versions = sorted({run.version for entry in entries for run in entry.made}) or [__version__]
    yield f"We {verb} on {where} ({_span(units)} units, {_span(periods)} periods), using ucbench {listed(versions)}."
    if len(rules := {case.rules.partition(", ")[2] for case in cases if case.published}) == 1:
        yield f"The classic cases have a {rules.pop().replace(', ', ' and the ', 1)}"


def _model(cases: list[CaseResults]) -> Iterator[str]:
    """What the cases have beyond the classic problem."""
    features = [case.problem.features for case in cases]
    in_all = [words for name, words in _FEATURES.items() if all(name in present for present in features)]
    in_any = [words for name, words in _FEATURES.items() if any(name in present for present in features)]
    if in_all:
        yield f"{'The case has' if len(cases) == 1 else 'All cases have'} {listed(in_all, 15)}."
    if in_some := [words for words in in_any if words not in in_all]:
        yield f"Some cases have {listed(in_some, 15)}."
    if planned := tuple(len(part.demand) for case in cases if (part := case.problem.scenarios)):
        where = "A cost is" if len(planned) == len(cases) else f"On {counted(len(planned), 'case')}, a cost is"
        yield f"{where} the expectation over {_span(planned)} scenarios, which share one commitment."
    if hidden := tuple(len(test.demand) for case in cases if (test := case.problem.test_scenarios)):
        yield f"The final commitments were also tested on {_span(hidden)} scenarios that no method saw."


def _span(values: tuple[int, ...]) -> str:
    return " to ".join(dict.fromkeys([f"{min(values):,}", f"{max(values):,}"]))


def _runs(methods: list[Method]) -> Iterator[str]:
    constant = [method for method in methods if all(entry.constant for entry in method.entries)]
    if random := [method for method in methods if method not in constant]:
        entries = [entry for method in random for entry in method.entries]
        counts = tuple(len(entry.planned) for entry in entries if not entry.is_unsupported) or (0,)
        seeds = sorted({seed for entry in entries for seed in entry.study_seeds or [entry.row.seed]})
        source = f"the seed {seeds[0]}" if len(seeds) == 1 else f"the seeds {listed(list(map(str, seeds)))}"
        who = "Each stochastic method" if constant else "Each method"
        times = "once" if max(counts) == 1 else f"{_span(counts)} times"
        yield f"{who} was run {times} per case, with seeds derived from {source}."
    if constant:
        yield f"Being deterministic, {listed([method.name for method in constant], 15)} ran once per case."
    if ignoring := [method.name for method in methods if any(entry.repeats for entry in method.entries)]:
        yield f"Runs of {listed(ignoring, 15)} that were identical whatever the seed count as one."
    if missing := sum(entry.expected - len(entry.runs) for method in methods for entry in method.entries):
        yield f"The results lack {counted(missing, 'run')} that had not finished or whose files were rejected."


def _absences(comparison: HeadToHead) -> Iterator[str]:
    for method in comparison.methods:
        if absent := [case.name for case in comparison.cases if method.on(case) is None]:
            yield f"The method {method.name} was not run on {listed(absent)}."
        if beyond := [entry.case for entry in method.entries if entry.is_unsupported]:
            yield f"The method {method.name} cannot take {listed(beyond)}; it ranks last there, and is not tested."


def _sweeps(comparison: HeadToHead) -> Iterator[str]:
    name = comparison.method.name
    for ablation in comparison.ablations:
        if ablation.full.first.family == name:
            yield f"An ablation compares {name} with {counted(len(ablation.variants), 'variant')} of it."
    for rival, tried in comparison.picked_from.items():
        if tried > 1:
            yield f"The method {rival.name} is shown at the best of {tried} settings, picked on these same runs."


def _terms(comparison: HeadToHead) -> Iterator[str]:
    methods = comparison.methods
    budget, *others = {method.first.row.budget for method in methods}
    if others:
        yield "The budgets differed, and are listed with the settings."
    elif budget:
        yield f"A run had a budget of {budget}."
    else:
        yield "Each run ended by its method's own stopping rule."
    for level, words in _REPAIRS.items():
        if names := [method.name for method in methods if method.first.repair == level]:
            who = "All methods" if len(names) == len(methods) else f"The methods {listed(names, 15)}"
            if len(names) == 1:
                who, words = (
                    f"The method {names[0]}",
                    words.replace("shared one", "used ucbench's").replace("their", "its"),
                )
            yield f"{who} {words}."
    if own := [method.name for method in methods if method.first.repair == "own"]:
        yield f"The constraints were handled by the method itself in {listed(own, 15)}."
    # no-search is a line to beat on every track.
    searches = [method for method in methods if not method.first.is_built_in(NO_SEARCH)]
    tracks = {joint_track(entry.track for entry in method.entries) for method in searches}
    entries = [entry for method in searches for entry in method.entries]
    if unequal := differences([case.only(entries) for case in comparison.cases]):
        yield f"The methods differ in {listed(unequal)}, so the results compare whole methods, and not searches alone."
    elif len(searches) > 1 and len(tracks) == 1 and tracks.isdisjoint({"open", "none", "unrecorded"}):
        seen = "commitments" if tracks == {"commitments"} else f"points of the encoding {tracks.pop()}"
        yield f"Each search saw only the scores of {seen}, and not the data of a case."


def _measures(cases: list[CaseResults], entries: list[Entry]) -> Iterator[str]:
    yield "One referee, which shares no code with any method, checked every final schedule and computed its cost."
    kinds = list(dict.fromkeys(case.reference.kind for case in cases if case.reference))
    if kinds and isinstance(cases[0], FrontCase):
        yield (
            f"A front is measured by the share of the hypervolume of the {' or the '.join(kinds)} that it misses, with "
            f"cost and emissions scaled from 0 to 1 along the best front, and the reference point at {REFERENCE}."
        )
    elif kinds:
        references = " or, on other cases, the ".join(kinds).replace("lower bound", "proved lower bound")
        yield f"A gap is the percentage above the {references}."
    if BEST_HERE in kinds:
        yield "Where no bound was proved, the gap to the optimum may be larger."
    entries = [entry for entry in entries if not entry.is_unsupported]
    if failed := sum(entry.failures.total() for entry in entries):
        yield f"Of all {sum(len(entry.runs) for entry in entries):,} runs, {failed:,} failed; they rank last."
    elif any(entry.runs for entry in entries):
        yield "No run failed."


def _tests(comparison: HeadToHead) -> Iterator[str]:
    pairs = [pair for duel in comparison.duels.values() for pair in duel.pairs.values() if pair.p is not None]
    tests = sorted({pair.test.partition(",")[0].removesuffix(" test") for pair in pairs}, key=str.lower, reverse=True)
    if tests:
        used = f"two-sided {tests[0]} test" + (
            " or, against a deterministic method, the sign test" if tests[1:] else ""
        )
        yield f"Differences on a case were tested by the {used}, at the 5% level with Holm's correction."
    if comparison.ranking and not isinstance(comparison.ranking.test, str):
        yield "The mean ranks over the cases were compared by Friedman's test."


def _machines(entries: list[Entry]) -> Iterator[str]:
    if stored := list(dict.fromkeys(entry.name for entry in entries if entry.stored)):
        yield f"The runs of {listed(stored, 15)} ship with the suite, and were not repeated."
    for name, author in {entry.name: entry.author for entry in entries if entry.author}.items():
        yield f"Those of {name} are by {author}."
    runs = [run for entry in entries for run in entry.made]
    if machines := sorted({run.environment.partition("; ")[0] for run in runs}):
        pythons = sorted({run.versions.get("python", "") for run in runs})
        yield f"Times are wall-clock seconds on {' and on '.join(machines)}, with Python {listed(pythons)}."
