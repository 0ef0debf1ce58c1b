"""The paper's tables, against figures worked out from runs.csv."""

import json
import re
import shutil

import numpy as np
import pytest
from scipy import stats

import ucbench
from tests.report.drawing import drawing
from tests.report.typesetting import compiled
from ucbench.harness.study import read_study
from ucbench.report.figures import column as column_figures
from ucbench.report.statistics.significance import holm
from ucbench.report.styles import nth_style

CASES = ["kazarlis20", "kazarlis40", "kazarlis60"]
MINE = "mine[draws=60, share=0.5]"
RIVALS = ["random", "weak", "priority-list"]


def rows_of(file):
    """The cells of each line of a table, with a bold one between stars."""
    lines = re.findall(r"(?m)^(.* & .*) \\(?:\\|tabularnewline)$", file.read_text())
    plain = (re.sub(r"\\textbf\{(.*?)\}", r"*\1*", line).replace("$-$", "−") for line in lines)
    return [[re.sub(r"\\raggedright|[{}\\]", "", cell).strip() for cell in line.split(" & ")] for line in plain]


def prose(file):
    return " ".join(re.sub(r"[{}\\]", "", file.read_text()).split())


@pytest.fixture(scope="module")
def comparison(study, tmp_path_factory):
    mine = {"label": "mine", "grid": {"draws": [2, 60], "share": [0.9, 0.5]}, "tuned": "By hand, on 50% of a day."}
    solvers = ["random", mine, {"label": "weak", "settings": {"share": 0.9}}, "priority-list"]
    folder = study(tmp_path_factory.mktemp("paper"), CASES, solvers, runs=8, max_evals=60)
    with drawing(column_figures):
        return ucbench.make_report(folder, method=MINE)


def costs(comparison, solver, case):
    return comparison.runs.query("solver == @solver and case == @case").cost.to_numpy()


