"""A title, a footnote or a comment that gives a column another measure than its header suggests."""

import re

from ucbench.tables.guessing.blocks import Field
from ucbench.tables.guessing.measures import measure_of

_POWER = r"[kg]wh?|p\.?u|per.unit"
_MONEY = r"k[$€£]|thousands?|millions?|cents|m*btu"
_OTHER_MEASURES = {"MW": _POWER, "MW/h": rf"{_POWER}|[kmg]w ?/ ?min", "h": "minutes", "$": _MONEY, "$/MWh": _MONEY}


def remark_on_the_measure(found: Field) -> str:
    """The complaint, if there is one. A header that states its own measure is believed."""
    measure = measure_of(found.meaning.field) or ""
    if found.meaning.unit or not (other := _OTHER_MEASURES.get(measure)):
        return ""
    per_kilowatt = r"|\S*/ ?kwh" * (measure == "$/MWh")
    if re.search(rf"(?i)(?<![a-z])({other}{per_kilowatt})(?![a-z])|%", found.remark):
        return f"has the comment {found.remark!r}, so it may not be in {measure}."
    for note in found.sheet.notes:
        if re.search(rf"(?i)(\bin |[(\[])({other}{per_kilowatt})(?![a-z])", note):
            return f"may not be in {measure}: the sheet says {note[:80]!r}."
    return ""
