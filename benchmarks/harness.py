"""What the harness and the report add to a study."""

import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

import ucbench
from benchmarks.timing import row, table


@ucbench.solver
def instant(run: ucbench.Run) -> None:
    run.evaluate(run.rng.random((8, *run.problem.shape)) < 0.5)


def study(runs: int) -> tuple[float, ...]:
    """In a fresh coordinator: wall seconds, its own CPU seconds, the solver's, and its peak MB; then the same
    folder resumed, and reported on.
    """
    ucbench.compare("kazarlis10", instant, runs=1)  # imports
    with tempfile.TemporaryDirectory() as out:
        start, cpu = time.perf_counter(), time.process_time()
        in_solver = ucbench.compare("kazarlis10", instant, runs=runs, jobs=1, out=out, report=False).runs.seconds.sum()
        wall, cpu = time.perf_counter() - start, time.process_time() - cpu
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        start = time.perf_counter()
        ucbench.make_report(out)
        return wall, cpu, in_solver, megabytes, time.perf_counter() - start


def wall_time(jobs: int) -> float:
    """Of 30 runs, each a fixed amount of work that takes about a second."""
    start = time.perf_counter()
    ucbench.compare("kazarlis100", "random", runs=30, max_evals=25_000, jobs=jobs)
    return time.perf_counter() - start


def main() -> None:
    table("Runs", "Wall s", "Added per run ms", "Coordinator CPU s", "Coordinator MB", "Report s", "Report / study")
    for runs in (1000, 10_000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            wall, cpu, in_solver, megabytes, report = fresh.submit(study, runs).result()
        added = 1000 * (wall - in_solver) / runs
        row(
            f"{runs:,}",
            *(f"{x:.1f}" for x in (wall, added, cpu)),
            f"{megabytes:.0f}",
            f"{report:.1f}",
            f"{report / wall:.2f}",
        )

    table("Default comparison s", "Its report s", "Report / study")
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        ucbench.compare(out=out, report=False)
        middle = time.perf_counter()
        ucbench.make_report(out)
        runs_took, report = middle - start, time.perf_counter() - middle
    row(f"{runs_took:.1f}", f"{report:.1f}", f"{report / runs_took:.2f}")

    table("1 job s", "2 jobs s", "Times faster")
    one, two = wall_time(1), wall_time(2)
    row(f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")


if __name__ == "__main__":
    main()
