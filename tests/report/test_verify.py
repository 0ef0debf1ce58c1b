"""An honest folder passes, and each kind of forgery is named."""

import json
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import ucbench
from tests.forging import edit
from ucbench.formats.schedule_json import schedule_to_json
from ucbench.records.book import find_record, record_schedule

PLUGIN = """
import os
import ucbench
from helper import SHARE

if "TRIPWIRE" in os.environ:
    open(os.environ["TRIPWIRE"], "w").close()

@ucbench.solver
def mine(run, batch: int = 5, start: str = "even"):
    while not run.exhausted:
        run.evaluate(run.rng.random((batch, *run.shape)) < SHARE)
"""


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    home = tmp_path_factory.mktemp("honest")
    (home / "mine.py").write_text(PLUGIN)
    (home / "helper.py").write_text("SHARE = 0.5\n")
    options = {
        "runs": 5,
        "max_evals": 40,
        "settings": {"mine.batch": "8", "mine.start": "odd"},
        "report": False,
        "jobs": 1,
    }
    ucbench.compare("kazarlis20", home / "mine.py", out=home / "results", **options)
    (home / "mine.py").unlink()
    return home / "results"


@pytest.fixture
def folder(honest, tmp_path):
    return shutil.copytree(honest, tmp_path / "results")


def last_run(folder):
    return folder / pd.read_csv(folder / "runs.csv").schedule.iloc[-1]


def paste_the_optimum(file, reseal, **more):
    problem = ucbench.load_case("kazarlis20")
    schedule = record_schedule(problem, find_record(problem))
    cost, trace = ucbench.check(problem, schedule).cost, json.loads(file.read_text())["trace"]
    trace[-1][2] = cost
    edit(file, reseal, cost=cost, trace=trace, **schedule_to_json(problem, schedule), **more)


