"""Some periods of a schedule as a short case of their own, which fits what comes before and after."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import ucbench

from ...shared.arrays import Bools, Ints
from ...shared.dual.columns import Forced
from .descent import signs

_MARGIN = 3  # fixed periods to either side, in which the outputs can ramp and a start shows its cost


class TimeWindow(NamedTuple):
    problem: ucbench.Problem
    periods: slice  # of the whole case
    forced: Forced


def time_window_of(problem: ucbench.Problem, on: Bools, first: int, last: int) -> TimeWindow:
    """The periods from `first` up to `last` are free. The case's parts must not tie its dispatch together."""
    begin, end = max(first - _MARGIN, 0), min(last + _MARGIN, problem.shape[1])
    periods, t = slice(begin, end), np.arange(begin, end)
    short = replace(
        problem,
        demand=problem.demand[periods],
        reserve=problem.reserve[periods],
        renewable_min=problem.renewable_min[:, periods],
        renewable_max=problem.renewable_max[:, periods],
    )
    if begin:
        was_on, lasted = on[:, begin - 1], _first_spells(on[:, begin - 1 :: -1])
        lasted += np.where((lasted == begin) & (was_on == problem.initially_on), problem.initial_periods, 0)
        short = replace(short, initially_on=was_on, initial_periods=lasted, initial_power=np.where(was_on, np.nan, 0))
    # A spell that runs past the end must still begin early enough for its minimum time.
    spell_ends = end - 1 + _first_spells(on[:, end - 1 :])
    begun_by = spell_ends - np.where(on[:, end - 1], problem.timing.min_up, problem.timing.min_down)
    free_until = np.where(spell_ends < problem.shape[1], np.minimum(begun_by, last), last)
    free = (t >= first) & (t < free_until[:, None])
    return TimeWindow(short, periods, signs(on[:, periods]) * ~free)


def _first_spells(on: Bools) -> Ints:
    """For how many periods each unit stays in its first state."""
    return np.asarray(np.cumprod(on == on[:, :1], axis=1).sum(axis=1))
