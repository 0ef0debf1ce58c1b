from types import SimpleNamespace

import numpy as np

from ucbench.report.statistics.curves import SECONDS, convergence


def test_a_curve_ends_on_the_cost_of_the_final_dispatch():
    run = SimpleNamespace(status="ok", seconds=1.0, trace=np.array([[0.1, 1, 110], [1.001, 9, 100]]))
    band = convergence(SimpleNamespace(runs=[run], costs=np.array([100])), SECONDS)
    assert band.median[[0, -1]].tolist() == [110, 100]
