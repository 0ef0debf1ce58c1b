"""A recipe for a paper's schedule: MW or 0/1, hours down or across, with or without labels and extras."""

import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ucbench.errors import InputError
from ucbench.problem.arrays import Floats
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import series_labels
from ucbench.tables.guessing.blocks import glimpse, peek
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.labels import MEASURE, Misfit, matches
from ucbench.tables.guessing.measures import scale_of
from ucbench.tables.guessing.schedule_shapes import Hours, Layout, Series, layouts
from ucbench.tables.guessing.schedule_tables import blank_table, long_table, wide_tables
from ucbench.tables.reading.schedule import NOISE
from ucbench.tables.sheets.numbers import is_percentage
from ucbench.tables.sheets.sheet import DASHES, Sheet, unpacked

log = logging.getLogger("ucbench")

_EXTRA = re.compile(
    "cost|total|sum|demand|load|reserve|error|fuel|start|shut|loss|emission|hour|time|generation|lambda"
)


@dataclass(eq=False)
class _Reading:
    problem: Problem
    layout: Layout
    units: list[Series]
    labelled: bool

    @cached_property
    def scales(self) -> list[float | None]:
        measures = [None if one.label in self.problem.units else MEASURE.search(one.label) for one in self.units]
        return [scale_of("p_max", measure[1].lower()) if measure else 1.0 for measure in measures]

    @cached_property
    def values(self) -> Floats:
        pairs = zip(self.units, self.scales, strict=True)
        return np.nan_to_num([peek(self.layout.sheet, one.cells) * (scale or 1) for one, scale in pairs])

    @property
    def are_switches(self) -> bool:
        return np.allclose(self.values, self.values > 0.5, 0, 10 * NOISE) and not self.meets_demand

    @property
    def meets_demand(self) -> bool:
        return _meets_demand(self.problem, self.values)

    @property
    def strange_labels(self) -> bool:
        """Whether its series have names of their own, which the order of the case's units may not follow."""
        return not self.labelled and len({one.label for one in self.units} - {""}) > 1

    @property
    def pairs(self) -> str:
        """The first labels, each with the unit that it is taken for."""
        pairs = zip(self.units[:3], self.problem.units, strict=False)
        return ", ".join(f"{one.label!r} for {unit!r}" for one, unit in pairs)

    def __str__(self) -> str:
        pairs = self.pairs if self.units[0].label else "unlabelled"
        if self.layout.output:
            pairs = f"outputs from {self.layout.output.label!r}"
        return f"{self.layout.sheet.source} with hours as {self.layout.hours}, {pairs} ({glimpse(self.units[0].cells)})"


_PREFERENCES: list[Callable[[_Reading], bool]] = [
    lambda reading: not reading.layout.named_hours,
    lambda reading: reading.labelled,
    lambda reading: reading.meets_demand,
    lambda reading: reading.are_switches,
    lambda reading: reading.labelled and not reading.units[0].label.isdigit(),  # bare numbers may be the hours
    lambda reading: not reading.strange_labels,
]


def guess_schedule(guess: Guess, problem: Problem, sheets: list[Sheet], hours: Hours | None) -> None:
    readings, misfits = _readings(problem, sheets, hours)
    if not readings:
        guess.recipe.schedule = [blank_table(guess, problem, max(sheets, key=lambda sheet: len(sheet.rows)), hours)]
        if sum(map(is_percentage, cells := [cell for row in sheets[0].rows for cell in row])) > len(cells) / 3:
            misfits = ['it holds percentages. A recipe turns them into MW, as in G1 = { product = ["G1", 455] }']
        size = f"{problem.shape[0]} units and {problem.shape[1]} hours"
        raise InputError(f"{sheets[0].file}: is no schedule for {size}: {'; '.join(misfits[:6])}.")
    switches = [reading for reading in readings if reading.labelled and reading.are_switches]
    for prefer in _PREFERENCES:
        readings = [reading for reading in readings if prefer(reading)] or readings
    reading = readings[0]
    if others := [other for other in readings if not np.array_equal(other.values, reading.values)]:
        guess.pose(_which([reading, *others]))
    elif reading.strange_labels:
        text = f"{reading.layout.sheet.source}: its labels match no unit of the case."
        guess.pose(f"{text} By order it would be {reading.pairs}. Rename them, or pair them in a recipe.")
    elif doubts := [doubt for flags in switches if (doubt := _on_without_output(reading, flags))]:
        guess.pose(doubts[0])
    if None in reading.scales:
        one = reading.units[reading.scales.index(None)]
        guess.pose(f"{reading.layout.sheet.place(one.cells[0])}: {one.label!r} is not in MW, kW or GW.")
    _write(guess, reading, packed=reading.layout.sheet not in sheets)


