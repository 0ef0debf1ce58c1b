"""Making a case."""

import math
import os
from collections.abc import Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ucbench.api.arguments import PathLike, listed, optional_path, plain
from ucbench.errors import InputError
from ucbench.formats.case_json import case_to_json
from ucbench.loading.cases import (
    CaseLike,
    is_whole_case,
    note_unused_buses,
    on_one_bus,
    onto_network,
    read_case,
    read_onto_network,
    with_prices,
    with_warnings,
)
from ucbench.problem.problem import Problem
from ucbench.tables.sheets.sheet import Dialect, Sheet

if TYPE_CHECKING:
    from ucbench.tables.reading.case import TableCase

WHOLE_CASE_KEYS = {"thermal_generators", "Generators"}  # ours, and UnitCommitment.jl's


def convert(
    files: CaseLike | Sequence[PathLike] = (),
    *,
    units: Any = None,
    demand: Any = None,
    reserve: str | None = None,
    hot_start: Literal["standard", "short"] | None = None,
    columns: str | Sequence[str] = (),
    defaults: Mapping[str, float] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    ramp_rule: Literal["pglib", "running", "plain"] | None = None,
    round_hours: bool = False,
    period_hours: float | None = None,
    ignore_network: bool = False,
    network: PathLike | None = None,
    outages: bool = False,
    lost_load_cost: float | None = None,
    surplus_cost: float | None = None,
    emission_price: float | None = None,
    emission_cap: float | None = None,
    scenarios: Any = None,
    test_scenarios: Any = None,
    error: str | None = None,
    renewable_error: str | None = None,
    correlation: float | None = None,
    seed: int = 0,
    recipe: PathLike | None = None,
    write_recipe: PathLike | None = None,
) -> Problem:
    """A case from tables or from another format, as `ucbench convert` makes it.

    How the tables were read goes to the "ucbench" logger. The arguments that are not listed here are the command's
    options of the same names.

    Args:
        files: tables, or one whole case in any form that `load_case` takes.
        units: a file, a pandas frame, an array, a list or a dict.
        demand: the same, or a pandas series.
        reserve: such as "10%" or "50MW".
        period_hours: the length of a period. The units' hours, hourly costs and ramps are converted to it.
        network: a MATPOWER file to put the case on.
        outages: the case must survive the loss of any one line of that network.
        lost_load_cost: in $/MWh, in place of the case's own. So is `surplus_cost`.
        emission_price: in $/t, in place of the case's own. So is `emission_cap`, in tonnes.
        scenarios: a table of samples, a (scenarios, periods) array, or a number to draw. So is `test_scenarios`.
            Renewables have tables of their own, as in `{"demand": "load.csv", "renewables": {"wind": "wind.csv"}}`.
        error: the standard deviation of the drawn demand, such as "5%" or "30MW". So is `renewable_error`.
        correlation: of the errors in neighbouring periods; by default 0.9.
    """
    from ucbench.loading.uncertainty import Uncertainty, with_uncertainty
    from ucbench.tables.convert import case_by_recipe, case_of_tables

    named, is_case = _files_or_case(files)
    paths, demand = [*filter(None, [_source(units, "units")]), *named], _source(demand, "demand")
    if is_case and (len(paths) > 1 or recipe is not None):
        raise InputError("A whole case takes no other tables, and no recipe.")
    dialect = Dialect(encoding, delimiter, decimal)
    conventions = _conventions(reserve, hot_start, ramp_rule, round_hours, period_hours)
    if outages and network is None:
        raise InputError("--outages goes with --network FILE.m.")

    has_samples = any(one is not None and not isinstance(one, Integral) for one in (scenarios, test_scenarios))
    of_tables = () if has_samples else columns  # --columns may be meant for a table of samples alone

    if recipe is not None:
        if of_tables or write_recipe or dialect != Dialect() or any(isinstance(one, Sheet) for one in (*paths, demand)):
            raise InputError(
                f"The recipe {recipe} says how the tables are read. Edit it, in place of the other options."
            )
        case = case_by_recipe(Path(recipe), [*paths, *filter(None, [demand])], conventions, defaults)
        problem = _place_tables(case, ignore_network, network, outages)
    elif not paths:
        raise InputError("Name at least one file, or a recipe.")
    elif is_case or (isinstance(paths[0], str) and is_whole_case(paths[0])):
        problem = _place_whole_case(paths[0], ignore_network, network, outages)
        if len(paths) > 1 or any([demand, conventions, of_tables, defaults, write_recipe]):
            name = problem.name if is_case else paths[0]
            raise InputError(f"{name} is a whole case, so it takes no other tables or options. Edit it as .xlsx.")
    else:
        case = case_of_tables(
            paths, demand, conventions, listed(columns), defaults, dialect, optional_path(write_recipe), ignore_network
        )
        problem = _place_tables(case, ignore_network, network, outages)

    prices = {"lost_load_cost": lost_load_cost, "surplus_cost": surplus_cost}
    prices |= {"emission_price": emission_price, "emission_cap": emission_cap}
    priced = with_prices(problem, **{key: plain(value) for key, value in prices.items()})
    uncertainty = Uncertainty(scenarios, test_scenarios, error, correlation, seed, renewable_error, listed(columns))
    return with_uncertainty(priced, uncertainty, dialect)


