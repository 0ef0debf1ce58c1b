"""How large an input may be: far above real use, and low enough that a wrong file fails at once."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.problem.problem import Problem

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20  # of a workbook
MAX_PACKING = 100  # real workbooks unpack to 5 to 20 times their size
MAX_TABLE_CELLS = 6_000_000
MAX_NESTING = 32
MAX_UNITS = 100_000  # thermal and renewable together
MAX_PERIODS = 10_000
MAX_CELLS = 5_000_000  # units × periods
MAX_ENTRIES = 99  # in a unit's fuel curve, and in its start-up costs
MAX_STORE_PERIODS = 2_000_000
MAX_LINE_PERIODS = 20_000_000
MAX_PIECE_PERIODS = 50_000_000  # pieces of fuel curves × periods, where the dispatch is an LP
MAX_UNIT_PRICES = 200_000_000  # units × different marginal costs, under scenarios
MAX_FRONT_CELLS = 500_000  # units × periods, and a schedule's other values, where a run keeps a front
MAX_POPULATION_CELLS = 1_000_000_000  # population × units × periods
MAX_RUNS = 1_000_000  # in a study

_POPULATIONS = ("population", "pop_size", "particles", "batch")  # the built-in solvers' names for it


def require_size(units: int, periods: int, source: object) -> None:
    _at_most(units, MAX_UNITS, "units", source)
    _at_most(periods, MAX_PERIODS, "periods", source)
    _at_most(units * periods, MAX_CELLS, "units × periods", source)


def require_room(problem: Problem, source: object) -> None:
    """The products of sizes that a dispatch holds in memory. Each of these limits stands for several GB."""
    units, periods = problem.shape
    if problem.storage:
        _at_most(len(problem.storage.stores) * periods, MAX_STORE_PERIODS, "stores × periods", source)
    if problem.network:
        _at_most(len(problem.network.lines) * periods, MAX_LINE_PERIODS, "lines × periods", source)
    pieces = int(np.maximum(problem.curve_points - 1, 1).sum())
    if pieces * periods > MAX_PIECE_PERIODS and ("ramps" in problem.features or problem.storage or problem.network):
        _at_most(pieces * periods, MAX_PIECE_PERIODS, "pieces of fuel curves × periods", source)
    if problem.scenarios or problem.test_scenarios:
        prices = np.unique(problem.segments.price[problem.segments.width > 0])
        _at_most(units * len(prices), MAX_UNIT_PRICES, "units × different marginal costs under scenarios", source)


def require_room_for_front(problem: Problem) -> None:
    units, periods = problem.shape
    source = f"A front of case {problem.name!r}"
    _at_most(units * periods, MAX_FRONT_CELLS, "units × periods", source)
    others = problem.renewable_max.size + sum(math.prod(series.shape(periods)) for series in problem.series)
    _at_most(others, MAX_FRONT_CELLS, "values of renewables, stores and buses in each schedule", source)


def require_room_for_population(problem: Problem, solver: str, settings: Mapping[str, Any]) -> None:
    """For built-in solvers. What another solver's settings mean is not known."""
    units, periods = problem.shape
    for name in _POPULATIONS:
        if isinstance(size := settings.get(name), int):
            source = f"{solver} on case {problem.name!r}"
            _at_most(size * units * periods, MAX_POPULATION_CELLS, f"{name} × units × periods", source)


def require_table_size(cells: int, source: object) -> None:
    if cells > MAX_TABLE_CELLS:
        raise InputError(f"{source}: has more than {MAX_TABLE_CELLS:,} cells, the limit.")


def require_unpacked_size(unpacked: int, packed: int, source: object) -> None:
    limit = min(MAX_UNPACKED_BYTES, max(MAX_PACKING * packed, 2**23))
    _at_most(unpacked, limit, "bytes when unpacked", source)


def _at_most(size: int, limit: int, what: str, source: object) -> None:
    if size > limit:
        raise InputError(f"{source}: has {size:,} {what}, and the limit is {limit:,}.")
