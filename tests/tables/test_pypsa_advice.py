"""The manual's lines for a PyPSA network, against PyPSA's own optimum."""

import re
from pathlib import Path

import pandas as pd
import pytest

from tests.support import solve_here

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]


@pytest.mark.parametrize("with_more", [False, True], ids=["thermal units", "wind, ramps and a plain generator"])
def test_they_give_a_case_with_pypsas_optimum(with_more):
    network = pytest.importorskip("pypsa").Network()
    network.set_snapshots(pd.date_range("2031-03-01", periods=6, freq="h"))
    network.add("Bus", "town")
    network.add("Load", "homes", bus="town", p_set=pd.Series([250, 330, 470, 540, 350, 260], network.snapshots))
    network.add(
        "Generator",
        ["steam", "turbine", "diesel"],
        bus="town",
        committable=True,
        p_nom=[350, 180, 70],
        p_min_pu=[0.45, 0.3, 0.2],
        marginal_cost=[15, 26, 44],
        stand_by_cost=[700, 380, 120],
        start_up_cost=[3000, 650, 45],
        min_up_time=[4, 3, 0],
        min_down_time=[4, 2, 0],
        up_time_before=[2, 0, 0],
        down_time_before=[0, 1, 0],
    )
    if with_more:
        wind = pd.Series([0.6, 0.2, 0.1, 0.0, 0.3, 0.5], network.snapshots)
        network.add("Generator", "wind", bus="town", p_nom=150, p_max_pu=wind)
        network.add("Generator", "waste", bus="town", p_nom=30, p_min_pu=0.5, marginal_cost=30)
        network.add("Load", "works", bus="town", p_set=25)
        network.generators.loc["steam", ["ramp_limit_up", "ramp_limit_down"]] = 0.2
    manual = (Path(__file__).parents[2] / "docs/tables.md").read_text("utf-8")
    names = {"n": network}
    exec(re.search(r"## PyPSA.*?```python\n(.*?)```", manual, re.DOTALL)[1], names)
    network.optimize(solver_name="highs", log_to_console=False, threads=1, mip_rel_gap=0)
    assert solve_here(names["problem"], "milp").cost == pytest.approx(network.objective)
