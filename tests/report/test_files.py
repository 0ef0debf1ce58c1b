"""Merging folders, and files that another program holds."""

from pathlib import Path

import pandas as pd
import pytest

import ucbench
from tests.forging import edit

SMALL = ucbench.generate(4, 4)


@pytest.mark.parametrize("crashed", ["a", "b"])
def test_the_order_of_folders_changes_nothing(study, report, tmp_path, caplog, crashed):
    a = study(tmp_path / "a", [SMALL], [{}, {"label": "x", "settings": {"draws": 2}}, "lr"], runs=3)
    b = study(tmp_path / "b", ["kazarlis10", SMALL], ["lr", {"label": "x", "settings": {"draws": 3}}, {}], runs=3)
    c = study(tmp_path / "c", [SMALL], [{}, "lr"], runs=1, seed=1)
    assert "Stored copies" not in report(a, b, c) + caplog.text
    lost = pd.read_csv(a / "runs.csv").query("case == @SMALL.name and run == 1 and solver in ['sampler', 'lr']")
    for path in lost.schedule:
        edit(tmp_path / crashed / path, status="crashed", cost=None, trace=[])

    markdown = report(a, b, c)
    assert markdown == report(c, b, a)
    assert (a / "summary.csv").read_text() == (c / "summary.csv").read_text()
    runs = pd.read_csv(a / "runs.csv").query("case == @SMALL.name")
    assert runs.query("status == 'ok'").solver.value_counts().to_dict() == {"sampler": 4, "x": 3, "x #2": 3, "lr": 1}
    for text in (markdown, caplog.text):
        assert "Stored copies differ for 2 runs of sampler and lr" in text


def test_a_file_that_is_open_elsewhere_costs_only_that_file(study, report, tmp_path, monkeypatch, caplog):
    report(study(tmp_path, [SMALL], [{}], runs=2))
    held = {tmp_path / "runs.csv", tmp_path / "tables/intervals.csv"}

    def refusing(method):
        def call(*paths, **options):
            if paths[-1] in held:
                raise PermissionError(13, "Access is denied")
            return method(*paths, **options)

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    study(tmp_path, [SMALL], ["lr"])
    assert "| lr |" in report(tmp_path)
    comparison = ucbench.compare(SMALL, "lr", out=tmp_path, report=False)
    assert "lr ended " in repr(comparison)
    assert "lr" in set(pd.read_csv(tmp_path / "summary.csv").solver) - set(pd.read_csv(tmp_path / "runs.csv").solver)
    assert [caplog.text.count(f"{file} is out of date") for file in held] == [2, 2]
    assert not (tmp_path / "report.md").exists()

    held.clear()
    ucbench.compare(SMALL, "lr", out=tmp_path, report=False)
    assert not list(tmp_path.glob("tables/*"))


def test_a_stored_crash_names_the_option_that_repeats_it(study, tmp_path, caplog):
    for expected in (0, 1):
        study(tmp_path, [SMALL], [{"settings": {"fails": 1}}], runs=2)
        assert caplog.text.count("shown as stored: 2. --retry-failed") == expected
