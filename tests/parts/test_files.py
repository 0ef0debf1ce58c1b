"""Parts in what users read and write: schedules, workbooks, recipes, the commands and the report."""

import json

import openpyxl
import pytest

import ucbench
from tests.support import case, solve_here, store, unit

PROBLEM = ucbench.generate(4, 8, 2, renewables=True, storage=2, lost_load_cost=12, surplus_cost=1, period_hours=0.5)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_saved_schedule_is_checked_at_its_cost(suffix, tmp_path):
    result = solve_here(PROBLEM, "dive", max_evals=200, out=tmp_path / f"plan{suffix}")
    assert result.schedule.unserved.sum() > 0
    verdict = ucbench.check(PROBLEM, tmp_path / f"plan{suffix}", tolerance=1e-6)
    assert (verdict.feasible, verdict.cost) == (True, pytest.approx(result.cost, rel=1e-12))
    assert list(result.to_frame())[-6:] == [
        *(f"{way}: {name}" for way in ("charge", "discharge") for name in ("battery1", "hydro1")),
        *("unserved", "surplus"),
    ]


def test_a_table_of_outputs_needs_the_stores_and_one_of_states_does_not(tmp_path):
    data = case([30, 105]) | {"storage": {"S": store()}, "lost_load_cost": 50}
    (tmp_path / "mw.csv").write_text("hour,A\n1,35\n2,100\n")
    with pytest.raises(ucbench.InputError, match="has no series 'charge: S'"):
        ucbench.check(data, tmp_path / "mw.csv")
    (tmp_path / "mw.csv").write_text("hour,A,charge: S,discharge: S\n1,33,3,0\n2,100,0,3\n")
    assert ucbench.check(data, tmp_path / "mw.csv").cost == 10 + 2 * 133 + 2 * 50
    (tmp_path / "on.csv").write_text("hour,A\n1,1\n2,1\n")
    assert ucbench.check(data, tmp_path / "on.csv").cost == pytest.approx(10 + 2 * 135)


def test_check_prints_the_parts_costs_and_energies(cli, tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(case([50, 5]) | {"lost_load_cost": 100, "surplus_cost": 4}))
    (tmp_path / "plan.json").write_text(json.dumps({"commitment": {"A": [1, 1]}, "power": {"A": [40, 10]}}))
    assert cli("check", "case.json", "plan.json").stdout.splitlines() == [
        "Feasible.",
        "Cost: 1,130.00 (fuel 110.00, start-up 0.00, shut-down 0.00, lost load 1,000.00, surplus 20.00)",
        "In MWh: unserved 10, surplus 5.",
    ]
    answer = json.loads(cli("check", "case.json", "plan.json", "--json").stdout)
    assert [answer[key] for key in ("lost_load_cost", "surplus_cost", "unserved_energy")] == [1000, 20, 10]


def test_a_study_stores_reopens_and_draws_a_case_with_parts(tmp_path):
    runs = ucbench.compare(PROBLEM, ["dive", "random", "hpso"], runs=1, max_evals=60, out=tmp_path, jobs=1).runs
    assert dict(zip(runs.solver, runs.status, strict=True)) == {"dive": "ok", "random": "ok", "hpso": "unsupported"}
    assert ucbench.make_report(tmp_path).runs.cost.equals(runs.cost)
    page = "".join(file.read_text() for file in [tmp_path / "report.html", *tmp_path.glob("figures/*.svg")])
    for words in ("Stores' levels", "Unserved", "Period (30 min each)", "Lost load cost"):
        assert words in page.replace("&#39;", "'")


