"""Linear expressions from lists of terms, several times faster than through Pyomo's operators."""

from typing import Any

from pyomo.core.expr import LinearExpression, MonomialTermExpression

Terms = list[tuple[float, Any]]  # coefficient, variable
Row = tuple[float | None, Any, float | None]


def linear(terms: Terms) -> Any:
    return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])


def scaled(factor: float, terms: Terms) -> Terms:
    return [(factor * coefficient, variable) for coefficient, variable in terms]


def at_most(terms: Terms, limit: float) -> Row:
    return None, linear(terms), limit


def between(low: float, terms: Terms, high: float) -> Row:
    return low, linear(terms), high
