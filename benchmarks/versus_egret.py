"""How soon a schedule comes within PERCENT of the record: `dive` against Egret's tight model on HiGHS.

    pip install -e '.[benchmarks]'
    python -m benchmarks.versus_egret PATIENCE PERCENT CASE ...

CASE is pglib/… or rts-grid/…. On the network Egret has voltage angles, and hard limits as we do.

Each has one thread, and its clock runs from the case file on, without imports and compilation. Egret's model reaches
HiGHS by Pyomo's quickest route, as a matrix, and is given up after PATIENCE seconds. Two runs go at a time.
"""

import contextlib
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import highspy
import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

import ucbench
from benchmarks.timing import row, table
from ucbench.loading.names import _pglib_files
from ucbench.records.book import records

SEEDS = 3


def ours(name: str, target: float, patience: float) -> list[float]:
    start = time.perf_counter()
    problem = ucbench.load_case(name)
    loading, limit = time.perf_counter() - start, min(patience, 20)
    runs = (ucbench.solve(problem, "dive", seed=seed, time_limit=limit, isolated=False) for seed in range(SEEDS))
    return [loading + min((at for at, _, cost in run.trace if cost <= target), default=np.inf) for run in runs]


def egret(name: str, target: float, patience: float) -> tuple[float, float, float]:
    """The seconds of its set-up and of its whole run, and the cost by then."""
    with contextlib.redirect_stdout(sys.stderr):
        from egret.models.unit_commitment import create_tight_unit_commitment_model
        from egret.parsers.pglib_uc_parser import create_ModelData

        problem, file = ucbench.load_case(name), _pglib_files()[name.replace("rts-grid/", "pglib/rts_gmlc/")]
        start = time.perf_counter()
        data, flows = create_ModelData(file), "ptdf_power_flow"
        if problem.network:
            _put_on_network(data.data, problem)
            flows = "btheta_power_flow"
        with PauseGC():
            highs = _hand_over(create_tight_unit_commitment_model(data, flows))
    set_up, reached = time.perf_counter() - start, []
    highs.setOptionValue("time_limit", max(patience - set_up, 1))
    highs.setOptionValue("objective_target", target)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: event.data_out.objective_function_value <= target and reached.append(time.perf_counter())
    )
    highs.run()
    return set_up, min([*reached, time.perf_counter()]) - start, highs.getInfo().objective_function_value


def _put_on_network(data: dict, problem: ucbench.Problem) -> None:
    network, elements = problem.network, data["elements"]
    buses = network.buses
    data["system"] |= {"reference_bus": buses[0], "baseMVA": 100.0}
    elements["bus"] = {bus: {} for bus in buses}
    elements["load"] = {
        bus: {"bus": bus, "in_service": True, "p_load": {"data_type": "time_series", "values": mw}}
        for bus, mw in zip(buses, network.bus_demand.tolist(), strict=True)
    }
    for names, places, suffix in (
        (problem.units, network.unit_bus, "_T"),
        (problem.renewables, network.renewable_bus, "_R"),
    ):
        for name, bus in zip(names, places, strict=True):
            elements["generator"][name + suffix]["bus"] = buses[bus]
    for k, line in enumerate(network.lines):
        elements["branch"][line] = {
            "from_bus": buses[network.line_from[k]],
            "to_bus": buses[network.line_to[k]],
            "reactance": float(network.reactance[k]),
            "resistance": 0.0,
            "rating_long_term": float(network.limit[k]),
            "branch_type": "line",
            "in_service": True,
            "angle_diff_min": -180.0,
            "angle_diff_max": 180.0,
        }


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


def main() -> None:
    table("Case", "dive s, by seed", "Egret's set-up s", "Egret s", "Its cost, % above", "Times sooner, by the median")
    patience, within = float(sys.argv[1]), 1 + float(sys.argv[2]) / 100
    cases = [(name, records()[name].cost) for name in sys.argv[3:]]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        futures = [[pool.submit(run, name, within * cost, patience) for name, cost in cases] for run in (egret, ours)]
    for (name, best), theirs, mine in zip(cases, *futures, strict=True):
        (set_up, seconds, cost), times = theirs.result(), mine.result()
        over = "over " * (cost > within * best)
        figures = f"{set_up:.0f}", f"{over}{seconds:.0f}", f"{100 * (cost / best - 1):.2f}"
        row(name, ", ".join(f"{t:.1f}" for t in times), *figures, f"{over}{seconds / np.median(times):.0f}")


if __name__ == "__main__":
    main()
