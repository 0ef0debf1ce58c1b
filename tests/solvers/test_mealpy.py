import sys

import mealpy
import pytest

import ucbench
from tests.support import solve_here
from ucbench.harness.conformance import examine
from ucbench.plugin.discovery import find_plugin


@pytest.mark.slow
def test_passes_the_conformance_checks():
    findings = list(examine(find_plugin("mealpy:OriginalGWO"), {}))
    assert [finding for finding in findings if finding.verdict in ("fail", "warn")] == []


@pytest.mark.parametrize(("name", "epochs"), [("OriginalGWO", 49), ("OriginalTLO", 25)])
def test_the_last_epoch_ends_with_the_budget(name, epochs, monkeypatch):
    optimiser, seen = mealpy.get_all_optimizers(verbose=False)[name], []
    evolve = optimiser.evolve
    monkeypatch.setattr(optimiser, "evolve", lambda self, k: seen.append((k, self.epoch)) or evolve(self, k))
    result = solve_here("kazarlis10", f"mealpy:{name}", settings={"pop_size": "20"}, max_evals=1000)
    assert (result.evaluations, seen[-1]) == (1000, (epochs, epochs))


def test_its_parameters_are_settings_and_a_study_reruns_it(tmp_path):
    settings = {"mealpy:OriginalPSO.w": [0.4, 0.9], "mealpy:OriginalPSO.encoding": "cycles"}
    options = {"settings": settings, "runs": 1, "max_evals": 400, "jobs": 1, "report": False}
    first = ucbench.compare("kazarlis40", "mealpy:OriginalPSO", out=tmp_path / "one", **options).runs
    assert (first.cost.nunique(), set(first.encoding)) == (2, {"cycles"})
    again = ucbench.compare(study=tmp_path / "one/study.toml", jobs=1).runs
    assert again[["solver", "cost"]].equals(first[["solver", "cost"]])


def test_a_given_number_of_epochs_comes_before_the_budget():
    assert solve_here("kazarlis10", "mealpy:OriginalGWO", settings={"epoch": 3, "pop_size": 10}).evaluations == 40


def test_lists_its_optimisers(cli):
    assert len(listed := cli("solvers", "mealpy").stdout.split()) > 150
    assert "mealpy:L_SHADE" in listed


@pytest.mark.parametrize(
    ("name", "settings", "complaint"),
    [
        ("mealpy:OriginalGWo", {}, "Did you mean 'OriginalGWO'"),
        ("mealpy:gwo", {}, "There are .*OriginalGWO"),
        ("mealpy", {}, "as in mealpy:NAME"),
        ("mealpy:OriginalGWO", {"popsize": 5}, "Did you mean 'pop_size'"),
        ("mealpy:OriginalGWO", {"pop_size": 1}, "pop_size"),
    ],
)
def test_mistakes_are_named(name, settings, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        solve_here("kazarlis10", name, settings=settings)


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "mealpy", None)
    monkeypatch.delitem(sys.modules, "ucbench_solvers.mealpy", raising=False)
    with pytest.raises(ucbench.InputError, match=r"pip install 'ucbench\[mealpy\]'"):
        find_plugin("mealpy:OriginalGWO")
