"""The linear algebra of a network. Only for a small one does it hold a matrix of all buses by all lines."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ucbench.problem.arrays import Bools, Floats, Ints
from ucbench.problem.rules import Topology

_AT_A_TIME = 64  # lines
_SMALL = 20_000  # lines × buses
_SINGULAR = 1e7  # MW that some line would carry for one MW that is sent
_SINGULAR_NETWORK = "is singular: negative reactances cancel the others, so that its flows are not determined"


class Grid:
    """The first bus takes up whatever the injections do not sum to."""

    def __init__(self, buses: int, line_from: Ints, line_to: Ints, reactance: Floats) -> None:
        lines = np.arange(len(reactance))
        signs, places = np.repeat([1.0, -1.0], len(lines)), (np.tile(lines, 2), np.append(line_from, line_to))
        self._incidence = sparse.csr_array((signs, places), shape=(len(lines), buses))[:, 1:]
        self._to_flows = sparse.csr_array(sparse.diags_array(1 / reactance) @ self._incidence)
        matrix = sparse.csc_array(self._incidence.T @ self._to_flows)
        self._factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.1)

    def flows(self, injection: Floats) -> Floats:
        """(lines, n) from (buses, n), in MW from each line's first bus to its second."""
        flows: Floats = self._to_flows @ self._factors.solve(injection[1:])
        return flows

    def flows_of_many(self, injection: Floats) -> Floats:
        """The same, for thousands of columns. On a small network the whole PTDF is far quicker than a solve."""
        lines, buses = self._incidence.shape
        return np.asarray(self._whole_ptdf @ injection) if lines * buses < _SMALL else self.flows(injection)

    @cached_property
    def _whole_ptdf(self) -> sparse.csr_array:
        """As a sparse matrix, whose products start no threads."""
        return sparse.csr_array(self.ptdf(np.arange(self._incidence.shape[0])))

    def ptdf(self, lines: Ints) -> Floats:
        """(lines, buses): power transfer distribution factors, the flow of one MW from a bus to the first."""
        return np.pad(self._factors.solve(self._to_flows[lines].T.toarray()).T, ((0, 0), (1, 0)))

    def lodf(self, lines: Ints, outages: Ints) -> Floats:
        """(lines, outages): line outage distribution factors, the share of an outage's flow that each line takes on."""
        shares: Floats = (self._incidence[outages] @ self.ptdf(lines)[:, 1:].T).T
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(lines[:, None] == outages, -1, shares / self.bypassing[outages])

    @cached_property
    def bypassing(self) -> Floats:
        """Per line: the share of a transfer between its two buses that takes other ways."""
        own = [
            (self._incidence[some] * self.ptdf(some)[:, 1:]).sum(axis=1)
            for some in in_chunks(np.arange(self._incidence.shape[0]))
        ]
        return 1 - np.concatenate([np.zeros(0), *own])


@lru_cache(4)
def grid_of(topology: Topology) -> Grid:
    return Grid(topology.buses, *topology.lines)


def in_chunks(lines: Ints) -> Iterator[Ints]:
    return (lines[first : first + _AT_A_TIME] for first in range(0, len(lines), _AT_A_TIME))


def bridges(buses: int, line_from: Ints, line_to: Ints) -> Bools:
    """Per line of a connected network: whether it is the only way between two of its parts.

    Random flows, less those that their injections would cause, run round in circles, and no circle crosses a bridge.
    """
    flows, injection = np.random.default_rng(0).uniform(1, 2, len(line_from)), np.zeros((buses, 1))
    np.add.at(injection[:, 0], np.append(line_from, line_to), np.append(flows, -flows))
    circling = flows - Grid(buses, line_from, line_to, np.ones(len(flows))).flows(injection)[:, 0]
    found: Bools = np.abs(circling) < 1e-7
    return found


def require_flows(topology: Topology, buses: tuple[str, ...], lines: tuple[str, ...]) -> None:
    """Raise `ValueError` unless its flows are determined, with and without each outage."""
    (start, end, reactance), outages = topology.lines, topology.outages
    if cut_off := _cut_off(buses, start, end):
        raise ValueError(f"the network is disconnected: no line leads from bus {buses[0]!r} to {cut_off}")
    if not lines:
        return
    for line in outages[bridges(len(buses), start, end)[outages]]:
        if cut_off := _cut_off(buses, np.delete(start, line), np.delete(end, line)):
            complaint = f"the outage of line {lines[line]!r} splits the network: it cuts off {cut_off}"
            raise ValueError(f"contingencies: {complaint}. Take it off the list")
    if (reactance < 0).any():
        _require_regular(topology, lines)


def _require_regular(topology: Topology, lines: tuple[str, ...]) -> None:
    try:
        grid = grid_of(topology)
    except RuntimeError:
        raise ValueError(f"the network {_SINGULAR_NETWORK}") from None
    sent, outages = np.random.default_rng(0).normal(size=(topology.buses, 1)), topology.outages
    if not np.abs(grid.flows(sent)).max() < _SINGULAR:
        raise ValueError(f"the network {_SINGULAR_NETWORK}")
    if outages.size and (stuck := np.abs(grid.bypassing[outages]) < 1e-9).any():
        raise ValueError(
            f"contingencies: without line {lines[outages[stuck.argmax()]]!r} the network {_SINGULAR_NETWORK}"
        )


def _cut_off(buses: tuple[str, ...], start: Ints, end: Ints) -> str:
    """The buses that these lines do not join to the first, in words."""
    graph = sparse.csr_array((np.ones(len(start)), (start, end)), (len(buses), len(buses)))
    _, island = connected_components(graph, directed=False)
    if not (lost := np.flatnonzero(island != island[0])).size:
        return ""
    return f"bus {buses[lost[0]]!r}" + (f" and {len(lost) - 1:,} more" if len(lost) > 1 else "")