def _readings(problem: Problem, sheets: list[Sheet], hours: Hours | None) -> tuple[list[_Reading], list[str]]:
    """Every reading that fits the case, and why the others do not. A fault on one sheet does not stop the rest."""
    readings, misfits = [], []
    for sheet in sheets:
        where, of_sheet = f"on sheet {sheet.name!r} " if len(sheets) > 1 else "", list[_Reading]()
        try:
            for way in [hours] if hours else ("rows", "columns"):
                try:
                    for layout in layouts(unpacked(sheet, problem.shape), problem, way):
                        of_sheet += _readings_of(problem, layout)
                except Misfit as misfit:
                    misfits.append(f"{where}with hours as {way}, {misfit}")
            readings += of_sheet
        except InputError as error:
            misfits.append(str(error).rstrip("."))
    return readings, misfits


def _readings_of(problem: Problem, layout: Layout) -> Iterator[_Reading]:
    if ways := matches(problem.units, list(layout.by_label)):
        yield from (_Reading(problem, layout, [layout.by_label[label] for label in way], True) for way in ways)
    else:
        yield _Reading(problem, layout, _by_position(problem, layout), False)


def _on_without_output(outputs: _Reading, flags: _Reading) -> str | None:
    """Beside the outputs there may be a commitment, which costs more if it keeps a unit on at 0 MW."""
    on, units = flags.values > 0.5, outputs.problem.units
    running = np.abs(outputs.values) > NOISE * outputs.problem.scale.power
    settled = outputs.are_switches or any(f"on: {name}" in outputs.layout.by_label for name in units)
    if settled or (running & ~on).any() or not (idle := np.argwhere(on & ~running)).size:
        return None
    unit, hour = idle[0]
    place = flags.layout.sheet.place(flags.units[unit].cells[hour])
    text = f"{place}: {units[unit]!r} may be on in hour {hour + 1}, though it gives 0 MW."
    return f'{text} A recipe reads the outputs alone, or with a field "on: NAME" for each unit\'s state.'


def _which(readings: list[_Reading]) -> str:
    picks = list(dict.fromkeys(reading.layout.sheet.pick for reading in readings))
    options = [repr(pick) for pick in picks] if len(picks) > 1 else []
    if len({(reading.layout.hours, reading.layout.sheet.pick) for reading in readings}) > len(picks):
        options += ["--hours rows", "--hours columns"]
    ways = "; ".join(map(str, readings[:6]))
    text = f"{readings[0].layout.sheet.file}: the schedule can be read in more than one way: {ways}."
    return (
        f"{text} Say {' or '.join(options)}." if options else f"{text} Use the units' names, or pair them in a recipe."
    )


