"""Asking about columns that have no meaning, and fields that have no column. One may be the other."""

import re
from collections.abc import Mapping, Set

import numpy as np

from ucbench.problem.arrays import Floats
from ucbench.tables.guessing.blocks import Block, Field, peek
from ucbench.tables.guessing.demand import CALENDAR
from ucbench.tables.guessing.guess import Guess, Reading, offers_of
from ucbench.tables.guessing.unit_columns import UnitColumns
from ucbench.tables.guessing.vocabulary import key_of
from ucbench.tables.reading.fleet import NEEDED
from ucbench.tables.sheets.sheet import filled

_POWER = "pow|out|gen|cap|load|mw|prod|level"
_TIME = "(time|h|hours|hrs|periods?)?$"
# For each field: what an unread header may contain, if the table gives that field after all.
_HINTS = {
    "p_min": f"^p.*min|min.*({_POWER})|({_POWER}).*min(imum)?(mw)?$"
    "|^(min(imum)?(mw)?|p?lb|p?low)$|lower|stable|technical",
    "min_up": f"min.*(up|on$|ontime|run|oper|online)|(up|on|run|oper).*min|(?<!start)uptime|^(t?up|run){_TIME}|^ontime",
    "min_down": f"min.*(down|off|stop|idle|rest)|(down|off|stop).*min|(?<!shut)downtime|^(t?down|dn|off){_TIME}",
    "start_cost": "start(?!(up)?time)|hot|cold|warm|^su$",
    "shutdown_cost": "shut(?!(down)?time)|^sd$|stopcost",
    "status": "^ini|stat(us|e)|before|prior|previous",
    "signed_hours": "^ini|^[ht]$|since|^(?!.*(start|shut|min|max|repair|lead|year)).*(hour|hrs?$|time|duration|period)",
    "initial_power": f"(^ini|before|prior|previous).*({_POWER})|({_POWER}).*(ini|before|t0)",
    "constant": "noload|fixed(?!o.?m)|const(?!r)|^idle",
    "quadratic": "quad|square|mwh?2|^coef|^q$",
    "ramp_up": "ramp|gradient|^(t?up|delta.*|dp.*)(mw.*)?$",
    "ramp_down": "ramp|gradient|^(t?down|dn|delta.*|dp.*)(mw.*)?$",
    "ramp_startup": "start.*(ramp|limit|cap)|ramp.*start|^su$",
    "ramp_shutdown": "(shut|stop).*(ramp|limit|cap)|ramp.*(shut|stop)|^sd$",
    "must_run": "must",
    "copies": "^qty$|^(n|num|number)(of)?(units|gens|generators|machines|blocks)",
}
_GIVEN_BY = {
    "start_cost": ("start_cost_1",),
    "status": ("on", "signed_hours", "hours_on", "hours_off"),
    "signed_hours": ("status", "hours_on", "hours_off"),
    "constant": ("curve_mw_1", "term"),
    "linear": ("curve_mw_1", "term"),
    "quadratic": ("curve_mw_1", "term"),
    "ramp_up": ("ramp",),
    "ramp_down": ("ramp",),
}
_STARTS = ("start_cost", "hot_cost", "cold_cost")
_TOO_VAGUE = ("signed_hours", "constant", "quadratic", "copies")  # for a name that stands apart from the units
_COST = re.compile(
    r"cost|price|tax|\bfees?\b|\b(v|var ?)?o ?&? ?m\b|opex|kosten|preis|co[uû]t|prix|precio|custo|[$€£]|\busd\b|\beur\b"
)
_NOT_OF_RUNNING = re.compile(r"invest|\binv\b|capital|capex|overnight|build|annu|year|\byr\b|\bfom\b")
_HARMLESS_BY_HOUR = re.compile(r"\b(id|index|temp\w*|price|mvar|qd)\b")
_HARMLESS = re.compile(
    rf"{_NOT_OF_RUNNING.pattern}|\b(u?id|index|code|type|zone|area|region|lat\w*|lon\w*|built|commission\w*|age)$"
    r"|\b(q ?[dg]? ?(min|max)|qd|mvar|reactive|voltage|kv|inertia|mtt[fr]|forced outage)\b|^e?for\b( ?\(.*)?$"
)
_HEAT = re.compile(r"heat ?rate|\bi?hr\b|fuel ?(use|consum|rate)|efficiency")
_RATE = re.compile(f"{_HEAT.pattern}|emission|co2|carbon|intensity")
_EQUATION = re.compile(r"\d *\+ *[\d.]+ *\*? *[A-Za-z]")
_VALVE_POINT = re.compile("(coef+)?[def]i?")


