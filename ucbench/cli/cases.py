"""The commands that list and make cases, and show their records."""

import json
import os
import re
from pathlib import Path
from typing import Annotated, Literal

import typer

import ucbench
from ucbench.cli.options import Case, Decimal, Delimiter, Encoding, Objectives, Recipe, WriteRecipe, say, show
from ucbench.errors import InfeasibleCase, InputError
from ucbench.report.blocks import Table
from ucbench.report.numbers import counted, money, percent

LostLoadCost = Annotated[float | None, typer.Option(metavar="$/MWh", help="Demand may go unserved.")]
SurplusCost = Annotated[float | None, typer.Option(metavar="$/MWh", help="Output may exceed the demand.")]
Scenarios = Annotated[
    list[str] | None,
    typer.Option(metavar="N|FILE", help="To plan on: a count to draw, or a table of MW. NAME=FILE is a renewable's."),
]
TestScenarios = Annotated[list[str] | None, typer.Option(metavar="N|FILE", help="The same, but hidden from solvers.")]
Error = Annotated[str | None, typer.Option(metavar="5%|30MW", help="The standard deviation of the drawn demand.")]
RenewableError = Annotated[str | None, typer.Option(metavar="20%|30MW", help="The same, for each renewable.")]
Correlation = Annotated[float | None, typer.Option(metavar="R", help="Of their errors in time. Default: 0.9.")]


def convert(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE...", help="Tables, FILE:SHEET, or one case to rewrite.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="case.json, or an editable case.xlsx.")] = None,
    demand: Annotated[str | None, typer.Option(metavar="FILE", help="The table that holds the demand.")] = None,
    reserve: Annotated[str | None, typer.Option(metavar="10%|50MW", help="In place of a reserve column.")] = None,
    hot_start: Annotated[Literal["standard", "short"] | None, typer.Option(help="Default: standard.")] = None,
    ramp_rule: Annotated[Literal["pglib", "running", "plain"] | None, typer.Option(help="Default: pglib.")] = None,
    columns: Annotated[
        list[str] | None, typer.Option(metavar="FIELD,...", help="The columns in order, or HEADER=FIELD pairs.")
    ] = None,
    default: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=VALUE", help="For a missing column, and for empty cells.")
    ] = None,
    round_hours: Annotated[bool, typer.Option("--round-hours", help="Round minimum times up to whole hours.")] = False,
    period_hours: Annotated[
        float | None,
        typer.Option(metavar="H", help="The length of a period. Hourly costs, ramps and times are converted."),
    ] = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    decimal: Decimal = None,
    ignore_network: Annotated[bool, typer.Option("--ignore-network", help="Drop the case's buses and lines.")] = False,
    network: Annotated[
        Path | None, typer.Option(metavar="FILE.m", help="Put the case on this MATPOWER network.")
    ] = None,
    outages: Annotated[bool, typer.Option("--outages", help="With --network: any one line may go out (N-1).")] = False,
    lost_load_cost: LostLoadCost = None,
    surplus_cost: SurplusCost = None,
    emission_price: Annotated[float | None, typer.Option(metavar="$/t", help="Added to the cost.")] = None,
    emission_cap: Annotated[float | None, typer.Option(metavar="TONNES", help="Over the whole horizon.")] = None,
    scenarios: Scenarios = None,
    test_scenarios: TestScenarios = None,
    error: Error = None,
    renewable_error: RenewableError = None,
    correlation: Correlation = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Of drawn scenarios.")] = 0,
    recipe: Recipe = None,
    write_recipe: WriteRecipe = None,
) -> None:
    """Make a case of your own tables, or write any case as JSON or as a workbook."""
    from ucbench.formats.files import require_writable
    from ucbench.problem.capacity import require_capacity

    if out is not None:
        tables = [_renewable_and_file(one)[1] for one in [*(scenarios or []), *(test_scenarios or [])]]
        others = filter(None, [demand, str(network or ""), *tables])
        require_writable(out, inputs=_inputs([*(files or []), *others], recipe))
    if out == write_recipe:
        raise InputError("Name the case with --out FILE, and a recipe, if you want one, with another.")
    problem = ucbench.convert(
        files or (),
        demand=demand,
        reserve=reserve,
        hot_start=hot_start,
        columns=columns or (),
        defaults=dict(map(_default, default or [])),
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        ramp_rule=ramp_rule,
        round_hours=round_hours,
        period_hours=period_hours,
        ignore_network=ignore_network,
        network=network,
        outages=outages,
        lost_load_cost=lost_load_cost,
        surplus_cost=surplus_cost,
        emission_price=emission_price,
        emission_cap=emission_cap,
        scenarios=_samples(scenarios),
        test_scenarios=_samples(test_scenarios),
        error=error,
        renewable_error=renewable_error,
        correlation=correlation,
        seed=seed,
        recipe=recipe,
        write_recipe=write_recipe,
    )
    if out is not None:
        ucbench.save_case(problem, out)
    size = f"{counted(problem.shape[0], 'unit')}, {counted(problem.shape[1], 'period')}"
    if grid := problem.network:
        size += f", {len(grid.buses):,} buses, {counted(len(grid.lines), 'line')}"
        size += f", {counted(len(grid.contingencies), 'outage')}"
    if problem.storage:
        size += f", {counted(len(problem.storage.stores), 'store')}"
    for samples, noun in ((problem.scenarios, "scenario"), (problem.test_scenarios, "test scenario")):
        if samples:
            size += f", {counted(len(samples.demand), noun)}"
    say(f"Wrote {out}: {size}." if out else f"It gives {size}.", err=True)
    try:
        require_capacity(problem)
    except InfeasibleCase as warning:
        say(f"Warning: {warning}", err=True)


