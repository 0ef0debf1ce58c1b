import os
import subprocess
import sys
from typing import Annotated, Literal

import pandas as pd
import pytest
from pydantic import PositiveInt

import ucbench
from ucbench.harness.plan import make_plan
from ucbench.harness.study import Study
from ucbench.plugin.discovery import find_plugin, find_plugins, installed
from ucbench.plugin.settings import changed_settings, parse_settings


@ucbench.solver
def tunable(
    run, size: Annotated[PositiveInt, "how many"] = 3, rate=0.5, mode: Literal["a", "b"] = "a", cap: int | None = 1
):
    pass


def test_settings_are_converted_by_their_annotations():
    given = {"size": "7", "rate": "1", "cap": "none"}
    assert parse_settings("s", tunable.settings, given) == {"size": 7, "rate": 1.0, "cap": None}
    assert changed_settings("s", tunable.settings, {"size": "3", "mode": "b"}) == {"mode": "b"}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sise": 1}, "no setting 'sise'. Did you mean 'size'"),
        ({"size": "0"}, "s.size: should be greater than 0"),
        ({"size": "1.5"}, "s.size: should be a valid integer"),
        ({"rate": "nan"}, "s.rate: should be a finite"),
        ({"mode": "c"}, "should be 'a' or 'b'"),
    ],
)
def test_a_bad_setting_is_explained(given, message):
    with pytest.raises(ucbench.InputError, match=message):
        parse_settings("s", tunable.settings, given)


def test_a_file_gives_the_solvers_that_it_defines(plugin):
    path = plugin("""
        from ucbench_solvers.ga import ga
        @ucbench.solver
        def one(run): pass
        @ucbench.solver(name="second")
        def two(run): pass
    """)
    assert [found.solver.name for found in find_plugins(path)] == ["one", "second"]
    assert find_plugin(f"{path}:second").solver.name == "second"
    with pytest.raises(ucbench.InputError, match="several solvers"):
        find_plugin(path)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("1 / 0", "line 4: ZeroDivisionError"),
        ("sys.exit(3)", "SystemExit"),
        ("def broken(:", "SyntaxError"),
        ("def undecorated(run): pass", "defines no solver"),
        ("@ucbench.solver(unsupported=['ramp'])\ndef f(run): pass", "Did you mean 'ramps'"),
        ("@ucbench.solver\ndef f(run, **anything): pass", "names each of its settings"),
    ],
)
def test_a_faulty_file_is_explained(plugin, source, message):
    with pytest.raises(ucbench.InputError, match=message):
        find_plugins(plugin(source))


def test_an_edit_to_a_neighbouring_module_changes_the_digest(plugin):
    path = plugin("@ucbench.solver\ndef f(run):\n    import helper")
    digests = set()
    for value in (1, 2):
        plugin("import deeper", "helper.py"), plugin(f"VALUE = {value}", "deeper.py")
        digests.add(find_plugin(path).origin.digest)
    plugin("VALUE = 3", "unrelated.py")
    assert len(digests) == 2
    assert find_plugin(path).origin.digest in digests


SCRIPT = """
import functools, numba, pydantic, ucbench
from dataclasses import dataclass
from ucbench.plugin.discovery import find_plugin
RATE = 11
@dataclass
class Helper:
    size: int = 2
    @functools.cached_property
    def step(self):
        return 12 if "x" not in {"a", "b", "c"} else Helper()
class Options(pydantic.BaseModel):
    depth: int = 13
@numba.njit
def kernel():
    return 14
@functools.cache
def memoised(n):
    return memoised(n - 1) if n else 15
def tagged():
    return tagged.value
tagged.value = 16
import configured
configured.LEVEL = 17
@ucbench.solver
def mine(run):
    import lazy
    run.note((RATE, Helper().step, Options().depth, kernel(), memoised(2), tagged(), configured.LEVEL, lazy.VALUE))
"""


@pytest.fixture
def script(tmp_path):
    def run(source, lazy=18):
        (tmp_path / "configured.py").write_text("LEVEL = 0")
        (tmp_path / "lazy.py").write_text(f"VALUE = {lazy}")
        command = [sys.executable, "-B", "-c", source]
        return subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()

    return run


def test_an_object_has_the_same_digest_in_every_process_until_it_is_edited(script):
    show = "print(find_plugin(mine).origin.digest)"
    edits = [SCRIPT, *(SCRIPT.replace(str(number), "99") for number in range(11, 18))]
    digests = script("".join(source + show for source in edits)) + script(SCRIPT + show, lazy=99)
    assert len(set(digests)) == 9
    assert script("# moved down a line\n" + SCRIPT + show) == digests[:1]


def test_an_object_reaches_the_worker_as_it_is_here(script):
    [note] = script(SCRIPT + "print(ucbench.solve('kazarlis10', mine).note)")
    assert note.endswith("(11, 12, 13, 14, 15, 16, 17, 18)")


def test_a_helper_edited_during_a_study_is_refused(tmp_path, monkeypatch):
    (helper := tmp_path / "edited_helper.py").write_text("VALUE = 1")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])

    def mine(run):
        import edited_helper  # noqa: F401

    origin = find_plugin(ucbench.solver(mine)).origin
    helper.write_text("VALUE = 2")
    with pytest.raises(ucbench.InputError, match="edited during the study"):
        origin.load()


