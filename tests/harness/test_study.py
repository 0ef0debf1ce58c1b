import shlex

import pytest

import ucbench
from ucbench.harness.archive import archive
from ucbench.harness.folder import Folder
from ucbench.harness.plan import make_plan
from ucbench.harness.study import Study, read_study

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
    ("line", "levels"),
    [
        ("", ["full"]),
        ('format = 1\nrepair = "none"', ["none"]),
        ('repair = ["full", "none", "full"]', ["none", "full"]),
    ],
)
def test_each_level_of_repair_is_a_row_with_runs_of_its_own(tmp_path, line, levels):
    rows = plan_of(tmp_path, f'solvers = ["ga", "milp"]\n{line}')
    assert [(row.label, row.repair) for row in rows] == [*(("ga", level) for level in levels), ("milp", "own")]
    assert len({row.run_path(1) for row in rows}) == len(rows)

    manifest = archive(make_plan(read_study(tmp_path / "study.toml"), {}), Folder(tmp_path / "out"), None)
    stored = read_study(tmp_path / "out" / manifest.study)
    assert (stored.repair, stored.format, manifest.format) == (levels, 2, 4)


@pytest.mark.parametrize("name", ["my case.json", "a&b^(c).json", "it's.json", "C:\\data\\case.json"])
def test_the_rerun_command_reads_alike_in_sh_and_cmd(tmp_path, name):
    command = archive(make_plan(Study(), {}), Folder(tmp_path), name).command
    cmd = shlex.shlex(command, posix=True)  # cmd.exe knows only double quotes, and acts on these signs outside them
    cmd.quotes, cmd.escape, cmd.whitespace, cmd.whitespace_split = '"', "", " &^()|<>", True
    assert list(cmd) == shlex.split(command) == ["ucbench", "compare", "--study", name]


@pytest.mark.parametrize("name", ["%HOME%.toml", "$HOME.toml", 'a"b.toml'])
def test_there_is_no_rerun_command_that_a_shell_would_alter(tmp_path, name):
    assert archive(make_plan(Study(), {}), Folder(tmp_path), name).command is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("runs = 3", "run = 3", "study.toml: unknown field 'run'. Did you mean 'runs'"),
        ("runs = 3", "runs = 0", "runs: should be greater than or equal to 1"),
        ("runs = 3", "runs = ", "not valid TOML"),
        (STUDY, "", "is empty"),
        ("runs = 3", "format = 9", "has format 9"),
        ("runs = 3", 'repair = "own"', "repair: there is no level 'own'"),
        ("runs = 3", "repair = []", "repair: should be none, feasible or full"),
        ("runs = 3", "repair = true", "repair: should be none, feasible or full"),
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
