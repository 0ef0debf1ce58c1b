import copy
import gzip
import json

import pytest

import ucbench
from tests.support import solve_here
from ucbench.formats import files

INSTANCE = {
    "SOURCE": "Made up.",
    "Parameters": {"Version": "0.4", "Time horizon (h)": 3},
    "Buses": {"b1": {"Load (MW)": [50, 120, 60]}, "b2": {"Load (MW)": 10}, "b3": {"Load (MW)": [0, 0, -5]}},
    "Generators": {
        "g1": {
            "Bus": "b1",
            "Type": "Thermal",
            "Production cost curve (MW)": [20, 60, 100],
            "Production cost curve ($)": [200, 600, 1200],
            "Ramp up limit (MW)": 30,
            "Initial status (h)": 5,
            "Initial power (MW)": 50,
            "Maximum daily starts": None,
            "Reserve eligibility": ["r1"],
        },
        "g2": {
            "Bus": "b2",
            "Type": "Thermal",
            "Production cost curve (MW)": [10, 80],
            "Production cost curve ($)": [400, 3200],
            "Startup costs ($)": [30, 70],
            "Startup delays (h)": [1, 3],
            "Ramp up limit (MW)": 5,
            "Ramp down limit (MW)": 5,
            "Initial status (h)": -2,
            "Initial power (MW)": 0,
            "Reserve eligibility": ["r1"],
        },
        "wind": {"Bus": "b1", "Type": "Profiled", "Maximum power (MW)": [0, 5, 0], "Cost ($/MW)": 0},
    },
    "Transmission lines": {"l1": {"Source bus": "b1", "Target bus": "b2", "Susceptance (S)": 3.0}},
    "Contingencies": {"c1": {"Affected lines": ["l1"]}},
    "Reserves": {"r1": {"Type": "spinning", "Amount (MW)": 4}},
}


def changed(*changes):
    """Each change is a path and a value."""
    data = copy.deepcopy(INSTANCE)
    for *path, key, value in changes:
        place = data
        for step in path:
            place = place.setdefault(step, {})
        place[key] = value
    return data


def test_it_costs_what_was_worked_out_by_hand(caplog):
    problem = ucbench.load_case(INSTANCE)
    assert (problem.demand.tolist(), problem.reserve.tolist()) == ([60, 130, 65], [4, 4, 4])
    assert (problem.ramp_rule, problem.renewables) == ("running", ("wind",))
    assert "balance is hard" in caplog.text
    assert "would bind g1, g2" in caplog.text
    assert "Made up." in problem.description
    # g1 gives 60, 90 and 65. g2 starts cold in hour 2, at 35 MW, and stops: neither is a ramp.
    assert solve_here(problem, "milp").cost == pytest.approx(600 + 1050 + 675 + 70 + 1400)


def test_the_three_versions_and_the_packed_file_are_one_case(tmp_path):
    new = changed(("Generators", "wind", "Maximum power (MW)", 0))
    del new["Generators"]["wind"]
    middle = copy.deepcopy(new) | {"Parameters": {"Version": "0.3.0", "Time horizon (min)": 180}}
    for unit in middle["Generators"].values():
        del unit["Type"]
    old = copy.deepcopy(middle) | {"Parameters": {"Time (h)": 3}, "Reserves": {"Spinning (MW)": [4, 4, 4]}}
    for unit in old["Generators"].values():
        del unit["Reserve eligibility"]
    (packed := tmp_path / "old.json.gz").write_bytes(gzip.compress(json.dumps(old).encode()))
    assert len({ucbench.load_case(case).digest for case in (new, middle, old, packed)}) == 1
    assert ucbench.load_case(packed).name == "old"
    old["Generators"]["g2"]["Provides spinning reserves?"] = False
    with pytest.raises(ucbench.InputError, match=r"may not give every reserve \(g2\)"):
        ucbench.load_case(old)


def test_reserves_that_every_unit_gives_add_up():
    both = [("Generators", unit, "Reserve eligibility", ["r1", "r2"]) for unit in ("g1", "g2")]
    data = changed(("Reserves", "r2", {"Type": "Spinning", "Amount (MW)": [1, 2, 3]}), *both)
    assert ucbench.load_case(data).reserve.tolist() == [5, 6, 7]


