"""How many commitments to score at a time under a time limit. A slice that ends after the limit does not count."""

import math

_GROWTH = 4
_SHARE = 1 / 16  # of the time left, for one slice
_SLOW = 0.02  # seconds


class Pace:
    """Slices begin with one commitment, and grow. The clock shrinks them only near the limit, so a distant limit
    leaves a run repeatable.
    """

    def __init__(self, cells_per_row: int) -> None:
        self._cells_per_row = cells_per_row
        self._rows = 1
        self._seconds_per_row = math.inf

    def next_rows(self, most_cells: int, time_left: float) -> int:
        most = max(most_cells // self._cells_per_row, 1)
        if time_left == math.inf:
            return most
        rows = min(self._rows, most)
        self._rows = _GROWTH * rows
        return max(int(min(rows, _SHARE * time_left / self._seconds_per_row)), 1)

    def may_be_slow(self, rows: int) -> bool:
        return rows * self._seconds_per_row > _SLOW

    def record(self, rows: int, seconds: float) -> None:
        self._seconds_per_row = max(seconds / rows, 1e-9)
