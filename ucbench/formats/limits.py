"""How large an input may be: far above real use, and low enough that a wrong file fails at once."""

from ucbench.errors import InputError

MAX_UNITS = 100_000  # thermal and renewable together
MAX_PERIODS = 10_000
MAX_CELLS = 10_000_000  # units × periods


def require_size(units: int, periods: int, source: object) -> None:
    sizes = {
        "units": (units, MAX_UNITS),
        "periods": (periods, MAX_PERIODS),
        "units × periods": (units * periods, MAX_CELLS),
    }
    for what, (size, limit) in sizes.items():
        if size > limit:
            raise InputError(f"{source}: has {size:,} {what}, and the limit is {limit:,}.")
