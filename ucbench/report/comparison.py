"""The results of a study, for Python programs."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from ucbench.report.blocks import Table
from ucbench.report.rendering.terminal import as_text
from ucbench.report.results import Results
from ucbench.report.sections.screen import screen


class Comparison:
    """What `compare` returns. Printing it gives the tables of the command line."""

    def __init__(self, results: Results, folder: Path, keep_alive: object = None) -> None:
        self._results, self._folder, self._keep_alive = results, folder, keep_alive

    @property
    def folder(self) -> Path:
        """The results folder. Without `out` it is a temporary one, which goes when this object does."""
        return self._folder

    @cached_property
    def fronts(self) -> pd.DataFrame:
        """With two objectives: a row per schedule that a run kept, as in fronts.csv."""
        return self._results.fronts()

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per run, as in runs.csv."""
        return self._results.runs(self._folder)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per case, solver and level of repair, as in summary.csv."""
        return self._results.summary()

    def __repr__(self) -> str:
        return "\n".join(map(as_text, self._tables()))

    def _tables(self, verbose: bool = False) -> list[Table]:
        return screen(self._results, verbose)
