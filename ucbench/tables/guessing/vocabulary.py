"""What a header means."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ucbench.tables.sheets.markup import of_latex, of_markdown

_START, _STOP, _UNIT = "(?:start(?:up|ing)?|su|st)", "(?:shutdown|shut|stop|sd)", "(?:unit|gen|generator|generating)?"
_POWER = "(?:p|pg|pgen|power|output|poweroutput|gen|generation|capacity|cap|mw|realpower|activepower|stablelevel)"
_MIN, _MAX, _INITIAL = "(?:min|minimum)", "(?:max|maximum)", "(?:ini|init|initial)"
_COST, _HOURS = "(?:costs?|c)", "(?:time|t|hours?|hrs?|h|periods?)"
_BUS = "(?:at|gen|unit)?(?:bus|busbar|node|substation)(?:id|i|no|nr|num|number|name|code)?"
_ID = "(?:name|id|no|nr|number|label)"
_LEVEL, _LIMIT = "(?:level|soc|stateofcharge|energy|e)", "(?:limit|rating|capacity|cap|max|power|rate)"

# Each pattern must match a whole header, reduced to its lower-case letters and digits.
_PATTERNS = {
    "name": f"{_UNIT}(?:name|id|uid|no|nr|num|number|index|label)|units?|gens?|generators?|plant|g|i|parameters?",
    "p_max": f"{_POWER}{_MAX}|{_MAX}{_POWER}?(?:limit)?|capacity|installedcapacity|ratedpower|pnom|pupper",
    "p_min": f"{_POWER}{_MIN}|{_MIN}{_POWER}?(?:limit)?|{_MIN}(?:stable)?(?:load|generation)|plower",
    "constant": f"constant(?:term|cost)?|cfix(?:ed)?|fix(?:ed)?cost|noload(?:cost)?|{_COST}noload|nlc|costfixed"
    "|standbycost",
    "linear": "linear(?:term|cost)?|cvar|var(?:iable)?cost|marginalcost|costlinear|costvar(?:iable)?|mc",
    "quadratic": "quad(?:ratic)?(?:term|cost)?|costquad(?:ratic)?",
    "min_up": f"t?{_MIN}{_HOURS}?(?:up|on|run|running|operati(?:on|ng)|online){_HOURS}?"
    f"|{_HOURS}?(?:up|on){_HOURS}?{_MIN}|mut?|ut|tu|tup|ton|uptime",
    "min_down": f"t?{_MIN}{_HOURS}?(?:down|dn|off){_HOURS}?|{_HOURS}?(?:down|dn|off){_HOURS}?{_MIN}"
    "|mdt?|dt|td|tdown|tdn|toff|downtime",
    "hot_cost": f"hot{_START}?{_COST}?|{_START}?{_COST}?hot{_COST}?|hc|hsc|shot|suh|hsu|hcost",
    "cold_cost": f"cold{_START}?{_COST}|cold{_START}|{_START}{_COST}?cold{_COST}?|{_COST}cold"
    "|cc|csc|scold|suc|csu|ccost",
    "start_cost": f"{_START}{_COST}|{_COST}{_START}|startup|sc",
    "cold_hours": f"cold{_START}?{_HOURS}|{_HOURS}cold{_START}?|cs{_HOURS}|tc|chour|cshr",
    "shutdown_cost": f"{_STOP}{_COST}|{_COST}{_STOP}",
    "status": f"{_INITIAL}?(?:status|stat|state|condition)|{_INITIAL}|{_INITIAL}[st]|is|x0|t0"
    f"|{_INITIAL}(?:status|state)before.*",
    "signed_hours": f"signedhours|{_INITIAL}(?:hours|hrs|time|duration)",
    "on": f"on|[uv]g?0|[uv]g?{_INITIAL}|unitont0|initiallyon|{_INITIAL}(?:on|commitment)|onoff",
    "hours_on": f"hourson|timeupt0|uptimebefore|{_INITIAL}(?:up|on){_HOURS}|ut0|ton0|{_INITIAL}ton",
    "hours_off": f"hoursoff|timedownt0|downtimebefore|{_INITIAL}(?:down|off){_HOURS}|dt0|toff0|s0|{_INITIAL}toff",
    "initial_power": f"pg?0|pg?{_INITIAL}|{_INITIAL}{_POWER}|poweroutputt0",
    "ramp_up": f"{_MAX}?ramp(?:ing)?(?:rate|limit)?up(?:rate|limit)?|upramp(?:rate|limit)?|ru|rup|ur|rur",
    "ramp_down": f"{_MAX}?ramp(?:ing)?(?:rate|limit)?(?:down|dn)(?:rate|limit)?|downramp(?:rate|limit)?"
    "|rd|rdn|rdown|dr|rdr",
    "ramp": f"{_MAX}?ramp(?:ing)?(?:rate|limit)?|rr",
    "ramp_startup": f"ramp{_START}(?:limit)?|{_START}(?:ramp(?:rate|limit)?|limit|capability)|rsu|sur",
    "ramp_shutdown": f"ramp{_STOP}(?:limit)?|{_STOP}(?:ramp(?:rate|limit)?|limit|capability)|rsd|sdr",
    "must_run": "mustrun",
    "copies": "copies|count|quantity|(?:number|no|num)ofunits|numunits|nunits",
    "bus": _BUS,
    "emission_rate": "(?:co2e?|carbon|(?:co2|carbon)?emissions?)(?:rate|factor|intensity)?",
    "hour": "hours?|hrs?|h|t|time(?:step|stamp|period|slot)?|periods?|datetime|hourending|interval",
    "demand": "(?:system|total|power|net|hourly)?(?:demands?|loads?|loaddemand)|pd|pload|dh|d[ae]mand[ae]",
    "reserve": "(?:spinning|spin)?reserves?(?:requirement|req)?|sr|rh",
    "ignore": "ignore|skip",
}
# The other kinds of table, each with its own fields.
_KINDS = {
    "lines": {
        "name": f"(?:line|branch){_ID}?|{_ID}",
        "from": f"(?:from|source)(?:{_BUS})?|(?:f|start)bus|bus0|(?:bus|node)from",
        "to": f"(?:to|target)(?:{_BUS})?|(?:t|end)bus|bus1|(?:bus|node)to",
        "reactance": "(?:reactance|br)?x|reactance",
        "limit": f"(?:flow|line|thermal|normal)?{_LIMIT}|ratea|[fps]max|maxflow|snom",
        "emergency_limit": f"emergency(?:flow)?{_LIMIT}|ratec",
        "contingency": "contingency",
        "ignore": "(?:br)?[rb]|(?:line|series)?(?:resistancer?|length)|rateb",
    },
    "storage": {
        "name": f"(?:store|storage|battery|unit){_ID}?|{_ID}",
        "bus": _BUS,
        **{f"{way}e_limit": f"{way}(?:e|ing){_LIMIT}|{_MAX}{way}(?:e|ing){_LIMIT}?" for way in ("charg", "discharg")},
        **{f"{way}e_efficiency": f"{way}(?:e|ing)eff(?:iciency)?|(?:eta|eff){way}e" for way in ("charg", "discharg")},
        "capacity": f"(?:energy|storage)?capacity|energy|{_LEVEL}{_MAX}|{_MAX}{_LEVEL}",
        "level_t0": f"{_LEVEL}(?:t?0|{_INITIAL})|{_INITIAL}{_LEVEL}",
        "level_minimum": f"{_LEVEL}{_MIN}|{_MIN}{_LEVEL}",
        "level_end_minimum": f"{_LEVEL}(?:end|final){_MIN}?|(?:end|final){_LEVEL}",
    },
    "buses": {"name": f"{_BUS}|name", "share": "(?:load|demand)?(?:share|fraction)|load|demand|pd"},
    "places": {"name": _PATTERNS["name"], "bus": _BUS},
    "emissions": {key: key.replace("_", "") for key in ("name", "constant", "linear", "quadratic", "startup_emission")},
    "samples": {
        "name": f"(?:scenario|sample)s?{_ID}?",
        "hour": _PATTERNS["hour"],
        "weight": "(?:scenario)?(?:weights?|prob|probability|probabilities)|p",
    },
}
_COMPILED = {
    kind: {field: re.compile(pattern) for field, pattern in patterns.items()}
    for kind, patterns in {"": _PATTERNS, **_KINDS}.items()
}
# Some families are numbered, such as the points of a piecewise curve and the entries of the start-up costs.
_NUMBERED = {
    "": ("curve_mw", "curve_cost", "start_lag", "start_cost"),
    "buses": ("demand",),
    "emissions": ("mw", "tonnes"),
}
_TONNES = {"t": 1.0, "ton": 1.0, "tonne": 1.0, "kg": 1e-3, "g": 1e-6, "lb": 0.45359237e-3}
_TERM = re.compile(r"(?:cost|coeff?|coefficient|fuel)*([abc][0-3]?|alpha|beta|gamma)[ig]?(?:cost|coeff?|coefficient)*")
_GREEK = str.maketrans({"α": "alpha", "β": "beta", "γ": "gamma", "ß": "beta"})
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*(?:\([^()]*\))?[^()\[\]{}]*)[)\]}]$")
_TRAILING_UNIT = re.compile(
    r"(?:[\s_,/]+(?:in )?|(?=[$€£%]))((?:[kmg]?[$€£%]|[kmg]w|usd|eur|hours|hrs?|h|p\.?u\.?|pct"
    r"|(?:t|k?g|lbs?|ton(?:ne)?s?)(?:co2)?(?=[ _]?(?:/|per)))"
    r"(?:[ _]?(?:/|per)[ _]?[\w^]+)*h?)$"
)
_RENEWABLE = re.compile(r"renewable[ _](min|max)(?: \(MW\))?: (.+)", re.DOTALL)

MARK = "part: "  # before the kind of a table, in ucbench's own workbook
MEANINGS = [*_PATTERNS, "renewable"]
PART_MEANINGS = {field for patterns in _KINDS.values() for field in patterns} - {*MEANINGS}
SERIES = ("hour", "demand", "reserve", "reserve_percent", "renewable", "renewable_min", "renewable_max")


class Meaning(NamedTuple):
    field: str  # one of MEANINGS, "term" for a cost term that is only a letter, a numbered one, or "" if unknown
    unit: str = ""  # as the header gives it, in lower case
    detail: str = ""  # a term's letter, or a renewable's name
    said: bool = False  # by the user, and so not to be doubted


@lru_cache(maxsize=2**14)
def meaning_of(header: str, kind: str = "") -> Meaning:
    """What a header means in a table of units or hours or, if `kind` is given, in a table of that kind."""
    if header == MARK + kind:
        return Meaning("name")
    if not kind and (renewable := _RENEWABLE.fullmatch(header)):
        return Meaning(f"renewable_{renewable[1]}", "mw", renewable[2])
    if len(header) > 80 or (kind, header) == ("samples", "P"):  # a power, where p is a probability
        return Meaning("")
    if re.search(r"<su[bp]>|\$[_^\\]|[_^]\{", header):  # markup that was pasted into a plain table
        header = of_markdown(header) if "<" in header else of_latex(header)
    if re.fullmatch(r"(?i)[prt][\W_]*id", header):  # not the ramp down of unit i
        return Meaning("")
    text = unicodedata.normalize("NFKC", header).translate(_GREEK).casefold().strip(" :*")
    text = re.sub(r"\\[ ,]|\\(?:text|mathrm)", " ", text).strip()
    text = text[1:-1] if len(text) > 2 and text[0] == text[-1] == "$" else text  # LaTeX
    if text == "#":
        return Meaning("name")
    split = next(
        (match for pattern in (_BRACKETS, _TRAILING_UNIT) if (match := pattern.search(text)) and match.start()), None
    )
    if split is None:
        within = re.search(r"(?<![a-z])[kg]wh?(?![a-z])", text)  # as in "Load [kWh] measured"
        return _look_up(key_of(text), within[0] if within else "", kind)
    # The last word may be part of the name, as in "cold_hrs" or "P (max)". A power or a currency never is.
    name, unit = text[: split.start()], split[1].strip()
    if per := re.search(r"[\s_]per$", name):  # as in cost_per_mwh
        name, unit = name[: per.start()], f"/{unit}"
    whole = Meaning("") if re.search("[w$€£%/]", unit.replace("down", "")) else _look_up(key_of(text), "", kind)
    apart = _look_up(key_of(name), unit, kind)
    order = (whole, apart) if unit in ("hot", "cold", "up", "down") else (apart, whole)
    return next((found for found in order if found.field), Meaning("", unit))


def key_of(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def _look_up(key: str, unit: str, kind: str) -> Meaning:
    for family in _NUMBERED.get(kind, ()):
        if numbered := re.fullmatch(rf"{key_of(family)}([1-9]\d{{0,{4 if kind else 1}}})", key):
            return Meaning(f"{family}_{numbered[1]}", unit)
    if kind:
        return Meaning(next((field for field, pattern in _COMPILED[kind].items() if pattern.fullmatch(key)), ""), unit)
    if key == "renewable":
        return Meaning("renewable", unit)
    # Papers index their symbols by unit, as in P_i^max.
    for spelling in (key, re.sub(r"^(p|t|r)g?i(?=.)", r"\1", key), key.removesuffix("i")):
        for field, pattern in _COMPILED[""].items():
            if pattern.fullmatch(spelling):
                return Meaning(_by_unit(field, key, unit), unit)
    if term := _TERM.fullmatch(key):
        return Meaning(term_by_unit(unit) or "term", unit, term[1])
    return Meaning("cold_hours", unit) if key == "cold" and unit.startswith("h") else Meaning("", unit)


def _by_unit(field: str, key: str, unit: str) -> str:
    """Where a header's words allow two things, its unit tells."""
    if field == "cold_cost" and "cost" not in key and re.fullmatch("h|hrs?|hours?", unit):
        return "cold_hours"
    if field == "emission_rate" and tonnes_per_mwh(unit) is None:
        return ""
    return "signed_hours" if field == "status" and re.fullmatch("h|hrs?|hours?", unit) else field


def tonnes_per_mwh(unit: str) -> float | None:
    found = re.fullmatch(rf"({'|'.join(_TONNES)})s?(?:co2e?)?(?:/|per)([km])whe?", re.sub(r"[\s_]", "", unit))
    return _TONNES[found[1]] * (1000 if found[2] == "k" else 1) if found else None


def term_by_unit(unit: str) -> str | None:
    per = re.sub(r"[\s^()·*.-]", "", unit).partition("/")[2]
    if re.match(r"[kmg]w(2|h2|/h2)", per):
        return "quadratic"
    return "linear" if re.match("[kmg]w", per) else "constant" if per in ("h", "hr", "hour") else None
