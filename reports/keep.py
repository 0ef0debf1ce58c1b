"""Copy a study's report into the repository, without its schedules, its larger figures, and most of many cases.

python reports/keep.py RESULTS_FOLDER TARGET_FOLDER
"""

import csv
import re
import shutil
import sys
from pathlib import Path

KEPT_FIGURES = re.compile(r"-repair$|-costs$|-tested$|-risk$|-fronts$")
MOST_SWEEP_FIGURES = 4
MOST_CASES = 10


def main(results: Path, target: Path) -> None:
    shutil.rmtree(target, ignore_errors=True)
    (target / "figures").mkdir(parents=True)
    shutil.copy(results / "summary.csv", target)
    few_sweeps = len(list(results.glob("figures/*-sweep-*.svg"))) <= MOST_SWEEP_FIGURES

    def keep_or_drop(figure: re.Match[str]) -> str:
        if not (KEPT_FIGURES.search(figure["name"]) or (few_sweeps and "-sweep-" in figure["name"])):
            return ""
        shutil.copy(results / "figures" / f"{figure['name']}.svg", target / "figures")
        return figure[0]

    report = (results / "report.md").read_text(encoding="utf-8")
    with (results / "summary.csv").open(encoding="utf-8") as summary:
        cases = list(dict.fromkeys(row["case"] for row in csv.DictReader(summary)))
    if len(cases) > MOST_CASES:  # the first serves as an example
        for case in cases[1:]:
            report = re.sub(rf"(?ms)^## {re.escape(case)}\n.*?(?=^## )", "", report)
    report = re.sub(r"(?ms)^(#{2,3}) Best schedules\n.*?(?=^(?!\1#)#+ )", "", report)
    report = re.sub(r"(?m)^!\[(?P<name>[^\]]+)\].*\n\n.*\n\n", keep_or_drop, report)
    (target / "report.md").write_text(report, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
