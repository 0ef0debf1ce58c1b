"""Arguments and output that several commands share."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ucbench.errors import InputError
from ucbench.text import visible

if TYPE_CHECKING:
    from ucbench.report.blocks import Table

SOLVER_FORMS = 'A name, mealpy:NAME, FILE.py, FILE.py:NAME, FILE.m, ./PROGRAM or "exec:COMMAND".'
REPAIR = "How far the shared repair goes: none, feasible or full. Default: full."

Case = Annotated[str, typer.Argument(metavar="CASE", help="A name from `ucbench cases`, or a file.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="S.PARAM=V[,V...]", help="A solver's setting. Several values make a sweep."),
]
TimeLimit = Annotated[float | None, typer.Option(metavar="SEC", help="Wall time for each run.")]
MaxEvals = Annotated[int | None, typer.Option(metavar="N", help="Schedules that each run may score.")]
MemoryLimit = Annotated[float | None, typer.Option(metavar="GB", help="Kill a run that holds more memory.")]
Objectives = Annotated[str | None, typer.Option(metavar="cost,emissions", help="Seek the front of these two.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Also print each case, the tests and the notes.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Runs at a time. Default: all cores.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Of a text table, such as cp1252.")]
Delimiter = Annotated[str | None, typer.Option(metavar="CHAR", help="Between cells; also tab, tabs, space or none.")]
Decimal = Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark.")]
Recipe = Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Read tables by this recipe, with no guessing.")]
WriteRecipe = Annotated[
    Path | None, typer.Option(metavar="FILE.toml", help="Write the guess as a recipe, with its open questions.")
]


def parse_settings(assignments: list[str] | None, option: str = "--set") -> dict[str, Any]:
    """`a.b=1` as {"a.b": "1"}, and `a.b=1,2` as {"a.b": ["1", "2"]}. The solver's types convert them."""
    settings: dict[str, Any] = {}
    for assignment in assignments or []:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{option} takes SOLVER.SETTING=VALUE, not {assignment!r}.")
        if key.strip() in settings:
            raise InputError(f"{option} gives {key.strip()} twice. To sweep it, list the values: {key}=1,2")
        values = _split(text)
        settings[key.strip()] = values if len(values) > 1 else values[0]
    return settings


def _split(text: str) -> list[str]:
    """Split at the commas that are not within a JSON list or object."""
    if text.lstrip().startswith(("[", "{")):
        try:
            return [json.dumps(value) for value in json.loads(f"[{text}]")]
        except ValueError:
            pass
    return [value.strip() for value in text.split(",")]


def say(text: str = "", *, err: bool = False) -> None:
    typer.echo(visible(text), err=err)


def show(table: "Table", details: bool = False) -> None:
    from rich.console import Console

    from ucbench.report.rendering import terminal

    terminal.show(table, Console(), details)
