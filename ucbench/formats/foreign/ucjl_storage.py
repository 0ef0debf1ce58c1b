"""UnitCommitment.jl's storage units, as far as they are stores of ours."""

from collections.abc import Iterator
from typing import Any

from ucbench.formats.foreign.ucjl_schema import StorageUnit

_KEYS = {
    "charge_limit": "most_charge",
    "discharge_limit": "most_discharge",
    "capacity": "highest",
    "level_minimum": "lowest",
    "charge_efficiency": "charge_efficiency",
    "discharge_efficiency": "discharge_efficiency",
}


def store_of(unit: StorageUnit) -> dict[str, Any]:
    """The store in a case file. Unless the file gives a final level, the store may end at its minimum."""
    store = {key: getattr(unit, name)[0] for key, name in _KEYS.items()}
    last = store["level_minimum"] if unit.lowest_at_the_end is None else unit.lowest_at_the_end
    return store | {"level_t0": unit.initial, "level_end_minimum": last}


def beyond_our_stores(unit: StorageUnit) -> Iterator[str]:
    if any(unit.charge_cost) or any(unit.discharge_cost):
        yield "storage with a cost of charging or discharging"
    if any(unit.loss):
        yield "storage that loses energy while it stands"
    if any(unit.least_charge) or any(unit.least_discharge):
        yield "storage with a minimum rate"
    if not all(unit.both_at_once):
        yield "storage that may not charge and discharge at once"
    if any(len(set(getattr(unit, name))) > 1 for name in _KEYS.values()):
        yield "storage whose limits change by the period"
    if unit.highest_at_the_end is not None and unit.highest_at_the_end < unit.highest[-1]:
        yield "storage with a maximum of its own for the last period"
    if unit.initial < unit.lowest[0] or unit.initial > unit.highest[0]:
        yield "storage that begins outside its limits"
