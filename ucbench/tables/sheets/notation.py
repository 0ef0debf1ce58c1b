"""The ways in which people write a number."""

import re
from functools import lru_cache

_MINUS_SIGNS = "\u2212\u2013\u2014\u2010\u2011\u2012\ufe63\uff0d"
_GROUP_SEPARATORS = "\u00a0\u202f\u2009'\u2019"
_PLAIN = str.maketrans(dict.fromkeys(_MINUS_SIGNS, "-") | dict.fromkeys(_GROUP_SEPARATORS, " "))
_PLAIN |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms
_NUMBER = re.compile(
    r"\s*(?P<open>\()?(?P<sign>[-+]?)\s*[$€£]?\s*(?P<digits>\d(?:[\d., ]{0,400}\d)?\.?|[.,]\d{1,400})"
    r"(?:(?:[eE]|\s*[×x*]\s*10\^)(?P<exponent>[-+]?\d{1,3}))?\s*(?:[$€£]|MW|h)?(?(open)\))(?P<minus>-)?"
)
_FORMS = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other} ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:\{mark}\d*)?")
    for mark, other in ((".", ","), (",", "."))
}


@lru_cache(maxsize=2**16)
def readings(text: str) -> dict[str, float]:
    """The text's value with a decimal point, and with a decimal comma, as far as it is a number that way."""
    if not (match := _NUMBER.fullmatch(text.translate(_PLAIN))):
        return {}
    negative = [match["sign"] == "-", bool(match["open"]), bool(match["minus"])]
    found = {}
    for mark, form in _FORMS.items():
        if form.fullmatch(match["digits"]) and sum(negative) <= 1 and (mark == "." or match["digits"].count(",") < 2):
            digits = re.sub(f"[^\\d{mark}]", "", match["digits"]).replace(",", ".")
            found[mark] = float(f"{'-' if any(negative) else ''}{digits}e{match['exponent'] or 0}")
    if match["exponent"] and len(set(found.values())) > 1:  # 1.250E+03 has no thousands
        return {mark: value for mark, value in found.items() if mark in match["digits"]}
    return found


def preferred(values: dict[str, float]) -> float | None:
    """Of a text's `readings`, the one with a decimal point, or else the one with a decimal comma."""
    return values.get(".", values.get(","))