def _samples(given: list[str] | None) -> object:
    """As `ucbench.convert` takes them."""
    tables = dict(map(_renewable_and_file, given or []))
    demand = tables.pop(None, None)
    is_count = demand is not None and re.fullmatch(r"-?[0-9]{1,18}", demand)
    if is_count and tables:
        raise InputError("Give either a count of scenarios to draw, or tables of them.")
    if tables:
        return {"demand": demand, "renewables": tables}
    return int(demand) if demand and is_count else demand


def _renewable_and_file(given: str) -> tuple[str | None, str]:
    name, sign, file = given.partition("=")
    is_a_file = os.path.exists(given) or os.path.exists(given.rpartition(":")[0])  # noqa: PTH110 (Path's can raise)
    return (name, file) if sign and not is_a_file else (None, given)


def _inputs(files: list[str], recipe: Path | None) -> list[object]:
    from ucbench.tables.recipe import read_recipe
    from ucbench.tables.sheets.opening import file_and_sheet

    named = [table.file for table in read_recipe(recipe).tables] if recipe else []
    return [*(file_and_sheet(file)[0] for file in files), recipe, *named]


def _default(assignment: str) -> tuple[str, float]:
    field, _, value = assignment.partition("=")
    try:
        return field, float(value)
    except ValueError:
        raise InputError(f"--default takes FIELD=NUMBER, not {assignment!r}.") from None


def cases() -> None:
    """List the cases that go by a name, with their records."""
    from ucbench.formats.bundled import classics
    from ucbench.loading.names import PGLIB_EXTRA, case_names
    from ucbench.problem.classic import HOT_START_RULES
    from ucbench.records.book import records

    rows = []
    for name in case_names():
        rule = classics()[name].hot_start if name in classics() else ""
        if known := records().get(name):
            gap = "optimal" if known.is_optimal else percent(known.gap)
            rows.append([name, f"{known.units:,}", str(known.periods), rule, money(known.cost), gap])
        else:
            rows.append([name, "", "", rule, "", ""])
    notes = [f"{rule}: a start is {meaning}." for rule, meaning in HOT_START_RULES.items()]
    if not any(name.startswith("pglib/") for name in case_names()):
        notes.append(PGLIB_EXTRA)
    header = ["Case", "Units", "Periods", "Hot-start rule", "Record", "Proved within %"]
    show(Table("Cases", header, {"": rows}, notes, text_columns=(0, 3)))


