"""The commands for those who write solvers."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

import typer

from ucbench.cli.options import SOLVER_FORMS, Settings, parse_settings, say, show
from ucbench.report.blocks import Table


def solvers(
    name: Annotated[str | None, typer.Argument(metavar="[S]", help="Show this solver's settings.")] = None,
) -> None:
    """List the installed solvers, or describe one."""
    from ucbench.plugin.catalogue import describe, describe_installed
    from ucbench.plugin.discovery import family_members, find_plugins

    if name is None:
        rows = [[about.name, about.kind, about.summary] for about in describe_installed()]
        notes = ["`ucbench solvers NAME` lists a solver's settings, and `ucbench solvers mealpy` mealpy's optimisers."]
        show(Table("Installed solvers", ["Solver", "Kind", "Method"], {"": rows}, notes, text_columns=(0, 1, 2)))
        return
    if members := family_members(name):
        for member in members:
            say(member)
        return
    for plugin in find_plugins(name):
        about = describe(plugin.solver)
        header, title = ["Setting", "Type", "Default", "Meaning"], f"{about.name} ({about.kind}): {about.summary}"
        show(Table(title, header, {"": about.settings}, about.notes, text_columns=(0, 1, 2, 3)))


def new_solver(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Of the solver, and of its new folder.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to make. Default: ./NAME.")] = None,
    language: Annotated[Literal["python", "octave", "cpp"], typer.Option()] = "python",
) -> None:
    """Write a small working solver: a Python package with a test, MATLAB files, or a C++ program."""
    from ucbench.plugin.scaffold import write_example

    folder = out or Path(name)
    source = solver = write_example(name, folder, language)
    say(f"Wrote {folder}. The algorithm is in {source}. Next:")
    if language == "cpp":
        solver = source.absolute().with_suffix("")
        say(f"  c++ -O2 -std=c++17 -o {solver} {source}")
    say(f"  ucbench test-solver {solver}")
    say(f"  ucbench compare --solver {solver} --solver random --max-evals 20000")
    if language == "python":
        say(f"  pip install -e {folder.absolute()}    # then it is `--solver {name}`")


def test_solver(
    solver: Annotated[str, typer.Argument(metavar="S", help=SOLVER_FORMS)],
    settings: Settings = None,
) -> None:
    """Check a solver as a reviewer would, and say what to mend."""
    from ucbench.harness.conformance import examine
    from ucbench.plugin.discovery import find_plugins

    verdicts: Counter[str] = Counter()
    for plugin in find_plugins(solver):
        say(plugin.solver.name)
        for finding in examine(plugin, parse_settings(settings)):
            say(f"  {finding.verdict.upper():4}  {finding.check}{': ' if finding.detail else ''}{finding.detail}")
            for line in finding.advice.splitlines():
                say(f"        {line}")
            verdicts[finding.verdict] += 1
    if verdicts["fail"]:
        say(f"Checks failed: {verdicts['fail']}.")
        raise typer.Exit(1)
    say(f"Warnings to mend before a comparison: {verdicts['warn']}." if verdicts["warn"] else "All checks passed.")
