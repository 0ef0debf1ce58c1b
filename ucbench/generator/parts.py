"""Random data for the parts of the model."""

from typing import Any

import numpy as np

_SHARE_OF_THE_PEAK = 0.12  # that all stores together can give


def random_stores(rng: np.random.Generator, count: int, peak: float) -> dict[str, Any]:
    """Batteries of two to four hours and pumped hydro of six to ten, in turn. Each begins and ends half full."""
    stores = {}
    for k, share in enumerate(rng.dirichlet(np.full(count, 8.0))):
        kind, hours, efficiency = ("hydro", (6, 10), (0.85, 0.9)) if k % 2 else ("battery", (2, 4), (0.92, 0.96))
        power = max(round(share * _SHARE_OF_THE_PEAK * peak, 1), 0.1)
        capacity = round(power * rng.uniform(*hours), 1)
        stores[f"{kind}{k // 2 + 1}"] = {
            "charge_limit": power,
            "discharge_limit": power,
            "capacity": capacity,
            "level_t0": capacity / 2,
            "charge_efficiency": round(rng.uniform(*efficiency), 3),
            "discharge_efficiency": round(rng.uniform(*efficiency), 3),
        }
    return stores


def random_emissions(rng: np.random.Generator, unit: dict[str, Any], per_mw: float) -> dict[str, Any]:
    """In the form of the unit's fuel curve. `per_mw` is what it emits in a period at full load, in tonnes."""
    p_max = unit["power_output_maximum"]
    idle, rise = rng.uniform(0.05, 0.15), rng.uniform(0.1, 0.3)  # shares of that
    terms = {
        "constant": idle * per_mw * p_max,
        "linear": (1 - idle - rise) * per_mw,
        "quadratic": rise * per_mw / p_max,
    }
    curve: dict[str, Any] = {"quadratic_emission": {term: float(f"{value:.4g}") for term, value in terms.items()}}
    if points := unit.get("piecewise_production"):
        tonnes = np.polynomial.Polynomial([*terms.values()])
        curve = {"piecewise_emission": [{"mw": p["mw"], "cost": float(f"{tonnes(p['mw']):.7g}")} for p in points]}
    return curve | {"startup_emission": round(rng.uniform(0.2, 0.6) * p_max, 1)}