def edited(tmp_path, change):
    ucbench.save_case("kazarlis10", file := tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(file)
    change(book)
    book.save(file)
    return ucbench.load_case(file)


def test_any_cases_workbook_can_be_given_parts(tmp_path):
    def fill_in(book):
        book["storage"].append(["Lake", 50, 60, 400, 100, 0.9, 0.8])
        book["parts"].append([None, 5000, 0])

    problem = edited(tmp_path, fill_in)
    assert (problem.storage.stores, problem.storage.level_end_minimum.tolist()) == (("Lake",), [100])
    assert (problem.period_hours, set(problem.lost_load_cost), problem.surplus_cost) == (1, {5000}, 0)


def test_a_users_own_sheet_of_storage_is_not_passed_over(tmp_path):
    def add_own(book):
        sheet = book.create_sheet("my stores")
        sheet.append(["store", "charge_limit", "discharge_limit", "level_t0"])
        sheet.append(["Lake", 50, 60, 100])

    with pytest.raises(ucbench.InputError, match="store 'Lake', capacity: is missing"):
        edited(tmp_path, add_own)
    without = ucbench.convert(tmp_path / "case.xlsx", columns="my stores=ignore")
    assert without.digest == ucbench.load_case("kazarlis10").digest


@pytest.mark.parametrize(
    ("sheet", "rows", "complaint"),
    [
        ("storage", [["Lake", 50, 60, 400, 100, 0.9]], "store 'Lake', discharge_efficiency: is missing"),
        ("storage", [["Lake", 50, 60, "full", 100, 0.9, 1]], "row 2, column 4: capacity should be a number"),
        ("storage", [["Lake", 1, 1, 1, 1, 1, 1]] * 2, "'Lake' is there twice"),
        ("storage", [[None, 1, 1, 1, 1, 1, 1]], "a name is missing"),
        ("parts", [[*[None] * 6, 7]], "'7' stands under no header"),
        ("parts", [[None, 5], [None, 6]], "lost_load_cost: has 2 values, but time_periods is 24"),
        ("parts", [[0.5], [None, 6]], "row 3, column 2: lost_load_cost has an empty cell above"),
        ("parts", [[None, 5], [], [None, 6]], "row 4, column 2: lost_load_cost has an empty cell above"),
        ("parts", [["half"]], "period_hours should be a number, not 'half'"),
    ],
)
def test_bad_cells_on_the_parts_sheets_are_named(sheet, rows, complaint, tmp_path):
    with pytest.raises(ucbench.InputError, match=complaint):
        edited(tmp_path, lambda book: [book[sheet].append(row) for row in rows])


def test_parts_on_sheets_that_were_not_named_are_not_lost_in_silence(tmp_path, caplog):
    ucbench.save_case(PROBLEM, file := tmp_path / "case.xlsx")
    ucbench.convert(file)
    assert "NOT READ" not in caplog.text
    ucbench.convert([f"{file}:{sheet}" for sheet in ("units", "hours", "storage")])
    [warning] = [message for message in caplog.messages if "NOT READ" in message]
    assert "sheet 'parts'" in warning


RECIPE = """
format = 2
period_hours = 0.25
surplus_cost = 0
[[units]]
file = "units.csv"
header = 1
fields = { name = "Plant", p_max = "MW", linear = { product = ["Price", 0.25] } }
[[hours]]
file = "load.csv"
header = 1
fields = { hour = "Time", demand = "Load", lost_load_cost = "Spot" }
[[storage]]
file = "stores.csv"
header = 1
[storage.fields]
name = "Site"
charge_limit = "MW"
discharge_limit = "MW"
capacity = { product = ["MW", "Hours"] }
level_t0 = 0
charge_efficiency = "Round trip"
discharge_efficiency = 1
"""


def test_a_recipe_reads_stores_prices_and_quarter_hours(tmp_path):
    (tmp_path / "units.csv").write_text("Plant,MW,Price\nA,100,20\n")
    (tmp_path / "load.csv").write_text("Time,Load,Spot\n23:30,50,90\n23:45,60,80\n00:00,70,70\n")
    (tmp_path / "stores.csv").write_text("Site,MW,Hours,Round trip\nLake,10,4,85%\n")
    (recipe := tmp_path / "case.toml").write_text(RECIPE)
    problem = ucbench.load_case(recipe)
    assert (problem.period_hours, problem.lost_load_cost.tolist(), problem.surplus_cost) == (0.25, [90, 80, 70], 0)
    assert (problem.storage.capacity.tolist(), problem.storage.charge_efficiency.tolist()) == ([40], [0.85])
    recipe.write_text(RECIPE.replace("level_t0 = 0", ""))
    with pytest.raises(ucbench.InputError, match=r"stores\.csv: store 'Lake', level_t0: is missing"):
        ucbench.load_case(recipe)
    recipe.write_text("lost_load_cost = 5" + RECIPE)
    with pytest.raises(ucbench.InputError, match="both as a number and as a field"):
        ucbench.load_case(recipe)
    recipe.write_text(RECIPE.replace("period_hours = 0.25", ""))
    with pytest.raises(ucbench.InputError, match=r"--period-hours 0\.25"):
        ucbench.load_case(recipe)
    recipe.write_text(RECIPE.replace("period_hours = 0.25", "period_hours = 0.5"))
    with pytest.raises(
        ucbench.InputError, match=r"hour 23:45 follows 23:30, but periods must follow one another at 0\.5 h"
    ):
        ucbench.load_case(recipe)


@pytest.mark.parametrize("hours", [0.25, 4])
def test_a_generated_case_is_a_like_system_at_another_length_of_period(hours):
    hourly = ucbench.generate(10, 24, 3, ramps=True, storage=3)
    other = ucbench.generate(10, int(24 / hours), 3, ramps=True, storage=3, period_hours=hours)
    assert other.p_max[0] == hourly.p_max[0]
    assert other.fuel_linear[0] == pytest.approx(hours * hourly.fuel_linear[0], rel=1e-3)
    assert 6 <= other.min_up[0] * hours <= 12
    assert solve_here(other, "no-search").cost == pytest.approx(solve_here(hourly, "no-search").cost, rel=0.2)


def test_short_periods_make_no_ramp_implausible(caplog):
    slow = unit(ramp_up_limit=2, ramp_down_limit=2)
    ucbench.load_case(case([50], A=slow) | {"period_hours": 1 / 12})
    assert not caplog.records
    ucbench.load_case(case([50], A=slow))
    assert "ramp_up looks like shares" in caplog.text
