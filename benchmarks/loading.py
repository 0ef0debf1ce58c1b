"""Loading a case of the size of PGLib-UC's largest, and one ten times as large."""

import logging
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import ucbench
from benchmarks.growth import peak_memory
from benchmarks.timing import best_times, row, table


def copied(problem: ucbench.Problem, times: int) -> ucbench.Problem:
    per_unit = {
        name: np.concatenate([value] * times)
        for name, value in vars(replace(problem)).items()
        if isinstance(value, np.ndarray) and len(value) == len(problem.units)
    }
    return replace(problem, units=tuple(f"{unit}-{k}" for k in range(times) for unit in problem.units), **per_unit)


def main() -> None:
    logging.disable()
    table("File", "Seconds, 1,000 units", "Time, 10 × units", "MB, 1,000 units", "Memory, 10 × units")
    problem = ucbench.generate(1000, 48, ramps=True, piecewise=True, renewables=True)
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("json", "xlsx"):
            files = [Path(folder, f"{times}.{kind}") for times in (1, 10)]
            for file in files:
                ucbench.save_case(copied(problem, int(file.stem)), file)
            loads = [partial(ucbench.load_case, file) for file in files]
            (small, large), (less, more) = best_times(*loads, rounds=1), map(peak_memory, loads)
            row(kind, f"{small:.2f}", f"{large / small:.1f}", f"{less / 2**20:.0f}", f"{more / less:.1f}")


if __name__ == "__main__":
    main()
