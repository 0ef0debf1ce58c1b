"""A solution that UnitCommitment.jl wrote, as the keys of a schedule file."""

from typing import Any

from pydantic import Field

from ucbench.errors import InputError
from ucbench.validation import Number, Schema, validate

_INTEGRALITY = 1e-4  # a MILP solver's 0 and 1 are seldom exact
_OF_STORES = {"charge": "Storage charging rates (MW)", "discharge": "Storage discharging rates (MW)"}


class _Solution(Schema):
    open_to_other_keys = True

    on: dict[str, list[Number]] = Field(alias="Is on")


def is_ucjl_solution(data: Any) -> bool:
    return isinstance(data, dict) and "Is on" in data and "commitment" not in data


def schedule_of_ucjl(data: dict[str, Any], source: object, by_bus: bool) -> dict[str, Any]:
    power = data.get("Thermal production (MW)", data.get("Production (MW)"))
    if power is None:
        raise InputError(f"{source}: has 'Is on', but neither 'Thermal production (MW)' nor 'Production (MW)'.")
    commitment = {
        unit: [round(bit) if abs(bit - round(bit)) <= _INTEGRALITY else bit for bit in bits]
        for unit, bits in validate(_Solution, data, source).on.items()
    }
    schedule = {"commitment": commitment, "power": power, "renewable": data.get("Profiled production (MW)", {})}
    if isinstance(curtailed := data.get("Load curtail (MW)"), dict) and by_bus:
        schedule["unserved"] = curtailed
    return schedule | {key: data[name] for key, name in _OF_STORES.items() if name in data}
