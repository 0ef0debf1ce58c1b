"""Cases, schedules and known answers that several tests use."""

import numpy as np
import pytest

import ucbench
from ucbench.plugin.discovery import find_plugin, installed, is_built_in

# Proved with a separate referee and MILP: standard rule, short rule.
OPTIMA = {
    10: (563_937.69, 565_827.69),
    20: (1_123_297.43, 1_125_997.43),
    40: (2_242_575.50, 2_248_284.79),
    60: (3_359_955.01, 3_368_949.86),
    80: (4_480_324.00, 4_492_173.33),
    100: (5_597_770.34, 5_612_686.43),
}
KAZARLIS = {
    f"kazarlis{size}{suffix}": cost
    for size, costs in OPTIMA.items()
    for suffix, cost in zip(("", "-short"), costs, strict=True)
}

# The commitment of Fig. 1 in Ting, Rao and Loo (2006), as the hours in which each unit runs.
FIG1_HOURS = [
    [(1, 24)],
    [(1, 24)],
    [(6, 21)],
    [(5, 21)],
    [(3, 22)],
    [(9, 14), (20, 23)],
    [(9, 14), (20, 22)],
    [(10, 13), (20, 20)],
    [(11, 12)],
    [(12, 12)],
]


def fig1_commitment():
    return np.array([[any(a <= hour <= b for a, b in runs) for hour in range(1, 25)] for runs in FIG1_HOURS])


def unit(**changes):
    """A plain unit of 10 to 100 MW at 5 $/h and 2 $/MWh, which has been on for long."""
    return {
        "power_output_minimum": 10,
        "power_output_maximum": 100,
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "unit_on_t0": 1,
        "time_up_t0": 9 if changes.get("unit_on_t0", 1) else 0,
        "time_down_t0": 0 if changes.get("unit_on_t0", 1) else 9,
        "startup": [{"lag": 1, "cost": 0}],
        **({} if "piecewise_production" in changes else {"quadratic_production": quadratic(5, 2, 0)}),
        **changes,
    }


def quadratic(constant, linear, square):
    return {"constant": constant, "linear": linear, "quadratic": square}


def case(demand, reserves=None, renewables=None, **units):
    return {
        "time_periods": len(demand),
        "demand": list(demand),
        "reserves": list(reserves or [0] * len(demand)),
        "thermal_generators": units or {"A": unit()},
        "renewable_generators": renewables or {},
    }


def random_case(seed, units=3, periods=4, ramps=False, twins=False):
    """A small, awkward case that uses the whole model. It may well be infeasible."""
    rng = np.random.default_rng(seed)
    fleet = {f"U{i}": _random_unit(rng, ramps) for i in range(units)}
    if twins:
        fleet["U1"] = fleet["U0"]
    capacity = sum(unit["power_output_maximum"] for unit in fleet.values())
    demand = (capacity * rng.uniform(0.15, 0.5 if ramps else 0.75, periods)).round(1)
    renewables = {}
    if rng.random() < 0.5:
        high = (demand * rng.uniform(0, 0.7, periods)).round(1)
        low = (high * rng.choice([0, 0.3])).round(1)
        renewables["wind"] = {"power_output_minimum": low.tolist(), "power_output_maximum": high.tolist()}
    return case(demand.tolist(), (demand * rng.choice([0, 0.1, 0.2])).tolist(), renewables, **fleet)


