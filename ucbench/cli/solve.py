"""The command that makes one run."""

import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ucbench
from ucbench.cli.options import (
    REPAIR,
    SOLVER_FORMS,
    Case,
    MaxEvals,
    MemoryLimit,
    Objectives,
    Settings,
    TimeLimit,
    parse_settings,
    say,
    show,
)
from ucbench.errors import InputError
from ucbench.harness.forking import prepare_to_fork
from ucbench.report.blocks import Table
from ucbench.report.numbers import counted, money, seconds

if TYPE_CHECKING:
    from ucbench.harness.result import Result
    from ucbench.problem.front import Front

_POINTS_SHOWN = 11
_SCREEN = 120, 30  # columns and lines, where no terminal says otherwise


def solve(
    case: Case,
    solver: Annotated[str, typer.Option(metavar="S", help=SOLVER_FORMS)],
    settings: Settings = None,
    seed: Annotated[int, typer.Option(metavar="N", help="A seed from runs.csv repeats that run.")] = 0,
    time_limit: TimeLimit = None,
    max_evals: MaxEvals = None,
    memory_limit: MemoryLimit = None,
    repair: Annotated[list[str] | None, typer.Option(metavar="LEVEL", help=REPAIR)] = None,
    objectives: Objectives = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the schedule: .json, .csv or .xlsx.")] = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Print the schedule, however large.")] = False,
) -> None:
    """Make one run, and print its schedule if that fits on the screen."""
    prepare_to_fork()
    given = parse_settings(settings)
    for name, value in given.items():
        if isinstance(value, list):
            raise InputError(f"--set {name}: `solve` makes one run, so it takes one value; `compare` sweeps.")
    level = ",".join(repair or ["full"])  # so that a second one is refused, and does not silently win
    result = ucbench.solve(
        case,
        solver,
        settings=given,
        seed=seed,
        time_limit=time_limit,
        max_evals=max_evals,
        memory_limit=memory_limit,
        repair=level,
        out=out,
        objectives=objectives or "cost",
    )
    for line in (result.output + result.traceback).splitlines():
        say(line.expandtabs(), err=True)
    if result.front:
        _show_front(result, result.front, out, verbose)
        _show_run(result)
    else:
        _show_schedule(result, out, verbose)
        _show_cost(result)
        _show_run(result)
        _show_marks(result)
    if result.status != "ok":
        raise typer.Exit(1)


def _show_schedule(result: "Result", saved_as: Path | None, however_large: bool) -> None:
    from ucbench.report.sections.schedule_table import schedule_summary, schedule_table

    if result.schedule is None or result.cost is None:
        return
    title = f"{result.solver} on {result.problem.name}"
    table = schedule_table(result.problem, result.schedule, title)
    if however_large or _fits(table):
        show(table)
        return
    units, periods = result.problem.shape
    say(f"{title}: {counted(units, 'unit')}, {counted(periods, 'period')}")
    for line in schedule_summary(result.problem, result.schedule):
        say(line)
    if saved_as:
        say(f"The schedule is in {saved_as}.")
    else:
        say("The schedule does not fit on the screen. --out FILE.csv saves it, and --verbose prints it.")


def _fits(table: Table) -> bool:
    from ucbench.report.rendering.terminal import column_widths

    columns, lines = shutil.get_terminal_size(_SCREEN) if sys.stdout.isatty() else _SCREEN
    widths = column_widths(table)
    return sum(widths) + 2 * (len(widths) - 1) <= columns and len(table.groups[""]) <= max(lines, _SCREEN[1])


def _show_front(result: "Result", front: "Front", saved_as: Path | None, in_full: bool) -> None:
    from ucbench.records.fronts import find_front
    from ucbench.report.data.yardstick import Yardstick
    from ucbench.report.sections.schedule_table import front_summary

    show(front_summary(front, f"{result.solver} on {result.problem.name}", None if in_full else _POINTS_SHOWN))
    say(f"The schedules are in {saved_as}." if saved_as else "--out FILE.json saves the schedules.")
    if record := find_front(result.problem):
        yardstick, whose = Yardstick(record.points, record.bounds), "the record's"
    else:
        yardstick, whose = Yardstick(front.points, front.bounds), "its own"
    if yardstick.outer is not None:
        say(f"Gap in hypervolume: {yardstick.gap(front.points):.3f}%, to {whose} outer bound")
    if record:
        say(f"IGD+: {yardstick.igd_plus(front.points):.5f}")


def _show_cost(result: "Result") -> None:
    from ucbench.report.sections.schedule_table import emission_summary

    if result.cost is not None:
        say(f"{'Expected' if result.problem.scenarios else 'Total'} cost: {money(result.cost)}")
    for line in emission_summary(result.problem, result.emissions):
        say(line)
    if result.lower_bound is not None:
        say(f"Lower bound: {money(result.lower_bound)}")
    if result.refuted_bound is not None:
        say(f"Its claimed bound of {money(result.refuted_bound)} lies above that cost, and is not used.")


def _show_run(result: "Result") -> None:
    say(f"Evaluations: {result.evaluations:,}{' (self-counted)' if result.self_counted else ''}")
    if result.uncounted:
        say(f"Scored beside those, through ucbench.check or ucbench.dispatch: {result.uncounted:,}")
    say(f"Track: {result.track}{f' (it {result.why_open})' if result.why_open else ''}")
    say(f"Repair: {result.repair}")
    say(f"Seconds: {seconds(result.seconds)} (CPU seconds: {seconds(result.cpu_seconds)})")
    say(f"Status: {result.status}{f' ({result.note})' if result.note else ''}")


def _show_marks(result: "Result") -> None:
    """How the run compares with the record, and what it costs on the test scenarios."""
    from ucbench.records.book import find_record
    from ucbench.report.sections.schedule_table import trial_summary
    from ucbench.report.sections.sentences.records import against_record

    if result.cost is None or result.schedule is None:
        return
    if record := find_record(result.problem):
        say(against_record(result.cost, record))
    if result.problem.test_scenarios:
        verdict = ucbench.check(result.problem, result.schedule)
        for line in trial_summary(result.problem, verdict, record.test_bound if record else None):
            say(line)
