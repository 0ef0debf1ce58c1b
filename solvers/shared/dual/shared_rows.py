"""The master's rows that tie the units together. Two slack columns for each keep its price within a box."""

import highspy
import numpy as np

from ..arrays import Floats, Ints


class SharedRows:
    def __init__(self, highs: highspy.Highs) -> None:
        self._highs = highs
        self.rows = np.zeros(0, np.int32)  # in HiGHS
        self.slacks = np.zeros((2, 0), np.int32)  # per row: the column that supplies, and the one that takes
        self.worth = np.zeros(0)  # per row: the MW that one unit of it stands for

    def __len__(self) -> int:
        return len(self.rows)

    def adopt_last(self, count: int, worth: float) -> Ints:
        """Share the rows that HiGHS was last given. Returns their numbers here."""
        rows = self._highs.getNumRow() - count + np.arange(count, dtype=np.int32)
        size = 2 * count
        starts = np.arange(size, dtype=np.int32)
        self.rows = np.append(self.rows, rows)
        self.worth = np.append(self.worth, np.full(count, worth))
        self.slacks = np.hstack([self.slacks, self._highs.getNumCol() + starts.reshape(2, count)])
        free = np.zeros(size), np.zeros(size), np.full(size, np.inf)
        self._highs.addCols(size, *free, size, starts, np.tile(rows, 2), np.repeat([1.0, -1.0], count))
        return np.arange(len(self) - count, len(self))

    def box_in(self, middle: Floats, widths: Floats, periods: int) -> None:
        """`widths` are in $/MW. The first rows are those of output, and the next as many those of reserve."""
        walls = widths * self.worth + [middle, -middle]
        walls[1, periods:] = np.maximum(walls[1, periods:], 0)  # or taking from such a row is unbounded
        walls[0, 2 * periods :] = np.maximum(walls[0, 2 * periods :], 0)
        self._highs.changeColsCost(walls.size, self.slacks.ravel(), walls.ravel())

    def slack(self, values: Floats) -> Floats:
        """Per row: the MW that the box's walls supply or take."""
        slack: Floats = values[self.slacks].sum(axis=0) * self.worth
        return slack
