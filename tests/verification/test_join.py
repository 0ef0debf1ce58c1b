"""A verified run of the suite joins its stored field."""

import shutil

import pytest

import ucbench
from tests.forging import edit
from tools import field, field_page, join
from ucbench.harness.field import read_field
from ucbench.harness.suites import Suite

PLUGIN = """
@ucbench.solver(deterministic=True)
def newcomer(run):
    run.evaluate(np.ones(run.shape))
"""


@pytest.fixture
def spare_field(tmp_path, monkeypatch):
    """A copy of the stored field takes its place."""
    copy = shutil.copytree(field.SUITE.folder, tmp_path / "core-1")
    monkeypatch.setattr(Suite, "folder", property(lambda suite: copy))
    monkeypatch.setattr(field_page, "PAGE", tmp_path / "field.md")
    yield copy
    read_field.cache_clear()


@pytest.mark.slow
def test_it_joins_with_its_credit_only_if_all_is_in_order(spare_field, plugin, tmp_path):
    def run(**options):
        return ucbench.compare(solvers=plugin(PLUGIN), suite="core", out=tmp_path / "out", report=False, **options)

    before = (spare_field / "field.json.gz").read_bytes()
    run()
    with pytest.raises(ucbench.InputError, match="--tuned"):
        join.join(tmp_path / "out", "A *group*")
    run(tuned={"newcomer": "Not tuned."}, max_evals=7, runs=1)
    with pytest.raises(ucbench.InputError, match="did not have the terms"):
        join.join(tmp_path / "out", "A *group*")
    made = run(tuned={"newcomer": "Not tuned."}).runs
    honest = (file := tmp_path / "out" / made.schedule[0]).read_text()
    edit(file, evaluations=2)
    with pytest.raises(ucbench.InputError, match="its replay used 1"):
        join.join(tmp_path / "out", "A *group*")
    assert (spare_field / "field.json.gz").read_bytes() == before

    file.write_text(honest)
    assert join.join(tmp_path / "out", "A *group*") == ["newcomer has joined the field of the track commitments."]
    assert r"| A \*group\*. Tuning: Not tuned. |" in field_page.PAGE.read_text()
    shown = ucbench.compare(suite="core")
    assert shown.summary.query("solver == 'newcomer'").best.tolist() == made.cost.tolist()
    assert "stored, by A *group*" in repr(shown)
    assert field.still_repeats(field.stored_members()[-1])  # from the copy of its plugin
    with pytest.raises(ucbench.InputError, match="has a solver called newcomer already"):
        join.join(tmp_path / "out", "Another group")
