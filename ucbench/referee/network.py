"""The rules of a network: DC flows, with and without each outage. No factor is cut off."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.parts.network import Network
from ucbench.problem.problem import Problem
from ucbench.problem.rules import Topology
from ucbench.problem.schedule import Schedule, series_of
from ucbench.referee.verdict import Findings, Violation, breaches

_AT_A_TIME = 64  # lines, so that memory does not grow with buses × lines


class Loading(NamedTuple):
    """By line and period."""

    flow: Floats  # MW, from its first bus to its second
    excess: Floats  # over its limit; negative below it
    emergency_excess: Floats  # under the worst outage; it may be too low where it is plainly negative
    outage: Ints  # that worst one


def examine(network: Network, problem: Problem, schedule: Schedule, tolerance: float) -> Findings:
    _, excess, emergency_excess, outage = loading(network, problem, schedule)
    if network.is_soft:
        overload = np.maximum(np.maximum(excess, emergency_excess), 0).sum(axis=0)
        return Findings([], {"overload": network.overload_cost * problem.period_hours * overload})
    violations = list(breaches({"line_limit": excess}, network.lines, tolerance, "line"))
    for line, t in np.argwhere(emergency_excess > tolerance).tolist():
        amount, out = float(emergency_excess[line, t]), network.lines[outage[line, t]]
        violations.append(Violation("emergency_limit", network.lines[line], t + 1, amount, outage=out, kind="line"))
    return Findings(violations, {})


def loading(network: Network, problem: Problem, schedule: Schedule, margin: float = 0.0) -> Loading:
    """Whatever comes within `margin` MW of an emergency limit is exact."""
    injection = -network.bus_demand
    np.add.at(injection, network.unit_bus, schedule.power)
    np.add.at(injection, network.renewable_bus, schedule.renewable)
    for series in problem.series:
        np.add.at(injection, list(series.buses), series.sign * series_of(schedule)[series.key])

    circuit, out = _Circuit(network.topology), network.contingencies
    angle = circuit.angles(injection)
    flow = (angle[network.line_from] - angle[network.line_to]) / network.reactance[:, None]
    greatest = np.abs(flow).max(axis=1)
    emergency_excess, outage = np.full(flow.shape, -np.inf), np.zeros(flow.shape, np.int64)
    watched = np.flatnonzero(np.isfinite(network.emergency_limit) & (out.size > 0))
    for lines in np.split(watched, range(_AT_A_TIME, len(watched), _AT_A_TIME)):
        # What each of these lines takes on of the flow of each line that is out.
        shares = circuit.transfers(lines, out) / circuit.detours
        could_break = np.abs(shares) * greatest[out] >= (network.emergency_limit - margin - greatest)[lines, None]
        could_break &= lines[:, None] != out
        for row in np.flatnonzero(could_break.any(axis=1)):
            line, suspects = lines[row], out[could_break[row]]
            after = np.abs(flow[line] + shares[row, could_break[row], None] * flow[suspects])
            emergency_excess[line] = after.max(axis=0) - network.emergency_limit[line]
            outage[line] = suspects[after.argmax(axis=0)]
    return Loading(flow, np.abs(flow) - network.limit[:, None], emergency_excess, outage)


@lru_cache(4)
class _Circuit:
    """The first bus has the angle 0, and takes up any imbalance."""

    def __init__(self, topology: Topology) -> None:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        self._size, (self._start, self._end, reactance) = topology.buses, topology.lines
        self._susceptance = susceptance = 1 / reactance
        rows = np.concatenate([self._start, self._end, self._start, self._end])
        columns = np.concatenate([self._start, self._end, self._end, self._start])
        entries = np.concatenate([susceptance, susceptance, -susceptance, -susceptance])
        self._solve = splu(
            csc_array((entries, (rows, columns)), (self._size, self._size))[1:, 1:], "MMD_AT_PLUS_A"
        ).solve
        out = topology.outages
        chunks = np.split(out, range(_AT_A_TIME, len(out), _AT_A_TIME))
        # Per outage: the share of a transfer between its buses that does not take the line itself.
        self.detours = 1 - np.concatenate([self.transfers(some, some).diagonal() for some in chunks])

    def angles(self, injection: Floats) -> Floats:
        return np.vstack([np.zeros(injection.shape[1]), self._solve(injection[1:])])

    def transfers(self, lines: Ints, others: Ints) -> Floats:
        """(lines, others): the flow of one MW that is sent between the other's two buses.

        The network is reciprocal, so the MW is sent along the few `lines` instead.
        """
        sent = np.zeros((self._size, len(lines)))
        sent[self._start[lines], np.arange(len(lines))] = 1
        sent[self._end[lines], np.arange(len(lines))] = -1
        angle = self.angles(sent)
        flows: Floats = (angle[self._start[others]] - angle[self._end[others]]).T * self._susceptance[lines, None]
        return flows
