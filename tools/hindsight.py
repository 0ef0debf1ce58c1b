"""Prove a bound on the tested cost of cases that have records: `milp` plans on their test scenarios.

python -m tools.hindsight SECONDS CASE ...
"""

import argparse

import ucbench
from tools.adopt import effort_of, write_index
from ucbench.formats.bundled import bundled_path
from ucbench.loading.names import expand
from ucbench.problem.parts.scenarios import with_hindsight
from ucbench.records.book import Origin, read_index
from ucbench.report.numbers import money


def prove(name: str, seconds: float, gap: float) -> str:
    problem, folder = with_hindsight(ucbench.load_case(name)), bundled_path("records")
    result = ucbench.solve(problem, "milp", settings={"gap": gap}, time_limit=seconds, isolated=False)
    book = read_index(folder)
    old = book[name].test_bound
    if result.lower_bound is None or (old is not None and result.lower_bound <= old):
        return f"{name}: the bound stands, at {money(old)}."
    origin = Origin(solver="milp", version=ucbench.__version__, effort=effort_of(result.cpu_seconds or result.seconds))
    book[name] = book[name].model_copy(update={"test_bound": result.lower_bound, "test_proved_by": origin})
    write_index(folder, book)
    return f"{name}: no tested cost is below {money(result.lower_bound)}, and one is {money(result.cost)}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float)
    parser.add_argument("cases", nargs="+")
    parser.add_argument("--gap", type=float, default=1e-7)
    given = parser.parse_args()
    for name in (name for pattern in given.cases for name in expand(pattern)):
        print(prove(name, given.seconds, given.gap), flush=True)


if __name__ == "__main__":
    main()
