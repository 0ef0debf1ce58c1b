"""Bringing the unit in a header to MW, hours and plain money."""

import re

from ucbench.tables.guessing.vocabulary import term_by_unit

_POWER = {"mw": 1.0, "kw": 1e-3, "gw": 1e3}
_MEGAWATTS = ("p_max", "p_min", "initial_power", "demand", "reserve", "renewable", "curve_mw", "ramp")
_TIMES = ("min_up", "min_down", "cold_hours", "status", "signed_hours", "hours_o", "start_lag")
# These change what the numbers mean in a way that the table alone cannot settle.
_FOREIGN = re.compile(
    r"p\.?u|btu|gj|kcal|\bton|%|pct|percent|10\^?[-−]|e-\d|[×x*] ?10|1000|\b[km] ?[$€£]|[$€£] ?[km]\b|cent|¢"
    r"|\d ?-?min|half|(/|\bper[ _]?) ?(d|day|wk|week|month|a|y|yr|year)\b"
)
_MONEY = re.compile(r"(us\$|[$€£¥₹])?|usd|eur(os?)?|gbp|rs\.?|inr|chf|cad|aud|cny|rmb|yuan|dollars?|1")
_HOURS = re.compile("h|hrs?|hours?|min|minutes?")
_WATTS_OR_MONEY = re.compile("[kmg]w|[$€£]|usd|eur")


def measure_of(field: str) -> str | None:
    """The one in which a recipe has it."""
    if field in ("on", "must_run", "copies"):
        return None
    if field.startswith(_MEGAWATTS):
        return "MW/h" if field in ("ramp", "ramp_up", "ramp_down") else "MW"
    return "h" if field.startswith(_TIMES) else {"linear": "$/MWh", "quadratic": "$/MW2h"}.get(field, "$")


def could_measure(field: str, header: str, unit: str) -> bool:
    """Whether the field can be in the measure that a header shows, in its `unit` or among its words."""
    words = re.sub(r"[\W_]+", " ", header.casefold())
    if scale_of(field, unit) is None or re.search(r"btu|\b(gj|kg\w*|tons?|pu|share|fraction)\b", words):
        return False
    return field not in ("constant", "linear", "quadratic") or term_by_unit(unit) in (None, field)


def scale_of(field: str, unit: str) -> float | None:
    """The factor to apply, or None if we cannot know it."""
    if field in ("name", "hour", "reserve_percent"):
        return 1.0
    if _FOREIGN.search(unit):
        return None
    power = _POWER[found[0]] if (found := re.search("[kmg]w", unit)) else 1.0
    in_minutes = bool(re.search(r"(?<![a-z])min(s|utes?)?(?![a-z])", unit))
    if field.startswith(_MEGAWATTS):
        if re.search("[$€£]", unit) or (field.startswith("ramp") and _HOURS.fullmatch(unit)):
            return None
        if field in ("ramp", "ramp_up", "ramp_down"):
            return power * (60 if in_minutes else 1)
        return None if unit in ("w", "wh") else power
    if field.startswith(_TIMES):
        if _WATTS_OR_MONEY.search(unit) or unit in ("s", "sec"):
            return None
        return 1 / 60 if in_minutes else 24.0 if re.fullmatch("d|days?", unit) else 1.0
    if not _MONEY.fullmatch(re.split("/|per", unit)[0].strip(" \\_")):
        return None  # cents, thousands, or something else that we must not take for whole money
    if field in ("linear", "quadratic"):
        return 1 / power ** (1 if field == "linear" else 2)
    return None if found or in_minutes else 1.0  # a start-up cost per MW, say
