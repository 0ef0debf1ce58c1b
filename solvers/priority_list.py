"""The priority list, in the manner of R. M. Burns and C. A. Gibson, "Optimization of priority lists for a unit
commitment program", 1975. It is not a copy: the shared repair sees to the minimum times.
"""

import numpy as np

import ucbench

from .shared.priority import by_priority
from .shared.rescue import rescue
from .shared.standard_units import in_standard_units


@ucbench.solver(name="priority-list", deterministic=True, stops_itself=True, objectives=1)
@in_standard_units
def priority_list(run: ucbench.Run) -> None:
    """Commits units in order of full-load cost until each hour's demand and reserve are covered."""
    # From nothing, the repair follows the same order but keeps the minimum times as it goes.
    run.evaluate([by_priority(run.problem), np.zeros(run.problem.shape, bool)])
    rescue(run)
