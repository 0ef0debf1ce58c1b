"""Adding scenarios to a case: from tables of samples, or drawn from a stated error."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ucbench.errors import InputError, suggestion
from ucbench.formats.case_json import case_from_json, case_to_json
from ucbench.generator.scenarios import random_scenarios
from ucbench.problem.parts.scenarios import require_few_enough
from ucbench.problem.problem import Problem
from ucbench.tables.sheets.memory import sheet_of_data
from ucbench.tables.sheets.sheet import Dialect, Sheet

CORRELATION = 0.9

_KEYS = ("scenarios", "test_scenarios")


@dataclass(frozen=True)
class Uncertainty:
    """Each of the two sets is a count to draw, a table, tables by the keys of a case file, or None."""

    scenarios: Any = None
    test_scenarios: Any = None
    error: str | None = None
    correlation: float | None = None
    seed: int = 0
    renewable_error: str | None = None
    columns: Sequence[str] = ()  # what the user says about the headers of a table

    @property
    def is_given(self) -> bool:
        return self.scenarios is not None or self.test_scenarios is not None


def with_uncertainty(problem: Problem, given: Uncertainty, dialect: Dialect = Dialect()) -> Problem:  # noqa: B008
    draws = any(isinstance(getattr(given, key), Integral) for key in _KEYS)
    if draws and given.error is None and given.renewable_error is None:
        raise InputError("To draw scenarios, state the forecast's error, as in --error 5% or --error 30MW.")
    if given.renewable_error is not None and not (draws and problem.renewables):
        raise InputError("--renewable-error needs a case with renewables, and a count to draw, as in --scenarios 100.")
    if not draws and (given.error is not None or given.correlation is not None):
        raise InputError("--error and --correlation go with a count of scenarios to draw, as in --scenarios 100.")
    if given.seed < 0:
        raise InputError(f"The seed is 0 or more, not {given.seed}.")
    if not given.is_given:
        return problem
    data, notes = case_to_json(problem), [problem.description]
    for stream, key in enumerate(_KEYS):
        if (source := getattr(given, key)) is None:
            continue
        if isinstance(source, Integral):
            data[key], note = _drawn(problem, key, int(source), given, stream)
        else:
            data[key], note = _of_tables(problem, key, source, given, dialect)
        data[key].pop("names", None)
        count = max(map(len, [data[key].get("demand", []), *data[key].get("renewables", {}).values()]))
        notes.append(f"Its {count:,} {key.replace('_', ' ')} are {note}.")
    uncertain = case_from_json(data | {"description": " ".join(filter(None, notes))}, problem.name)
    if uncertain.lost_load_cost is None:
        logging.getLogger("ucbench").warning("Without --lost-load-cost, every scenario must be met in full.")
    return uncertain


def _drawn(problem: Problem, key: str, count: int, given: Uncertainty, stream: int) -> tuple[dict[str, Any], str]:
    """The two sets have their own streams, so that neither depends on the other's size."""
    if count < 1:
        raise InputError(f"--{key.replace('_', '-')} takes a count of 1 or more, not {count}.")
    try:
        require_few_enough(key, count, problem.shape[1], len(problem.renewables) if given.renewable_error else 0)
    except ValueError as error:
        raise InputError(f"{error}.") from None
    rng, errors = np.random.default_rng([given.seed, stream]), []
    correlation = CORRELATION if given.correlation is None else given.correlation
    samples: dict[str, Any] = {}
    if given.error is not None:
        samples["demand"] = random_scenarios(rng, problem.demand, count, str(given.error), correlation).tolist()
        errors.append(f"an error of {given.error}")
    if given.renewable_error is not None:
        samples["renewables"] = {
            name: random_scenarios(rng, forecast, count, str(given.renewable_error), correlation).tolist()
            for name, forecast in zip(problem.renewables, problem.renewable_max, strict=True)
        }
        errors.append(f"an error of {given.renewable_error} in each renewable")
    return samples, f"drawn with {', '.join(errors)}, a correlation of {correlation:g} and the seed {given.seed}"


def _of_tables(
    problem: Problem, key: str, source: Any, given: Uncertainty, dialect: Dialect
) -> tuple[dict[str, Any], str]:
    """The same scenario has the same place in every table."""
    if not (isinstance(source, Mapping) and isinstance(source.get("renewables"), Mapping)):
        return _read(problem, key, source, given, dialect, None)
    samples, notes = {name: value for name, value in source.items() if name != "demand"}, []
    if source.get("demand") is not None:
        of_demand, note = _read(problem, key, source["demand"], given, dialect, None)
        samples, notes = of_demand | samples, [note]
    samples["renewables"] = {}
    for name, table in source["renewables"].items():
        if name not in problem.renewables:
            raise InputError(f"{key}: the case has no renewable {name!r}.{suggestion(str(name), problem.renewables)}")
        read, note = _read(problem, key, table, given, dialect, name)
        if "weights" in read and samples.setdefault("weights", read["weights"]) != read["weights"]:
            raise InputError(f"{key}: the table of {name!r} has other weights than one before it.")
        names = read.get("names", [])
        if (before := samples.get("names") or names) != names and sorted(before) == sorted(names):
            raise InputError(f"{key}: the table of {name!r} has the scenarios of one before it, in another order.")
        samples["renewables"][name], samples["names"] = read["demand"], before
        notes.append(note)
    return samples, " and ".join(dict.fromkeys(notes))


def _read(
    problem: Problem, key: str, source: Any, given: Uncertainty, dialect: Dialect, renewable: str | None
) -> tuple[dict[str, Any], str]:
    if isinstance(source, np.ndarray | list):  # no labels to look for
        return {"demand": source.tolist() if isinstance(source, np.ndarray) else source}, "given as an array"
    from ucbench.tables.convert import samples_of_table

    table: str | Sheet
    if isinstance(source, str | os.PathLike):
        table, name = os.fspath(source), Path(source).name
    else:
        table, name = sheet_of_data(source, key), key
    return samples_of_table(problem, table, given.columns, dialect, renewable), f"from {name}"
