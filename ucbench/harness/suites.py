"""The standard suites: study files that ship in cases/suites."""

from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ucbench.errors import InputError, suggestion
from ucbench.formats.bundled import bundled_path
from ucbench.harness.study import Study, read_study
from ucbench.loading.names import expand
from ucbench.plugin.budget import Budget

ALIASES = {"core": "core-1"}  # a frozen suite goes by its version wherever it is stored or shown

_BUDGET = {"time_limit", "max_evals"}


class Suite(NamedTuple):
    name: str
    study: Study

    @property
    def budget(self) -> Budget:
        return self.study.budget

    @property
    def folder(self) -> Path:
        return bundled_path(f"suites/{self.name}")

    @property
    def has_tracks(self) -> bool:
        """Whether it ranks a solver only within its track, against stored runs, controls or baselines."""
        return self.folder.is_dir()

    @property
    def open_terms(self) -> Study:
        return read_study(self.folder / "open.toml")

    @property
    def terms(self) -> str:
        study = self.study
        return f"{study.runs} runs of {self.budget} from the seed {study.seed}, with repair {study.repair[0]}"

    @property
    def size(self) -> int:
        return sum(len(expand(pattern)) for pattern in self.study.cases)

    def has(self, case: str) -> bool:
        return any(fnmatchcase(case, pattern) for pattern in self.study.cases)


def suite_names() -> list[str]:
    return sorted(file.stem for file in bundled_path("suites").glob("*.toml"))


@cache
def find_suite(name: str) -> Suite:
    if (name := ALIASES.get(name, name)) not in suite_names():
        raise InputError(f"There is no suite {name!r}.{suggestion(name, [*ALIASES, *suite_names()])}")
    return Suite(name, read_study(bundled_path(f"suites/{name}.toml")))


def with_suite(study: Study) -> Study:
    """The study with its suite's cases first, and the suite's terms where it sets none. A budget is replaced whole."""
    if study.suite is None:
        return study
    suite = find_suite(study.suite)
    given = {key: getattr(study, key) for key in study.model_fields_set}
    cleared = dict.fromkeys(_BUDGET if _BUDGET & given.keys() else ())
    lists = {"cases": [*suite.study.cases, *study.cases], "solvers": study.solvers or suite.study.solvers}
    return suite.study.model_copy(update=cleared | given | lists | {"suite": suite.name})