def replace_in(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def findings(folder, **options):
    return " ".join(ucbench.verify(folder, **{"replay": 0, "jobs": 1} | options).findings)


def without_tables(folder):
    for table in folder.glob("*.csv"):
        table.unlink()
    return folder


class TestVerify:
    def test_an_honest_folder_passes_and_stays_as_it_is(self, folder, cli, tmp_path, monkeypatch):
        last_run(folder).write_text(json.dumps(json.loads(last_run(folder).read_text()), indent=2, sort_keys=True))
        before = {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
        monkeypatch.setenv("TRIPWIRE", str(tripwire := tmp_path / "imported"))
        unreplayed = ucbench.verify(folder, replay=0)
        assert (unreplayed.ok, unreplayed.runs, unreplayed.plugins, tripwire.exists()) == (True, 5, 1, False)
        assert "No run was repeated" in repr(unreplayed)

        done = cli("verify", folder, "--all", "--jobs", 1)
        assert (done.returncode, tripwire.exists()) == (0, True)
        assert "same course: 5\n\nAll agrees." in done.stdout
        assert "Replaying runs the code in" in done.stderr
        assert {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()} == before

    @pytest.mark.parametrize(
        ("changes", "reason"),
        [
            ({"cost": 1e6}, "its cost is not the referee's"),
            ({"evaluations": 39}, "checksum"),
            ({"seconds": 0.001}, "checksum"),
            ({"track": "keys"}, "checksum"),
            ({"without": ["checksum"]}, "checksum"),
            ({"without": ["checksum"], "versions": {"ucbench": "0.3.0"}}, "version of ucbench is not its study's"),
        ],
    )
    def test_any_edit_of_a_run_gets_it_rejected(self, folder, changes, reason):
        edit(file := last_run(folder), reseal=False, **changes)
        [finding] = ucbench.verify(folder, replay=0).findings
        assert finding.startswith(f"mine on kazarlis20, run 5 (runs/{file.name}): rejected")
        assert reason in finding

    @pytest.mark.parametrize(
        ("changes", "reason"),
        [
            ({"evaluations": 41}, "its budget was 40"),
            ({"evaluations": 0}, "more than the 0 evaluations"),
            ({"settings": {}}, "settings or budget are not its study's"),
            ({"repair": "none"}, "it had the repair none"),
            ({"track": "keys"}, "does not fit"),
            ({"why_open": "read problem.demand"}, "does not fit"),
            ({"trace": [[0.1, 1, 2e6]]}, "its trace does not end at its cost"),
        ],
    )
    def test_a_new_checksum_hides_no_inconsistency(self, folder, changes, reason):
        edit(last_run(folder), **changes)
        assert reason in findings(folder)

    def test_a_careful_forgery_is_found_by_a_sample_of_one(self, folder, cli):
        paste_the_optimum(file := last_run(folder), reseal=True)
        assert "runs.csv: gives" in findings(folder)
        assert not findings(without_tables(folder))
        done = cli("verify", folder, "--sample", 1)
        assert done.returncode == 1
        assert f"{file.name}): its stored cost is 1,123,297.43, and its replay gives" in done.stdout

    def test_another_processor_is_not_taken_for_forgery(self, folder):
        paste_the_optimum(last_run(folder), reseal=True, arithmetic="other")
        verification = ucbench.verify(without_tables(folder), replay=2, jobs=1)
        assert (verification.ok, verification.repeated) == (True, 1)
        assert "another kind of processor" in verification.not_repeated[0]
        assert repr(verification).endswith("All that could be checked agrees.")

    def test_a_solver_with_no_repeated_run_is_not_said_to_agree(self, study, tmp_path):
        study(tmp_path, ["kazarlis20"], ["random", "no-search"], runs=2, max_evals=5)
        assert repr(ucbench.verify(tmp_path, replay=1, jobs=1)).endswith("Only a sample was replayed: see --all.")
        for file in tmp_path.glob("runs/*.json"):
            if json.loads(file.read_text())["solver"] == "random":
                paste_the_optimum(file, reseal=True, arithmetic="other")
        verification = ucbench.verify(tmp_path, jobs=1)
        assert (verification.ok, verification.repeated, verification.unconfirmed) == (True, 1, ["random"])
        assert "no run of random was repeated, so nothing shows" in repr(verification)

    @pytest.mark.parametrize(
        ("pattern", "old", "new", "finding"),
        [
            ("plugins/*/mine.py", "< SHARE", "< 0.6", "is not the code that made its runs"),
            ("plugins/*/helper.py", "0.5", "0.6", "is not the code that made its runs"),
            ("studies/*.json", '"runs": 5', '"runs": 4', "its rows were changed"),
            ("studies/*.toml", "max_evals = 40", "max_evals = 20", "a budget of 20 evaluations"),
            ("studies/*.toml", 'batch = "8"', 'batch = "9"', "other settings"),
            ("studies/*.toml", 'start = "odd"', 'start = "even"', "other settings"),
            ("summary.csv", "mine,5,5,", "mine,6,5,", "summary.csv: gives 6 as the runs"),
            ("study.toml", "seed = 0", "seed = 1", "study.toml: it gives 5 runs from the seed 1"),
            ("cases/*.json", '"demand": [1400', '"demand": [1300', "is not the case kazarlis20"),
            ("summary.csv", "mine,5,5,112", "mine,5,5,111", "summary.csv: gives 111"),
        ],
    )
    def test_an_edit_of_any_other_file_is_named(self, folder, pattern, old, new, finding):
        [file] = folder.glob(pattern)
        replace_in(file, old, new)
        assert finding in findings(folder)

    def test_a_shortened_list_of_runs_hides_no_edit_of_the_summary(self, folder):
        pd.read_csv(folder / "runs.csv").head(4).to_csv(folder / "runs.csv", index=False)
        pd.read_csv(folder / "summary.csv").assign(gap_average_percent=0).to_csv(folder / "summary.csv", index=False)
        assert "summary.csv: gives 0 as the gap_average_percent" in findings(folder)

    def test_what_is_missing_is_named(self, folder):
        last_run(folder).unlink()
        shutil.rmtree(folder / "plugins")
        assert "the folder lacks 1 of its 5 runs" in findings(folder)
        assert "the copy of its plugin cannot be read" in findings(folder)

    def test_a_report_calls_a_rejected_run_rejected(self, folder, cli):
        paste_the_optimum(file := last_run(folder), reseal=False)
        done = cli("report", folder)
        assert (done.returncode, file.name in done.stderr) == (1, True)
        assert "Rejected, and left out: 1 run of mine" in done.stdout
        assert "not finished" not in done.stdout
        assert pd.read_csv(folder / "runs.csv").status.tolist() == ["ok"] * 4 + ["rejected"]
        assert pd.read_csv(folder / "summary.csv").best.item() > 1_123_298

    @pytest.mark.parametrize(("reseal", "counted", "rejected"), [(False, 5, 1), (True, 4, 2)])
    def test_a_merge_keeps_no_forged_run(self, honest, folder, tmp_path, reseal, counted, rejected):
        paste_the_optimum(last_run(folder), reseal)
        merged = ucbench.make_report([folder, honest], out=tmp_path / "both")
        assert merged.runs.status.value_counts().to_dict() == {"ok": counted, "rejected": rejected}
        assert merged.summary.best.item() > 1_123_298
        said = " ".join(repr(merged).split())
        assert "Rejected, and left out: 1 run of mine" in said
        assert ("a sound copy from another folder counts instead" in said) == (not reseal)
        with pytest.raises(ucbench.InputError, match="holds a report, but no runs"):
            ucbench.verify(tmp_path / "both")


def test_what_cannot_be_repeated_is_said_and_is_no_finding(tmp_path):
    in_memory = ucbench.solver(name="object")(lambda run: run.evaluate(run.rng.random(run.shape) < 0.5))
    ucbench.compare("kazarlis10", ["random", in_memory], runs=2, time_limit=0.05, out=tmp_path, report=False)
    verification = ucbench.verify(tmp_path)
    assert verification.ok
    assert verification.not_repeated == [
        "2 runs of random: the clock ended them.",
        "2 runs of object: it was passed as a Python object, so the folder has no copy of it.",
    ]


def test_a_solver_that_does_not_repeat_from_its_seed_is_a_finding(plugin, tmp_path):
    path = plugin("@ucbench.solver\ndef f(run):\n    run.evaluate(np.random.default_rng().random(run.shape) < 0.5)")
    ucbench.compare("kazarlis20", path, runs=1, out=tmp_path / "out", report=False)
    assert "does not repeat from its seed" in findings(tmp_path / "out", replay=1)


def test_a_program_is_checked_without_running_it(tmp_path):
    (script := tmp_path / "idle.py").write_text("pass")
    ucbench.compare("kazarlis10", f"exec:{sys.executable} {script}", runs=1, out=tmp_path / "out", report=False)
    script.unlink()
    verification = ucbench.verify(tmp_path / "out")
    assert (verification.ok, verification.plugins, verification.repeated) == (True, 1, 1)
    replace_in(next(tmp_path.glob("out/plugins/*/idle.py")), "pass", "pass  # edited")
    assert "is not the code" in findings(tmp_path / "out")


@pytest.mark.parametrize("released", sorted(Path(__file__).parents[1].glob("released/**/results")))
def test_the_folders_of_every_release_pass(released):
    verification = ucbench.verify(released, replay=0)
    assert (verification.findings, verification.runs) == ([], len(list(released.glob("runs/*.json"))))


def test_a_folder_with_superseded_rows_failures_and_a_merge_passes(study, report, tmp_path):
    for draws in (1, 2):
        study(tmp_path / "a", ["kazarlis10"], [{"label": "NA", "settings": {"draws": draws, "fails": 0.5}}, "lr"], 3)
    for superseded in (False, True):
        ucbench.make_report(tmp_path / "a", superseded=superseded)
        assert findings(tmp_path / "a") == ""
    report(tmp_path / "a", study(tmp_path / "b", ["kazarlis10"], [{"label": "NA"}], 2, seed=1))
    verification = ucbench.verify(tmp_path / "a", replay=0)
    assert (verification.ok, "also cover other folders" in repr(verification)) == (True, True)