def looks_like_a_cost(found: Field) -> bool:
    words = _words(found)
    return found.holds_numbers and bool(_COST.search(words)) and not _NOT_OF_RUNNING.search(words)


def hinted_at(name: str, given: Set[str]) -> list[str]:
    """The fields that take their default, and that a sheet or a variable of this name could hold."""
    if not given.isdisjoint(_STARTS):
        given = {*given, *_STARTS}
    absent = (field for field in _HINTS if given.isdisjoint([field, *_GIVEN_BY.get(field, ())]))
    return [field for field in absent if field not in _TOO_VAGUE and re.search(_HINTS[field], key_of(name))]


def ask_about_unread(columns: UnitColumns, defaults: Mapping[str, float], guess: Guess) -> None:
    def lacks(field: str) -> bool:
        if field == "start_cost" and columns.has("cold_cost") and columns.has("hot_cost", "start_cost"):
            return False
        if field == "signed_hours" and not columns.has("on"):
            return False
        own = () if field == "start_cost" else (field,)  # a lone start-up cost may have a second beside it
        return field not in defaults and not columns.has(*own, *_GIVEN_BY.get(field, ()))

    unread = [
        found for found in columns.of("") if np.nan_to_num(columns.written(found), nan=not found.holds_numbers).any()
    ]
    unread = [found for found in unread if any(not cell.blank for cell in found.cells)]
    two_starts = columns.has("cold_cost") + columns.has("hot_cost") + columns.has("start_cost") > 1
    for field in NEEDED:
        if (lacks(field) or (field == "p_max" and not columns.has(field))) and (field != "cold_hours" or two_starts):
            _ask_for(field, columns, [found for found in unread if found.holds_numbers], guess)
    for found in unread:
        if found.in_doubt or (found.is_index and not _COST.search(_words(found)) and columns.size > 3):
            continue
        fields = [field for field in _HINTS if lacks(field) and _is_named_like(found, field)]
        _ask_if_it_matters(found, fields, columns, guess)


def ask_about_the_rest(blocks: list[Block], guess: Guess) -> None:
    """Any column of numbers could change the case, unless its header is known to be harmless."""
    may_offer = not guess.questions  # or the column may be just what another question lacks
    for block in blocks:
        is_hourly = not (block.unit_data or block.kind)
        harmless = _HARMLESS_BY_HOUR if is_hourly else _HARMLESS
        few = [] if is_hourly else [found for found in block.of("") if found.is_index and len(found.cells) < 5]
        unread = block.unread + [found for found in few if found is not block.fields[0]]
        doubted = [
            found for found in unread if found.label and not found.in_doubt and not _is_harmless(found, harmless)
        ]
        doubted += [found for found in block.of("") if _is_a_switch(found)]
        if doubted:
            text = (
                f"{block.sheet.source}: {', '.join(map(str, doubted[:24]))}: not understood, and may change the case."
            )
            offers = offers_of([dict.fromkeys(doubted, "ignore")]) if may_offer else {}
            guess.pose(f"{text} Say what each is, or ignore it.", offers)


def _is_a_switch(found: Field) -> bool:
    words = {cell.text.casefold() for cell in found.cells}
    return len(words) == 2 and not words.isdisjoint(("y", "closed", "in", "active", "in service", "available"))


def _is_harmless(found: Field, headers: re.Pattern[str]) -> bool:
    """To add 0, to multiply by 1 or to limit to a million changes nothing."""
    values = set(np.nan_to_num(peek(found.sheet, filled(found.cells))).tolist())
    is_neutral = len(values) == 1 and (values <= {0, 1} or min(values) >= 1e6)
    is_known = headers.search(_words(found)) or CALENDAR.fullmatch(key_of(found.header.text))
    return is_neutral or bool(
        is_known and not re.search(r"\b(units|limit|energy|emission|co2|(bus|node) index)", _words(found))
    )