def _random_unit(rng, ramps):
    low = float(rng.choice([0, 5, 10, 20]))
    high = low + float(rng.choice([0, 20, 40, 60], p=[0.05, 0.3, 0.35, 0.3]))
    on, spell = int(rng.random() < 0.6), int(rng.integers(1, 5))
    lags = np.cumsum(rng.integers(1, 3, rng.integers(1, 4)))
    costs = rng.integers(0, 120, len(lags))
    price = float(rng.choice([-3, 5, 10, 10, 14]))
    changes = {
        "power_output_minimum": low,
        "power_output_maximum": high,
        "time_up_minimum": int(rng.integers(1, 4)),
        "time_down_minimum": int(rng.integers(1, 4)),
        "unit_on_t0": on,
        "time_up_t0": spell * on,
        "time_down_t0": spell * (1 - on),
        "must_run": int(on and rng.random() < 0.1),
        "shutdown_cost": float(rng.choice([0, 0, 25])),
        "startup": [
            {"lag": int(lag), "cost": float(cost)}
            for lag, cost in zip(lags, np.sort(costs) if rng.random() < 0.6 else costs, strict=True)
        ],
    }
    if rng.random() < 0.5:
        changes["quadratic_production"] = quadratic(
            float(rng.integers(0, 90)), price, float(rng.choice([0, 0.01, 0.1]))
        )
    else:
        mw = np.unique(np.linspace(low, high, rng.integers(2, 5)))
        slopes = price + np.cumsum(rng.integers(0, 4, len(mw) - 1))
        dollars = rng.integers(0, 200) + np.append(0, np.cumsum(slopes * np.diff(mw)))
        changes["piecewise_production"] = [
            {"mw": m, "cost": c} for m, c in zip(mw.tolist(), dollars.tolist(), strict=True)
        ]
    if ramps:
        limits = {
            "ramp_up_limit": rng.choice([8, 15, 30, 99]),
            "ramp_down_limit": rng.choice([8, 15, 30, 99]),
            "ramp_startup_limit": low + rng.choice([0, 7, 25]),
            "ramp_shutdown_limit": low + rng.choice([0, 7, 25]),
            "power_output_t0": on * round(rng.uniform(low, (low + high) / 2), 1),
        }
        changes |= {key: float(value) for key, value in limits.items() if rng.random() < 0.7}
    return unit(**changes)


def corner_case(seed, units=3, periods=4):
    """A random case with ramps, pushed into the model's corners, under either ramp rule."""
    data, rng = random_case(seed, units, periods, ramps=True), np.random.default_rng([seed, 1])
    for member in data["thermal_generators"].values():
        low = member["power_output_minimum"]
        corners = [
            {"ramp_startup_limit": low / 2},
            {"ramp_shutdown_limit": low / 2},
            {"ramp_shutdown_limit": low / 2, "power_output_t0": None},
            {"power_output_t0": None},
            {"power_output_t0": member["unit_on_t0"] * member["power_output_maximum"]},
            {"ramp_up_limit": 0},
            {"ramp_down_limit": 0},
            {"ramp_up_limit": 3, "ramp_down_limit": 5},
            {"time_up_t0": 0, "time_down_t0": 0},
            {"time_up_t0": 0, "time_down_t0": 0, "time_up_minimum": 0, "time_down_minimum": 0},
            {"time_up_minimum": 0, "time_down_minimum": 0, "startup": [{"lag": 0, "cost": 9}, {"lag": 1, "cost": 3}]},
            {"time_up_minimum": 2 * periods},
            {"must_run": 1},
        ]
        for corner in corners:
            if rng.random() < 0.09:
                member |= corner
        if member.get("power_output_t0", 0) is None:
            del member["power_output_t0"]
    return data | {"ramp_rule": str(rng.choice(["pglib", "running"]))}


def store(**changes):
    """A lossless store of 20 MW and 40 MWh, which is half full."""
    sizes = {"charge_limit": 20, "discharge_limit": 20, "capacity": 40, "level_t0": 20}
    return sizes | {"charge_efficiency": 1, "discharge_efficiency": 1} | changes


def parts_case(seed, units=3, periods=4, ramps=False, network=False):
    """A random case with some of the parts, and often more demand or less than the units alone could meet."""
    data = corner_case(seed, units, periods) if ramps else random_case(seed, units, periods)
    rng = np.random.default_rng([seed, 2])
    data["demand"] = (data["demand"] * rng.choice([0.3, 1, 1, 1, 1.5], periods)).round(1).tolist()
    data["period_hours"] = float(rng.choice([1, 1, 0.25, 2]))
    with_stores, with_lost_load, with_surplus = (seed % 10 % 8 if network else 1 + seed % 7) & np.array([1, 2, 4])
    if with_stores:
        data["storage"] = {f"S{k}": _random_store(rng) for k in range(rng.integers(1, 4))}
    if with_lost_load:
        data["lost_load_cost"] = [10_000, 30, 0, rng.integers(0, 25, periods).tolist()][
            rng.choice(4, p=[0.4, 0.2, 0.1, 0.3])
        ]
    if with_surplus:
        data["surplus_cost"] = float(rng.choice([0, 2, 500]))
    return _on_a_network(rng, data) if network else data


