"""The limits of lines. There is one for each line, outage, period and direction, so they are found when broken."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ucbench.linear.builder import NO_COLUMN, Limits, LpBuilder
from ucbench.linear.outages import Pairs, outages_of
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.grid import grid_of
from ucbench.problem.parts.network import Network

_BROKEN, _PLAINLY = 1e-8, 1e-4  # MW in standard units
_PER_PERIOD = 5  # limits at a time. To obey the worst often relieves the others
_NO_FACTOR = 1e-12  # what rounding leaves of 0


def describe(network: Network, builder: LpBuilder) -> None:
    problem = builder.problem
    # It matters now which renewable is curtailed.
    builder.renewable, builder.least = builder.add_columns(problem.renewable_max - problem.renewable_min), builder.most
    limited = np.isfinite(np.minimum(network.limit, network.emergency_limit))
    if not limited.any():
        return
    most = np.outer(limited & network.is_soft, network.greatest_flow(problem))
    overload = builder.add_columns(most, cost=network.overload_cost * problem.period_hours, deferred=True)
    builder.finders.append(_LineLimits(network, builder, overload))


class _Breaches(NamedTuple):
    line: Ints
    outage: Ints  # the line itself stands for none
    period: Ints  # counted on through a batch
    backwards: Ints
    excess: Floats


class _LineLimits:
    def __init__(self, network: Network, builder: LpBuilder, overload: Ints) -> None:
        problem, buses = builder.problem, len(network.buses)
        self.places = network.unit_bus
        self._network, self._grid, self._overload, self._mw = (
            network,
            grid_of(network.topology),
            overload,
            problem.scale.power,
        )
        self._shape = len(network.lines), len(network.lines), problem.shape[1], 2  # of the limits' names
        self._count, self._outages = len(builder.columns.cost), outages_of(network)

        self._fixed = -network.bus_demand
        self._fixed[0] += network.bus_demand.sum(axis=0) - problem.demand  # the rounding that a case may have
        self._shares = np.bincount(network.unit_bus, minlength=buses)[:, None] / problem.shape[0]
        np.add.at(self._fixed, network.renewable_bus, problem.renewable_min)
        groups = [(builder.renewable, network.renewable_bus, 1)]
        for series in problem.series:
            groups.append((builder.series[series.key], np.array(series.buses, np.int64), series.sign))
        # A row for each thing at a bus that has columns.
        self._columns = np.vstack([columns for columns, _, _ in groups])
        self._bus = np.concatenate([bus for _, bus, _ in groups])
        self._sign = np.concatenate([np.full(len(bus), sign) for _, bus, sign in groups])
        sources = np.append(network.unit_bus, self._bus)
        signs = np.append(np.ones(problem.shape[0]), self._sign)
        self._to_buses = sparse.csr_array((signs, (sources, np.arange(len(sources)))), (buses, len(sources)))

    def broken(self, power: Floats, values: Floats, held: Ints) -> Ints:
        """For each line and period only the worst limit counts. If that is held, the LP knows of the overload."""
        padded = np.column_stack([values, np.zeros(len(values))])  # NO_COLUMN finds the 0
        sources = np.concatenate([power, padded[:, self._columns]], axis=1)
        injection = np.tile(self._fixed, len(power)) + self._to_buses @ _side_by_side(sources)
        injection -= self._shares * injection.sum(axis=0)  # an LP may be out of balance
        flows = self._grid.flows(injection) if len(power) == 1 else self._grid.flows_of_many(injection)
        size, paid_for = np.abs(flows), _side_by_side(padded[:, self._overload])
        peak, room = size.max(axis=1), self._network.emergency_limit - (size - paid_for).max(axis=1)
        overloaded = np.flatnonzero(peak > self._network.limit)
        outages, by_dispatch = self._outages, flows.reshape(len(flows), len(power), -1)
        least, most = by_dispatch.min(axis=1), by_dispatch.max(axis=1)
        ranges = np.array([most + least, most - least]) / 2
        found = [
            self._breaches(
                Pairs(overloaded, overloaded, np.zeros(len(overloaded))), self._network.limit, flows, ranges, paid_for
            ),
            self._breaches(outages.near(peak, room), self._network.emergency_limit, flows, ranges, paid_for),
        ]
        if not any((breaches.excess > _PLAINLY * self._mw).any() for breaches in found):
            found += [
                self._breaches(far, self._network.emergency_limit, flows, ranges, paid_for)
                for far in outages.far(peak, room)
            ]
        return self._worst(_Breaches._make(map(np.concatenate, zip(*found, strict=True))), held)

    def rows(self, names: Ints) -> Limits:
        network, periods = self._network, self._shape[2]
        line, outage, period, backwards = np.unravel_index(names, self._shape)
        pairs, which = np.unique(np.column_stack([line, outage]), axis=0, return_inverse=True)
        factors = self._factors(pairs[:, 0], pairs[:, 1])[which.ravel()] * (1 - 2 * backwards)[:, None]
        limit = np.where(line == outage, network.limit[line], network.emergency_limit[line])

        cells = np.arange(len(self.places)) * periods + period[:, None]
        columns = np.column_stack([self._columns[:, period].T, self._overload[line, period]])
        on_columns = np.column_stack([factors[:, self._bus] * self._sign, -np.ones(len(names))])
        return Limits(
            output=_sparse(factors[:, self.places], cells, len(self.places) * periods),
            columns=_sparse(on_columns, columns, self._count),
            bound=limit - np.einsum("rb,br->r", factors, self._fixed[:, period]),
            period=period,
        )

    def _breaches(self, pairs: Pairs, limit: Floats, flows: Floats, ranges: Floats, paid_for: Floats) -> _Breaches:
        """A batch is looked at only where the ranges of its flows could add up to too much."""
        line, outage, factor = pairs
        (middle, spread), periods = ranges, self._shape[2]
        most = (
            np.abs(middle[line] + factor[:, None] * middle[outage])
            + spread[line]
            + np.abs(factor[:, None]) * spread[outage]
        )
        pair, t = np.nonzero(most > limit[line, None])
        line, outage, period = line[pair, None], outage[pair, None], t[:, None] + np.arange(0, flows.shape[1], periods)
        flow = flows[line, period] + factor[pair, None] * flows[outage, period]
        excess = np.abs(flow) - limit[line] - paid_for[line, period]
        row, dispatch = np.nonzero(excess > _BROKEN * self._mw)
        backwards = (flow[row, dispatch] < 0).astype(np.int64)
        return _Breaches(line[row, 0], outage[row, 0], period[row, dispatch], backwards, excess[row, dispatch])

    def _worst(self, breaches: _Breaches, held: Ints) -> Ints:
        order = np.lexsort((-breaches.excess, breaches.period))
        _, first = np.unique((breaches.period * self._shape[0] + breaches.line)[order], return_index=True)
        order = order[np.sort(first)]
        line, outage, period, backwards = (part[order] for part in breaches[:4])
        names = np.ravel_multi_index((line, outage, period % self._shape[2], backwards), self._shape)
        new = ~np.isin(names, held)
        period = period[new]
        rank = np.arange(len(period)) - np.searchsorted(period, period)
        return np.array(list(dict.fromkeys(names[new][rank < _PER_PERIOD].tolist())), np.int64)

    def _factors(self, lines: Ints, outages: Ints) -> Floats:
        """(pairs, buses): the PTDF under an outage. It is the flow of one MW from a bus to a typical unit.

        In balance any other bus would do. This way a limit's price moves the prices of few units.
        """
        factors, pair = self._grid.ptdf(lines), np.flatnonzero(lines != outages)
        if pair.size:
            out = outages[pair]
            across = factors[pair, self._network.line_from[out]] - factors[pair, self._network.line_to[out]]
            factors[pair] += (across / self._grid.bypassing[out])[:, None] * self._grid.ptdf(out)
        return factors - np.quantile(factors[:, self.places], 0.5, axis=1, method="lower", keepdims=True)


def _side_by_side(batch: Floats) -> Floats:
    """From (dispatches, rows, periods) to one long horizon."""
    return batch.transpose(1, 0, 2).reshape(batch.shape[1], -1)


def _sparse(factors: Floats, columns: Ints, size: int) -> sparse.csr_array:
    kept = (np.abs(factors) > _NO_FACTOR) & (columns != NO_COLUMN)
    starts = np.append(0, kept.sum(axis=1).cumsum())
    return sparse.csr_array((factors[kept], columns[kept], starts), shape=(len(factors), size))
