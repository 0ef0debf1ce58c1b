"""The `ucbench` program: its commands, and how it ends."""

import gc
import logging
import sys

import typer

from ucbench.cli import cases, check, plugins, running, solve, tuning, verify
from ucbench.errors import InfeasibleCase, InputError, OpenQuestions
from ucbench.text import visible
from ucbench.version import __version__

_YOUNG_OBJECTS = 50_000  # between garbage collections. At Python's 700, collecting takes a sixth of the import time

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    *(running.compare, solve.solve, check.check, running.report, verify.verify, running.export, tuning.tune),
    *(cases.convert, cases.cases, cases.record, cases.generate),
    *(plugins.solvers, plugins.new_solver, plugins.test_solver),
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ucbench {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version."),
) -> None:
    """Compare unit-commitment solvers head to head. CASE is a name or a file."""


class _Plain(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return visible(record.getMessage()).strip()


def main() -> None:
    """Exit status: 0 done, 1 a negative answer, 2 bad input, 130 interrupted."""
    gc.set_threshold(_YOUNG_OBJECTS)
    handler = logging.StreamHandler()
    handler.setFormatter(_Plain())
    logging.getLogger("ucbench").addHandler(handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name need not fit the terminal's code page
    try:
        app(prog_name="ucbench")
    except InputError as error:
        print(f"Error: {error if isinstance(error, OpenQuestions) else visible(str(error))}", file=sys.stderr)
        sys.exit(1 if isinstance(error, InfeasibleCase) else 2)
    finally:
        gc.freeze()  # or Python spends tenths of a second on collecting, just before it exits