class TestPaper:
    def test_it_compiles_to_a_few_pages_and_each_part_has_a_caption_and_a_label(self, comparison, tmp_path):
        paper = comparison.folder / "paper"
        log = compiled(paper, tmp_path)
        assert int(re.search(r"\((\d+) pages", log)[1]) <= 6
        assert not re.search("Overfull|too large|multiply", log)
        inputs = re.findall(r"\\input\{(.*)\}", (paper / "main.tex").read_text())
        assert set(inputs) == {
            *("method", "settings", "results", "wilcoxon", "ranks", "ablation", "published", "schedule"),
            *("convergence", "boxplots"),
        }
        for name in inputs[1:]:
            assert re.search(rf"\\caption\{{.+\}}\n\\label\{{(tab|fig):{name}\}}", (paper / f"{name}.tex").read_text())
        for figure in ("convergence", "boxplots"):
            assert b"/MediaBox [ 0 0 252 " in (paper / f"{figure}.pdf").read_bytes()  # 3.5 inches

    def test_cases_by_methods(self, comparison):
        header, *rows = rows_of(comparison.folder / "paper/results.tex")
        assert header == ["Case", "Proved optimum", "Method", "Best", "Mean", "Worst", "Std.", "Gap %", "Time (s)"]
        assert rows[0][:2] == ["kazarlis20", "1,123,297.43"]
        assert "Each method had 8 runs on a case, or 1 if it is" in prose(comparison.folder / "paper/results.tex")
        for number, case in enumerate(CASES):
            block, runs = rows[4 * number : 4 * number + 4], [costs(comparison, name, case) for name in (MINE, *RIVALS)]
            assert [row[2] for row in block] == ["mine", *RIVALS]
            for column, of in enumerate((np.min, np.mean, np.max), start=3):
                values = [round(of(one), 2) for one in runs]
                assert [row[column] for row in block] == [
                    f"*{value:,.2f}*" if value == min(values) else f"{value:,.2f}" for value in values
                ]
            assert block[0][6] == f"{runs[0].std(ddof=1):,.2f}"
            assert block[0][7].strip("*") == f"{100 * (runs[0].mean() / float(block[0][1].replace(',', '')) - 1):.4f}"

    def test_wilcoxon(self, comparison):
        header, *rows, totals = rows_of(comparison.folder / "paper/wilcoxon.tex")
        assert header == ["Case", *RIVALS]
        for column, rival in enumerate(RIVALS[:2], start=1):
            pairs = [(costs(comparison, MINE, case), costs(comparison, rival, case)) for case in CASES]
            tests = [stats.mannwhitneyu(*pair, method=stats.PermutationMethod(np.inf)) for pair in pairs]
            adjusted = holm(np.array([test.pvalue for test in tests]))
            marks = [
                "=" if p >= 0.05 else "+" if t.statistic < 32 else "−" for t, p in zip(tests, adjusted, strict=True)
            ]
            assert [row[column].split()[1] for row in rows] == marks
            assert [float(row[column].split()[0]) for row in rows] == pytest.approx(adjusted, rel=0.05, abs=5e-4)
            assert totals[column] == "/".join(str(marks.count(mark)) for mark in "+=−")
        assert (totals[2], totals[3][0]) == ("3/0/0", "0")
        assert "Wilcoxon rank-sum test" in prose(comparison.folder / "paper/wilcoxon.tex")

    def test_friedman_on_copies_has_one_footnote(self, comparison):
        means = np.array([[costs(comparison, name, case).mean() for name in (MINE, *RIVALS)] for case in CASES])
        ranks = dict(zip(["mine", *RIVALS], stats.rankdata(means, axis=1).mean(axis=0), strict=True))
        _, *rows = rows_of(file := comparison.folder / "paper/ranks.tex")
        assert {row[0]: row[1].strip("*") for row in rows} == {name: f"{rank:.2f}" for name, rank in ranks.items()}
        statistic, p = stats.friedmanchisquare(*means.T)
        assert f"(3) = {statistic:.2f}, p = {p:.3f}" in prose(file)
        assert sum(prose(part).count("copies of one system") for part in file.parent.glob("*.tex")) == 1

    def test_settings_and_tuning(self, comparison):
        rows = {row[0]: row[-2:] for row in rows_of(comparison.folder / "paper/settings.tex")}
        assert rows["mine"] == ["draws = 60*, share = 0.5, bound = 0.0, fails = 0.0", "By hand, on 50% of a day."]
        assert rows["weak"][1] == "How the settings with * were chosen is not stated."
        assert re.findall("(none|feasible|full|own) = ", prose(comparison.folder / "paper/settings.tex")) == ["full"]

    def test_the_ablation(self, comparison):
        _, full, *variants = rows_of(comparison.folder / "paper/ablation.tex")
        gaps = comparison.summary.set_index(["solver", "case"]).gap_average_percent
        assert full[:4] == ["draws=60, share=0.5 (full method)", *(f"{gaps[MINE, case]:.4f}" for case in CASES)]
        assert len(variants) == 3
        [poor] = [row for row in variants if row[0] == "draws=2, share=0.9"]
        assert poor[1:4] == [f"{gaps['mine[draws=2, share=0.9]', case]:.4f} +" for case in CASES]
        assert poor[-1] == "3/0/0"

    def test_the_schedule_adds_up(self, comparison):
        header, *hours, total = rows_of(comparison.folder / "paper/schedule.tex")
        assert header[-6:] == ["Demand", "Reserve", "Required", "Fuel", "Start-up", "Cost"]
        table = np.array([[float(cell.replace(",", "")) for cell in row[1:]] for row in hours])
        *_, demand, reserve, required, fuel, start_up, cost = table.T
        assert table[:, :-6].sum(axis=1) == pytest.approx(demand, abs=0.1)
        assert (required == pytest.approx(0.1 * demand), (reserve >= required).all()) == (True, True)
        assert fuel + start_up == pytest.approx(cost, abs=0.011)
        assert total[-1] == f"{costs(comparison, MINE, 'kazarlis20').min():,.2f}"
        best = comparison.runs.query("solver == @MINE and case == 'kazarlis20'").nsmallest(1, "cost").schedule.item()
        on = np.array(list(json.loads((comparison.folder / best).read_text())["commitment"].values()))
        assert reserve == pytest.approx(ucbench.load_case("kazarlis20").p_max @ on - demand, abs=0.01)

    def test_the_paragraph_is_of_this_study(self, comparison):
        text = prose(comparison.folder / "paper/method.tex")
        for fact in ("mine with random, weak and priority-list", "20 to 60 units", "run 8 times", "60 evaluations"):
            assert fact in text
        assert "Being deterministic, priority-list ran once" in text
        assert "An ablation compares mine with 3 variants of it" in text
        assert not re.search("scenarios|cases have (?!a 10%)", text)

    def test_the_screen_gives_the_wins_and_losses_of_the_users_solver(self, study, summarise, report, tmp_path):
        cases = ["kazarlis10", *CASES]
        report(study(tmp_path, cases, [{"label": "mine", "settings": {"share": 0.9}}, "random"], runs=6, max_evals=20))
        assert rows_of(tmp_path / "paper/wilcoxon.tex")[-1][1] == "0/0/4"
        # Two methods get no Friedman test, so neither the caption nor the footnote speaks of one.
        assert re.findall("Friedman.{6}", prose(tmp_path / "paper/ranks.tex")) == ["Friedman test:"]
        standings = summarise(tmp_path)._tables()[-1]
        assert standings.header[-1] == "Cases you win/draw/lose"
        assert {row[0]: row[-1] for row in standings.rows} == {"random": "0/0/4", "mine": ""}

    def test_the_users_own_solver_is_the_method_unless_another_is_named(self, comparison, report, tmp_path):
        folder = shutil.copytree(comparison.folder, tmp_path / "copy")
        report(folder)
        assert "We compared mine with" in prose(folder / "paper/method.tex")
        assert rows_of(folder / "paper/ablation.tex")[1][0].startswith("draws=2, share=0.9")  # the first, not the best

        (folder / "paper/method.tex").write_text("My own words.")
        ucbench.make_report(folder, method="random")
        assert "We compared random with mine" in prose(folder / "paper/method.tex")
        assert "mine is shown at the best of 4 settings" in prose(folder / "paper/method.tex")
        assert "The best of 4 settings, picked on these same runs" in prose(folder / "paper/settings.tex")
        assert [file.read_text() for file in folder.glob("paper/*edited*")] == ["My own words."]
        with pytest.raises(ucbench.InputError, match="Did you mean 'random'"):
            ucbench.make_report(folder, method="randm")


