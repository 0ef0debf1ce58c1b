import csv
import html
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest

import ucbench
from tests.report.drawing import drawing
from tests.report.typesetting import compiled, tool
from ucbench.formats.case_json import case_to_json
from ucbench.harness.folder import Folder
from ucbench.report.results import Results
from ucbench.report.sections.costs import results_table
from ucbench.report.statistics.selection import Selection

HOSTILE = [
    "<script>document.title='hacked'</script>",
    "=cmd|' /C calc'!A0",
    "[*] $x^$ 50% a_b & \\end{table} #1 ~ {",
    "\x1b[31m[red]é ρ 机组\nnew",
]


def case_of(folder, *more, **options):
    return Results([(Folder(path), Folder(path).manifests()) for path in (folder, *more)], **options).cases[0]


@pytest.fixture(scope="module")
def awkward(study, tmp_path_factory):
    """Hostile names, a sweep, failures, three cases, and runs that have not finished."""
    odd = case_to_json(ucbench.generate(4, 6, ramps=True, renewables=True)) | {"name": HOSTILE[2]}
    odd["thermal_generators"] = dict(zip(HOSTILE, odd["thermal_generators"].values(), strict=True))
    solvers = [
        {"label": HOSTILE[0], "settings": {"draws": 200}},
        {"label": HOSTILE[1], "settings": {"fails": 0.5}},
        {"label": HOSTILE[3], "grid": {"draws": [1], "share": [0.2, 0.9]}},
    ]
    folder = study(tmp_path_factory.mktemp("awkward"), ["kazarlis20", odd, ucbench.generate(30, 8)], solvers)
    min((folder / "runs").iterdir()).unlink()
    return ucbench.make_report(folder)