def _write(guess: Guess, reading: _Reading, packed: bool) -> None:
    problem, layout = reading.problem, reading.layout
    named = {
        unit: (one, scale or 1.0) for unit, one, scale in zip(problem.units, reading.units, reading.scales, strict=True)
    }
    plants = [layout.by_label.get(f"renewable: {name}") or layout.by_label.get(name) for name in problem.renewables]
    if len(layout.series) == len(named) + len(plants) and not any(one.label for one in layout.series):
        plants = [*layout.series[len(named) :]]
    extras = (
        {f"renewable: {name}": one for name, one in zip(problem.renewables, plants, strict=True)} if all(plants) else {}
    )
    of_parts = [label for key, labels in series_labels(problem).items() if key != "renewable" for label in labels]
    extras |= {label: layout.by_label.get(label) for label in [*of_parts, *(f"on: {name}" for name in problem.units)]}
    named |= {name: (one, 1.0) for name, one in extras.items() if one and not reading.are_switches}

    cells = [cell for one, _ in named.values() for cell in one.cells]
    blanks = [cell for cell in cells if cell.blank and cell.text not in DASHES]
    # Some tables leave a unit that is off empty. In one that writes 0, an empty cell is a value gone missing.
    writes_zero = any(cell.text and not cell.text.strip("0.,") for cell in cells)
    if layout.output:
        guess.recipe.schedule = [long_table(guess, layout, layout.output, named, problem.units[0])]
    else:
        guess.recipe.schedule = wide_tables(guess, layout, named)
    for table in guess.recipe.schedule:
        table.values, table.packed = "on/off" if reading.are_switches else "MW", packed
        table.empty = 0.0 if blanks and not writes_zero else None
    if not guess.questions:
        kind = "0 and 1, which are dispatched optimally" if reading.are_switches else "MW"
        notes = " ".join(_notes(reading, [one for one, _ in named.values()], has_renewables=all(plants)))
        log.warning("%s: read as %s, with hours as %s. %s", layout.sheet.source, kind, layout.hours, notes)


def _notes(reading: _Reading, used: list[Series], has_renewables: bool) -> Iterator[str]:
    layout, first_label, first_unit = reading.layout, reading.units[0].label, reading.problem.units[0]
    if not reading.labelled:
        yield "Units are taken in the case's order."
    if first_label not in ("", first_unit):
        yield f"It takes {reading.pairs}, and so on."
    if layout.output:
        yield f"Outputs are from {layout.output.label!r}."
    if any(cell.blank for one in used for cell in one.cells):
        yield "Empty cells count as 0."
    if not has_renewables:
        yield "Renewables supply what the units leave."
    if unread := [repr(one.label or layout.sheet.place(one.cells[0])) for one in layout.series if one not in used]:
        yield f"Ignored: {', '.join(unread[:12])}."


def _by_position(problem: Problem, layout: Layout) -> list[Series]:
    """Unlabelled extras, such as the cost, may stand before or after the units. They exceed what a unit gives."""
    units = problem.shape[0]
    plain = [one for one in layout.series if not _EXTRA.search(one.label.casefold())]
    if len(plain) == units or (len(plain) == units + len(problem.renewables) == len(layout.series)):
        return plain[:units]
    if len(plain) < units or len(plain) > units + 8:
        raise Misfit(f"it has {len(plain)} units")
    values = np.nan_to_num([peek(layout.sheet, one.cells) for one in plain])
    windows = [first for first in range(len(plain) - units + 1) if _could_be_units(problem, values, first)]
    if len(windows) != 1:
        raise Misfit(f"it has {len(plain)} series and no labels to tell which are the units")
    return plain[windows[0] : windows[0] + units]


def _could_be_units(problem: Problem, values: Floats, first: int) -> bool:
    window = values[first : first + problem.shape[0]]
    if np.isin(window, (0, 1)).all():
        return bool(np.isin(values, (0, 1)).all(axis=1).sum() == len(window))
    return _meets_demand(problem, window) and bool(
        (window <= 1.05 * problem.p_max[:, None] + 1).mean(axis=1).min() > 0.8
    )


def _meets_demand(problem: Problem, power: Floats) -> bool:
    """Whether the outputs roughly meet the demand in most hours. A schedule with mistakes must be recognised too."""
    left = problem.demand - power.sum(axis=0)
    slack = 0.02 * problem.demand + 1e-9
    return bool(((left >= -slack) & (left <= problem.renewable_max.sum(axis=0) + slack)).mean() > 0.7)
