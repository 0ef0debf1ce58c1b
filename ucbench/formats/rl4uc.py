"""The cases rl4uc/UNITS/DATE, made from the figures in cases/rl4uc.toml."""

from typing import Any

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.problem.classic import initial_state

SIZES = (10, 20, 30)

_PERIODS_AN_HOUR = 2


def rl4uc_case(figures: dict[str, Any], classic_units: list[dict[str, float]], size: int, date: str) -> dict[str, Any]:
    """The test scenarios are rl4uc's own. Those to plan on come from the same process, with the date for a seed."""
    copies, day = size // len(classic_units), figures["days"][date]
    forecast = copies * np.column_stack([day["demand"], day["wind"]])
    limits = figures["least_demand"], copies * sum(row["p_max"] for row in classic_units)

    def net_demand(errors: Floats, decimals: int) -> Any:
        demand, wind = np.moveaxis(np.maximum(forecast + copies * errors, 0), -1, 0)
        return np.clip(demand - wind, *limits).round(decimals).tolist()

    planning, testing = (
        _errors(figures["errors"], seed, len(forecast))
        for seed in (int(date.replace("-", "")), figures["errors"]["test_seed"])
    )
    return {
        "description": f"The test day {date} of rl4uc (de Mars and O'Sullivan, 2021), with its own test samples.",
        "time_periods": len(forecast),
        "period_hours": 1 / _PERIODS_AN_HOUR,
        "demand": net_demand(np.zeros(forecast.shape), 6),
        "reserves": [0.0] * len(forecast),
        "thermal_generators": _units(classic_units, copies),
        "lost_load_cost": figures["lost_load_cost"],
        "surplus_cost": 0,
        "scenarios": {"demand": net_demand(planning, 2)},
        "test_scenarios": {"demand": net_demand(testing, 6)},
    }


def _errors(process: dict[str, Any], seed: int, periods: int) -> Floats:
    """(samples, periods, 2), from a history of zeros. NumPy's legacy generator never changes its stream."""
    noise = np.random.RandomState(seed).standard_normal((process["samples"], periods, 2)) * process["deviations"]
    errors = noise.copy()
    lags = list(enumerate(zip(process["autoregressive"], process["moving_average"], strict=True), start=1))
    for t in range(periods):
        for lag, (of_error, of_noise) in lags[:t]:
            errors[:, t] += of_error * errors[:, t - lag] + of_noise * noise[:, t - lag]
    return np.asarray(errors)


def _units(rows: list[dict[str, float]], copies: int) -> dict[str, Any]:
    """In rl4uc's order, with the copies of a unit together. They are named as in kazarlis20: G1, G11, G2, G12, ..."""
    return {f"G{copy * len(rows) + k}": _unit(row) for k, row in enumerate(rows, 1) for copy in range(copies)}


def _unit(row: dict[str, float]) -> dict[str, Any]:
    """In half-hours, and every start is hot."""
    return {
        "power_output_minimum": row["p_min"],
        "power_output_maximum": row["p_max"],
        "time_up_minimum": row["min_up"] * _PERIODS_AN_HOUR,
        "time_down_minimum": row["min_down"] * _PERIODS_AN_HOUR,
        **initial_state(row["status"] * _PERIODS_AN_HOUR),
        "startup": [{"lag": 1, "cost": row["hot_cost"]}],
        "quadratic_production": {term: row[term] / _PERIODS_AN_HOUR for term in ("constant", "linear", "quadratic")},
    }
