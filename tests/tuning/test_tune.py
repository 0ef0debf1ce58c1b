import sys
import tomllib

import pandas as pd
import pytest

import ucbench
from tests.support import case
from ucbench.tuning.search import Scores

# The cost is least at x = 3 and n = 7 with the kind "b", and says which seed made it.
BOWL = """
from typing import Literal

@ucbench.solver(stops_itself=True)
def bowl(run, x: float = 9.0, n: int = 1, kind: Literal["a", "b"] = "a", fixed: int = 0):
    assert x < 9.5
    dear = min(abs(x - 3) + abs(n - 7) + (kind == "a") + run.rng.random() / 10, 30)
    run.submit([[1], [1]], [[40 - dear], [10 + dear]])
"""


@pytest.fixture
def two_units():
    from tests.support import quadratic, unit

    return case([50], A=unit(), B=unit(quadratic_production=quadratic(0, 3, 0)))


def test_finds_the_best_resumes_and_checks_it_on_other_seeds(plugin, two_units, tmp_path):
    def tune(trials, out="out", jobs=2):
        ranges = {"x": "0:10", "bowl.n": "1:20:log", "kind": ["a", "b"]}
        options = {"settings": {"fixed": 1}, "trials": trials, "runs": 2, "jobs": jobs, "out": tmp_path / out}
        return ucbench.tune(plugin(BOWL), two_units, ranges=ranges, **options)

    short = tune(10, jobs=1)
    made = {file: file.stat().st_mtime_ns for file in tmp_path.glob("out/trials/runs/*")}
    tuning = tune(28)
    assert len(made) == 2 * 11
    assert {file: file.stat().st_mtime_ns for file in made} == made
    assert tuning.trials.head(11).equals(short.trials)

    best = {"x": 9, "n": 1} | tuning.settings
    assert abs(best["x"] - 3) + abs(best["n"] - 7) < 3 and type(best["n"]) is int
    defaults, tuned = tuning.comparison.summary.itertuples()
    assert (tuned.runs, tuned.average < defaults.average - 8) == (20, True)
    assert set(tuning.comparison.runs.seed).isdisjoint(pd.read_csv(tmp_path / "out/trials/runs.csv").seed)

    assert tomllib.loads(tuning.entry)["solvers"][0]["settings"] == tuning.settings
    rerun = ucbench.compare(two_units, study=tmp_path / "out/best.toml", seed=1).summary
    assert rerun.average.item() == tuned.average


def test_the_command_prints_a_study_entry_and_says_when_the_defaults_stand(plugin, two_units, cli, tmp_path):
    ucbench.save_case(two_units, tmp_path / "case.json")
    done = cli("tune", plugin(BOWL).name, "case.json", "--range", "n=-9:-1", "--trials", 3, "--runs", 1)
    assert done.returncode == 0
    assert "No trial beat the defaults" in done.stdout
    [entry] = tomllib.loads(done.stdout[done.stdout.index("[[solvers]]") :])["solvers"]
    assert (entry.pop("tuned").startswith("Tuned in 3 trials"), entry) == (True, {"solver": "plugin.py"})
    assert ucbench.compare(two_units, study=tmp_path / "tuning/best.toml", runs=1).runs.status.item() == "ok"


def test_cases_weigh_alike_and_a_failure_outweighs_any_cost():
    def runs(small, large, status="ok"):
        return pd.DataFrame({"case": ["s", "l"], "cost": [small, large], "status": ["ok", status]})

    scores = Scores()
    assert [scores.of(runs(*costs)) for costs in ((100, 1e6), (102, 1e6), (100, 1.02e6))] == pytest.approx([0, 1, 1])
    assert scores.of(runs(1, 1, "crashed")) > scores.of(runs(1e4, 1e8))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"ranges": {}}, "Name a range"),
        ({"ranges": {"batches": "1:9"}}, "Did you mean 'batch'"),
        ({"ranges": {"batch": "0:9"}}, "greater than 0"),
        ({"ranges": {"batch": "9:1"}}, "LOW < HIGH"),
        ({"ranges": {"batch": "9"}}, "LOW:HIGH"),
        ({"ranges": {"encoding": "keys:prices"}}, "a list of choices"),
        ({"ranges": {"batch": "1:9"}, "settings": {"batch": 2}}, "both set and given a range"),
        ({"ranges": {"batch": "1:9"}, "trials": 0}, "trials"),
        ({"ranges": {"batch": "1:9"}, "repair": "none,full"}, "one level"),
    ],
)
def test_mistakes_are_named_before_any_run(options, complaint, tmp_path):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.tune("random", out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "ucbench.tuning.ranges", None)
    with pytest.raises(ucbench.InputError, match=r"pip install 'ucbench\[tune\]'"):
        ucbench.tune("random", ranges={"batch": "1:9"})
