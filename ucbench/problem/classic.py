"""Units as papers tabulate them: a quadratic cost, a hot and a cold start, and a signed initial status."""

from collections.abc import Mapping
from typing import Any, Literal

from ucbench.problem.parts.emissions import TERMS

HotStart = Literal["standard", "short"]

HOT_START_RULES: dict[HotStart, str] = {
    "standard": "hot if hours off ≤ minimum down + cold-start hours",
    "short": "hot if hours off ≤ cold-start hours",
}


def startup_entries(
    min_down: float, cold_hours: float, hot: float, cold: float, rule: HotStart
) -> list[dict[str, float]]:
    """The hot cost is kept even where no start can be hot, so that the other rule can still be tried."""
    first_cold = cold_hours + 1 + (min_down if rule == "standard" else 0)
    return [{"lag": min(min_down, first_cold - 1), "cost": hot}, {"lag": first_cold, "cost": cold}]


def initial_state(status: float) -> dict[str, float]:
    """The keys of a case file, from the hours that a unit has been on (+) or off (-)."""
    return {"unit_on_t0": int(status > 0), "time_up_t0": max(status, 0), "time_down_t0": max(-status, 0)}


def classic_unit(row: Mapping[str, float], hot_start: HotStart) -> dict[str, Any]:
    """One unit of a case file, from a row with the columns of cases/kazarlis.toml."""
    min_down = row["min_down"]
    return {
        "power_output_minimum": row["p_min"],
        "power_output_maximum": row["p_max"],
        "time_up_minimum": row["min_up"],
        "time_down_minimum": min_down,
        **initial_state(row["status"]),
        "startup": startup_entries(min_down, row["cold_hours"], row["hot_cost"], row["cold_cost"], hot_start),
        "quadratic_production": {term: row[term] for term in TERMS},
    } | ({"quadratic_emission": {term: row[f"emission_{term}"] for term in TERMS}} if "emission_linear" in row else {})
