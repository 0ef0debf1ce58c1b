"""Scenarios on their way in, and tested costs on their way out."""

import json

import numpy as np
import pandas as pd
import pytest

import ucbench
from tests.forging import edit
from tests.support import A_ALONE, RISKY, case, unit

THREE_HOURS = case([50, 60, 70], A=unit())
SAMPLES = [[41, 52, 63], [55, 66, 77]]


@pytest.fixture
def plain(tmp_path):
    ucbench.save_case(THREE_HOURS, tmp_path / "plain.json")
    return tmp_path / "plain.json"


def read(plain, text):
    (file := plain.with_name("samples.csv")).write_text(text)
    return ucbench.convert(plain, scenarios=file).scenarios


@pytest.mark.parametrize(
    "text",
    [
        "41,52,63\n55,66,77",
        "s1,s2\n41,55\n52,66\n63,77",
        "41\t55\n52\t66\n63\t77",
        "h1,h2,h3\n41,52,63\n55,66,77",
        "1,2,3\n41,52,63\n55,66,77",
        ",0,1,2\n0,41,52,63\n1,55,66,77",
        "scenario;1;2;3\ndry;41,0;52,0;63,0\nwet;55,0;66,0;77,0",
        "hour,a,b\n1,41,55\n2,52,66\n3,63,77",
        "time,s1,s2\n00:00,41,55\n01:00,52,66\n02:00,63,77",
        "Date,Hour,low,high\n2031-05-06,1,41,55\n2031-05-06,2,52,66\n2031-05-06,3,63,77",
        "Year,Day,Hour,Day,Night\n2031,6,1,41,55\n2031,6,2,52,66\n2031,6,3,63,77",
        "hour,low,high\n1.0,41,55\n2.0,52,66\n3.0,63,77",
        ",hour,low,high\n0,1,41,55\n1,2,52,66\n2,3,63,77",
        "hour,17,42\n1,41,55\n2,52,66\n3,63,77",
        "t,a,b\nt1,41,55\nt3,63,77\nt2,52,66",
        "hour,Total 1,Total 2,Total\n1,41,55,96\n2,52,66,118\n3,63,77,140",
        "t1,t3,t2\n41,63,52\n55,77,66",
        "hour,1,2,3\nlow,41,52,63\nhigh,55,66,77",
        "Date,1,2,3\n2031-05-06,41,52,63\n2031-05-07,55,66,77",
        "Drawn on Monday\n\nhour,a,b\n,kW,GW\n1,41000,0.055\n# checked\n2,52000,0.066\n3,63000,0.077\nTotal,1,2",
        "scenario,1,2,3\nP,41,52,63\nW,55,66,77",
        "hour,t1,t2\n1,41,55\n2,52,66\n3,63,77",
        "hour,1,2\nmorning,41,55\nnoon,52,66\nnight,63,77",
        "scenario,hour,load\nTotal loss,1,41\nTotal loss,2,52\nTotal loss,3,63\nb,1,55\nb,2,66\nb,3,77\nTotal,,354",
        "scenario,hour,MW\n1,1,41\n2,1,55\n1,3,63\n1,2,52\n2,2,66\n2,3,77",
    ],
)
def test_a_table_of_samples_is_read_in_any_plain_layout(plain, text):
    assert read(plain, text).demand.tolist() == SAMPLES


@pytest.mark.parametrize(
    "text",
    [
        "scenario,1,2,3,weight\na,41,52,63,1\nb,55,66,77,3",
        "hour,a,b\n1,41,55\n2,52,66\n3,63,77\nprobability,25%,75%",
        "scenario,Probability (%),1,2,3\n17,25,41,52,63\n42,75,55,66,77",
        "scenario,1,2,3,p\n#a,41,52,63,25%\n#b,55,66,77,0.75",
        "p,h1,h2,h3\n0.25,41,52,63\n0.75,55,66,77",
        "scenario,hour,load,p\na,1,41,0.25\na,2,52,0.25\na,3,63,0.25\nb,1,55,0.75\nb,2,66,\nb,3,77,",
    ],
)
def test_so_are_its_weights(plain, text):
    scenarios = read(plain, text)
    assert (scenarios.demand.tolist(), scenarios.probabilities.tolist()) == (SAMPLES, [0.25, 0.75])