def _words(found: Field) -> str:
    remark = f" {found.remark.casefold()}".rstrip()
    return re.sub(r"[_.\-\s]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", found.header.text).casefold()) + remark


def _is_named_like(found: Field, field: str) -> bool:
    named = any(re.search(_HINTS[field], key_of(text)) for text in (found.header.text, found.remark))
    return named and (found.holds_numbers or field in ("status", "must_run", "ramp_up", "min_up", "min_down", "p_min"))


def _ask_for(field: str, columns: UnitColumns, unread: list[Field], guess: Guess) -> None:
    costs = [
        found for found in unread if field == "linear" and (looks_like_a_cost(found) or _RATE.search(_words(found)))
    ]
    # Beside a heat rate, no one column is the whole cost.
    by_heat = any(_HEAT.search(_words(found)) for found in columns.of("", "ignore"))
    prices = [found for found in costs if looks_like_a_cost(found) and not by_heat]
    whole = len(prices) == 1 or all(map(_is_per_mwh, prices))
    readings = [dict.fromkeys(costs, "ignore") | dict.fromkeys(prices, field)] if prices and whole else []
    first, others = columns.data[0], ", ".join(map(str, unread[:12]))
    text = f"{first.sheet.place(first.header)}: no column gives {NEEDED[field]}."
    if unread:
        text += f" Not understood: {others}."
    if field != "p_max" and not costs:
        text += f" Give it with --default {field}=VALUE."
    guess.pose(text, offers_of(readings))
    for found in costs:
        found.in_doubt = True


def _ask_if_it_matters(found: Field, fields: list[str], columns: UnitColumns, guess: Guess) -> None:
    key, ignore = key_of(found.header.text), {found: "ignore"}
    if "ramp_up" in fields and "ramp_down" in fields:
        fields = [*fields, "ramp"]
    per_minute = " (MW/min)" if re.search("(mw|per)min", key) else ""
    readings: list[Reading] = [{found: name + per_minute if "ramp" in name else name} for name in fields]
    is_cost = looks_like_a_cost(found)
    if _EQUATION.search(found.glimpse) and (is_cost or _RATE.search(_words(found))):
        guess.ask(found, "holds formulas, which are not read. Split the equation into a column for each term.")
    elif _VALVE_POINT.fullmatch(key) and found.holds_numbers and any(f.meaning.detail for f in columns.data):
        guess.ask(found, "may be a valve-point term, which ucbench lacks: without it, costs are lower.", [ignore])
    elif (is_cost or "heatrate" in key) and not _follows_from_the_costs(columns.written(found), columns):
        if _is_per_mwh(found) and not fields:
            readings.append(dict.fromkeys([*columns.of("linear"), found], "linear"))
        advice = "is not understood, but looks as if it matters. Work it into the costs, or ignore it."
        guess.ask(found, advice, [*readings, ignore])
    elif fields:
        guess.ask(found, "is not understood, but looks as if it matters.", [*readings, ignore])
    elif is_cost:
        columns.rename(found, "ignore")


def _is_per_mwh(found: Field) -> bool:
    return looks_like_a_cost(found) and bool(re.search(r"mwh|\bv(ar\w*)? ?o ?&? ?m\b", _words(found)))


def _follows_from_the_costs(values: Floats, columns: UnitColumns) -> bool:
    """Whether the values are a total, average or marginal cost that follows from the cost terms."""
    constant, linear, square, low, high = map(columns.values, ("constant", "linear", "quadratic", "p_min", "p_max"))
    with np.errstate(divide="ignore", invalid="ignore"):
        totals = [
            (constant + linear * mw + square * mw**2, linear + 2 * square * mw, mw)
            for mw in (low, (low + high) / 2, high)
        ]
        derived = [figure for total, marginal, mw in totals for figure in (total, total / mw, marginal)]
    return any(np.allclose(values, figure, rtol=2e-3) for figure in derived)
