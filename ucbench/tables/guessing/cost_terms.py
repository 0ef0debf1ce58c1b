"""Which of a, b and c is the quadratic term. Papers and programs use both orders."""

import logging
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ucbench.tables.guessing.blocks import Field
from ucbench.tables.guessing.guess import Guess
from ucbench.tables.guessing.measures import scale_of
from ucbench.tables.guessing.unit_columns import UnitColumns

ROLES = ("quadratic", "linear", "constant")
# The quadratic term's cost at full load, as a multiple of the linear term's.
_BELIEVABLE, _ABSURD = 3.0, 10.0

_Order = dict[str, Field]  # by role


def settle_cost_terms(columns: UnitColumns, guess: Guess) -> None:
    """Give each lettered term its role where the magnitudes leave no doubt, and otherwise ask."""
    by_letter = {found.meaning.detail: found for found in reversed(columns.of("term"))}
    if not (terms := [by_letter[letter] for letter in sorted(by_letter, key=lambda key: key.replace("gamma", "cc"))]):
        return
    roles = [role for role in ROLES if not columns.has(role)]
    # a, b, c beside α, β, γ are two curves, one of them for emissions.
    families = [[term for term in terms if _family(term) == family] for family in sorted(set(map(_family, terms)))]
    if len(families) == 1 and len(terms) == len(roles) and (clear := _clear_order(columns, roles, terms)):
        order, reason = clear
        told = ", ".join(f"{found.title} is the {role} term" for role, found in order.items())
        logging.getLogger("ucbench").warning("%s: %s: %s.", terms[0].sheet.source, told, reason)
        for role, found in order.items():
            for twin in [term for term in columns.of("term") if term.meaning.detail == found.meaning.detail]:
                columns.rename(twin, role)
        return
    orders = [order for family in families for order in _orders(roles, family)]
    readings = [dict.fromkeys(terms, "ignore") | {found: role for role, found in order.items()} for order in orders]
    guess.ask(families[0][0], "is a cost term, but the table does not show which.", readings)
    for found in terms:
        found.in_doubt = True


def _clear_order(columns: UnitColumns, roles: list[str], terms: list[Field]) -> tuple[_Order, str] | None:
    orders = [dict(zip(roles, way, strict=True)) for way in (terms, terms[::-1])]
    orders.sort(key=lambda order: _weights(columns, order))
    (low, largest), (high, _) = (_weights(columns, order) for order in orders)
    if len(terms) == 1:
        return (orders[0], "it is the only term left") if roles != ["quadratic"] or low <= _BELIEVABLE else None
    apart = (low <= _BELIEVABLE and high >= max(_ABSURD, 30 * low)) or (low <= _ABSURD and high >= 300 * max(low, 1))
    reason = f"the other way round, the quadratic term would cost {high:,.0f} times the linear one at full load"
    return (orders[0], reason) if apart and largest <= 3 * _ABSURD else None


def _orders(roles: list[str], family: list[Field]) -> Iterator[_Order]:
    """The letters run one way or the other."""
    for some in combinations(roles, len(family)):
        if "linear" in some or "linear" not in roles:
            yield from (dict(zip(some, way, strict=True)) for way in (family, family[::-1]))


def _family(term: Field) -> str:
    letter = term.meaning.detail
    return "1 latin" if len(letter) == 1 else f"2 {letter[0]}" if letter[-1].isdigit() else "3 greek"


def _weights(columns: UnitColumns, order: _Order) -> tuple[float, float]:
    """The median and the largest ratio of the quadratic term to the linear one at full load, over the units."""
    square, linear = (
        np.abs(np.nan_to_num(columns.written(found)) * (scale_of(role, found.meaning.unit) or 1))
        if (found := order.get(role))
        else np.abs(columns.values(role))
        for role in ("quadratic", "linear")
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = np.where(linear > 0, square * columns.values("p_max") / linear, np.inf)[(square > 0) | (linear > 0)]
    return (float(np.median(weights)), float(weights.max())) if weights.size else (0.0, 0.0)
