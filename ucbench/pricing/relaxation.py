"""The Lagrangian relaxation: demand and reserve are priced instead of enforced, and the units come apart."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from ucbench.errors import InputError
from ucbench.pricing.batch import net_costs_if_switched, respond
from ucbench.pricing.market import Market
from ucbench.pricing.paths import new_paths
from ucbench.pricing.slow import new_ramp_workspace
from ucbench.problem.arrays import Array, Bools, Floats, Ints
from ucbench.problem.problem import Problem

if TYPE_CHECKING:
    from ucbench.linear.description import LinearParts
    from ucbench.pricing.parts import PartsProgram


class Response(NamedTuple):
    """What units choose to do at given prices, a row each."""

    losses: Floats  # the same as `net_costs`
    commitment: Bools
    power: Floats  # MW
    reserve: Floats
    bound: float  # the net costs plus the worth of the load. With all units and none forced, no schedule costs less

    @property
    def net_costs(self) -> Floats:
        """In $: each unit's cost less its earnings; infinite for a unit that cannot do as it is forced to."""
        return self.losses


class Relaxation:
    """Prices are a (2, periods) array: $/MWh of output, and $/MW of reserve, which is never negative.

    Its bound holds on any case, since the case's parts respond to the prices too. Under scenarios it is that of their
    mean, which leaves the cost of risk out. It counts an emission price, and leaves a cap out.
    """

    def __init__(self, problem: Problem) -> None:
        problem = problem.on_average
        if problem.emissions and problem.emissions.changes_dispatch:
            problem = problem.tradeoff.priced_at(problem.emissions.emission_price)
        self._case, self._scale = problem, problem.scale  # it answers in the case's own units
        self._problem = problem = problem.standardised  # and computes in standard ones
        units, periods = problem.shape
        base_cost, width, slope, curvature = problem.segments
        pieces = (width > 0).sum(axis=1)
        # A curve may end a hair off p_max, so its last segment goes on.
        end = np.where(np.arange(width.shape[1]) < pieces[:, None] - 1, width.cumsum(axis=1), np.inf)
        self._fleet = problem.p_min, base_cost, np.maximum(pieces, 1), end, slope, curvature
        self._everyone, self._free = np.arange(units), np.zeros(problem.shape, np.int8)
        self._one_place, self._own_places = np.zeros(units, np.uint32), np.arange(units, dtype=np.uint32)
        self._unpaid = np.zeros(problem.shape)
        self._paths, self._cumulative = new_paths(periods), np.zeros(periods + 1)
        has_slow_units = (np.minimum(problem.ramps.up, problem.ramps.down) < problem.ramps.span).any()
        self._workspace = new_ramp_workspace(self._cumulative, 256) if has_slow_units else None

    @cached_property
    def parts(self) -> "LinearParts":
        """The case's parts. `limit_prices` go with its `limits`."""
        from ucbench.linear.description import LinearParts  # SciPy is slow to import

        return LinearParts(self._case)

    def respond(
        self,
        prices: ArrayLike,
        forced: ArrayLike | None = None,
        *,
        units: ArrayLike | None = None,
        for_running: ArrayLike | None = None,
        limit_prices: ArrayLike = (),
    ) -> Response:
        """Each unit's cheapest commitment, output and reserve, under all its own rules.

        Args:
            forced: (units, periods), with 1 where a unit must run, -1 where it must not, and else 0.
            units: the indices of those to ask; by default all.
            for_running: (units, periods), in $: what a unit earns just by running, for a constraint of your own.
            limit_prices: in $/MW, for the first so many of `parts.limits`. They are never negative.
        """
        system, of_limits = self._checked(prices), self._checked_limits(limit_prices)
        market, asked = self._market(system, of_limits, for_running), self._indices(units)
        fixed = self._table("forced", forced, self._free)
        given = market, self._problem.ramps, self._problem.timing, asked, fixed
        while np.isnan((answer := respond(*given, self._paths, self._cumulative, self._workspace))[0]).any():
            self._enlarge_workspace()
        response = Response(
            *answer, float(answer[0].sum() + self._worth_of_load(system, of_limits) / self._scale.money)
        )
        return response if self._scale == (1, 1) else self._in_own_units(response)

    def regrets(self, prices: ArrayLike, units: ArrayLike | None = None, *, limit_prices: ArrayLike = ()) -> Floats:
        """Per unit and period: by how much the bound rises if the unit must do the opposite of its response."""
        best = self.respond(prices, units=units, limit_prices=limit_prices)
        market = self._market(self._checked(prices), self._checked_limits(limit_prices))
        given = market, self._problem.ramps, self._problem.timing, self._indices(units), best.commitment
        while np.isnan(switched := net_costs_if_switched(*given, self._paths, self._cumulative, self._workspace)).any():
            self._enlarge_workspace()
        return np.maximum(switched * self._scale.money - best.net_costs[:, None], 0)

    def wanted(self, prices: ArrayLike) -> Floats:
        """Per period: the MW that are left to the units, once the renewables and the parts have responded."""
        energy_price = self._checked(prices)[0]
        if not self._case.dispatch_parts:
            return np.where(energy_price < 0, self._case.load.most, self._case.load.least)
        values = self._parts_program.respond(energy_price @ self.parts.supply).values
        wanted: Floats = np.where(energy_price < 0, self.parts.most, self.parts.least) - self.parts.supply @ values
        return wanted

    @cached_property
    def _parts_program(self) -> "PartsProgram":
        from ucbench.pricing.parts import PartsProgram

        return PartsProgram(self.parts, self._scale)

    def _worth_of_load(self, system: Floats, of_limits: Floats) -> float:
        """All of the bound but the units' net costs."""
        (energy_price, reserve_price), (least, most, reserve) = system, self._case.load
        of_parts = 0.0
        if self._case.dispatch_parts:
            least, most = self.parts.least, self.parts.most
            of_parts = self._parts_program.respond(self.parts.earnings(energy_price, of_limits)).net_cost
            of_parts -= float(of_limits @ self.parts.limits.bound[: len(of_limits)])
        return float(energy_price @ np.where(energy_price > 0, least, most) + reserve_price @ reserve + of_parts)

    def _checked(self, prices: ArrayLike) -> Floats:
        given = np.array(prices, float, order="C")
        if given.shape != (2, self._problem.shape[1]):
            raise InputError(f"prices have shape {given.shape}; this case needs {2, self._problem.shape[1]}.")
        if not np.abs(given).max() < 1e100 or given[1].min() < 0:
            raise InputError("Prices must be finite, and those of reserve must not be negative.")
        return given

    def _checked_limits(self, prices: ArrayLike) -> Floats:
        given = np.asarray(prices, float)
        if given.size and (given.ndim != 1 or len(given) > len(self.parts.limits.bound)):
            raise InputError(f"limit_prices takes at most {len(self.parts.limits.bound)} values, one for each limit.")
        if given.size and not 0 <= given.min() <= given.max() < 1e100:
            raise InputError("limit_prices must be finite, and not negative.")
        return given

    def _market(self, system: Floats, of_limits: Floats, for_running: ArrayLike | None = None) -> Market:
        paid = self._table("for_running", for_running, self._unpaid)
        places, energy_price, reserve_price = self._one_place, system[:1], system[1]
        if of_limits.size:
            places, energy_price = self._own_places, energy_price - self.parts.tolls(of_limits)
        if self._scale != (1, 1):
            energy_price, reserve_price = energy_price / self._scale.price, reserve_price / self._scale.price
            paid = paid / self._scale.money
        return Market(*self._fleet, places, energy_price, reserve_price, paid)

    def _in_own_units(self, response: Response) -> Response:
        net_costs, commitment, output, reserve, bound = response
        power, money = self._scale
        return Response(net_costs * money, commitment, output * power, reserve * power, bound * money)

    @staticmethod
    def _table(name: str, given: ArrayLike | None, default: Array) -> Array:
        if given is None:
            return default
        if np.shape(given) != default.shape or not np.isfinite(given).all():
            raise InputError(f"{name} needs finite numbers in the shape {default.shape}, not {np.shape(given)}.")
        return cast(Array, np.require(given, default.dtype, ["C", "W"]))

    def _indices(self, units: ArrayLike | None) -> Ints:
        return self._everyone if units is None else np.atleast_1d(self._everyone[np.asarray(units)])

    def _enlarge_workspace(self) -> None:
        assert self._workspace
        self._workspace = new_ramp_workspace(self._cumulative, 4 * self._workspace.pieces.shape[1])
