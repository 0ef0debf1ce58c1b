"""Adopt fronts as records: the commitments of a results folder's fronts and of the old record, at many weights each.

python -m tools.adopt_fronts RESULTS_FOLDER ...
"""

import io
import sys
from pathlib import Path

import numpy as np
import tomli_w

import ucbench
from tools.adopt import effort_of, has_a_standard_name
from ucbench.evaluation.evaluator import Evaluator
from ucbench.formats.bundled import bundled_path
from ucbench.formats.files import write_atomically
from ucbench.harness.folder import open_folder
from ucbench.problem.arrays import Bools, Floats
from ucbench.problem.front import FrontBound, are_refuted, best_points
from ucbench.records.fingerprint import fingerprint
from ucbench.records.fronts import FRONTS_FORMAT, read_fronts_index
from ucbench.report.data.front_case import FrontCase
from ucbench.report.data.yardstick import Yardstick
from ucbench.report.results import Results

MOST_POINTS = 1500

_WEIGHTS = np.linspace(0, 1, 2049)
_HEADER = "# The best known front of each case. `make adopt` writes this file, and the fronts beside it.\n"


def adopt(case: FrontCase, folder: Path) -> str:
    problem, old = case.problem, case.front_record
    runs = [(entry, run) for entry in case.entries for run in entry.runs if run.front is not None]
    if not runs or not (old or has_a_standard_name(problem)):
        return f"{case.name}: has no record of its front, and gets none without a standard name."
    found = [schedule.commitment for _, run in runs for schedule in run.whole_front(problem).schedules]
    points, commitments, weights = _refereed_front(
        problem, np.unique([*found, *(old.commitments if old else ())], axis=0)
    )
    # Nothing can referee a bound, so only our own solvers' are taken.
    bounds = {bound for entry, run in runs if entry.row.built_in for bound in run.front_bounds}
    proved = tuple(sorted(bounds.union(old.bounds if old else ())))
    if are_refuted(proved, points):
        raise ucbench.InputError(f"{case.name}: a schedule refutes a bound on its front. Find the fault first.")
    if (yardstick := Yardstick(points, proved)).outer is None:
        return f"{case.name}: no outer bound is proved, so it gets no record. Run frontier too."
    band = yardstick.gap(points)
    if old and band >= Yardstick(old.points, old.bounds).gap(old.points) - 1e-9:
        return f"{old.name}: the record of its front stands."
    solvers = ", ".join(dict.fromkeys(entry.row.solver for entry, _ in runs))
    effort = effort_of(sum(run.cpu_seconds or run.seconds for _, run in runs)) + (
        ", and an earlier record" if old else ""
    )
    entry = {"fingerprint": fingerprint(problem).digest, "points": len(points), "band_percent": band}
    found_by = {"solver": solvers, "version": ucbench.__version__, "effort": effort}
    name = old.name if old else problem.name
    _write(folder / f"{name}.npz", points, commitments[:, fingerprint(problem).order], weights, proved)
    index = read_fronts_index(folder) | {name: entry | {"found_by": found_by}}
    write_atomically(folder / "index.toml", _HEADER + tomli_w.dumps({"format": FRONTS_FORMAT, "fronts": index}))
    return f"{name}: adopted a front of {len(points):,} points, with a band of {band:.3f}% of the hypervolume."


def _refereed_front(problem: ucbench.Problem, commitments: Bools) -> tuple[Floats, Bools, Floats]:
    evaluator = Evaluator(problem)
    scores = [
        evaluator.evaluate_front(np.tile(on, (len(_WEIGHTS), 1, 1)), _WEIGHTS, False, False)[:2] for on in commitments
    ]
    kept = best_points(np.hstack([np.array(pair) for pair in scores]).T, MOST_POINTS)
    which, step = np.divmod(kept, len(_WEIGHTS))
    schedules = map(evaluator.schedule, commitments[which], _WEIGHTS[step])
    verdicts = [ucbench.check(problem, schedule, tolerance=1e-6) for schedule in schedules]
    points = np.array([(one.cost, one.emissions) if one.feasible else (np.inf, np.inf) for one in verdicts], float)
    accepted = best_points(points)
    return points[accepted], commitments[which[accepted]], _WEIGHTS[step[accepted]]


def _write(path: Path, points: Floats, commitments: Bools, weights: Floats, bounds: tuple[FrontBound, ...]) -> None:
    distinct, place = np.unique(commitments, axis=0, return_inverse=True)
    archive = io.BytesIO()
    np.savez_compressed(
        archive,
        points=points,
        commitments=distinct,
        commitment_of=place.ravel(),
        weights=weights,
        bounds=np.array(bounds),
    )
    write_atomically(path, archive.getvalue())


def main() -> None:
    try:
        for folder in (open_folder(Path(name)) for name in sys.argv[1:] if Path(name).is_dir()):
            for case in Results([(folder, folder.manifests())], superseded=True).front_cases:
                print(adopt(case, bundled_path("fronts")))
    except ucbench.InputError as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