def scenario_case(seed, units=3, periods=4, ramps=False, most=4):
    """A random case with scenarios, and with none, one or both of lost load and surplus."""
    data = corner_case(seed, units, periods) if ramps else random_case(seed, units, periods)
    rng = np.random.default_rng([seed, 3])
    count, spread = int(rng.integers(1, most + 1)), 0.9 if seed % 4 == 3 else 0.15
    demand = (data["demand"] * rng.uniform(1 - spread, 1 + 1.5 * spread, (count, periods))).round(1)
    data |= {"scenarios": {"demand": demand.tolist()}, "period_hours": float(rng.choice([1, 0.5]))}
    if rng.random() < 0.5:
        data["scenarios"]["weights"] = rng.uniform(0.1, 3, count).tolist()
    if seed % 2:
        data["lost_load_cost"] = [10_000, 60, 10, 0, rng.integers(0, 25, periods).tolist()][rng.integers(5)]
    if seed % 4 > 1:
        data["surplus_cost"] = float(rng.choice([0, 2, 500]))
    return data


def emission_case(seed, units=3, periods=4, kind="plain"):
    """A random case whose units emit, by curves that may fall before they rise, and have kinks of their own."""
    make = {"plain": random_case, "ramps": corner_case, "parts": parts_case}[kind]
    return _with_emissions(np.random.default_rng([seed, 4]), make(seed, units, periods))


PARTS = ("ramps", "storage", "lost_load", "surplus", "network", "price", "cap", "demand scenarios", "wind scenarios")


def combined_case(seed, parts, units=3, periods=4):
    """A random case with just these of the `PARTS`. A cap lies a little below what the units would emit anyway."""
    data = (corner_case if "ramps" in parts else random_case)(seed, units, periods)
    rng, demand = np.random.default_rng([seed, 5]), np.array(data["demand"])
    data["period_hours"] = float(rng.choice([1, 0.5]))
    if "storage" in parts:
        data["storage"] = {f"S{k}": _random_store(rng) for k in range(rng.integers(1, 3))}
    if "lost_load" in parts:
        data["lost_load_cost"] = [1000, 30, rng.integers(0, 25, periods).tolist()][rng.integers(3)]
    if "surplus" in parts:
        data["surplus_cost"] = float(rng.choice([0, 2, 500]))
    if "price" in parts or "cap" in parts:
        data = _with_emissions(rng, data) | {"emission_price": 4.0 if "price" in parts else 0.0}
    if "cap" in parts:
        data["emission_cap"] = float(periods * 55 + rng.uniform(0.1, 0.6) * demand.sum())
    scenarios, count = {}, int(rng.integers(2, 4))
    if "demand scenarios" in parts:
        scenarios["demand"] = (demand * rng.uniform(0.85, 1.15, (count, periods))).round(1).tolist()
    if "wind scenarios" in parts:
        limits = {"power_output_minimum": (0.1 * demand).tolist(), "power_output_maximum": (0.2 * demand).tolist()}
        data["renewable_generators"]["sun"] = limits
        scenarios["renewables"] = {"sun": (demand * rng.uniform(0, 0.4, (count, periods))).round(1).tolist()}
    if scenarios:
        data["scenarios"] = scenarios | {"weights": rng.uniform(0.2, 3, count).tolist()}
    return _on_a_network(rng, data) if "network" in parts else data