@pytest.mark.parametrize(
    "text", ["weight,h1,h2,h3\n1,41,52,63\n2,55,66,77", "weight,1,2\n1,41,55\n2,52,66\n3,63,77"], ids=["down", "across"]
)
def test_weights_that_count_up_are_no_labels(plain, text):
    assert read(plain, text).probabilities == pytest.approx([1 / 3, 2 / 3])


def test_in_a_square_table_the_weights_tell_the_way(plain):
    scenarios = read(plain, "day,1,2,3,weight\na,41,52,63,1\nb,55,66,77,1\nc,45,56,67,2")
    assert (scenarios.demand[:2].tolist(), scenarios.probabilities.tolist()) == (SAMPLES, [0.25, 0.25, 0.5])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("scenario,1,2,3\nt1,41,52,63\nt2,55,66,77\nt3,45,56,67", "could be its rows or its columns"),
        ("scenario,hour,load\na,1,41\na,2,52\na,3,63\nforecast,1,50\nforecast,2,60\nforecast,3,70", "is no scenario"),
        ("hour,a,avg\n1,50,55\n2,60,66\n3,70,77", "'avg' is no scenario"),
        ("41;52\n55;66", "the case has 3 periods"),
        ("41,52,63\n55,66,77\n45,56,67", "could be its rows or its columns"),
        ("41,52,63\n55,,77", "row 2, column 2: a demand is missing"),
        ("41,52,63\n55,6x,77", "row 2, column 2: a demand should be a number"),
        ("4,-5,6\n5,6,7", "not errors of the forecast"),
        ("41000,52000,63000", "its mean is 52,000"),
        ("hour,forecast,a\n1,50,55\n2,60,66\n3,70,77", "'forecast' is no scenario"),
        ("time,a,b\n0.5,41,55\n1,52,66\n1.5,63,77", "hour 1 follows 0.5"),
        ("time,a,b\n02:00,63,77\n01:00,52,66\n00:00,41,55", "newest comes first"),
        ("hour,a,b\n1,41,55\n2,52,66\n4,63,77", "hour 4 follows 2"),
        ("hour,L,H\n1,41,55\n2,52,66\n3,63,77", "hour 66 follows 55"),
        ("hour,wind_1,wind_2\n1,41,55\n2,52,66\n3,63,77", "'wind_1' may be no demand"),
        ("hour,a,b,Stunde\n1,41,55,1\n2,52,66,2\n3,63,77,3", "'Stunde' is far from the case's demand"),
        ("hour,p,q\n1,0.5,55\n2,0.5,66\n3,0.5,77", "'p' is far from"),
        ("hour,a (pu),b\n1,41,55\n2,52,66\n3,63,77", "is in 'pu'"),
        ("hour,1,2,3\n1,41,55,50\n2,52,66,60", "the case has 3 periods, but '1' .* has 2"),
        ("hour,a,b\n1,41,55\n2,52,66\n3,63,77\nGewicht,1,3", "has 4"),
        ("scenario,hour,load,p\na,1,41,1\na,2,52,2\na,3,63,1", "needs one weight"),
        ("scenario,h1,h2,h3\na,41,52,63\nb,55,66,77\nc,n/a,n/a,n/a", "row 4, column 2: a demand is missing"),
    ],
)
def test_a_doubtful_table_is_refused(plain, text, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        read(plain, text)


def test_it_says_how_it_read_the_samples_and_takes_answers(plain, caplog):
    (file := plain.with_name("s.csv")).write_text("hour,mean,low wind,high wind\n1,48,41,55\n2,59,52,66\n3,70,63,77")
    problem = ucbench.convert(plain, scenarios=file, columns="mean=ignore,low wind=demand")
    assert problem.scenarios.demand.tolist() == SAMPLES
    assert "2 scenarios, with a period in each row and equal weights: 'low wind' = demand" in caplog.text
    assert "ignored 'mean'" in caplog.text


def test_samples_follow_the_cases_length_of_period(tmp_path):
    (file := tmp_path / "s.csv").write_text("time,a (MWh),b\n00:00,20.5,55\n00:30,26,66\n01:00,31.5,77")
    assert ucbench.convert(THREE_HOURS | {"period_hours": 0.5}, scenarios=file).scenarios.demand.tolist() == SAMPLES


def test_arrays_and_frames_serve_too(plain):
    problem = ucbench.convert(plain, scenarios=np.array(SAMPLES), test_scenarios=pd.DataFrame(SAMPLES))
    assert problem.scenarios.demand.tolist() == problem.test_scenarios.demand.tolist() == SAMPLES


@pytest.mark.parametrize(("error", "deviations"), [("5%", [2.5, 3, 3.5]), ("4 MW", [4, 4, 4])])
def test_drawn_scenarios_have_the_stated_error_and_correlation(plain, error, deviations):
    problem = ucbench.convert(plain, scenarios=20_000, test_scenarios=20_000, error=error, correlation=0.6)
    errors, others = (samples.demand - problem.demand for samples in (problem.scenarios, problem.test_scenarios))
    assert errors.std(axis=0) == pytest.approx(deviations, rel=0.02)
    assert errors.mean(axis=0) == pytest.approx(0, abs=0.1)
    assert np.corrcoef(errors.T)[0] == pytest.approx([1, 0.6, 0.36], abs=0.02)
    assert abs(np.corrcoef(errors[:, 0], others[:, 0])[0, 1]) < 0.03


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"scenarios": 5}, "state the forecast's error"),
        ({"error": "5%"}, "go with a count"),
        ({"scenarios": 5, "error": "5"}, "An error is a share of the forecast"),
        ({"scenarios": 0, "error": "5%"}, "a count of 1 or more"),
        ({"scenarios": 10**12, "error": "5%"}, "the limit on scenarios × periods"),
        ({"scenarios": 5, "error": "5%", "correlation": 2}, "from -1 to 1"),
    ],
)
def test_bad_options_get_one_clear_message(plain, options, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.convert(plain, **options)


def test_from_convert_to_the_verdict_on_a_bare_table(cli, tmp_path):
    options = "--scenarios", 20, "--test-scenarios", 30, "--error", "6%", "--lost-load-cost", 500
    assert "20 scenarios, 30 test scenarios" in cli("convert", "kazarlis10", *options, "--out", "mine.json").stderr
    solved = cli("solve", "mine.json", "--solver", "priority-list", "--out", "plan.csv")
    assert set(pd.read_csv(tmp_path / "plan.csv").drop(columns="hour").to_numpy().flat) == {0, 1}
    answer = json.loads(cli("check", "mine.json", "plan.csv", "--json").stdout)
    assert f"Expected cost: {answer['cost']:,.2f}" in solved.stdout
    assert f"on 30 test scenarios: {answer['test_cost']:,.2f}" in solved.stdout
    assert answer["expected_unserved_energy"] > 0 < answer["lost_load_probability"] < 1
    assert "holds no scenarios" in cli("convert", "mine.json", "--out", "mine.xlsx").stderr


def test_a_study_sets_planned_against_tested_and_stores_the_scenarios_once(tmp_path, plugin):
    bold = plugin("@ucbench.solver(deterministic=True)\ndef bold(run):\n    run.submit([[1], [0]])\n")
    comparison = ucbench.compare([RISKY], ["milp", bold], out=tmp_path / "results")
    alone = ucbench.check(RISKY, A_ALONE)
    for table in ("runs", "summary"):
        row = pd.read_csv(tmp_path / f"results/{table}.csv").set_index("solver").loc["bold"]
        assert (row.test_cost, row.expected_unserved_energy, row.lost_load_probability) == (alone.test_cost, 1, 0.25)
    assert "milp has the cheapest plan, but bold costs least in the test" in repr(comparison)
    assert {"1-case-tested.svg", "1-case-risk.svg"} <= {file.name for file in tmp_path.glob("results/figures/*")}
    assert [file.suffixes for file in tmp_path.glob("results/cases/*")] == [[".json", ".gz"]]
    for file in tmp_path.glob("results/runs/*"):
        told = json.loads(file.read_text())
        assert not told.keys() & {"power", "scenarios", "unserved"}
        edit(file, test_cost=1.0)
    assert ucbench.make_report(tmp_path / "results").runs.test_cost.tolist() == comparison.runs.test_cost.tolist()
    again = ucbench.compare(study=tmp_path / "results/study.toml", report=False)
    assert again.runs.test_cost.tolist() == comparison.runs.test_cost.tolist()


def test_a_renewable_gets_its_scenarios_from_a_table_of_its_own(cli, tmp_path):
    windy = ucbench.generate(3, 3, renewables=True)
    [name, *_], high = windy.renewables, windy.renewable_max[0].max()
    ucbench.save_case(windy, tmp_path / "windy.json")
    (tmp_path / "wind.csv").write_text(f"hour,calm,stormy\n1,0,{high}\n2,0,{high}\n3,0,7\nweight,1,3\n")
    done = cli("convert", "windy.json", "--scenarios", f"{name}=wind.csv", "--out", "out.json")
    problem = ucbench.load_case(tmp_path / "out.json")
    assert (done.returncode, problem.scenarios.probabilities.tolist()) == (0, [0.25, 0.75])
    assert problem.in_scenario(1).renewable_max[0].tolist() == [high, high, 7]
    assert problem.in_scenario(0).demand.tolist() == windy.demand.tolist()
    assert (
        "has no renewable 'tide'"
        in cli("convert", "windy.json", "--scenarios", "tide=wind.csv", "--out", "x.json").stderr
    )
    with pytest.raises(ucbench.InputError, match="is far from the forecast"):
        ucbench.convert(windy, scenarios={"renewables": {name: {"hour": [1, 2, 3], "a": [0.2, 0.9, 0.5]}}})


def test_drawn_renewables_have_the_stated_error_and_leave_the_drawn_demand_as_it_was():
    options = {"renewables": True, "scenarios": 2000, "error": "5%"}
    alone, both = ucbench.generate(6, 4, **options), ucbench.generate(6, 4, **options, renewable_error="20%")
    assert np.array_equal(alone.scenarios.demand, both.scenarios.demand)
    drawn = np.array([both.in_scenario(k).renewable_max[0] for k in range(2000)])
    assert drawn.std(axis=0) == pytest.approx(0.2 * both.renewable_max[0], rel=0.06)


WINDY = case([50, 60, 70, 55], A=unit()) | {
    "renewable_generators": {"wind": {"power_output_minimum": [0] * 4, "power_output_maximum": [20] * 4}}
}
WIND = {"calm": [0, 5, 9, 3], "stormy": [30, 28, 21, 25]}
LOAD = {"calm": [41, 52, 66, 50], "stormy": [55, 66, 72, 60]}


@pytest.mark.parametrize(
    ("scenarios", "complaint"),
    [
        ({"Hour of year": [51, 52, 53, 54]} | LOAD, "'Hour of year' changes by the same step"),
        (LOAD | {"Minute": [30, 60, 90, 120]}, "'Minute' changes by the same step"),
        (LOAD | {"Capacity": [100] * 4}, "'Capacity' is no scenario"),
        ({"renewables": {"wind": WIND | {"Stunde": [1, 2, 3, 4]}}}, "'Stunde' changes by the same step"),
        ({"renewables": {"wind": WIND | {"odd": [1, "x", 3, 2]}}}, "should be a number"),
        ({"demand": LOAD, "renewables": {"wind": dict(reversed(WIND.items()))}}, "in another order"),
    ],
)
def test_what_would_give_wrong_scenarios_is_refused(scenarios, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.convert(WINDY, scenarios=scenarios)


def test_tables_with_the_same_scenarios_are_paired():
    stormy = ucbench.convert(WINDY, scenarios={"demand": LOAD, "renewables": {"wind": WIND}}).in_scenario(1)
    assert (stormy.demand.tolist(), stormy.renewable_max[0].tolist()) == (LOAD["stormy"], WIND["stormy"])


def test_a_row_of_sums_beneath_records_is_passed_over(plain):
    records = "scenario,hour,load\na,1,41\na,2,52\na,3,63\nb,1,55\nb,2,66\nb,3,77\nTotal,12,354"
    assert read(plain, records).demand.tolist() == SAMPLES
