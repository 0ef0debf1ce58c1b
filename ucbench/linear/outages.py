"""Finding the outages that overload a line, among millions of pairs, with memory for a few for each line."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.grid import grid_of, in_chunks
from ucbench.problem.parts.network import Network
from ucbench.problem.rules import Topology

_NEAR = 24  # outages kept for each line
_MOST_ROWS = 1000  # lines whose other factors are kept too, once they were needed


class Pairs(NamedTuple):
    line: Ints
    outage: Ints  # the line that is out
    factor: Floats  # the LODF


class Outages:
    """A pair can matter only if its factor, times the outage's greatest flow, exceeds the line's least room."""

    def __init__(self, topology: Topology, watched: Ints) -> None:
        self._grid, self._outages, self._watched = grid_of(topology), topology.outages, watched
        count = min(_NEAR, len(self._outages))
        self._near = np.zeros((len(self._watched), count), np.int64)
        self._factors = np.zeros(self._near.shape)
        for some in in_chunks(np.arange(len(self._watched))):
            factors = self._factors_of(self._watched[some])
            nearest = np.argpartition(-np.abs(factors), count - 1, axis=1)[:, :count]
            self._near[some], self._factors[some] = self._outages[nearest], np.take_along_axis(factors, nearest, axis=1)
        self._sizes = np.abs(self._factors)
        self._far = self._sizes.min(axis=1, initial=np.inf) * (count < len(self._outages))  # no other is larger
        self._rows: dict[int, Floats] = {}

    def near(self, peak: Floats, room: Floats) -> Pairs:
        """Both have a value for each line. A line without room shows all the outages kept for it."""
        row, place = np.nonzero(self._sizes * peak[self._near] > room[self._watched, None])
        return Pairs(self._watched[row], self._near[row, place], self._factors[row, place])

    def far(self, peak: Floats, room: Floats) -> Iterator[Pairs]:
        """All that `near` may have missed."""
        of_outages = peak[self._outages]
        for lines in in_chunks(self._watched[self._far * of_outages.max(initial=0) > room[self._watched]]):
            factors = self._remembered(lines)
            row, place = np.nonzero(np.abs(factors) * of_outages > room[lines, None])
            yield Pairs(lines[row], self._outages[place], factors[row, place])

    def _remembered(self, lines: Ints) -> Floats:
        if len(self._rows) > _MOST_ROWS:
            self._rows.clear()
        if new := [line for line in lines.tolist() if line not in self._rows]:
            self._rows |= dict(zip(new, self._factors_of(np.array(new)), strict=True))
        return np.array([self._rows[line] for line in lines.tolist()])

    def _factors_of(self, lines: Ints) -> Floats:
        return self._grid.lodf(lines, self._outages)


def outages_of(network: Network) -> Outages:
    return _outages(
        network.topology, (np.isfinite(network.emergency_limit) & (network.contingencies.size > 0)).tobytes()
    )


@lru_cache(4)
def _outages(topology: Topology, is_watched: bytes) -> Outages:
    return Outages(topology, np.flatnonzero(np.frombuffer(is_watched, bool)))
