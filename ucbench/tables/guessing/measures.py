"""Bringing the unit in a header to MW, hours and plain money."""

import logging
import re

from ucbench.errors import InputError
from ucbench.tables.formula import Column
from ucbench.tables.guessing.vocabulary import meaning_of, term_by_unit, tonnes_per_mwh
from ucbench.tables.reading.fleet import TIMES, per_period
from ucbench.tables.reading.parts import RATIOS
from ucbench.tables.recipe import Recipe

_POWER = {"mw": 1.0, "kw": 1e-3, "gw": 1e3}
_OUTPUTS = ("p_max", "p_min", "initial_power", "demand", "reserve", "renewable", "curve_mw", "ramp", "mw_")
_MEGAWATTS = (*_OUTPUTS, "limit", "emergency_limit", "charge_limit", "discharge_limit")
_ENERGIES = ("capacity", "level_")
_LABELS = ("name", "hour", "bus", "from", "to", "weight", "reserve_percent")
# These change what the numbers mean in a way that the table alone cannot settle.
_FOREIGN = re.compile(
    r"p\.?u|btu|gj|kcal|\bton|%|pct|percent|10\^?[-−]|e-\d|[×x*] ?10|1000|\b[km] ?[$€£]|[$€£] ?[km]\b|cent|¢"
    r"|\d ?-?min|half|^(t?wh?\b|(hp|[km]var|share|fraction)$)"
    # Whatever follows "per" must be known to us. Dates, on/off and +/- are no quotients.
    r"|((?<!\d)/|(?<![a-z])per(?![a-z]))"
    r"(?![\W_]*(h|min|[kmg]w|period|step|interval|δ?t\b|time|start|su\b|cold|stop|shut|event|unit|o[nf]|[01]?$))"
)
_MONEY = re.compile(r"(us\$|[$€£¥₹])?|usd|eur(os?)?|gbp|rs\.?|inr|chf|cad|aud|cny|rmb|yuan|dollars?|1")
_HOURS = re.compile("h|hrs?|hours?|min|minutes?")
_MINUTES = re.compile(r"(?<![a-z])min(s|utes?)?(?![a-z])")
_NO_HOURS = re.compile(r"[kmg]w|[$€£]|usd|eur|^(m?s|sec\w*)$|week|month|year|quarter|slot|\d ?h")


def measure_of(field: str) -> str | None:
    """The measure in which a recipe gives this field."""
    if field in ("on", "must_run", "copies", "contingency", "from", "to", *RATIOS):
        return None
    if field == "emission_rate" or field.startswith(_ENERGIES):
        return "t/MWh" if field == "emission_rate" else "MWh"
    if field.startswith(_MEGAWATTS):
        return "MW/h" if field in ("ramp", "ramp_up", "ramp_down") else "MW"
    return "h" if field.startswith(TIMES) else {"linear": "$/MWh", "quadratic": "$/MW2h"}.get(field, "$")


def could_measure(field: str, header: str, unit: str) -> bool:
    """Whether the field can be in the measure that a header shows, in its `unit` or among its words."""
    words = re.sub(r"[\W_]+", " ", header.casefold())
    if scale_of(field, unit) is None or re.search(r"btu|\b(gj|kg\w*|tons?|pu|share|fraction)\b", words):
        return False
    return field not in ("constant", "linear", "quadratic") or term_by_unit(unit) in (None, field)


def scale_of(field: str, unit: str) -> float | None:
    """The factor to apply, or None if we cannot know it."""
    if field in _LABELS or not unit:
        return 1.0
    if field == "share":  # shares count only against each other, but they may come from several tables
        return _POWER.get(unit, 1.0)
    if field in RATIOS:  # ohms are alike only at one voltage
        return {"%": 0.01, "pu": 1.0, "-": 1.0}.get(unit.replace(".", ""))
    if field == "emission_rate" or field.startswith(_ENERGIES):
        return tonnes_per_mwh(unit) if field == "emission_rate" else {"mwh": 1.0, "kwh": 1e-3, "gwh": 1e3}.get(unit)
    if _FOREIGN.search(unit):
        return None
    if field.startswith(_MEGAWATTS):
        return _scale_of_power(field, unit)
    return _scale_of_time(unit) if field.startswith(TIMES) else _scale_of_money(field, unit)


def _megawatts_in(unit: str) -> float | None:
    """The size of the unit of power that a measure names, such as 0.001 for "$/kWh"."""
    return _POWER[found[1] + "w"] if (found := re.search("([kmg])(w|va)", unit)) else None


def _scale_of_power(field: str, unit: str) -> float | None:
    if re.search("[$€£]", unit) or (field.startswith("ramp") and _HOURS.fullmatch(unit)):
        return None
    power = _megawatts_in(unit) or 1.0
    if field in ("ramp", "ramp_up", "ramp_down"):
        return power * (60 if _MINUTES.search(unit) else 1)
    return None if unit in ("a", "ka") else power


def _scale_of_time(unit: str) -> float | None:
    if _NO_HOURS.search(unit):
        return None
    return 1 / 60 if _MINUTES.search(unit) else 24.0 if re.fullmatch("d|days?", unit) else 1.0


def _scale_of_money(field: str, unit: str) -> float | None:
    if not _MONEY.fullmatch(re.split("/|per", unit)[0].strip(" \\_")):
        return None  # cents, thousands, or something else that we must not take for whole money
    if field in ("linear", "quadratic"):
        return 1 / (_megawatts_in(unit) or 1.0) ** (1 if field == "linear" else 2)
    return None if _megawatts_in(unit) or _MINUTES.search(unit) else 1.0  # a start-up cost per MW, say


def mind_stated_measures(recipe: Recipe, remedy: str) -> None:
    """Warn of a header that names another measure than the recipe's, since reading converts nothing."""
    for table in recipe.tables:
        for field, column in table.fields.items():
            if not (isinstance(column, Column) and isinstance(column.key, str)) or table in recipe.emissions:
                continue
            unit, where = meaning_of(column.key).unit, f"{table.file}: {column.key!r}"
            is_hourly = re.search(r"(?<![a-z])(h|hrs?|hours?)\b|w2?h", unit) and not recipe.time_unit
            if is_hourly and per_period(field, recipe.period_hours or 1) != 1:
                raise InputError(f"{where} goes by the hour, and a period lasts {recipe.period_hours:g} h. {remedy}")
            if scale_of(field, unit) not in (1, None):
                logging.getLogger("ucbench").warning(
                    "%s is not converted, so it counts as %s.", where, measure_of(field)
                )
