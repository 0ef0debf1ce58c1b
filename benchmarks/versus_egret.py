"""`milp` against Egret's tight model, on the same HiGHS, one thread and the same wall time each.

    pip install -e '.[benchmarks]'
    python -m benchmarks.versus_egret CASE.json:SECONDS ...

Set-up runs from the case file to a HiGHS that is ready to solve. Egret's model reaches HiGHS by Pyomo's
quickest route, as a matrix. The two contenders run at the same moment, so it takes two idle cores.
"""

import contextlib
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

import ucbench
from benchmarks.timing import row, table
from ucbench_solvers.milp import build_model
from ucbench_solvers.milp.highs import Matrix


class Score(NamedTuple):
    set_up: float
    seconds: float
    cost: float
    bound: float
    gigabytes: float


def ours(file: str, seconds: float) -> Score:
    result = ucbench.solve(file, "milp", time_limit=seconds)
    peak = _peak(resource.RUSAGE_CHILDREN)
    start = time.perf_counter()
    with PauseGC():
        Matrix(build_model(ucbench.load_case(file), merge=True)).highs()
    return Score(time.perf_counter() - start, result.seconds, result.cost or np.inf, result.lower_bound or 0, peak)


def egret(file: str, seconds: float) -> Score:
    with contextlib.redirect_stdout(sys.stderr):
        from egret.models.unit_commitment import create_tight_unit_commitment_model
        from egret.parsers.pglib_uc_parser import create_ModelData

        start = time.perf_counter()
        with PauseGC():
            highs = _hand_over(create_tight_unit_commitment_model(create_ModelData(file)))
    set_up = time.perf_counter() - start
    highs.setOptionValue("time_limit", max(seconds - set_up, 1))
    highs.run()
    info, took = highs.getInfo(), time.perf_counter() - start
    return Score(set_up, took, info.objective_function_value, info.mip_dual_bound, _peak(resource.RUSAGE_SELF))


def _hand_over(model: object) -> highspy.Highs:
    form = LinearStandardFormCompiler().write(model, mixed_form=True)
    low, high = np.array([variable.bounds for variable in form.columns], float).T
    sense, rhs, matrix = np.array([entry.bound_type for entry in form.rows]), np.array(form.rhs), form.A.tocsr()
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-7}.items():
        highs.setOptionValue(option, value)
    highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise), 1, form.c_offset[0]),
        *(form.c.toarray()[0], np.nan_to_num(low, nan=-np.inf), np.nan_to_num(high, nan=np.inf)),
        *(np.where(sense <= 0, rhs, -np.inf), np.where(sense >= 0, rhs, np.inf)),
        *(matrix.indptr, matrix.indices, matrix.data, np.array([v.is_integer() for v in form.columns], np.int32)),
    )
    return highs


def _peak(who: int) -> float:
    return resource.getrusage(who).ru_maxrss / 2**20


def main() -> None:
    table("Case", "Model", "Set-up s", "Ran s", "Cost", "Bound", "Gap %", "Peak GB")
    for argument in sys.argv[1:]:
        file, _, seconds = argument.rpartition(":")
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            scores = {name: pool.submit(run, file, float(seconds)) for name, run in (("milp", ours), ("Egret", egret))}
        for name, future in scores.items():
            set_up, took, cost, bound, peak = future.result()
            gap = f"{100 * (cost - bound) / cost:.4f}"
            row(
                Path(file).stem,
                name,
                f"{set_up:.1f}",
                f"{took:.0f}",
                f"{cost:,.2f}",
                f"{bound:,.2f}",
                gap,
                f"{peak:.1f}",
            )


if __name__ == "__main__":
    main()
