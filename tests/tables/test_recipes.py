"""Reading by a recipe, and the recipe that a guess writes."""

import re
import tomllib
from pathlib import Path

import pytest

import ucbench
from tests.tables.test_schedule_tables import FORMS
from tests.tables.test_tables import CLEAN, HOURS, KAZARLIS, SAME_DEMAND, SAME_UNITS, text

DOCS = re.findall(r"```toml\n(.*?)```", (Path(__file__).parents[2] / "docs/recipes.md").read_text("utf-8"), re.DOTALL)
UNITS = "name,p_min,p_max,linear\nAsh,50,260,12\nElm,20,120,21\n"
LOAD = "hour,demand\n1,210\n2,305\n"
RECIPE = """
[[units]]
file = "units.csv"
header = 1
fields = { name = "name", p_max = "p_max", linear = "linear" }
[[hours]]
file = "load.csv"
header = 1
fields = { hour = "hour", demand = "demand" }
"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**contents):
        for name, content in contents.items():
            Path(".".join(name.rsplit("_", 1))).write_bytes(content if isinstance(content, bytes) else content.encode())

    write(units_csv=UNITS, load_csv=LOAD)
    return write


@pytest.mark.parametrize(
    ("units", "demand"),
    [*((form, text(HOURS)) for form in SAME_UNITS.values()), *((text(CLEAN), form) for form in SAME_DEMAND.values())],
    ids=[*SAME_UNITS, *SAME_DEMAND],
)
def test_the_written_guess_reads_to_the_same_case_from_any_folder(files, units, demand):
    files(units_txt=units, load_txt=demand)
    ucbench.convert("units.txt", demand="load.txt", reserve="10%", write_recipe="elsewhere/recipe.toml")
    assert ucbench.convert(recipe="elsewhere/recipe.toml").digest == KAZARLIS


@pytest.mark.parametrize("form", FORMS)
def test_so_does_that_of_a_schedule(files, form):
    files(plan_txt=FORMS[form])
    guessed = ucbench.check("kazarlis10", "plan.txt", write_recipe="plan.toml")
    assert ucbench.check("kazarlis10", recipe="plan.toml").cost == guessed.cost == pytest.approx(563_937.69, abs=0.01)


def test_the_examples_of_the_docs(files):
    units = "Plant,Capacity,Min share,Heat rate,Fuel price,CO2 t/MWh\nAsh,260,45%,8,1.5,0.9\nElm,120,0.3,7,3,0.4\n"
    days = (
        "Date,Period,North,South,Wind factor\n2031-06-02,1,9,9,1\n2031-06-03,1,120,90,0.5\n2031-06-03,2,170,135,0.1\n"
    )
    files(units_csv=units, load_csv=days, case_toml=DOCS[0], plan_toml=DOCS[1])
    problem = ucbench.load_case("case.toml")
    assert (problem.p_min.tolist(), problem.fuel_linear.tolist()) == ([117, 36], [12 + 72, 21 + 32])
    assert (problem.demand.tolist(), problem.reserve.tolist()) == ([210, 305], [21, 30.5])
    assert (problem.renewable_max.tolist(), problem.min_down.tolist()) == ([[60, 12]], [2, 2])
    files(other_csv="t,steam 1,x,y\n1,1,9,0\n2,1,9,1\n")
    assert ucbench.check(problem, "other.csv", recipe="plan.toml").cost == 84 * (150 + 173) + 53 * 120


def test_an_open_question_is_written_down_and_blocks_the_recipe_until_it_is_settled(files, cli):
    files(units_csv="name,capacity,Min_power,linear,co2_cost\nAsh,260,45%,12,26\nElm,120,30%,21,7\n")
    assert cli("convert", "units.csv", "--demand", "load.csv", "--write-recipe", "r.toml").returncode == 2
    written = Path("r.toml").read_text()
    assert "still has open questions" in cli("convert", "--recipe", "r.toml", "--out", "case.json").stderr
    settled = re.sub("open_questions.*", "", written)
    files(r_toml=settled)
    with pytest.raises(ucbench.InputError, match=r'still "\?"'):
        ucbench.convert(recipe="r.toml")
    answers = {"p_min": '{ product = ["Min_power", "capacity"] }', "linear": '{ sum = ["linear", "co2_cost"] }'}
    for field, formula in answers.items():
        settled = re.sub(rf"(?m)^{field} = .*", f"{field} = {formula}", settled)
    files(r_toml=settled)
    assert cli("convert", "units.csv", "--recipe", "r.toml", "--reserve", "5MW", "--out", "case.json").returncode == 0
    problem = ucbench.load_case("case.json")
    assert (problem.p_min.tolist(), problem.fuel_linear.tolist(), problem.reserve[0]) == ([117, 36], [38, 28], 5)
    assert "also an input" in cli("convert", "--recipe", "r.toml", "--out", "load.csv").stderr


@pytest.mark.parametrize(
    "units", ["", "1 2 3\n4 5 6\n7 8 9\n", "x,y\n", b"\x89\xce\x97\xcd,1\n", 'a,"\n[x]\x1b",p_max\n1,2,3\n']
)
def test_a_recipe_is_written_however_little_was_understood(files, units):
    files(units_csv=units)
    with pytest.raises(ucbench.InputError, match=r"Settle this in r\.toml"):
        ucbench.convert("units.csv", demand="load.csv", write_recipe="r.toml")
    recipe = tomllib.loads(Path("r.toml").read_text("utf-8"))
    assert (recipe["open_questions"] > 0, recipe["units"][0]["file"]) == (True, "units.csv")


def test_an_edited_recipe_is_not_lost_to_a_new_guess(files):
    files(r_toml="my edits")
    for _ in range(2):
        ucbench.convert(["units.csv", "load.csv"], write_recipe="r.toml")
    assert [file.read_text() for file in Path().glob("*.bak")] == ["my edits"]
    with pytest.raises(ucbench.InputError, match="also an input"):
        ucbench.convert(["units.csv", "load.csv"], write_recipe="load.csv")


def test_reading_applies_no_measure_and_doubts_no_value(files):
    recipe = RECIPE.replace('"p_max",', '"Pmax (kW)", p_min = "share",')
    files(units_csv="name,share,Pmax (kW),linear,co2_cost\nAsh,0.4,260,12,9\n", r_toml=recipe)
    problem = ucbench.convert(recipe="r.toml")
    assert (problem.p_max[0], problem.p_min[0], problem.fuel_linear[0]) == (260, 0.4, 12)


def test_a_field_may_draw_on_a_joined_table(files):
    second = '[[units]]\nfile = "fuel.csv"\nheader = 1\nfields = { name = "unit", min_up = 3 }\n'
    recipe = RECIPE.replace('linear = "linear"', 'linear = { product = ["linear", "price"] }') + second
    files(fuel_csv="unit,price\nELM,3\nASH,2\n", r_toml=recipe)
    assert ucbench.convert(recipe="r.toml").fuel_linear.tolist() == [24, 63]


@pytest.mark.parametrize(
    ("change", "demand"),
    [
        ("add_up = true", [30, 50]),
        ('where = { zone = "south" }', [20, 35]),
        ('rows = "2, 4"', [10, 15]),
    ],
)
def test_zones_in_rows_are_added_up_or_picked(files, change, demand):
    load = "hour,zone,demand\n1,north,10\n1,south,20\n2,north,15\n2,south,35\n"
    files(load_csv=load, r_toml=RECIPE + change)
    assert ucbench.convert(recipe="r.toml").demand.tolist() == demand


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"p_max",', '"Pmax",', "has no header 'Pmax'. Did you mean 'p_max'"),
        ("p_max =", "pmax =", "'pmax' is not one of them. Did you mean 'p_max'"),
        ('"linear" }', "\"__import__('os').abort()\" }", "has no header"),
        ('"linear" }', "{ power = [2, 3] } }", "linear: should be a"),
        ('"linear" }', "{ column = 9 } }", "has no column 9"),
        ('"linear" }', "{ row = 2 } }", "a field is a column"),
        ('"linear" }', '{ column = 4, rows = "2" } }', "1 values, in a table of 2"),
        ('"linear" }', '"name" }', "row 2, column 1: name should be a number"),
        (', linear = "linear"', "", "no linear"),
        ("header = 1", 'header = 1\nrows = "2-9"', "has 3 rows, and the recipe needs 9"),
        ("header = 1", 'header = 1\nrows = "3-2"', "numbers and ranges"),
        ("header = 1", 'header = 1\ncolumns = "2"', "only `rows` picks"),
        ("header = 1", 'header = 1\nwhere = { name = "Oak" }', "no record has 'Oak'"),
        ("header = 1", "headers = 1", "Did you mean 'header'"),
        ("[[units]]", "format = 4\n[[units]]", "Upgrade"),
        ('demand = "demand"', 'reserve = "demand"', "no table .* with a demand"),
    ],
)
def test_a_faulty_recipe_names_its_fault(files, old, new, complaint):
    files(r_toml=RECIPE.replace(old, new, 1))
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.convert(recipe="r.toml")


@pytest.mark.parametrize(("rule", "highest_start"), [("pglib", 85), ("running", 120), ("plain", 45)])
def test_each_ramp_rule_allows_its_own_start(files, caplog, rule, highest_start):
    files(units_csv="name,p_min,p_max,linear,ramp,P0\nAsh,50,260,12,200,200\nElm,40,120,21,45,0\n")
    problem = ucbench.convert(["units.csv", "load.csv"], ramp_rule=None if rule == "pglib" else rule)
    assert all(f"--ramp-rule {other}" in caplog.text for other in {"pglib", "running", "plain"} - {rule})

    def starts_at(mw):
        power = {"Ash": [210, 305 - mw], "Elm": [0, mw]}
        violations = ucbench.check(problem, {"commitment": {"Ash": [1, 1], "Elm": [0, 1]}, "power": power}).violations
        return all(violation.unit != "Elm" for violation in violations)

    assert (starts_at(highest_start), starts_at(highest_start + 1)) == (True, False)
