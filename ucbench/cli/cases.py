"""The commands about cases and schedules."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import ucbench
from ucbench.cli.options import Case, say, show
from ucbench.report.blocks import Table
from ucbench.report.numbers import counted, money


def check(
    case: Case,
    schedule: Annotated[Path, typer.Argument(metavar="SCHEDULE", help="A schedule file, or a run file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
    tolerance: Annotated[float, typer.Option(metavar="MW", help="Smaller breaches do not count.")] = 0.001,
) -> None:
    """Cost a schedule, and name every rule that it breaks."""
    verdict = ucbench.check(case, schedule, tolerance=tolerance)
    parts = {part: float(getattr(verdict, part).sum()) for part in ("fuel", "startup", "shutdown")}
    if as_json:
        answer = {
            "feasible": verdict.feasible,
            "cost": verdict.cost,
            "violations": list(map(asdict, verdict.violations)),
        }
        print(json.dumps(answer | {f"{part}_cost": cost for part, cost in parts.items()}, indent=1))
    else:
        say("Feasible." if verdict.feasible else f"Infeasible: {counted(len(verdict.violations), 'violation')}.")
        for violation in verdict.violations:
            say(f"  {violation}")
        fuel, startup, shutdown = map(money, parts.values())
        say(f"Cost: {money(verdict.cost)} (fuel {fuel}, start-up {startup}, shut-down {shutdown})")
    if not verdict.feasible:
        raise typer.Exit(1)


def cases() -> None:
    """List the bundled cases."""
    from ucbench.formats.bundled import bundled_cases, load_bundled
    from ucbench.formats.classic import HOT_START_RULES
    from ucbench.report.audit import proved_optimum

    rows = [
        [name, *map(str, load_bundled(name).shape), rule, money(proved_optimum(name))]
        for name, (_, rule) in bundled_cases().items()
    ]
    notes = [f"{rule}: a start is {meaning}." for rule, meaning in HOT_START_RULES.items()]
    header = ["Case", "Units", "Periods", "Hot-start rule", "Proved optimum"]
    show(Table("Bundled cases", header, {"": rows}, notes, text_columns=(0, 3)))


def generate(
    units: Annotated[int, typer.Option(metavar="N")] = 20,
    periods: Annotated[int, typer.Option(metavar="T", help="Hours.")] = 24,
    seed: Annotated[int, typer.Option(metavar="S")] = 0,
    ramps: Annotated[bool, typer.Option("--ramps", help="With ramp, start-up and shut-down limits.")] = False,
    piecewise: Annotated[bool, typer.Option("--piecewise", help="Piecewise linear costs, not quadratic.")] = False,
    renewables: Annotated[bool, typer.Option("--renewables", help="With wind, solar and hydro.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: standard output.")] = None,
) -> None:
    """Make a feasible case whose units all differ."""
    from ucbench.formats.cases import case_text

    problem = ucbench.generate(units, periods, seed, ramps=ramps, piecewise=piecewise, renewables=renewables)
    if out is None:
        print(case_text(problem), end="")
    else:
        ucbench.save_case(problem, out)
