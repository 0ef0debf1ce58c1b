import os
import re
import shutil

import pandas as pd
import pytest

import ucbench
from tests.docs.examples import CHECKOUT, DOCS, run, save_files

PAGES = sorted(page.name for page in DOCS.glob("*.md") if page.name != "index.md")
NEEDS = {"matlab.md": "octave", "protocol.md": "c++"}
PRINTS = {
    "start.md": "563,937.69",
    "model.md": "min_down of unit G1",
    "formats.md": '"feasible": true',
    "architecture.md": "565",
    "matlab.md": "Status: ok",
}


def opening_example(page):
    """Its language and its code, with the text up to there."""
    text = (DOCS / page).read_text("utf-8").partition("\n## ")[0]
    language = "sh" if "```sh" in text else "python"
    example = re.search(rf"(?s)```{language}\n(.*?)```", text)[1]
    return language, example, text[: text.index(example)]


@pytest.mark.parametrize("page", PAGES)
def test_each_page_opens_with_an_example_and_is_in_the_index(page):
    assert opening_example(page)[2].splitlines()[2].startswith(("```", "Save this as"))
    assert f"({page})" in (DOCS / "index.md").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_the_opening_example_runs(page, cli, tmp_path):
    if page in NEEDS and not (os.environ.get("CI") or shutil.which(NEEDS[page])):
        pytest.skip(f"needs {NEEDS[page]}")
    language, example, before = opening_example(page)
    save_files(before, tmp_path)
    printed = run(language, example, tmp_path, cli)
    assert PRINTS.get(page, "") in printed
    assert not re.search("crashed|timeout|unsupported", printed)
    if page != "evaluator.md":  # it shows runs that fail without repair
        for runs in tmp_path.glob("*/runs.csv"):
            assert set(pd.read_csv(runs).status) <= {"ok"}


def test_the_api_reference_has_every_public_name():
    listed = re.findall(r"^\.\. \S+:: ucbench\.(\w+)", (DOCS / "api.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == ucbench.__all__


def test_the_citation_is_of_this_version():
    assert f"\nversion: {ucbench.__version__}\n" in (CHECKOUT / "CITATION.cff").read_text("utf-8")
