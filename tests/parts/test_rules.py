"""The parts' rules on cases worked out by hand, and what is said of bad keys."""

import numpy as np
import pytest

import ucbench
from tests.support import case, quadratic, solve_here, store, unit
from ucbench.problem.capacity import require_capacity

LOSSY = store(charge_efficiency=0.8, discharge_efficiency=0.5, level_minimum=5)
STORED = case([50, 50]) | {"storage": {"S": LOSSY}}


def verdict_on(data, power, **series):
    return ucbench.check(data, {"commitment": {"A": [1] * len(power)}, "power": {"A": power}, **series})


def broken(verdict):
    return [(one.constraint, one.unit, one.period, pytest.approx(one.amount)) for one in verdict.violations]


@pytest.mark.parametrize(
    ("hours", "charge", "discharge", "expected"),
    [
        (1, [20, 0], [0, 8], []),
        (1, [10, 10], [4, 4], []),
        (1, [20, 0], [0, 9], [("level_end_minimum", "S", 2, 2)]),
        (0.25, [20, 0], [0, 9], [("level_end_minimum", "S", 2, 0.5)]),
        (1, [20, 20], [0, 0], [("capacity", "S", 2, 12)]),
        (0.5, [20, 20], [0, 0], []),
        (1, [0, 20], [8, 0], [("level_minimum", "S", 1, 1)]),
        (1, [21, 0], [0, 0], [("charge_limit", "S", 1, 1)]),
        (0.01, [0, 0], [21, -21], [("discharge_limit", "S", 1, 1), ("negative_discharge", "S", 2, 21)]),
        (1, [-1, 1], [0, 0], [("negative_charge", "S", 1, 1)]),
    ],
)
def test_a_stores_rules(hours, charge, discharge, expected):
    power = (50 + np.subtract(charge, discharge)).tolist()
    verdict = verdict_on(STORED | {"period_hours": hours}, power, charge={"S": charge}, discharge={"S": discharge})
    assert broken(verdict) == expected
    assert verdict.cost == pytest.approx(10 + 2 * sum(power))


def test_a_level_is_told_in_mwh_of_its_store():
    [violation] = verdict_on(STORED, [70, 70], charge={"S": [20, 20]}, discharge={"S": [0, 0]}).violations
    assert str(violation) == "capacity of store S in period 2, by 12 MWh"


def test_neither_a_store_nor_a_price_on_lost_load_holds_reserve():
    data = case([50], [95]) | {"storage": {"S": store()}, "lost_load_cost": 1}
    verdict = verdict_on(data, [10], charge={"S": [0]}, discharge={"S": [0]})
    assert broken(verdict) == [("reserve", None, 1, 5)]


def test_unserved_and_surplus_follow_from_the_balance_or_are_held_to_it():
    data = case([50, 5]) | {"lost_load_cost": [100, 7], "surplus_cost": 4, "period_hours": 0.5}
    verdict = verdict_on(data, [40, 10])
    assert (verdict.feasible, verdict.cost) == (True, 110 + 10 * 100 * 0.5 + 5 * 4 * 0.5)
    assert {kind: dollars.tolist() for kind, dollars in verdict.penalties.items()} == {
        "lost_load": [500, 0],
        "surplus": [0, 10],
    }
    assert broken(verdict_on(data, [40, 10], unserved=[3, 0], surplus=[0, 5])) == [("demand", None, 1, 7)]
    assert broken(verdict_on(data, [40, 10], unserved=[10, 6])) == [("unserved_above_demand", None, 2, 1)]
    assert broken(verdict_on(data, [40, 10], unserved=[10, -5])) == [("negative_unserved", None, 2, 5)]
    assert broken(verdict_on(data, [40, 10], surplus=[-10, 5])) == [("negative_surplus", None, 1, 10)]


def test_each_price_softens_only_its_own_side():
    assert broken(verdict_on(case([50, 5]) | {"lost_load_cost": 1}, [40, 10])) == [("demand", None, 2, 5)]
    assert broken(verdict_on(case([50, 5]) | {"surplus_cost": 0}, [40, 10])) == [("demand", None, 1, 10)]


