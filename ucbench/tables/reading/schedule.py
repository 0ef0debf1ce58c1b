"""A schedule, by its recipe."""

import logging
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ucbench.errors import InputError, suggestion
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, make_schedule, series_labels
from ucbench.tables.formula import Column
from ucbench.tables.reading.clock import numbered_order
from ucbench.tables.reading.table import Entry, Located, Opener, open_table
from ucbench.tables.recipe import LongForm, Recipe, ScheduleTable
from ucbench.tables.sheets.sheet import DASHES, unpacked

NOISE = 1e-6  # what a MILP solver prints in place of 0, in standard units


def read_schedule(problem: Problem, recipe: Recipe, opener: Opener = open_table) -> Schedule | Bools:
    """Only a commitment, if its values are on and off. Tables with the same unit continue one another."""
    kinds = {table.values for table in recipe.schedule}
    if len(kinds) != 1:
        raise InputError("The recipe needs one or more tables [[schedule]], all with the same `values`.")
    series: dict[str, list[float]] = defaultdict(list)
    for table in recipe.schedule:
        sheet = opener(table)
        located = Located(table, unpacked(sheet, problem.shape) if table.packed else sheet, "an output")
        for name, entries in _long(located, table.long) if table.long else _wide(located):
            series[name] += [_number(entry, table) for entry in entries]
    others, flags = series_labels(problem), [f"on: {name}" for name in problem.units]
    _require_whole(problem, series, others, flags, recipe.schedule[0].file)

    values = np.array([series[name] for name in problem.units])
    if kinds == {"on/off"}:
        return values > 0.5
    on: Bools = np.abs(values) > NOISE * problem.scale.power
    for unit, flag in enumerate(flags):
        on[unit] = np.array(series[flag]) != 0 if flag in series else on[unit]
    if not series.keys() & set(flags) and ((problem.p_min == 0)[:, None] & ~on).any():
        logging.getLogger("ucbench").warning(
            "A unit at 0 MW counts as off, even if it can idle. A column 'on: NAME' of 0 and 1 overrides that."
        )
    given = {
        key: [series.get(name, [0.0] * problem.shape[1]) for name in names]
        for key, names in others.items()
        if series.keys() & set(names)
    }
    if lacking := [repr(others[one.key][0]) for one in problem.series if not one.optional and one.key not in given]:
        raise InputError(f"{recipe.schedule[0].file}: has no series {' or '.join(lacking)}. Or give only 0 and 1.")
    return make_schedule(problem, on, values, given.pop("renewable", None), given)


def _wide(table: Located) -> Iterator[tuple[str, list[Entry]]]:
    for name, formula in table.table.fields.items():
        yield name, [table.value(formula, index, "switch") for index in range(len(table.records))]


def _long(table: Located, form: LongForm) -> Iterator[tuple[str, list[Entry]]]:
    """Here a field is a label in the column of units."""
    hours, units = table.labels(form.hour, "long.hour"), table.labels(form.unit, "long.unit")
    indices: dict[tuple[str, str], int] = {}
    for index, (hour, unit) in enumerate(zip(hours, units, strict=True)):
        if indices.setdefault((hour.text, unit.text), index) != index:
            raise table.sheet.fault(unit, f"unit {unit.text!r} is given twice for hour {hour.text}.")
    distinct, labels = list({hour.text: hour for hour in hours}.values()), {unit.text for unit in units}
    ordered = [distinct[k] for k in numbered_order(distinct)]
    for name, formula in table.table.fields.items():
        if (label := str(formula.key) if isinstance(formula, Column) else "") not in labels:
            raise InputError(f"{table.sheet.source}: has no unit {label!r}.{suggestion(label, labels)}")
        absent = (Entry(None, f"the output of {label}", table.sheet, hour) for hour in ordered)
        found = (indices.get((hour.text, label)) for hour in ordered)
        yield (
            name,
            [gap if k is None else table.value(form.output, k, "switch") for k, gap in zip(found, absent, strict=True)],
        )


def _number(entry: Entry, table: ScheduleTable) -> float:
    if entry.value is None and entry.cell and entry.cell.text in DASHES:
        return 0.0
    if (value := table.empty if entry.value is None else entry.value) is None:
        raise entry.fault("is missing. Write 0 for a unit that is off, or say empty = 0 in the recipe.")
    if table.values == "on/off" and abs(value - (value > 0.5)) > 10 * NOISE:
        raise entry.fault(f'should be 0 or 1, not {value:g}. For outputs, say values = "MW".')
    return value


def _require_whole(
    problem: Problem, series: dict[str, list[float]], others: dict[str, list[str]], flags: list[str], file: str
) -> None:
    known = {*problem.units, *flags}.union(*others.values())
    for name, values in series.items():
        if name not in known:
            raise InputError(f"{file}: the case has no unit {name!r}.{suggestion(name, problem.units)}")
        if len(values) != problem.shape[1]:
            raise InputError(f"{file}: gives {name!r} {len(values)} hours, and the case has {problem.shape[1]}.")
    whole = [others[key] for key in others if key not in [one.key for one in problem.series if one.optional]]
    for name in [*problem.units, *(name for names in whole if series.keys() & set(names) for name in names)]:
        if name not in series:
            raise InputError(f"{file}: the recipe lacks {name!r}.")
