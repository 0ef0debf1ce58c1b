"""What the report claims, on one case and across cases."""

from types import SimpleNamespace

import numpy as np
import pytest

import ucbench
from tests.support import KAZARLIS
from ucbench.formats.case_json import case_to_json
from ucbench.plugin.budget import Budget
from ucbench.report.blocks import Figure, walk
from ucbench.report.data.case_results import CaseResults
from ucbench.report.data.entries import Entry
from ucbench.report.data.systems import systems
from ucbench.report.sections.across import across_blocks
from ucbench.report.sections.sentences.ranks import rank_verdict
from ucbench.report.sections.sentences.verdict import findings
from ucbench.report.statistics.ranking import Ranking
from ucbench.report.statistics.selection import Selection

SMALL = ucbench.generate(4, 4)


def case_with(problem, **costs):
    def run(cost):
        plain = dict.fromkeys(["lower_bound", "refuted_bound"]) | {"clock_ended": False, "seconds": 1, "cpu_seconds": 1}
        return SimpleNamespace(status="ok", cost=cost, track="keys", trace=np.array([[1, 1, cost]]), **plain)

    def row(name):
        return SimpleNamespace(
            deterministic=False, built_in=False, solver=name, label=name, family=name, budget=Budget(1.0)
        )

    entries = [Entry(row(name), problem, problem.name, name, runs=[*map(run, runs)]) for name, runs in costs.items()]
    return CaseResults(problem.name, problem, entries)


def finding(**costs):
    [said] = findings(case := case_with(SMALL, **costs), Selection([case]))
    return said


@pytest.mark.parametrize(
    ("wins", "others", "ending"),
    [
        (9, 0, "yet run against run, erratic is significantly better"),
        (9, 12, "run against run erratic is better, but not significantly among so many tests"),
        (6, 0, "run against run erratic is better, but not significantly (p"),
    ],
)
def test_the_verdict_says_whom_the_test_favours(wins, others, ending):
    crowd = {f"slow{k}": [5000 + run for run in range(10)] for k in range(others)}
    said = finding(steady=[100] * 9 + [101], erratic=[*range(90, 90 + wins), *[1000] * (10 - wins)], **crowd)
    assert said.startswith(f"Best on {SMALL.name}: steady,")
    assert ending in said


def test_a_leader_in_both_senses_is_favoured():
    assert finding(a=[1, 2, 3, 4], b=[5, 6, 7, 8]).endswith(", and significantly ahead of b (p = 0.029).")
    assert ", but not significantly ahead of b (p" in finding(a=[1, 2, 3, 7], b=[5, 6, 4, 8])


def test_copies_of_a_system_are_recognised():
    data = case_to_json(ucbench.generate(5, 6))
    tripled = data | {
        "thermal_generators": {
            f"{name}.{k}": unit for k in range(3) for name, unit in data["thermal_generators"].items()
        },
        "demand": [round(2.9 * load, 1) for load in data["demand"]],
    }
    other_day = data | {"demand": data["demand"][::-1]}
    problems = [*map(ucbench.load_case, [data, other_day, tripled, ucbench.generate(5, 6, seed=1), *KAZARLIS])]
    assert systems(problems) == [[0, 2], [1], [3], list(range(4, 16))]


def ranking_of(problems, costs):
    cases = [case_with(p, a=[a + 1e7], b=[b + 1e7], c=[c + 1e7]) for p, (a, b, c) in zip(problems, costs, strict=True)]
    ranking = Ranking(cases, Selection(cases), None)
    return ranking, [
        block.name for block in walk(across_blocks(ranking, None, False, False)) if isinstance(block, Figure)
    ]


def test_copies_count_once_unless_too_few_systems_remain():
    copies = [ucbench.load_case(f"kazarlis{size}") for size in (10, 20, 40, 60, 80, 100)]
    ranking, _ = ranking_of(copies, [(1, 2, 3)] * 6)
    assert ranking.test.p == pytest.approx(np.exp(-6))  # χ² = 12, with two degrees of freedom
    assert "Friedman test on 6 cases" in rank_verdict(ranking)
    assert "copies of one system, and so are not independent" in rank_verdict(ranking)

    others = [SMALL, ucbench.generate(4, 4, seed=7)]
    ranking, _ = ranking_of([*copies[:2], *others], [(1, 2, 3), (2, 1, 3), (3, 2, 1), (1, 2, 3)])
    assert ranking.mean_ranks == pytest.approx({"a": 5.5 / 3, "b": 5.5 / 3, "c": 7 / 3})
    assert "Friedman test on 3 systems" in rank_verdict(ranking)
    assert "They count once" in rank_verdict(ranking)


@pytest.mark.parametrize(("last", "rejects"), [((1, 2, 3), True), ((3, 2, 1), False)])
def test_nemenyi_follows_only_a_friedman_test_that_rejects(last, rejects):
    ranking, figures = ranking_of([ucbench.generate(4, 4, seed=k) for k in range(4)], [(1, 2, 3)] * 3 + [last])
    assert ranking.test.p == pytest.approx(np.exp(-4 if rejects else -1))
    assert ("critical-difference" in figures, "Nemenyi" in rank_verdict(ranking)) == (rejects, rejects)
