"""Units as papers tabulate them: a quadratic cost, a hot and a cold start, and a signed initial status."""

from collections.abc import Mapping
from typing import Any, Literal

HotStart = Literal["standard", "short"]

HOT_START_RULES: dict[HotStart, str] = {
    "standard": "hot if hours off ≤ minimum down + cold-start hours",
    "short": "hot if hours off ≤ cold-start hours",
}


def classic_unit(row: Mapping[str, float], hot_start: HotStart) -> dict[str, Any]:
    """One unit of a case file, from a row with the columns of cases/kazarlis.toml."""
    min_down, status = row["min_down"], row["status"]
    first_cold = row["cold_hours"] + 1 + (min_down if hot_start == "standard" else 0)
    hot = [{"lag": min_down, "cost": row["hot_cost"]}] if first_cold > min_down else []
    return {
        "power_output_minimum": row["p_min"],
        "power_output_maximum": row["p_max"],
        "time_up_minimum": row["min_up"],
        "time_down_minimum": min_down,
        "unit_on_t0": int(status > 0),
        "time_up_t0": max(status, 0),
        "time_down_t0": max(-status, 0),
        "startup": [*hot, {"lag": max(first_cold, min_down), "cost": row["cold_cost"]}],
        "quadratic_production": {term: row[term] for term in ("constant", "linear", "quadratic")},
    }
