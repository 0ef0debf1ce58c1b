"""Which of a, b and c is the quadratic term. Papers and programs use both orders."""

import logging
import statistics

from ucbench.formats.tables.records import Record

log = logging.getLogger("ucbench")

_ROLES = ("quadratic", "linear", "constant")
# The quadratic term's cost at full load, as a multiple of the linear term's.
_BELIEVABLE, _ABSURD = 3.0, 10.0


def settle_cost_terms(records: list[Record]) -> None:
    """Give each lettered term its role, where the magnitudes leave no doubt."""
    first = records[0]
    terms = sorted((key for key in first if key.startswith("term ")), key=lambda key: key.replace("gamma", "c"))
    if not terms:
        return
    # a, b, c beside α, β, γ are two curves, one of them for emissions.
    letters = [key for key in terms if _family(key) == min(map(_family, terms))]
    roles = [role for role in _ROLES if role not in first]
    orders = [dict(zip(roles[-len(letters) :], order, strict=False)) for order in (letters, letters[::-1])]
    chosen = None
    if len(terms) == len(roles) == 1:
        chosen, reason = orders[0], "it is the only term left"
    elif len(letters) == len(roles) > 1:
        orders.sort(key=lambda order: _weights(records, order))
        (low, largest), (high, _) = (_weights(records, order) for order in orders)
        clear = (low <= _BELIEVABLE and high >= max(_ABSURD, 30 * low)) or (
            low <= _ABSURD and high >= 300 * max(low, 1)
        )
        if clear and largest <= 3 * _ABSURD and letters == terms:
            chosen = orders[0]
            reason = f"the other way round, the quadratic term would cost {high:,.0f} times the linear one at full load"
    headers = {key: first[key].field.header.text for key in terms}
    if chosen is None:
        by_key = [{key: role for role, key in order.items()} for order in orders]
        ways = dict.fromkeys(
            ",".join(f"{headers[key]}={roles.get(key, 'ignore')}" for key in terms) for roles in by_key
        )
        options = " or ".join(f"--columns '{way}'" for way in ways)
        raise first[letters[0]].field.fault(
            f"is a cost term, but the table does not show which. Say it, as in {options}."
        )
    told = ", ".join(f"{headers[key]!r} is the {role} term" for role, key in chosen.items())
    log.warning("%s: %s: %s.", first[letters[0]].field.sheet.source, told, reason)
    for role, key in chosen.items():
        for record in records:
            record[role] = entry = record.pop(key)
            entry.field.meaning = entry.field.meaning._replace(field=role)


def _family(key: str) -> str:
    letter = key.removeprefix("term ")
    return "1 latin" if len(letter) == 1 else f"2 {letter[0]}" if letter[-1].isdigit() else "3 greek"


def _weights(records: list[Record], order: dict[str, str]) -> tuple[float, float]:
    """The median and the largest, over the units."""
    weights = []
    for record in records:
        square, linear, p_max = (record[order.get(key, key)].value or 0 for key in ("quadratic", "linear", "p_max"))
        if square or linear:
            weights.append(abs(square) * p_max / abs(linear) if linear else float("inf"))
    return (statistics.median(weights), max(weights)) if weights else (0.0, 0.0)
