"""How large an input may be: far above real use, and low enough that a wrong file fails at once."""

from ucbench.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20  # of a workbook
MAX_PACKING = 100  # real workbooks unpack to 5 to 20 times their size
MAX_TABLE_CELLS = 6_000_000
MAX_NESTING = 32
MAX_UNITS = 100_000  # thermal and renewable together
MAX_PERIODS = 10_000
MAX_CELLS = 5_000_000  # units × periods
MAX_ENTRIES = 99  # in a unit's fuel curve, and in its start-up costs
MAX_RUNS = 1_000_000  # in a study


def require_size(units: int, periods: int, source: object) -> None:
    _at_most(units, MAX_UNITS, "units", source)
    _at_most(periods, MAX_PERIODS, "periods", source)
    _at_most(units * periods, MAX_CELLS, "units × periods", source)


def require_table_size(cells: int, source: object) -> None:
    if cells > MAX_TABLE_CELLS:
        raise InputError(f"{source}: has more than {MAX_TABLE_CELLS:,} cells, the limit.")


def require_unpacked_size(unpacked: int, packed: int, source: object) -> None:
    limit = min(MAX_UNPACKED_BYTES, max(MAX_PACKING * packed, 2**23))
    _at_most(unpacked, limit, "bytes when unpacked", source)


def _at_most(size: int, limit: int, what: str, source: object) -> None:
    if size > limit:
        raise InputError(f"{source}: has {size:,} {what}, and the limit is {limit:,}.")