def test_with_market_prices_the_least_cost_is_the_greatest_profit():
    prices, demand = [1, 30, 4], [500] * 3
    data = case(demand, A=unit(quadratic_production=quadratic(50, 10, 0.2))) | {"lost_load_cost": prices}
    result = solve_here(data, "milp")
    assert result.schedule.power[0] == pytest.approx([0, 50, 0], abs=0.01)
    assert np.dot(prices, demand) - result.cost == pytest.approx(30 * 50 - (50 + 10 * 50 + 0.2 * 50**2))


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (case([115]) | {"storage": {"S": store(level_end_minimum=0)}}, None),
        (case([125]) | {"storage": {"S": store()}}, "hour 1 is short by 5 MW.* 100 MW can run; .* can cover 20 MW"),
        (case([900], [90]) | {"lost_load_cost": 9}, None),
        (case([900], [120]) | {"lost_load_cost": 9, "period_hours": 0.5}, "period 1 is short by 20 MW"),
        (case([0], A=unit(must_run=1)) | {"storage": {"S": store()}}, None),
        (case([0], A=unit(must_run=1)) | {"surplus_cost": 0}, None),
        (case([0], A=unit(must_run=1)) | {"storage": {"S": store(charge_limit=4)}}, "exceeds demand by 6 MW"),
        (case([50]) | {"storage": {"S": store(charge_limit=5, level_end_minimum=30)}}, "can charge only to 25"),
    ],
)
def test_the_quick_checks_count_on_the_parts(data, reason):
    if reason is None:
        assert solve_here(data, "dive").status == "ok"
    else:
        with pytest.raises(ucbench.InfeasibleCase, match=reason):
            require_capacity(ucbench.load_case(data))


def test_a_full_repair_starts_units_rather_than_shed_load_and_a_lesser_one_does_not():
    data = case([50, 50], A=unit(unit_on_t0=0)) | {"lost_load_cost": 1000}
    assert solve_here(data, "no-search").cost == pytest.approx(210)
    assert solve_here(data, "no-search", repair="feasible").cost == pytest.approx(100_000)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"period_hours": 0}, "period_hours: should be greater than or equal to 0.0001, not 0"),
        ({"period_hours": "15min"}, "period_hours: should be a valid number"),
        ({"period_hour": 0.5}, "Did you mean 'period_hours'"),
        ({"lost_load_cost": -1}, "lost_load_cost: should be greater than or equal to 0, not -1"),
        ({"lost_load_cost": [1, None]}, "lost_load_cost, period 2: should be a valid number"),
        ({"lost_load_cost": [1]}, "lost_load_cost: has 1 values, but time_periods is 2"),
        ({"lost_load_cost": True}, "lost_load_cost: should be a valid number"),
        ({"surplus_cost": float("nan")}, "surplus_cost: should be a finite number"),
        ({"storage": [store()]}, "storage: should be a valid dictionary"),
        ({"storage": {"S": store(charge_efficiency=90)}}, "store 'S', charge_efficiency: should be less than or equal"),
        ({"storage": {"S": store(discharge_efficiency=0)}}, "store 'S', discharge_efficiency: should be greater"),
        ({"storage": {"S": store(level_t0=41)}}, r"store 'S': level_t0 \(41\) is above capacity \(40\)"),
        ({"storage": {"S": store(level_minimum=30)}}, r"level_t0 \(20\) is below level_minimum \(30\)"),
        ({"storage": {"S": store(level_end_minimum=50)}}, r"level_end_minimum \(50\) is above capacity"),
        ({"storage": {"S": store(capacty=1)}}, "Did you mean 'capacity'"),
        ({"storage": {"S": {}}}, "store 'S', charge_limit: is missing"),
        ({"storage": {str(k): store() for k in range(1001)}}, "1,001 stores, and the limit is 1,000"),
    ],
)
def test_bad_keys_get_one_clear_message(keys, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.load_case(case([50, 50]) | keys)


@pytest.mark.parametrize(
    ("series", "complaint"),
    [
        ({}, "charge: is missing"),
        ({"charge": {"T": [0, 0]}, "discharge": {"S": [0, 0]}}, "the case has no store 'T'"),
        ({"charge": {"S": [0]}, "discharge": {"S": [0, 0]}}, "charge, store 'S': has 1 values for 2 periods"),
        ({"charge": {"S": [0, "x"]}, "discharge": {"S": [0, 0]}}, "charge, store 'S', period 2: should be a valid"),
        ({"charge": {"S": [0, 0]}, "discharge": {"S": [0, 0]}, "unserved": [1]}, "unserved: has 1 values for 2"),
    ],
)
def test_bad_schedules_get_one_clear_message(series, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        verdict_on(STORED | {"lost_load_cost": 5}, [50, 50], **series)
