"""Stores. A level is counted in MW for one period, so that it has the size of the other columns."""

import numpy as np

from ucbench.linear.builder import LpBuilder
from ucbench.problem.parts.storage import Storage


def describe(stores: Storage, builder: LpBuilder) -> None:
    hours, every_period = builder.problem.period_hours, np.ones(builder.problem.shape[1])
    charge = builder.series["charge"] = builder.add_columns(np.outer(stores.charge_limit, every_period))
    discharge = builder.series["discharge"] = builder.add_columns(np.outer(stores.discharge_limit, every_period))

    lowest = np.outer(stores.level_minimum, every_period)
    lowest[:, -1] = np.maximum(stores.level_minimum, stores.level_end_minimum)
    brought_along = np.zeros(lowest.shape)
    brought_along[:, 0] = stores.level_t0
    builder.add_levels(
        lowest / hours,
        np.outer(stores.capacity, every_period) / hours,
        brought_along / hours,
        (charge, stores.charge_efficiency[:, None]),
        (discharge, -1 / stores.discharge_efficiency[:, None]),
    )
