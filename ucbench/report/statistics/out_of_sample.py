"""How the runs of an entry fared on the test scenarios."""

from typing import NamedTuple

import numpy as np

from ucbench.records.book import Record, percent_above
from ucbench.report.data.entries import Entry


class Tested(NamedTuple):
    """Means over the runs that succeeded. The names are the columns of summary.csv."""

    test_cost: float | None  # None if some run's commitment is infeasible in a test scenario
    test_gap_percent: float | None  # to the record's bound on the tested cost
    expected_unserved_energy: float
    lost_load_probability: float


def tested(entry: Entry, record: Record | None) -> Tested | None:
    runs = [run for run in entry.runs if run.status == "ok" and run.lost_load_probability is not None]
    if not runs:
        return None
    costs = [run.test_cost for run in runs if run.test_cost is not None]
    cost = float(np.mean(costs)) if len(costs) == len(runs) else None
    bound = record.test_bound if record else None
    return Tested(
        test_cost=cost,
        test_gap_percent=None if cost is None or bound is None else percent_above(cost, bound),
        expected_unserved_energy=float(np.mean([run.expected_unserved_energy or 0 for run in runs])),
        lost_load_probability=float(np.mean([run.lost_load_probability or 0 for run in runs])),
    )
