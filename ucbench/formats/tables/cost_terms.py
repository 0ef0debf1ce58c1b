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
    letters = sorted((key for key in first if key.startswith("term ")), key=lambda key: key.replace("gamma", "c"))
    if not letters:
        return
    roles = [role for role in _ROLES if role not in first]
    orders = [dict(zip(roles, order, strict=False)) for order in (letters, letters[::-1])]
    family = {key[5] if key[-1].isdigit() else len(key) for key in letters}
    chosen = None
    if len(letters) == len(roles) == 1:
        chosen, reason = orders[0], "it is the only term left"
    elif len(letters) == len(roles) and (len(family) == 1 or all(len(key) > 8 for key in letters)):
        (low, likely), (high, _) = sorted(
            ((_weights(records, order), order) for order in orders), key=lambda pair: pair[0]
        )
        if low[0] <= _BELIEVABLE and low[1] <= _ABSURD and high[0] >= max(_ABSURD, 30 * low[0]):
            chosen = likely
            reason = (
                f"the other way round, the quadratic term would cost {high[0]:,.0f} times the linear one at full load"
            )
    headers = {key: first[key].field.header.text for key in letters}
    if chosen is None:
        spare = ["ignore"] * len(letters)
        few = roles[-len(letters) :] if len(letters) < len(roles) else roles
        ways = (
            ",".join(map("=".join, zip(headers.values(), order + spare, strict=False))) for order in (few, few[::-1])
        )
        raise first[letters[0]].field.fault(
            "is a cost term, but the numbers do not show which. Say it, as in --columns '{}' or --columns '{}'.".format(
                *ways
            )
        )
    told = ", ".join(f"{headers[key]!r} is the {role} term" for role, key in chosen.items())
    log.warning("%s: %s: %s.", first[letters[0]].field.sheet.source, told, reason)
    for role, key in chosen.items():
        for record in records:
            record[role] = entry = record.pop(key)
            entry.field.meaning = entry.field.meaning._replace(field=role)


def _weights(records: list[Record], order: dict[str, str]) -> tuple[float, float]:
    """The median and the largest, over the units."""
    weights = []
    for record in records:
        square, linear, p_max = (record[order.get(key, key)].value or 0 for key in ("quadratic", "linear", "p_max"))
        if square or linear:
            weights.append(abs(square) * p_max / abs(linear) if linear else float("inf"))
    return (statistics.median(weights), max(weights)) if weights else (0.0, 0.0)