def test_a_study_names_its_method_and_its_tuning(tmp_path):
    options = {"runs": 1, "max_evals": 2, "jobs": 1}
    ucbench.compare(
        "four-unit-wood", ["no-search", "random"], method="random", tuned={"random": "No."}, out=tmp_path, **options
    )
    assert "We compared random with no-search" in prose(tmp_path / "paper/method.tex")
    stored = read_study(tmp_path / "study.toml")
    assert (stored.format, stored.method, stored.solvers[1].tuned) == (4, "random", "No.")
    for mistake in ({"method": "ga"}, {"tuned": {"ga": "No."}}):
        with pytest.raises(ucbench.InputError, match="no solver in this study is called 'ga'"):
            ucbench.compare("four-unit-wood", "random", **mistake)


def test_a_mean_that_leaves_out_failed_runs_is_not_bold(study, report, tmp_path):
    solvers = [{"label": "frail", "settings": {"draws": 99, "fails": 0.5}}, {"label": "sound"}]
    report(study(tmp_path, ["kazarlis20"], solvers))
    header, frail, sound = rows_of(tmp_path / "paper/results.tex")
    assert header[-1] == "Runs"
    assert [cell.startswith("*") for cell in (*frail[1:3], *sound[1:3])] == [True, False, False, True]