def _files_or_case(files: CaseLike | Sequence[PathLike]) -> tuple[list[Any], bool]:
    """The first argument of `convert` as a list, and whether it is a case in memory."""
    named = listed(files)
    if isinstance(files, Problem) or (isinstance(files, Mapping) and not WHOLE_CASE_KEYS.isdisjoint(files)):
        return named, True
    if not all(isinstance(file, str | os.PathLike) for file in named) or hasattr(files, "shape"):
        raise InputError("The first argument takes files or a case. Give other data as units= and demand=.")
    return [os.fspath(file) for file in named], False


def _source(data: Any, name: str) -> Any:
    """A file's name, or a sheet made of data in memory."""
    from ucbench.tables.sheets.memory import sheet_of_data

    if data is None or isinstance(data, str | os.PathLike):
        return data and os.fspath(data)
    return sheet_of_data(data, name)


def _conventions(
    reserve: str | None, hot_start: str | None, ramp_rule: str | None, round_hours: bool, period_hours: float | None
) -> dict[str, Any]:
    """The options that were given, as keys of a recipe."""
    told = {"reserve": reserve, "hot_start": hot_start, "ramp_rule": ramp_rule}
    conventions: dict[str, Any] = {name: str(value) for name, value in told.items() if value is not None}
    if round_hours:
        conventions["round_hours"] = True
    if period_hours is not None:
        conventions |= {"period_hours": _in_whole_minutes(plain(period_hours)), "time_unit": "hour"}
    return conventions


def _place_tables(case: "TableCase", ignore_network: bool, network: PathLike | None, outages: bool) -> Problem:
    """The case of some tables: on its own network, on one bus, or on a MATPOWER network."""
    problem = with_warnings(on_one_bus(case.problem) if ignore_network else case.problem)
    placed = case_to_json(problem) if ignore_network else case.keys
    if network is not None:
        return onto_network(problem, placed, Path(network), outages)
    note_unused_buses(problem, placed)
    return problem


def _place_whole_case(case: CaseLike, ignore_network: bool, network: PathLike | None, outages: bool) -> Problem:
    if network is None:
        return read_case(case, ignore_network)
    return read_onto_network(read_case(case, True) if ignore_network else case, Path(network), outages)


def _in_whole_minutes(hours: Any) -> Any:
    """0.083 stands for five minutes, of which an hour has exactly twelve."""
    if isinstance(hours, float) and 0 < hours < 1 and math.isclose(60 * hours, round(60 * hours), rel_tol=0.005):
        return round(60 * hours) / 60
    return hours
