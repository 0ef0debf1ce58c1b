"""How numbers are shown."""

import math
from decimal import Decimal

NONE = "–"


def money(value: float | None, like: float | None = None) -> str:
    """To the cent, or to five digits where costs are small. A part or a difference is shown `like` the whole."""
    return NONE if value is None else f"{value:z,.{_decimals(value if like is None else like)}f}"


def looks_the_same(cost: float, other: float) -> bool:
    return abs(cost - other) < 10.0 ** -_decimals(other) / 2


def significant(value: float) -> float:
    """The value to ten digits. Sums of the same costs in another order differ only beyond those."""
    return float(f"{value:.9e}")


def _decimals(cost: float) -> int:
    return 4 - math.floor(math.log10(abs(cost))) if 0 < abs(cost) < 100 else 2


def percent(value: float | None) -> str:
    return NONE if value is None else f"{value:z.4f}"


def rough(value: float) -> str:
    """A positive number to two digits, or to four from 10 on, and never with an exponent."""
    return format(Decimal(f"{value:.{2 if value < 10 else 4}g}"), "f")


def seconds(value: float | None) -> str:
    return NONE if value is None else f"{value:,.{1 if value >= 10 else 2 if value >= 0.1 else 3}f}"


def megawatts(value: float, scale: float = 1.0) -> str:
    """`scale` is the case's, of power: one that counts in GW needs more decimals."""
    decimals = 2 - min(round(math.log10(scale)), 0)
    return f"{value:z.{decimals}f}".rstrip("0").rstrip(".")


def p_value(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 else f"{value:.1e}" if value > 1e-99 else "< 1e-99"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str], most: int = 6) -> str:
    """ "a, b and c", cut short if it is long."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def period_length(hours: float) -> str:
    return f"{60 * hours:.4g} min" if hours < 1 else f"{hours:.4g} h"


def period_label(hours: float) -> str:
    """The label of an axis of periods."""
    return "Hour" if hours == 1 else f"Period ({period_length(hours)} each)"
