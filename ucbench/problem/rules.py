"""What a `Problem` derives from its data: tuples of arrays, which compiled code takes as they are."""

from typing import Literal, NamedTuple

import numpy as np

from ucbench.problem.arrays import Bools, Floats, Ints

RampRule = Literal["pglib", "running"]

SLACK = 1e-7  # MW in standard units: absorbs rounding, such as 1.1 * 900 > 990, and nothing more


class Segments(NamedTuple):
    """Every fuel curve in one form. Output above `p_min` fills a unit's segments in order.

    `x` MW in a segment cost `price * x + curvature * x**2`. Unused segments have no width.
    """

    base_cost: Floats  # (units,): $ per period at p_min
    width: Floats  # (units, segments): MW
    price: Floats  # (units, segments): $/MWh where the segment begins
    curvature: Floats  # (units, segments): $/MW²h


class Ramps(NamedTuple):
    """Per unit, its limits under the case's ramp rule, in MW above `p_min`. None exceeds `span`.

    A ceiling limits output and reserve together.
    """

    span: Floats  #: p_max - p_min
    up: Floats  #: from one running period to the next
    down: Floats
    first: Floats  #: the ceiling in the period of a start
    last: Floats  #: the ceiling in the period before a stop
    last_output: Floats  #: and the most output then
    initial: Floats  #: before period 1; NaN where the case leaves it open


class Timing(NamedTuple):
    """Per unit, when it may switch and what that costs. A switch that its ramp limits forbid is never due."""

    min_up: Ints  #: of a run that begins within the horizon; at least 1
    min_down: Ints
    initially_on: Bools
    held_on: Ints  #: how many of the first periods it cannot be off
    held_off: Ints
    cold_after: Ints  #: periods off from which the start-up cost no longer changes
    start_cost: Floats  #: [unit, periods off], after a stop within the horizon
    first_start_cost: Floats  #: [unit, period], for a unit that has been off since before period 1
    shutdown_cost: Floats


class Load(NamedTuple):
    """Per period, what the thermal units must give together, in MW."""

    least: Floats  #: demand less the most that renewables give
    most: Floats  #: demand less the least that they give
    reserve: Floats


class Topology(NamedTuple):
    """All that a network's flows depend on. The arrays are bytes, so that scenarios find one cached factorisation."""

    buses: int
    line_from: bytes
    line_to: bytes
    reactance: bytes
    contingencies: bytes

    @property
    def lines(self) -> tuple[Ints, Ints, Floats]:
        """Their two ends, and their reactances."""
        return (
            np.frombuffer(self.line_from, np.int64),
            np.frombuffer(self.line_to, np.int64),
            np.frombuffer(self.reactance),
        )

    @property
    def outages(self) -> Ints:
        return np.frombuffer(self.contingencies, np.int64)
