"""The master's rows that tie the units together. Two slack columns for each keep its price within a box."""

import highspy
import numpy as np

from ..arrays import Floats, Ints, Places

_NO_SLACK = 1e-8  # MW


class SharedRows:
    def __init__(self, highs: highspy.Highs) -> None:
        self._highs = highs
        self.rows = np.zeros(0, np.int32)  # in HiGHS
        self.slacks = np.zeros((2, 0), np.int32)  # per row: the column that supplies, and the one that takes
        self.worth = np.zeros(0)  # per row: the MW that one unit of it stands for
        self.widths = np.zeros(0)  # of the box, to either side, in $/MW
        self.at_box_edge = np.zeros(0, bool)  # whether its price was at the edge of the box, in the last solution

    def __len__(self) -> int:
        return len(self.rows)

    def adopt_last(self, count: int, worth: float) -> Ints:
        """Share the rows that HiGHS was last given. Returns their numbers here."""
        rows = self._highs.getNumRow() - count + np.arange(count, dtype=np.int32)
        size = 2 * count
        starts = np.arange(size, dtype=np.int32)
        self.rows = np.append(self.rows, rows)
        self.worth = np.append(self.worth, np.full(count, worth))
        self.widths = np.append(self.widths, np.full(count, np.median(self.widths) if self.widths.size else 0))
        self.at_box_edge = np.append(self.at_box_edge, np.zeros(count, bool))
        self.slacks = np.hstack([self.slacks, self._highs.getNumCol() + starts.reshape(2, count)])
        free = np.zeros(size), np.zeros(size), np.full(size, np.inf)
        self._highs.addCols(size, *free, size, starts, np.tile(rows, 2), np.repeat([1.0, -1.0], count))
        return np.arange(len(self) - count, len(self))

    def box_in(self, middle: Floats, periods: int) -> None:
        """Price the slacks so that each row's price stays near `middle`. Rows of output come first, then reserve."""
        edges = self.widths * self.worth + [middle, -middle]
        edges[1, periods:] = np.maximum(edges[1, periods:], 0)  # or taking from such a row is unbounded
        edges[0, 2 * periods :] = np.maximum(edges[0, 2 * periods :], 0)
        self._highs.changeColsCost(edges.size, self.slacks.ravel(), edges.ravel())

    def note_box_edges(self, values: Floats) -> None:
        self.at_box_edge = values[self.slacks].sum(axis=0) * self.worth > _NO_SLACK

    def delete(self, numbers: Ints) -> tuple[Places, Places]:
        """Returns the rows and the columns that are to go from HiGHS, each in order."""
        gone = np.sort(self.rows[numbers]), np.sort(self.slacks[:, numbers].ravel())
        self.rows = np.delete(self.rows, numbers)
        self.slacks = np.delete(self.slacks, numbers, axis=1)
        self.worth = np.delete(self.worth, numbers)
        self.widths = np.delete(self.widths, numbers)
        self.at_box_edge = np.delete(self.at_box_edge, numbers)
        return gone