@pytest.mark.parametrize("change", [("Must run?", True), ("Must run?", [True] * 3), ("Commitment status", [True] * 3)])
def test_a_unit_that_is_fixed_on_throughout_must_run(change):
    assert ucbench.load_case(changed(("Generators", "g1", *change))).must_run.tolist() == [True, False]


def test_an_initial_output_outside_the_range_passes_only_where_it_cannot_matter():
    outside = ("Generators", "g1", "Initial power (MW)", 0)
    assert ucbench.load_case(changed(outside, ("Generators", "g1", "Ramp up limit (MW)", 100))).shape == (2, 3)
    with pytest.raises(ucbench.InputError, match="outside the unit's range"):
        ucbench.load_case(changed(outside))


STORE = {
    "Bus": "b1",
    "Maximum level (MWh)": 40,
    "Charge cost ($/MW)": 0,
    "Discharge cost ($/MW)": 0,
    "Maximum charge rate (MW)": 10,
    "Maximum discharge rate (MW)": [8, 8, 8],
    "Initial level (MWh)": 30,
    "Charge efficiency": 0.9,
}


def test_a_storage_unit_may_end_at_its_minimum():
    stores = ucbench.load_case(changed(("Storage units", "su1", STORE))).storage
    assert {key: values.tolist() for key, values in stores.arrays.items()} == {
        "charge_limit": [10],
        "discharge_limit": [8],
        "capacity": [40],
        "level_t0": [30],
        "charge_efficiency": [0.9],
        "discharge_efficiency": [1],
        "level_minimum": [0],
        "level_end_minimum": [0],
    }


