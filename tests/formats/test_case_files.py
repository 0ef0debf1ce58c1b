import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ucbench
from tests.support import case, quadratic, random_case, unit
from ucbench.formats.case_json import case_to_json

BENT = [{"mw": 10, "cost": 0}, {"mw": 50, "cost": 90}, {"mw": 100, "cost": 100}]
WIND = {"power_output_minimum": [3], "power_output_maximum": [2]}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (case([50], A=unit(power_output_minimum=200)), "unit 'A': power_output_minimum (200) is above"),
        (case([50], A=unit(power_output_maximum=float("nan"))), "unit 'A', power_output_maximum: should be a finite"),
        (case([50], A=unit(power_output_maximum="100")), "unit 'A', power_output_maximum: should be a valid number"),
        (case([50], A=unit(power_output_maximum=True)), "unit 'A', power_output_maximum"),
        (case([50], A=unit(time_up_minimum=1.5)), "unit 'A', time_up_minimum: should be a valid integer, not 1.5"),
        (case([50], A=unit(piecewise_production=BENT)), "unit 'A': piecewise_production is not convex"),
        (case([50], A=unit(piecewise_production=BENT[:2])), "unit 'A': piecewise_production runs from 10 to 50"),
        (case([50], A=unit(quadratic_production=quadratic(0, 1, -1))), "quadratic_production: the curve is not convex"),
        (case([50], A=unit(quadratic_production=None)), "unit 'A': give exactly one of"),
        (case([50], A=unit(ramp_up_limt=3)), "unit 'A': unknown field 'ramp_up_limt'. Did you mean 'ramp_up_limit'?"),
        (case([50], A=unit(startup=[{"lag": 1}])), "unit 'A', startup, entry 1, cost: is missing"),
        (case([50], A=unit(startup=[{"lag": 2, "cost": 1}, {"lag": 1, "cost": 1}])), "startup: lag must rise"),
        (case([50], A=unit(time_down_t0=3)), "unit 'A': time_down_t0 must be 0"),
        (case([50], A=unit(power_output_t0=500)), "unit 'A': power_output_t0 (500) lies outside"),
        (case([50, float("inf")]), "demand, period 2: should be a finite"),
        (case([50, -1]), "demand, period 2"),
        (case([50, 50], [1]), "reserves: has 1 values, but time_periods is 2"),
        (case([50], renewables={"w": WIND}), "renewable 'w', period 1: power_output_minimum (3) is above"),
        (case([50]) | {"format": 4}, "has format 4"),
        ([1, 2], "should be an object"),
    ],
)
def test_a_fault_is_named_with_file_unit_and_field(tmp_path, data, message):
    (path := tmp_path / "mine.json").write_text(json.dumps(data))
    with pytest.raises(ucbench.InputError, match=rf"mine\.json: .*{re.escape(message)}"):
        ucbench.load_case(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"demand": [1,\n]}', "not valid JSON at line"),
        ('{"thermal_generators": {"A": 1, "A": 2}}', "'A' is given twice"),
        ("[" * 100_000, "nested too deeply"),
        ("9" * 5000, "too many digits"),
    ],
    ids=["syntax", "twice", "deep", "long"],
)
def test_malformed_json(tmp_path, text, message):
    (path := tmp_path / "mine.json").write_text(text)
    with pytest.raises(ucbench.InputError, match=message):
        ucbench.load_case(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding(tmp_path, encoding):
    data = case([50], **{"Süd": unit()})
    (path := tmp_path / "mine.json").write_bytes(json.dumps(data, ensure_ascii=False).encode(encoding))
    assert ucbench.load_case(path).digest == ucbench.load_case(data).digest


def test_a_near_miss_gets_a_suggestion():
    with pytest.raises(ucbench.InputError, match="Did you mean 'kazarlis10'"):
        ucbench.load_case("kazarls10")


@given(st.integers(0, 10**6))
def test_round_trip_is_exact(seed):
    problem = ucbench.load_case(random_case(seed, ramps=True))
    assert ucbench.load_case(json.loads(json.dumps(case_to_json(problem)))).digest == problem.digest


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        ({"commitment": {"A": [1]}}, "power: is missing"),
        ({"commitment": {"A": [2]}, "power": {"A": [1]}}, "commitment, unit 'A', period 1"),
        ({"commitment": {"A": [1]}, "power": {"A": [float("nan")]}}, "power, unit 'A', period 1: should be a finite"),
        ({"commitment": {"a": [1]}, "power": {"A": [1]}}, "no unit 'a'. Did you mean 'A'"),
        ({"commitment": {}, "power": {"A": [1]}}, "unit 'A' is missing"),
        ({"commitment": {"A": [1]}, "power": {"A": [1, 2]}}, "has 2 values for 1 periods"),
    ],
)
def test_a_faulty_schedule_is_named(schedule, message):
    with pytest.raises(ucbench.InputError, match=message):
        ucbench.check(case([50]), schedule)


def test_pglib_files_load_unchanged(shared):
    sizes = sorted(ucbench.load_case(file).shape for file in (shared / "pglib").glob("*.json"))
    assert sizes == [(73, 48), (73, 48), (610, 48), (934, 48)]
