import pytest

import ucbench
from ucbench.harness.plan import make_plan
from ucbench.harness.study import read_study

STUDY = """
cases = ["kazarlis10"]
runs = 3
max_evals = 100

[[solvers]]
solver = "hpso"
label = "swarm"
settings = { particles = 5 }
grid = { inertia = [0.5, 1.0] }
paired = { rho1 = [1.0, 2.8], rho2 = [3.0, 1.2] }

[[solvers]]
solver = "lr"
"""


def plan_of(tmp_path, text, **settings):
    (path := tmp_path / "study.toml").write_text(text)
    return [planned.row for planned in make_plan(read_study(path), settings).rows]


def test_grids_cross_and_pairs_move_together(tmp_path):
    assert [(row.label, row.settings, row.runs) for row in plan_of(tmp_path, STUDY)] == [
        ("swarm[inertia=0.5, rho1=1.0, rho2=3.0]", {"particles": 5, "inertia": 0.5, "rho1": 1, "rho2": 3}, 3),
        ("swarm[inertia=0.5, rho1=2.8, rho2=1.2]", {"particles": 5, "inertia": 0.5}, 3),
        ("swarm[inertia=1.0, rho1=1.0, rho2=3.0]", {"particles": 5, "rho1": 1, "rho2": 3}, 3),
        ("swarm[inertia=1.0, rho1=2.8, rho2=1.2]", {"particles": 5}, 3),
        ("lr", {}, 1),
    ]


def test_set_overrides_the_study(tmp_path):
    rows = plan_of(tmp_path, STUDY, **{"swarm.inertia": "0.7", "lr.iterations": ["5", "6"]})
    assert [row.settings.get("inertia") for row in rows] == [0.7, 0.7, None, None]
    assert rows[-1].label == "lr[iterations=6]"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("runs = 3", "run = 3", "study.toml: unknown field 'run'. Did you mean 'runs'"),
        ("runs = 3", "runs = 0", "runs: should be greater than or equal to 1"),
        ("runs = 3", "runs = ", "not valid TOML"),
        (STUDY, "", "is empty"),
        ("runs = 3", "format = 9", "has format 9"),
        ("[3.0, 1.2]", "[3.0]", "same length"),
        ("particles = 5", "inertia = 5", "more than one of"),
        ("particles = 5", "particle = 5", "Did you mean 'particles'"),
        ('solver = "lr"', "solver = 5", "should be a valid string"),
        ('solver = "lr"', 'solver = "lr"\n[[solvers]]\nsolver = "ga"\nlabel = "lr"', "Give each its own label"),
    ],
)
def test_a_faulty_study_is_explained(tmp_path, old, new, message):
    with pytest.raises(ucbench.InputError, match=message):
        plan_of(tmp_path, STUDY.replace(old, new))
