"""The master's rows on how many units of a class run in a period, by which the tree branches."""

import highspy
import numpy as np

from ..arrays import Floats, Ints, Places
from .columns import Columns, Count
from .shared_rows import SharedRows


class Counts:
    def __init__(self, highs: highspy.Highs, shared: SharedRows, p_max: Floats) -> None:
        self._highs, self._shared, self._p_max = highs, shared, p_max
        self.numbers: dict[Count, int] = {}  # among the shared rows
        self.in_order = np.zeros(0, np.int64)  # the same numbers, as an array
        self._limits: dict[Count, tuple[int, int]] = {}  # of those in force
        self._members = np.zeros((len(p_max), 0), bool)
        self._periods = np.zeros(0, np.int64)

    def entries(self, new: Columns, keys: Columns) -> Floats:
        """The coefficients of new columns in these rows, which are ordered as `in_order`."""
        switched = new.on.view(np.int8) - keys.on.view(np.int8)
        return np.asarray(switched[:, self._periods] * self._members[new.unit], float)

    def restrict(self, wanted: dict[Count, tuple[int, int]], columns: Columns, places: Places) -> None:
        """Set the rows' limits. `places` are the indices in HiGHS of the columns that are not keys."""
        for count in self._limits | wanted:
            if (limits := wanted.get(count)) != self._limits.get(count):
                if count not in self.numbers:
                    self._add(count, columns, places)
                row, keyed = self._shared.rows[self.numbers[count]], columns.on[count.units, count.period].sum()
                self._highs.changeRowBounds(row, *np.subtract(limits or (-np.inf, np.inf), keyed))
        self._limits = wanted

    def prices(self, duals: Floats) -> dict[Count, float]:
        return {count: price for count in self._limits if (price := duals[self.numbers[count]])}

    def renumber(self, gone: Ints) -> None:
        """Update the rows' numbers after the shared rows `gone` were deleted."""
        self.in_order -= np.searchsorted(gone, self.in_order)
        self.numbers = dict(zip(self.numbers, self.in_order.tolist(), strict=True))

    def _add(self, count: Count, columns: Columns, places: Places) -> None:
        members = np.isin(np.arange(len(self._p_max)), count.units)
        on = columns.on[:, count.period].astype(float)
        entries = ((on - on[columns.unit]) * members[columns.unit])[len(members) :]
        used = entries != 0
        self._highs.addRow(-np.inf, np.inf, int(used.sum()), places[used], entries[used])
        self.numbers[count] = self._shared.adopt_last(1, self._p_max[members].mean() + 1e-3)[0]
        self.in_order = np.append(self.in_order, self.numbers[count])
        self._members = np.column_stack([self._members, members])
        self._periods = np.append(self._periods, count.period)
