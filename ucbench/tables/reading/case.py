"""A case, by its recipe."""

import logging
from pathlib import Path
from typing import Any, NamedTuple

from ucbench.errors import InputError
from ucbench.formats.case_json import case_from_json, without_buses
from ucbench.problem.problem import Problem
from ucbench.tables.reading.fleet import Fleet
from ucbench.tables.reading.hours import hourly_data
from ucbench.tables.reading.parts import parts_of
from ucbench.tables.reading.table import Located, Opener, open_table
from ucbench.tables.reading.units import unit_records
from ucbench.tables.recipe import RampConvention, Recipe

log = logging.getLogger("ucbench")

RAMP_RULES: dict[RampConvention, str] = {
    "pglib": "ramps count above Pmin, so a unit may start at Pmin plus one ramp",
    "running": "ramps bind only between two running hours",
    "plain": "ramps limit the change in total output, at a start and a stop too",
}
_TIME_UNITS = {
    "hour": "The units' times are read as hours, and their costs and ramps as per hour. They are converted to periods.",
    "period": "Times count in periods; fuel and ramps are per period.",
}


class TableCase(NamedTuple):
    problem: Problem
    keys: dict[str, Any]  # as in a case file, but the units keep their buses even if there is no network


def read_case(recipe: Recipe, opener: Opener = open_table) -> TableCase:
    if not recipe.units:
        raise InputError("The recipe has no table [[units]], so it gives no case.")
    units, hours = ([Located(table, opener(table)) for table in tables] for tables in (recipe.units, recipe.hours))
    ramp_rule = recipe.ramp_rule or "pglib"
    fleet = Fleet(unit_records(units), recipe)
    case = parts_of({"thermal_generators": fleet.units(), **hourly_data(hours, recipe)}, recipe, opener)
    if recipe.period_hours not in (None, 1):
        log.warning("A period lasts %g h. %s", recipe.period_hours, _TIME_UNITS[recipe.time_unit or "period"])
    if any({"ramp_up_limit", "ramp_down_limit"} & unit.keys() for unit in case["thermal_generators"].values()):
        others = "; ".join(
            f"--ramp-rule {rule}: {meaning}" for rule, meaning in RAMP_RULES.items() if rule != ramp_rule
        )
        how = "Ramp rule" if recipe.ramp_rule else "Default: ramp rule"
        log.warning("%s %s: %s. Or %s.", how, ramp_rule, RAMP_RULES[ramp_rule], others)

    files = ", ".join(dict.fromkeys(Path(table.file).name for table in (*recipe.units, *recipe.hours)))
    conventions = [f"{fleet.rule} hot-start rule"] if fleet.rule else []
    if ramp_rule == "plain":
        conventions.append("plain ramps")
    case["description"] = f"{', '.join([f'Converted from {files}', *conventions])}."
    case["ramp_rule"] = "pglib" if ramp_rule == "pglib" else "running"
    blamed = dict.fromkeys(table.file for table in (recipe.units[0], *recipe.storage, *recipe.buses, *recipe.lines))
    data = case if case["buses"] or case["lines"] or "overload_cost" in case else without_buses(case)
    return TableCase(case_from_json(data, recipe.name or Path(recipe.units[0].file).stem, " or ".join(blamed)), case)
