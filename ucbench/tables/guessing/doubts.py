"""Checking what a header suggests against its measure and the column's values."""

import logging
import re

import numpy as np

from ucbench.tables.guessing.blocks import Block, Field, by_key, peek
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.measures import measure_of
from ucbench.tables.guessing.unit_columns import UnitColumns
from ucbench.tables.guessing.vocabulary import key_of
from ucbench.tables.reading.parts import RATIOS
from ucbench.tables.sheets.numbers import is_percentage, is_switch

_ADDITIVE = ("constant", "linear", "quadratic", "start_cost", "hot_cost", "cold_cost", "shutdown_cost")
_LONGEST = 48  # hours: beyond this, a typical minimum time is something else
_POWER = r"[kg]wh?|p\.?u|per.unit"
_MONEY = r"k[$€£]|thousands?|millions?|cents|m*btu"
_OTHER_MEASURES = {"MW": _POWER, "MWh": _POWER, "MW/h": rf"{_POWER}|[kmg]w ?/ ?min", "h": "minutes"}
_OTHER_MEASURES |= {"$": _MONEY, "$/MWh": rf"{_MONEY}|\S*/ ?kwh"}


def ask_about_clashes(block: Block, guess: Guess) -> None:
    for key, fields in by_key(block.unit_data).items():
        if len(fields) > 1 and not (key in _ADDITIVE and all(found.meaning.said for found in fields)):
            readings = [dict.fromkeys(fields, "ignore") | {kept: key} for kept in fields if not key.startswith("term")]
            guess.ask(fields[1], f"and {fields[0].title} both read as {key}.", readings)


def settle_status(columns: UnitColumns, defaults: dict[str, float], guess: Guess) -> None:
    """A status is signed hours, or only on and off."""
    for found in columns.of("status"):
        values = set((written := columns.written(found))[~np.isnan(written)].tolist())
        bound = (columns.values("min_up") > 1).any() or defaults.get("min_up", 1) > 1
        in_digits = not any(map(is_switch, found.cells))
        if values == {1} and bound and in_digits and not columns.has("signed_hours", "hours_on"):
            complaint = "is 1 throughout, which may mean on, or on for one hour."
            guess.ask(found, complaint, [{found: "on"}, {found: "signed_hours"}])
        elif values <= {0, 1}:
            logging.getLogger("ucbench").warning("%s holds only 0 and 1: read as off and on.", found.title)
            columns.rename(found, "ignore" if columns.has("on") else "on")
            if "status" in defaults:
                defaults["on"] = defaults.pop("status")


def ask_about_measure(found: Field, guess: Guess) -> None:
    """Ask if a column's measure does not fit its field. If the header states none, a title or a comment may."""
    field, unit, measure = found.meaning.field, found.meaning.unit, measure_of(found.meaning.field)
    percentages = any(map(is_percentage, found.cells))
    plain = np.nan_to_num(peek(found.sheet, [cell for cell in found.cells if not is_percentage(cell)]))
    if found.scale is None:
        guess.ask(found, f"is in {unit!r}, but {field} takes {measure or 'no measure'}.")
    elif percentages and field not in RATIOS:
        guess.ask(found, f"holds percentages, but {field} takes {measure or 'no measure'}.")
    elif percentages and (plain > (0 if unit else 1)).any():
        guess.ask(found, "mixes percentages and plain numbers. Write them all in one way.")
    elif plain.any() and not (unit or found.meaning.said) and (other := _OTHER_MEASURES.get(measure or "")):
        notes = [note for note in found.sheet.notes if re.search(rf"(?i)(\bin |[(\[])({other})(?![a-z])", note)]
        if re.search(rf"(?i)(?<![a-z])({other})(?![a-z])|%", found.remark):
            guess.ask(found, f"has the comment {found.remark!r}, so it may not be in {measure}.")
        elif notes:
            guess.ask(found, f"may not be in {measure}: the sheet says {notes[0][:80]!r}.")


def ask_about_values(columns: UnitColumns, guess: Guess) -> None:
    for found in columns.data:
        if not found.in_doubt and found.meaning.field != "term":
            ask_about_measure(found, guess)
            if not (found.in_doubt or found.meaning.said) and (complaint := _misfit(found, columns)):
                two_ways = [{found: "initial_power"}, {found: "signed_hours"}] if "initial output" in complaint else []
                guess.ask(found, complaint, two_ways)


def _misfit(found: Field, columns: UnitColumns) -> str:
    """Why the values do not look like the field. A header that states a measure is believed."""
    field, capacity = found.meaning.field, columns.values("p_max")
    known = ~np.isnan(written := columns.written(found))
    values, capacity, floor = written[known], capacity[known], columns.values("p_min")[known]
    if not values.any() or re.search(r"[kmg]w|^h|min|[$€£]|usd|eur", found.meaning.unit):
        return ""
    whole, key = bool((values % 1 == 0).all()), key_of(found.header.text)
    if found.is_index and len(values) > (2 if field == "copies" else 5):
        return f"only counts the units, so it may be their number, and not {field}."
    if field in ("ramp_startup", "ramp_shutdown") and np.mean(values < floor) > 0.5:
        return "is mostly below the minimum output, so it may not be a limit in MW."
    if field in ("min_up", "min_down", "cold_hours") and np.median(values) > _LONGEST:
        return "is very long for hours. It may be minutes, MW or money."
    could_be_output = ((values == 0) | ((floor <= values) & (values <= capacity))).all()
    if (
        field == "status"
        and could_be_output
        and values.max() > 24
        and (len(set(values)) > 1 or (values == floor).all())
    ):
        return "may be hours, or the initial output in MW."
    if field in ("start_cost", "cold_cost") and "cost" not in key and whole and values.max() <= 24:
        return "may be money, or hours." if np.median(columns.values("linear") * columns.values("p_max")) > 1000 else ""
    return ""