def test_solvers_from_one_factory_stay_apart(plugin):
    source = (
        "def make(share):\n    return ucbench.solver(name='search')(lambda run: share)\nlow, high = make(0), make(1)"
    )
    rows = [planned.row for planned in make_plan(Study(solvers=[plugin(source)]), {}).rows]
    assert [row.label for row in rows] == ["search (low)", "search (high)"]
    assert rows[0].method != rows[1].method


@pytest.mark.parametrize("value", [float("inf"), [float("inf")], {1: 2.0}, print])
def test_a_setting_that_would_change_on_its_way_is_refused(value):
    with pytest.raises(ucbench.InputError, match="cannot hold"):
        changed_settings("s", ucbench.solver(lambda run, anything=None: None).settings, {"anything": value})


def test_a_broken_installed_plugin_is_listed_and_disturbs_no_other(cli, plugin, tmp_path, monkeypatch):
    plugin("@ucbench.solver\ndef solve(run):\n    run.evaluate(np.ones(run.problem.shape))", "site/good.py")
    plugin("import missing_library", "site/raises.py")
    plugin("ctypes.string_at(0)", "site/segfaults.py")
    (info := tmp_path / "site/extra-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: extra\nVersion: 1.0\n")
    entries = "".join(f"{name} = {name}:solve\n" for name in ("good", "raises", "segfaults"))
    (info / "entry_points.txt").write_text(f"[ucbench.solvers]\n{entries}")
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))

    kinds = {line.split()[0]: line for line in cli("solvers").stdout.splitlines() if line}
    assert [kinds[name].split()[1] for name in ("good", "raises", "segfaults", "milp")] == [
        *("stochastic", "broken", "broken", "deterministic")
    ]
    assert "missing_library" in kinds["raises"]
    assert cli("solve", "kazarlis10", "--solver", "good").returncode == 0
    assert cli("solve", "kazarlis10", "--solver", "raises").returncode == 2


def test_a_package_that_is_installed_meanwhile_is_found(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    assert "latecomer" not in installed()
    (info := tmp_path / "late-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: late\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[ucbench.solvers]\nlatecomer = late:solve\n")
    assert "latecomer" in installed()


TYPED = """
import enum, pydantic
from typing import Annotated
from neighbour import Mode

with open(os.environ["IMPORTS"], "a") as imports:
    print(os.getpid(), file=imports)

class Options(pydantic.BaseModel):
    depth: pydantic.PositiveInt = 1

@ucbench.solver
def typed(run, mode: Mode = Mode.a, options: Options = Options(), unsendable=(n for n in [1])):
    '''Its summary.'''
    run.note(f"{mode is Mode.b} {options.depth}")
"""


def test_a_plugin_is_never_imported_here_and_its_own_types_still_hold(plugin, tmp_path, monkeypatch):
    monkeypatch.setenv("IMPORTS", str(tmp_path / "imports"))
    plugin("import enum\nclass Mode(enum.Enum):\n    a = 'a'\n    b = 'b'", "neighbour.py")
    path = plugin(TYPED)
    assert ucbench.solve("kazarlis10", path, settings={"mode": "b", "options": '{"depth": 2}'}).note.endswith("True 2")
    for bad, message in (({"mode": "c"}, "should be 'a' or 'b'"), ({"options": {"depth": 0}}, "greater than 0")):
        with pytest.raises(ucbench.InputError, match=message):
            ucbench.solve("kazarlis10", path, settings=bad)
    assert find_plugin(path).solver.summary == "Its summary."
    assert str(os.getpid()) not in (tmp_path / "imports").read_text().split()
    assert "neighbour" not in sys.modules


@pytest.mark.parametrize(
    ("source", "message"),
    [("os._exit(3)", "its process exited with status 3"), ("time.sleep(300)", "it takes over 0.5 s")],
)
@pytest.mark.usefixtures("fresh_workers")
def test_an_import_that_ends_its_process_or_hangs_is_an_error(plugin, monkeypatch, source, message):
    monkeypatch.setenv("UCBENCH_IMPORT_SECONDS", "0.5" if "sleep" in source else "100")
    with pytest.raises(ucbench.InputError, match=f"plugin.py cannot be imported: {message}"):
        ucbench.compare("kazarlis10", plugin(source))


def test_a_plugin_that_cannot_be_imported_costs_only_its_own_rows(plugin, tmp_path):
    def statuses(source):
        options = {"settings": {"mine.size": 2}, "runs": 2, "max_evals": 2, "report": False}
        ucbench.compare("kazarlis10", [plugin(source), "no-search"], out=tmp_path / "out", **options)
        return pd.read_csv(tmp_path / "out/runs.csv")

    runs = statuses("def broken(:")
    assert runs[["solver", "status"]].to_numpy().tolist() == [["plugin", "crashed"], ["no-search", "ok"]]
    assert "SyntaxError" in runs.note[0]
    assert ucbench.verify(tmp_path / "out", replay=0).ok
    mended = statuses("@ucbench.solver\ndef mine(run, size=1):\n    run.evaluate(run.rng.random(run.shape) < 0.5)")
    assert (set(mended.solver), set(mended.status)) == ({"mine", "no-search"}, {"ok"})