def record(
    case: Case,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the schedule: .json, .csv or .xlsx.")] = None,
    objectives: Objectives = None,
) -> None:
    """Show the best known cost of a case, and the best proved bound."""
    from ucbench.formats.files import require_writable
    from ucbench.harness.study import Study
    from ucbench.loading.schedules import save_schedule
    from ucbench.records.book import find_record, record_schedule, records

    if out is not None:
        require_writable(out, inputs=[case])
    if objectives and Study().extended([], [], {"objectives": objectives}).objectives:
        _front_record(ucbench.load_case(case), out)
        return
    # Only writing the schedule takes the case itself, which need not be at hand.
    problem = None if out is None and case in records() else ucbench.load_case(case)
    if (known := find_record(problem) if problem else records()[case]) is None:
        say(f"There is no record for {case}. The solver dive would give it a schedule and a bound.")
        raise typer.Exit(1)
    say(f"{known.name}: {counted(known.units, 'unit')}, {counted(known.periods, 'period')}")
    say(f"Cost: {money(known.cost)} ({known.found_by})")
    say(f"Lower bound: {money(known.lower_bound)} ({known.proved_by})")
    say("It is optimal." if known.is_optimal else f"It is within {percent(known.gap)}% of the optimum.")
    if known.test_bound is not None:
        say(f"Lower bound on any tested cost: {money(known.test_bound)} ({known.test_proved_by})")
    if problem and out:
        schedule = record_schedule(problem, known)
        if not (verdict := ucbench.check(problem, schedule)).feasible:
            raise InputError(f"The record's schedule breaks {verdict.violations[0]}. Please report this.")
        story = {"case": known.name, "cost": verdict.cost, "lower_bound": min(known.lower_bound, verdict.cost)}
        save_schedule(problem, schedule, out, story | known.model_dump(include={"found_by", "proved_by"}))
        say(f"Wrote {out}.", err=True)


def _front_record(problem: "ucbench.Problem", out: Path | None) -> None:
    from ucbench.formats.files import write_atomically
    from ucbench.harness.fronts import front_file
    from ucbench.records.fronts import find_front, record_front
    from ucbench.report.data.yardstick import Yardstick

    if out is not None and out.suffix.lower() != ".json":
        raise InputError(f"{out}: a front is written as .json.")
    if (known := find_front(problem)) is None:
        say(f"There is no record of a front for {problem.name}. The solver frontier would give it one, and a bound.")
        raise typer.Exit(1)
    say(f"{known.name}: a front of {len(known.points):,} schedules ({known.found_by})")
    for end, (cost, tonnes) in (("Cheapest", known.points[0]), ("Cleanest", known.points[-1])):
        say(f"{end}: {money(cost)} $ and {money(tonnes)} t")
    band = Yardstick(known.points, known.bounds).gap(known.points)
    say(f"Its hypervolume is within {band:.3f}% of that of a proved outer bound on the true front.")
    if out:
        write_atomically(out, json.dumps(front_file(problem, record_front(problem, known), {"case": known.name})))
        say(f"Wrote {out}.", err=True)


def generate(
    units: Annotated[int, typer.Option(metavar="N")] = 20,
    periods: Annotated[int, typer.Option(metavar="T")] = 24,
    seed: Annotated[int, typer.Option(metavar="S")] = 0,
    ramps: Annotated[bool, typer.Option("--ramps", help="With ramp, start-up and shut-down limits.")] = False,
    piecewise: Annotated[bool, typer.Option("--piecewise", help="Piecewise linear costs, not quadratic.")] = False,
    renewables: Annotated[bool, typer.Option("--renewables", help="With wind, solar and hydro.")] = False,
    emissions: Annotated[bool, typer.Option("--emissions", help="With emission curves.")] = False,
    storage: Annotated[int, typer.Option(metavar="N", help="With this many stores.")] = 0,
    lost_load_cost: LostLoadCost = None,
    surplus_cost: SurplusCost = None,
    buses: Annotated[int, typer.Option(metavar="N", help="On a network of this many buses, with N-1 limits.")] = 1,
    period_hours: Annotated[float, typer.Option(metavar="H", help="The length of a period.")] = 1.0,
    scenarios: Scenarios = None,
    test_scenarios: TestScenarios = None,
    error: Error = None,
    renewable_error: RenewableError = None,
    correlation: Correlation = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: standard output.")] = None,
) -> None:
    """Make a feasible case whose units all differ."""
    from ucbench.loading.cases import case_text

    problem = ucbench.generate(
        units,
        periods,
        seed,
        ramps=ramps,
        piecewise=piecewise,
        renewables=renewables,
        emissions=emissions,
        storage=storage,
        lost_load_cost=lost_load_cost,
        surplus_cost=surplus_cost,
        period_hours=period_hours,
        buses=buses,
        scenarios=_samples(scenarios),
        test_scenarios=_samples(test_scenarios),
        error=error,
        renewable_error=renewable_error,
        correlation=correlation,
    )
    if out is None:
        print(case_text(problem), end="")
    else:
        ucbench.save_case(problem, out)
