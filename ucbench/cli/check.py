"""The referee's command."""

import json
import re
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import ucbench
from ucbench.cli.options import Case, Decimal, Delimiter, Encoding, Recipe, WriteRecipe, say
from ucbench.errors import InputError
from ucbench.report.numbers import counted, money

if TYPE_CHECKING:
    from ucbench.evaluation.claims import Claim


def check(
    case: Case,
    schedule: Annotated[
        str | None, typer.Argument(metavar="SCHEDULE", help="A JSON file, or a table of MW or of 0/1.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
    claimed: Annotated[str | None, typer.Option(metavar="COST", help="A published cost, as it was printed.")] = None,
    tolerance: Annotated[
        float | None, typer.Option(metavar="MW", help="Smaller breaches do not count. 0.001 for a case in MW.")
    ] = None,
    hours: Annotated[Literal["rows", "columns"] | None, typer.Option(help="Where a table has its hours.")] = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    decimal: Decimal = None,
    recipe: Recipe = None,
    write_recipe: WriteRecipe = None,
) -> None:
    """Cost a schedule, and name every rule that it breaks."""
    from ucbench.evaluation.claims import tolerance_for_rounding
    from ucbench.loading.schedules import load_schedule
    from ucbench.referee.verdict import costs_by_period, figures_of_the_test, violation_to_json
    from ucbench.report.sections.schedule_table import (
        cost_name,
        emission_summary,
        energies_of,
        energy_summary,
        trial_summary,
    )
    from ucbench.tables.sheets.sheet import Dialect

    problem = ucbench.load_case(case)
    loaded = load_schedule(problem, schedule, hours, Dialect(encoding, delimiter, decimal), recipe, write_recipe)
    verdict = ucbench.check(problem, loaded, tolerance=tolerance)
    claim = None if claimed is None else _examine(problem, loaded, claimed, verdict.cost)
    lenient = tolerance_for_rounding(problem, loaded, verdict)
    costs = {kind: float(dollars.sum()) for kind, dollars in costs_by_period(verdict).items()}
    energies = energies_of(problem, loaded)
    test_bound = _test_bound(problem)
    if as_json:
        answer = {
            "feasible": verdict.feasible,
            "cost": verdict.cost,
            "violations": list(map(violation_to_json, verdict.violations)),
        }
        answer |= {f"{kind}_cost": dollars for kind, dollars in costs.items()}
        answer |= {f"{key}_energy": mwh for key, mwh in energies.items()}
        if problem.emissions:
            answer["emissions"] = verdict.emissions
        if problem.test_scenarios:
            answer |= figures_of_the_test(verdict) | {"test_lower_bound": test_bound}
        print(json.dumps(answer | ({"claim": asdict(claim)} if claim else {}), indent=1))
    else:
        say("Feasible." if verdict.feasible else f"Infeasible: {counted(len(verdict.violations), 'violation')}.")
        for violation in verdict.violations:
            say(f"  {violation}")
        shares = (f"{cost_name(kind).lower()} {money(dollars, like=verdict.cost)}" for kind, dollars in costs.items())
        say(f"{'Expected cost' if problem.scenarios else 'Cost'}: {money(verdict.cost)} ({', '.join(shares)})")
        tonnes = emission_summary(problem, verdict.emissions)
        for line in [*tonnes, *energy_summary(problem, loaded), *trial_summary(problem, verdict, test_bound)]:
            say(line)
    if lenient:
        say(f"Every breach is as small as the table's rounding. --tolerance {lenient:g} accepts them.", err=as_json)
    if claim:
        say(_in_words(claim), err=as_json)
    if not verdict.feasible or (claim and not claim.matches):
        raise typer.Exit(1)


def _test_bound(problem: "ucbench.Problem") -> float | None:
    from ucbench.records.book import find_record

    return record.test_bound if problem.test_scenarios and (record := find_record(problem)) else None


def _examine(problem: "ucbench.Problem", schedule: "ucbench.Schedule", claimed: str, cost: float) -> "Claim":
    from ucbench.evaluation.claims import examine_claim
    from ucbench.formats.bundled import classics
    from ucbench.records.book import find_record
    from ucbench.tables.sheets.notation import readings

    if not (options := readings(claimed)):
        raise InputError(f"--claimed takes a cost, not {claimed!r}.")
    mark = min(options, key=lambda mark: abs(options[mark] - cost))  # 563,977 is not five hundred dollars
    decimals = len(re.sub(r"\D.*", "", claimed.partition(mark)[2]))
    classic = classics().get(record.name) if (record := find_record(problem)) else None
    return examine_claim(problem, schedule, options[mark], decimals, classic.hot_start if classic else None)


def _in_words(claim: "Claim") -> str:
    from ucbench.problem.classic import HOT_START_RULES

    if claim.matches:
        return f"The claimed cost, {money(claim.claimed)}, matches."
    side = "more" if claim.difference > 0 else "less"
    difference = f"the schedule costs {money(abs(claim.difference), like=claim.claimed)} {side}"
    words = f"The claimed cost, {money(claim.claimed)}, does not match: {difference}."
    if rule := claim.explained_by:
        cost = money(claim.cost_under_that_rule)
        words += f" The {rule} hot-start rule ({HOT_START_RULES[rule]}) would explain it: it gives {cost}."
    return words
