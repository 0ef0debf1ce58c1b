"""From the ranges that a user gives to Optuna's distributions."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from ucbench.errors import InputError
from ucbench.plugin.settings import changed_settings, parse_settings
from ucbench.plugin.solver import Solver

_INTERVAL = re.compile(r"([^:]+):([^:]+)(:log)?")


def distribution(solver: Solver, fixed: Mapping[str, Any], name: str, given: Any) -> BaseDistribution:
    """`given` is "LOW:HIGH", "LOW:HIGH:log" or a list of choices. Those, and the ends, must be valid settings."""

    def parsed(value: Any) -> Any:
        changed_settings(solver.name, solver.settings, {**fixed, name: value})
        return parse_settings(solver.name, solver.settings, {**fixed, name: value})[name]

    if isinstance(given, list) and len(given) > 1:
        if len({repr(parsed(choice)) for choice in given}) < len(given):
            raise InputError(f"The range of {name} lists a choice twice.")
        return CategoricalDistribution([c if isinstance(c, str | int | float) else json.dumps(c) for c in given])
    if not isinstance(given, str) or not (interval := _INTERVAL.fullmatch(given)):
        raise InputError(f"The range of {name} should be LOW:HIGH, LOW:HIGH:log, or choices as in a,b; not {given!r}.")
    low, high, log = parsed(interval[1].strip()), parsed(interval[2].strip()), bool(interval[3])
    if not all(type(end) in (int, float) and math.isfinite(end) for end in (low, high)):
        raise InputError(f"{name} is not a number, so its range is a list of choices, as in {name}=a,b.")
    if low >= high or (log and low <= 0):
        raise InputError(f"The range of {name} needs {'0 < ' if log else ''}LOW < HIGH, not {given!r}.")
    try:
        parsed(low + min(0.5, (high - low) / 2))
    except InputError:
        return IntDistribution(low, high, log=log)
    return FloatDistribution(low, high, log=log)