def test_shorter_steps_multiply_the_times_and_leave_costs_and_ramps_per_step():
    hourly = ucbench.load_case(changed())
    short = ucbench.load_case(changed(("Parameters", "Time step (min)", 20), ("Parameters", "Time horizon (h)", 1)))
    assert (short.period_hours, short.shape, short.lost_load_cost) == (pytest.approx(1 / 3), hourly.shape, None)
    for times in ("min_up", "min_down", "initial_periods", "startup_lags"):
        assert (getattr(short, times) == 3 * getattr(hourly, times)).all()
    assert (short.curve_cost == hourly.curve_cost).all() and (short.ramp_up == hourly.ramp_up).all()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (("Transmission lines", "l1", "Normal flow limit (MW)", 90), "disconnected.*'b3'"),
        (("Transmission lines", "l1", "Emergency flow limit (MW)", [90, 80, 90]), r"change by the period \(l1\)"),
        (("Storage units", "su1", STORE | {"Loss factor": 0.01}), r"loses energy while it stands \(su1\)"),
        (("Storage units", "su1", STORE | {"Charge cost ($/MW)": 2}), "storage with a cost"),
        (("Storage units", "su1", STORE | {"Minimum charge rate (MW)": 2}), "storage with a minimum rate"),
        (("Storage units", "su1", STORE | {"Maximum level (MWh)": [9, 8, 7]}), "limits change by the period"),
        (("Storage units", "su1", STORE | {"Last period maximum level (MWh)": 9}), "for the last period"),
        (("Storage units", "su1", STORE | {"Allow simultaneous charging and discharging": False}), "at once"),
        (("Generators", "g2", "Minimum uptime (h)", 1.5), "1.5 h is not a whole number of time steps"),
        (("Price-sensitive loads", "p1", {"Bus": "b1"}), r"price-sensitive loads \(p1\)"),
        (("Parameters", "Time step (min)", 25), "time step of 25 minutes does not divide"),
        (("Parameters", "Time step (min)", 30), "has 3 values for 6 time steps"),
        (("Parameters", "Version", "0.5"), "versions 0.2 to 0.4"),
        (("Parameters", "Time horizon (h)", 4), "has 3 values for 4 hours"),
        (("Parameters", "Time horizon (h)", None), "Time horizon"),
        (("Generators", "wind", "Cost ($/MW)", 3), r"profiled units with a cost \(wind\)"),
        (("Generators", "g2", "Reserve eligibility", None), r"may not give every reserve \(g2\)"),
        (("Generators", "g2", "Production cost curve (MW)", [10, [80, 70, 80]]), r"change by the hour \(g2\)"),
        (("Generators", "g2", "Must run?", [False, True, False]), "fixed by the hour"),
        (("Generators", "g2", "Commitment status", [None, False, None]), "fixed by the hour"),
        (("Generators", "g2", "Shutdown cost ($)", 5), "unknown field 'Shutdown cost"),
        (("Generators", "g2", "Initial status (h)", None), r"g2: Initial status \(h\): is missing"),
        (("Generators", "g2", "Initial status (h)", 0), "neither on nor off"),
        (("Generators", "g2", "Startup costs ($)", [1]), "as many start-up costs"),
        (("Generators", "g2", "Type", "Hydro"), "Thermal or Profiled"),
        (("Reserves", "r1", "Shortfall penalty ($/MW)", 100), r"fall short at a penalty \(r1\)"),
        (("Reserves", "r1", "Type", "flexiramp"), r"flexiramp reserves \(r1\)"),
        (("Contingencies", "c1", "Affected generators", ["g1"]), "generator contingencies"),
        (("Interfaces", "i1", {}), "unknown field 'Interfaces'"),
    ],
)
def test_what_would_change_the_answer_is_refused_by_name(change, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.load_case(changed(change))


def test_lines_contingencies_and_penalties_cost_what_was_worked_out_by_hand():
    line = {"Source bus": "b1", "Target bus": "b2", "Susceptance (S)": 3.0}
    data = changed(
        ("Transmission lines", "l2", line | {"Emergency flow limit (MW)": 8, "Flow limit penalty ($/MW)": 4}),
        ("Transmission lines", "l3", line | {"Target bus": "b3"}),
    )
    # With l1 out, l2 carries b2's 10 MW in hours 1 and 3, and 25 MW of g2's the other way in hour 2.
    assert solve_here(data, "milp").cost == pytest.approx(600 + 1050 + 675 + 70 + 1400 + 4 * (2 + 17 + 2))
    assert ucbench.load_case(data).lost_load_cost.tolist() == [1000] * 3


def test_convert_drops_the_lines_only_when_told_and_says_so(cli, tmp_path):
    (tmp_path / "grid.json").write_text(json.dumps(changed(("Transmission lines", "l1", "Normal flow limit (MW)", 9))))
    assert cli("convert", "grid.json", "--out", "plain.json").returncode == 2
    done = cli("convert", "grid.json", "--out", "plain.json", "--ignore-network")
    assert "network is dropped" in done.stderr
    converted = ucbench.load_case(tmp_path / "plain.json")
    assert converted.digest == ucbench.load_case(INSTANCE).digest
    assert "network is dropped" in converted.description


def test_the_size_limit_applies_after_unpacking(tmp_path, monkeypatch):
    (packed := tmp_path / "case.json.gz").write_bytes(gzip.compress(b" " * 2**21 + json.dumps(INSTANCE).encode()))
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(ucbench.InputError, match="larger than 1 MiB when unpacked"):
        ucbench.load_case(packed)
    packed.write_bytes(packed.read_bytes()[:200])
    with pytest.raises(ucbench.InputError, match="cut short"):
        ucbench.load_case(packed)


@pytest.mark.slow
def test_a_real_file_has_its_known_optimum(shared):
    result = solve_here(shared / "ucjl/v0.2_tejada19_UC_24h_214g.json.gz", "dive", max_evals=3000)
    assert result.lower_bound <= 3_250_183.61
    assert 3_250_183.07 <= result.cost <= 3_250_183.60 * 1.001


def test_a_start_before_the_first_delay_gets_a_note(caplog):
    ucbench.load_case(INSTANCE)
    assert "before the first start-up delay" not in caplog.text
    ucbench.load_case(changed(("Generators", "g2", "Startup delays (h)", [2, 3])))
    assert "before the first start-up delay costs the first start-up cost (g2)" in caplog.text