def _with_emissions(rng, data):
    for member in data["thermal_generators"].values():
        low, high = member["power_output_minimum"], member["power_output_maximum"]
        curved = member.get("quadratic_production", {}).get("quadratic")
        kinked, slope = len(member.get("piecewise_production", ())) > 2, float(rng.choice([-0.3, 0.2, 0.5, 1]))
        member["startup_emission"] = float(rng.choice([0, 6]))
        if not curved and rng.random() < 0.6:
            mw = np.unique([low, *rng.uniform(low, high, 2).round(1), high])
            tonnes = 25 + np.append(0, np.cumsum((slope + 0.4 * np.arange(len(mw) - 1)) * np.diff(mw)))
            member["piecewise_emission"] = [
                {"mw": m, "cost": t} for m, t in zip(mw.tolist(), tonnes.tolist(), strict=True)
            ]
        elif rng.random() < 0.9:
            member["quadratic_emission"] = quadratic(30, slope, 0 if kinked else float(rng.choice([0, 0.01])))
    data["thermal_generators"]["U0"]["startup_emission"] = 2.0
    return data


def _on_a_network(rng, data):
    """A ring of three buses with a fourth on a spur, sometimes with a second line or a series capacitor."""
    shares, peak = rng.permutation([0.6, 0.35, 0.15, -0.1]), max(data["demand"])
    data["buses"] = {
        bus: {"demand": (share * np.array(data["demand"])).tolist()} for bus, share in zip("abcd", shares, strict=True)
    }
    for key in ("thermal_generators", "renewable_generators", "storage"):
        data[key] = {name: one | {"bus": str(rng.choice([*"abcd"]))} for name, one in data.get(key, {}).items()}
    data["lines"] = {}
    for name in ["ab", "bc", "ca", "dc", "ba"][: rng.integers(4, 6)]:
        line = {"from": name[0], "to": name[1], "reactance": float(rng.choice([0.1, 0.2, 0.5]))}
        limits = {"limit": peak * rng.uniform(0.2, 0.8), "emergency_limit": peak * rng.uniform(0.35, 1)}
        data["lines"][name] = line | {key: round(mw, 1) for key, mw in limits.items() if rng.random() < 0.8}
    if rng.random() < 0.2:
        data["lines"]["ca"]["reactance"] = -0.03
    data["contingencies"] = [name for name in data["lines"] if name != "dc" and rng.random() < 0.5]
    return data | ({"overload_cost": float(rng.choice([3, 40, 5000]))} if rng.random() < 0.4 else {})


def _random_store(rng):
    capacity = float(rng.choice([0, 10, 30, 80], p=[0.05, 0.3, 0.35, 0.3]))
    lowest = capacity * float(rng.choice([0, 0, 0.2]))
    made = store(capacity=capacity, level_minimum=lowest, level_t0=float(rng.choice([lowest, capacity / 2, capacity])))
    for way in ("charge", "discharge"):
        made[f"{way}_limit"] = float(rng.choice([0, 5, 15, 40], p=[0.05, 0.3, 0.35, 0.3]))
        made[f"{way}_efficiency"] = float(rng.choice([1, 0.95, 0.6]))
    if rng.random() < 0.4:
        made["level_end_minimum"] = capacity * float(rng.choice([0, 0.6]))
    return made


# B pays for itself in the scenarios to plan on, and not in those of the test.
RISKY = case([80], A=unit(), B=unit(unit_on_t0=0, quadratic_production=quadratic(150, 3, 0))) | {
    "lost_load_cost": 40,
    "scenarios": {"demand": [[60], [120]], "weights": [3, 1]},
    "test_scenarios": {"demand": [[50], [90], [104], [100]]},
}
A_ALONE, BOTH = [[1], [0]], [[1], [1]]


CLEAN_AND_DIRTY = case(
    [100],
    Dirty=unit(quadratic_emission=quadratic(0, 1, 0)),
    Clean=unit(
        unit_on_t0=0,
        quadratic_production=quadratic(5, 5, 0),
        quadratic_emission=quadratic(0, 0.2, 0),
        startup_emission=3,
    ),
)


def built_in_solvers():
    """The names of those that take runs with one objective."""
    names = [name for name, [entry, *_] in installed().items() if is_built_in(entry.module)]
    return [name for name in names if find_plugin(name).solver.objectives != 2]


def slow_unless(is_quick, *values):
    """A test's parameters. Of many like ones, `make test` takes a few, and `make test-slow` the rest."""
    return pytest.param(*values, marks=() if is_quick else pytest.mark.slow)


def solve_here(case, solver, **options):
    """A run in this process, which spares the test a worker's start."""
    return ucbench.solve(case, solver, isolated=False, **options)
