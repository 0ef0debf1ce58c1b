"""Adding scenarios to a case: from tables of samples, or drawn from a stated error."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.formats.case_json import case_from_json, case_to_json
from ucbench.generator.scenarios import random_scenarios
from ucbench.problem.parts.scenarios import require_few_enough
from ucbench.problem.problem import Problem
from ucbench.tables.sheets.memory import sheet_of_data
from ucbench.tables.sheets.sheet import Dialect

CORRELATION = 0.9

_KEYS = ("scenarios", "test_scenarios")


@dataclass(frozen=True)
class Uncertainty:
    """Each of the two sets is a count to draw, a file, an array, or None."""

    scenarios: Any = None
    test_scenarios: Any = None
    error: str | None = None
    correlation: float | None = None
    seed: int = 0
    columns: Sequence[str] = ()  # what the user says about the headers of a table

    @property
    def is_given(self) -> bool:
        return self.scenarios is not None or self.test_scenarios is not None


def with_uncertainty(problem: Problem, given: Uncertainty, dialect: Dialect = Dialect()) -> Problem:  # noqa: B008
    draws = any(isinstance(getattr(given, key), Integral) for key in _KEYS)
    if draws and given.error is None:
        raise InputError("To draw scenarios, state the forecast's error, as in --error 5% or --error 30MW.")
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
            data[key], note = _read(problem, key, source, given, dialect)
        notes.append(f"Its {len(data[key]['demand']):,} {key.replace('_', ' ')} are {note}.")
    uncertain = case_from_json(data | {"description": " ".join(filter(None, notes))}, problem.name)
    if uncertain.lost_load_cost is None:
        logging.getLogger("ucbench").warning("Without --lost-load-cost, every scenario must be met in full.")
    return uncertain


def _drawn(problem: Problem, key: str, count: int, given: Uncertainty, stream: int) -> tuple[dict[str, Any], str]:
    """The two sets have their own streams, so that neither depends on the other's size."""
    if count < 1:
        raise InputError(f"--{key.replace('_', '-')} takes a count of 1 or more, not {count}.")
    try:
        require_few_enough(key, count, problem.shape[1])
    except ValueError as error:
        raise InputError(f"{error}.") from None
    rng, error_of_forecast = np.random.default_rng([given.seed, stream]), str(given.error)
    correlation = CORRELATION if given.correlation is None else given.correlation
    samples = random_scenarios(rng, problem.demand, count, error_of_forecast, correlation)
    note = f"drawn with an error of {error_of_forecast}, a correlation of {correlation:g} and the seed {given.seed}"
    return {"demand": samples.tolist()}, note


def _read(problem: Problem, key: str, source: Any, given: Uncertainty, dialect: Dialect) -> tuple[dict[str, Any], str]:
    if isinstance(source, np.ndarray | list):  # no labels to look for
        return {"demand": source.tolist() if isinstance(source, np.ndarray) else source}, "given as an array"
    from ucbench.tables.convert import samples_of_table

    if isinstance(source, str | os.PathLike):
        return samples_of_table(problem, os.fspath(source), given.columns, dialect), f"from {Path(source).name}"
    return samples_of_table(problem, sheet_of_data(source, key), given.columns, dialect), f"from {key}"