def test_unequal_numbers_of_runs_get_a_column(study, report, tmp_path):
    for label, runs in (("few", 2), ("many", 3)):
        study(tmp_path, ["kazarlis10"], [{"label": label}], runs=runs)
    report(tmp_path)
    assert {row[0]: row[-1] for row in rows_of(tmp_path / "paper/results.tex")} == {
        "Method": "Runs",
        "few": "2",
        "many": "3",
    }


def test_a_case_with_parts_is_described_and_its_schedule_keeps_every_unit(study, report, tmp_path):
    options = {"storage": 1, "lost_load_cost": 3000, "scenarios": 3, "test_scenarios": 4, "error": "1%"}
    report(study(tmp_path, [problem := ucbench.generate(6, 6, **options)], ["priority-list"]))
    text = prose(tmp_path / "paper/method.tex")
    for fact in ("The case has storage", "expectation over 3 scenarios", "tested on 4 scenarios that no method saw"):
        assert fact in text
    header, *hours, _ = rows_of(tmp_path / "paper/schedule.tex")
    assert (header[1:7], len(hours), "Unserved" in header) == (list(problem.units), 6, False)
    assert re.search("left out: [^.]*Unserved", prose(tmp_path / "paper/schedule.tex"))
    for column in zip(*hours, strict=True):
        assert len({len(cell.partition(".")[2]) for cell in column}) == 1


def test_no_line_crosses_a_hole_in_a_front():
    front = np.array([[1.0, 9.0], [5.0, 2.0]])
    [axes] = column_figures.fronts({"case": column_figures.Fronts({nth_style(0, "a"): front}, front)}).axes
    assert axes.lines[-1].get_path().vertices.tolist() == [[9, 1], [9, 5], [2, 5]]


def test_fronts_get_a_paper_too(study, tmp_path):
    cases = [ucbench.generate(4, 4, seed, emissions=True) for seed in range(3)]
    solvers = ["nsga2", "random", {"solver": "random", "label": "keys", "settings": {"encoding": "keys"}}]
    folder = study(tmp_path / "results", cases, solvers, runs=4, max_evals=20, objectives=["cost", "emissions"])
    with drawing(column_figures):
        summary = ucbench.make_report(folder).summary
    header, *rows = rows_of(folder / "paper/results.tex")
    assert [row[header.index("Mean")].strip("*") for row in rows] == [
        f"{g:.3f}" for g in summary.hypervolume_gap_percent
    ]
    assert {"wilcoxon", "ranks", "fronts", "boxplots", "schedule"} <= {file.stem for file in folder.glob("paper/*.tex")}
    assert "too large" not in compiled(folder / "paper", tmp_path)


def test_the_paper_stays_true_of_several_commands_and_of_cases_that_a_rival_cannot_take(study, report, tmp_path):
    picky = ucbench.solver(name="picky", unsupported="ramps")(lambda run: run.evaluate(run.rng.random(run.shape) < 0.5))
    cases = [ucbench.generate(4, 4), ucbench.generate(4, 4, seed=1, ramps=True)]
    study(tmp_path, cases, [{"label": "mine"}, picky], runs=4)
    study(tmp_path, cases[:1], [{"label": "mine", "tuned": "Said later."}, "no-search"], runs=4, seed=1)
    report(tmp_path)
    text = prose(tmp_path / "paper/method.tex")
    for fact in (
        "the seeds 0 and 1",
        f"no-search was not run on {cases[1].name}",
        f"picky cannot take {cases[1].name}",
    ):
        assert fact in text
    assert "Some cases have ramp limits." in text
    assert "No run failed" in text
    assert "Said later." in prose(tmp_path / "paper/settings.tex")
    assert rows_of(tmp_path / "paper/wilcoxon.tex")[2][1:] == ["--", "--"]
