"""Optimal costs against those of PyPSA, whose model and code are not ours."""

import numpy as np
import pytest

import ucbench
from tests.support import case, quadratic, solve_here, store, unit

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]

PERIODS = 12


def pypsas_kind_of_case(seed):
    """Linear costs, one start-up cost and no reserve, which is what PyPSA's generators have."""
    rng, units = np.random.default_rng(seed), {}
    for k in range(5):
        p_max = float(rng.integers(40, 160))
        units[f"G{k}"] = unit(
            power_output_minimum=round(p_max * rng.uniform(0.3, 0.6)),
            power_output_maximum=p_max,
            time_up_minimum=int(rng.integers(1, 5)),
            time_down_minimum=int(rng.integers(1, 5)),
            unit_on_t0=int(k < 2),
            startup=[{"lag": 1, "cost": float(rng.integers(50, 900))}],
            quadratic_production=quadratic(float(rng.integers(20, 300)), float(rng.integers(8, 45)), 0),
        )
    capacity = sum(one["power_output_maximum"] for one in units.values())
    stores = {
        f"S{k}": store(
            charge_limit=float(rng.integers(10, 40)),
            discharge_limit=float(rng.integers(10, 40)),
            capacity=90,
            level_t0=float(rng.integers(10, 90)),
            level_minimum=10,
            charge_efficiency=0.9,
            discharge_efficiency=0.85,
        )
        for k in range(2)
    }
    parts = {"period_hours": [1.0, 0.5, 0.25][seed % 3], "storage": stores, "surplus_cost": 3}
    parts["lost_load_cost"] = rng.integers(30, 200, PERIODS).tolist()
    return case((capacity * rng.uniform(0.1, 1.15, PERIODS)).round().tolist(), **units) | parts


def pypsas_optimum(data):
    pypsa = pytest.importorskip("pypsa")
    grid, hours, demand = pypsa.Network(), data["period_hours"], np.array(data["demand"])
    grid.set_snapshots(range(PERIODS))
    grid.snapshot_weightings = grid.snapshot_weightings * hours
    grid.add("Bus", "system")
    grid.add("Load", "demand", bus="system", p_set=demand)
    for name, one in data["thermal_generators"].items():
        grid.add(
            "Generator",
            name,
            bus="system",
            committable=True,
            p_nom=one["power_output_maximum"],
            p_min_pu=one["power_output_minimum"] / one["power_output_maximum"],
            marginal_cost=one["quadratic_production"]["linear"] / hours,
            stand_by_cost=one["quadratic_production"]["constant"] / hours,
            start_up_cost=one["startup"][0]["cost"],
            min_up_time=one["time_up_minimum"],
            min_down_time=one["time_down_minimum"],
            up_time_before=one["time_up_t0"],
            down_time_before=one["time_down_t0"],
        )
    prices = np.array(data["lost_load_cost"], float)
    grid.add("Generator", "lost", bus="system", p_nom=1e4, p_max_pu=demand / 1e4, marginal_cost=prices)
    grid.add("Generator", "surplus", bus="system", p_nom=1e4, sign=-1, marginal_cost=data["surplus_cost"])
    for name, one in data["storage"].items():
        lowest = np.append(np.full(PERIODS - 1, one["level_minimum"]), one["level_t0"]) / one["capacity"]
        grid.add("Bus", name)
        grid.add("Store", name, bus=name, e_nom=one["capacity"], e_initial=one["level_t0"], e_min_pu=lowest)
        into, out_of = one["charge_efficiency"], one["discharge_efficiency"]
        grid.add("Link", f"{name} in", bus0="system", bus1=name, p_nom=one["charge_limit"], efficiency=into)
        grid.add(
            "Link", f"{name} out", bus0=name, bus1="system", p_nom=one["discharge_limit"] / out_of, efficiency=out_of
        )
    assert (
        grid.optimize(solver_name="highs", solver_options={"mip_rel_gap": 1e-8, "output_flag": False})[1] == "optimal"
    )
    return grid.objective


@pytest.mark.parametrize("seed", range(6))
def test_storage_lost_load_and_surplus_at_three_lengths_of_period(seed):
    data = pypsas_kind_of_case(seed)
    optimum, exact, dived = pypsas_optimum(data), solve_here(data, "milp"), solve_here(data, "dive")
    assert (exact.cost, exact.lower_bound) == pytest.approx((optimum, optimum), rel=1e-6)
    assert dived.lower_bound <= optimum * (1 + 1e-7) <= dived.cost * (1 + 2e-7)
    assert ucbench.check(data, exact.schedule).penalties["lost_load"].sum() > 0
    assert exact.schedule.discharge.sum() > 0
