"""The commands that compare solvers and report on them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ucbench
from ucbench.cli.options import (
    REPAIR,
    SOLVER_FORMS,
    Jobs,
    MaxEvals,
    MemoryLimit,
    Objectives,
    Scheduler,
    Settings,
    TimeLimit,
    Verbose,
    parse_settings,
    say,
    show,
)
from ucbench.errors import InputError
from ucbench.harness.forking import prepare_to_fork

if TYPE_CHECKING:
    from ucbench.report.comparison import Comparison

_CASES = 'Names, files, or patterns such as "pglib/ferc/*". Default: kazarlis10.'

Method = Annotated[str | None, typer.Option(metavar="S", help="The solver that paper/ is about. Default: your own.")]


def compare(
    cases: Annotated[list[str] | None, typer.Argument(metavar="[CASE]...", help=_CASES)] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(metavar="S", help=f"{SOLVER_FORMS} Repeatable. Default: those of the paper's Table II."),
    ] = None,
    settings: Settings = None,
    runs: Annotated[int | None, typer.Option(metavar="N", help="Per stochastic solver. Default: 20.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The study's seed. Default: 0.")] = None,
    time_limit: TimeLimit = None,
    max_evals: MaxEvals = None,
    memory_limit: MemoryLimit = None,
    repair: Annotated[
        list[str] | None,
        typer.Option(metavar="LEVEL[,LEVEL...]", help=f"{REPAIR} Several levels make a sweep."),
    ] = None,
    objectives: Objectives = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    study: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="A study; the other options add to it or override it.")
    ] = None,
    suite: Annotated[
        str | None, typer.Option(metavar="NAME", help="core, classic, pglib, grid or uncertain: its cases and terms.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The results folder. Its runs are reused.")] = Path(
        "results"
    ),
    report: Annotated[bool, typer.Option(help="Write the HTML, Markdown and LaTeX reports.")] = True,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat stored runs that crashed or timed out.")
    ] = False,
    method: Method = None,
    tuned: Annotated[
        list[str] | None, typer.Option(metavar="S=TEXT", help="Whether and on what a solver was tuned, for paper/.")
    ] = None,
    verbose: Verbose = False,
) -> None:
    """Run solvers on cases, and print the table that compares them."""
    prepare_to_fork()
    try:
        comparison = ucbench.compare(
            cases or (),
            solver or (),
            settings=parse_settings(settings),
            runs=runs,
            seed=seed,
            time_limit=time_limit,
            max_evals=max_evals,
            memory_limit=memory_limit,
            repair=repair or None,
            objectives=objectives,
            jobs=jobs,
            scheduler=scheduler,
            study=study,
            suite=suite,
            out=out,
            report=report,
            retry_failed=retry_failed,
            method=method,
            tuned=dict(map(_statement, tuned or [])),
        )
    except KeyboardInterrupt:
        say(f"Interrupted. Finished runs are kept in {out}, and the same command resumes.", err=True)
        raise typer.Exit(130) from None
    _show_tables(comparison, verbose)
    say(_written(out) if report else f"Written to {out}", err=True)


def _statement(assignment: str) -> tuple[str, str]:
    solver, _, text = assignment.partition("=")
    if not (solver.strip() and text.strip()):
        raise InputError(f'--tuned takes SOLVER=TEXT, as in "mine=By hand, on kazarlis10.", not {assignment!r}.')
    return solver.strip(), text.strip()


def _written(out: Path) -> str:
    return f"Written to {out / 'report.html'} and {out / 'paper' / 'main.tex'}"


def report(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Results folders; several are merged.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: the first folder.")] = None,
    superseded: Annotated[
        bool, typer.Option("--superseded", help="Also show rows that a later edit or setting replaced.")
    ] = False,
    method: Method = None,
    verbose: Verbose = False,
) -> None:
    """Rebuild the reports from stored runs."""
    prepare_to_fork()
    comparison = ucbench.make_report(folders, out=out, superseded=superseded, method=method)
    _show_tables(comparison, verbose)
    say(_written(comparison.folder), err=True)
    if (comparison.runs.status == "rejected").any():
        raise typer.Exit(1)


def export(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Results folders; several are merged.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: iohprofiler, in the first folder.")] = None,
) -> None:
    """Write the runs' traces in IOHprofiler's format, for IOHanalyzer and iohinspector."""
    from ucbench.harness.folder import open_folder
    from ucbench.report.rendering.iohprofiler import write_iohprofiler
    from ucbench.report.results import Results

    out = out or folders[0] / "iohprofiler"
    count = write_iohprofiler(Results([(folder, folder.manifests()) for folder in map(open_folder, folders)]), out)
    say(f"Runs written to {out}: {count:,}. IOHanalyzer takes that folder as a zip file.", err=True)


def _show_tables(comparison: "Comparison", verbose: bool) -> None:
    for number, table in enumerate(comparison._tables(verbose)):
        if number:
            say()
        show(table, verbose)