class TestAwkwardStudy:
    def test_the_page_opens_offline_in_chromium_with_names_as_text(self, awkward, tmp_path):
        page = (awkward.folder / "report.html").read_text()
        assert not re.search(r"""(src|href)="(?!data:|#)""", page)
        # The page allows no script, so the probe gets a copy that does.
        probe = "onload=()=>document.body.append(`drawn ${[...document.images].filter(i=>i.naturalWidth).length}`)"
        (tmp_path / "page.html").write_text(re.sub("<meta http-equiv[^>]*>", f"<script>{probe}</script>", page))
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
        flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
        flags += ["--no-sandbox"] * (os.geteuid() == 0)
        command = [tool("chromium"), *flags, "--dump-dom", (tmp_path / "page.html").as_uri()]
        dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
        assert f"drawn {len(list(awkward.folder.glob('figures/*.svg')))}" in dom
        assert "<title>hacked" not in dom
        assert html.escape(HOSTILE[0], quote=False) in dom

    @pytest.mark.parametrize("wrapper", [None, r"\documentclass{article}\usepackage{booktabs}\begin{document}"])
    def test_the_latex_compiles_alone_and_within_a_paper(self, awkward, tmp_path, wrapper):
        shutil.copy(awkward.folder / "table.tex", tmp_path)
        (tmp_path / "paper.tex").write_text(rf"{wrapper}\input{{table}} The end.\end{{document}}")
        command = [tool("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "paper" if wrapper else "table"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace", timeout=120)
        assert done.returncode == 0, done.stdout[-2000:]
        assert "too large" not in done.stdout

    def test_the_paper_compiles(self, awkward, tmp_path):
        log = compiled(awkward.folder / "paper", tmp_path)
        assert "too large" not in log
        assert "Overfull \\vbox" not in log

    def test_names_stay_text_everywhere_else(self, awkward):
        for file in awkward.folder.rglob("*.csv"):
            with file.open() as lines:
                assert not [cell for row in csv.reader(lines) for cell in row if cell.startswith(("=", "@"))]
        markdown = (awkward.folder / "report.md").read_text()
        assert not re.search(r"(?<!\\)<", markdown)
        for table in re.findall(r"(?m)(?:^\|.*\n)+", markdown):
            assert len({len(re.findall(r"(?<!\\)\|", line)) for line in table.splitlines()}) == 1
        assert "\x1b" not in repr(awkward)
        assert "[red]" in repr(awkward)
        for figure in awkward.folder.glob("figures/*.svg"):
            assert not list(ElementTree.parse(figure).iterfind(".//{*}script"))
            assert figure.with_suffix(".pdf").read_bytes().startswith(b"%PDF")

    def test_it_says_what_matters(self, awkward):
        markdown = (awkward.folder / "report.md").read_text()
        for said in (
            "The study is not finished: 31 of 32",
            "crashed: as planned",
            "Friedman test",
            "LRGA †",
            "standard hot-start rule",
            "best of this comparison",
            "add --solver dive",
        ):
            assert said in markdown
        assert (
            markdown.index("## kazarlis20")
            < markdown.index("## Across the cases")
            < markdown.index("## How to reproduce")
        )
        assert pd.read_csv(awkward.folder / "tables/published.csv").below_optimum.sum() == 2

    def test_the_summary_follows_from_the_runs(self, awkward):
        ok = awkward.runs.query("status == 'ok'").groupby(["case", "solver"]).cost
        summary = awkward.summary.set_index(["case", "solver"]).sort_index()
        for column, expected in {"best": ok.min(), "average": ok.mean(), "worst": ok.max(), "std": ok.std()}.items():
            assert summary[column].tolist() == pytest.approx(expected.tolist(), abs=1e-6, nan_ok=True)
        twenty = summary.loc["kazarlis20"]
        assert twenty.gap_average_percent.tolist() == pytest.approx(100 * (twenty.average / 1_123_297.43 - 1), abs=1e-5)


def test_a_false_bound_is_flagged_and_not_used(study, tmp_path):
    problem = ucbench.generate(30, 24)
    best = ucbench.solve(problem, "lr", isolated=False)
    # Above lr's cost, but below its own: only the other solver's schedule shows it to be false.
    case = case_of(study(tmp_path, [problem], [{"settings": {"bound": best.cost + 10}}, "lr"], runs=2))
    assert (case.reference.kind, case.reference.value) == ("lower bound", best.lower_bound)
    assert any("is not used" in note for note in results_table(case, Selection([case])).caveats)
    runs = Results([(Folder(tmp_path), Folder(tmp_path).manifests())]).runs(tmp_path).query("solver == 'sampler'")
    assert runs.lower_bound.isna().all()
    assert (runs.refuted_bound == best.cost + 10).all()


def test_a_plugins_bound_is_called_a_claim(study, tmp_path):
    case = case_of(study(tmp_path, [ucbench.generate(5, 4)], [{"settings": {"bound": 7}}], runs=1))
    assert str(case.reference) == "the claimed bound, 7.0000 (by sampler, unchecked)"


def test_one_false_bound_discredits_the_solvers_other_settings(study, tmp_path):
    case = case_of(study(tmp_path, [ucbench.generate(5, 4)], [{"grid": {"bound": [7, 1e12]}}], runs=1))
    assert case.reference.kind == "best of this comparison"


def test_merging_pools_the_same_experiment_and_keeps_others_apart(study, tmp_path):
    folders = [
        study(tmp_path / name, ["kazarlis10"], [{"settings": {"draws": draws}}], runs, seed)
        for name, draws, runs, seed in [("a", 1, 3, 0), ("b", 1, 2, 0), ("c", 1, 4, 1), ("d", 2, 5, 0)]
    ]
    assert [(entry.label, len(entry.runs)) for entry in case_of(*folders).entries] == [
        ("sampler", 7),
        ("sampler #2", 5),
    ]


def test_a_superseded_row_is_kept_out_until_asked_for(study, tmp_path):
    for draws in (1, 2):
        study(tmp_path, ["kazarlis10"], [{"settings": {"draws": draws}}], runs=1)
    assert [entry.row.settings for entry in case_of(tmp_path).entries] == [{"draws": 2}]
    assert len(case_of(tmp_path, superseded=True).entries) == 2


@pytest.mark.parametrize("finished", [True, False])
def test_a_study_without_a_single_success_still_gets_its_report(study, tmp_path, finished):
    solvers = [{"label": label, "settings": {"fails": 1}} for label in "ab"]
    study(tmp_path, [ucbench.generate(3, 2), "kazarlis10"], solvers, runs=1)
    if not finished:
        shutil.rmtree(tmp_path / "runs")
    with drawing():
        ucbench.make_report(tmp_path)
    assert ("no run succeeded" if finished else "no run has finished") in (tmp_path / "report.md").read_text()
