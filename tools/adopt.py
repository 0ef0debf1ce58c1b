"""Adopt the schedules and bounds that beat a record, once the referee has accepted them.

python -m tools.adopt RESULTS_FOLDER_OR_SCHEDULE ... [--case CASE] [--new PREFIX]
"""

import argparse
import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tomli_w

import ucbench
from ucbench.evaluation.checking import settle
from ucbench.formats.bundled import bundled_path
from ucbench.formats.files import looks_like_json, read_json, write_atomically
from ucbench.harness.folder import StoredRun, open_folder
from ucbench.harness.result import refutes
from ucbench.loading.names import is_name
from ucbench.loading.schedules import load_schedule
from ucbench.problem.schedule import make_schedule
from ucbench.records.book import RECORDS_FORMAT, Origin, Record, find_record, read_index
from ucbench.records.fingerprint import fingerprint
from ucbench.report.data.entries import Entry
from ucbench.report.numbers import money
from ucbench.report.results import Results

_HEADER = "# The best known cost and bound of each case. `make adopt` writes this file, and the schedules beside it.\n"
_STRICT = 1e-6  # MW


class Offer(NamedTuple):
    problem: ucbench.Problem
    schedule: ucbench.Schedule
    found_by: Origin
    bound: tuple[float, Origin] | None = None  # nothing can referee a bound, so only our own solvers' are taken


def offers_of_folder(path: Path) -> Iterator[Offer]:
    folder = open_folder(path)
    for case in Results([(folder, folder.manifests())], superseded=True).cases:
        ours = [entry for entry in case.entries if entry.row.built_in and case.bound_of(entry) is not None]
        bounds = [(run.lower_bound, _origin(e, run)) for e in ours for run in e.made if run.lower_bound is not None]
        if case.cheapest:
            entry, run = case.cheapest
            best_bound = max(bounds, key=lambda bound: bound[0], default=None)
            yield Offer(case.problem, run.schedule(case.problem), _origin(entry, run), best_bound)


def _origin(entry: Entry, run: StoredRun) -> Origin:
    among = f", the best of {len(entry.runs)} runs" if len(entry.runs) > 1 else ""
    return Origin(
        solver=entry.row.solver, version=run.version, effort=effort_of(run.cpu_seconds or run.seconds) + among
    )


def effort_of(seconds: float) -> str:
    return f"{seconds:.{int(seconds < 10)}f} s"


def offer_of_file(path: Path, case: str | None) -> Offer:
    told = data if looks_like_json(path) and isinstance(data := read_json(path), dict) else {}
    if not (case := case or told.get("case")):
        raise ucbench.InputError(f"{path}: does not name its case. Give it as CASE.")
    problem = ucbench.load_case(case)
    origin = Origin(
        solver=told.get("solver", "not stated"),
        version=told.get("versions", {}).get("ucbench", ucbench.__version__),
        effort=effort_of(told["seconds"]) if "seconds" in told else "effort not stated",
    )
    return Offer(problem, load_schedule(problem, path), origin)


def adopt(offer: Offer, folder: Path, prefix: str | None = None) -> str:
    """Says what became of the offer. A case without a record gets one if it has a name, or under `prefix`."""
    book, problem = read_index(folder), offer.problem
    old = find_record(problem, book)
    schedule, cost = _refereed(problem, offer.schedule)
    if old is None:
        named = has_a_standard_name(problem)
        if not (named or prefix) or offer.bound is None:
            return f"{problem.name}: has no record, and gets none without a standard name and a bound."
        new = Record(
            name=problem.name if named else f"{prefix}{problem.name}",
            fingerprint=fingerprint(problem).digest,
            units=problem.shape[0],
            periods=problem.shape[1],
            cost=cost,
            lower_bound=offer.bound[0],
            found_by=offer.found_by,
            proved_by=offer.bound[1],
        )
    else:
        new = old.model_copy(update={"cost": cost, "found_by": offer.found_by}) if old.is_beaten_by(cost) else old
        if offer.bound and offer.bound[0] > old.lower_bound and not old.is_optimal:
            new = new.model_copy(update={"lower_bound": offer.bound[0], "proved_by": offer.bound[1]})
    if refutes(new.cost, new.lower_bound, problem.scale.money):
        raise ucbench.InputError(
            f"{new.name}: a schedule at {money(new.cost)} refutes the bound {money(new.lower_bound)} of "
            f"{new.proved_by}. Find the fault first."
        )
    if new == old:
        return f"{new.name}: the record stands, at {money(new.cost)}."
    if old is None or new.cost < old.cost:
        _write_schedule(folder / f"{new.name}.npz", problem, schedule)
    write_index(folder, book | {new.name: new.model_copy(update={"lower_bound": min(new.lower_bound, new.cost)})})
    return f"{new.name}: adopted {money(new.cost)}, with the bound {money(new.lower_bound)}."


def has_a_standard_name(problem: ucbench.Problem) -> bool:
    return is_name(problem.name) and ucbench.load_case(problem.name).identity == problem.identity


def _refereed(problem: ucbench.Problem, given: ucbench.Schedule) -> tuple[ucbench.Schedule, float]:
    """The cheaper of the schedule and its exact dispatch, as each will be read back: without the renewables."""
    settled, verdict = settle(problem, given)
    if not verdict.feasible:
        raise ucbench.InputError(f"{problem.name}: the schedule breaks {verdict.violations[0]}.")
    judged = []
    exact = ucbench.dispatch(problem, settled.commitment)
    bare = [make_schedule(problem, schedule.commitment, schedule.power) for schedule in (exact, settled)]
    for stored in [exact] if problem.dispatch_parts else bare:
        if (verdict := ucbench.check(problem, stored, tolerance=_STRICT)).feasible:
            judged.append((stored, verdict.cost))
    if not judged:
        raise ucbench.InputError(f"{problem.name}: the schedule's commitment has no outputs within {_STRICT} MW.")
    return min(judged, key=lambda pair: round(pair[1], 3))


def _write_schedule(path: Path, problem: ucbench.Problem, schedule: ucbench.Schedule) -> None:
    order, packed = fingerprint(problem).order, io.BytesIO()
    if problem.dispatch_parts:  # it is dispatched again when it is read
        np.savez_compressed(packed, commitment=schedule.commitment[order])
    else:
        np.savez_compressed(packed, commitment=schedule.commitment[order], power=schedule.power[order])
    write_atomically(path, packed.getvalue())


def write_index(folder: Path, book: dict[str, Record]) -> None:
    entries = {name: book[name].model_dump(exclude={"name"}, exclude_none=True) for name in sorted(book)}
    write_atomically(folder / "index.toml", _HEADER + tomli_w.dumps({"format": RECORDS_FORMAT, "records": entries}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path, nargs="+")
    parser.add_argument("--case", help="of a schedule file that does not name a standard one")
    parser.add_argument("--new", metavar="PREFIX", help="begin records for cases that have none, such as orlib/")
    given = parser.parse_args()
    try:
        for source in given.sources:
            for offer in offers_of_folder(source) if source.is_dir() else [offer_of_file(source, given.case)]:
                print(adopt(offer, bundled_path("records"), given.new))
    except ucbench.InputError as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
