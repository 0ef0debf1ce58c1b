"""What a user gives is read, converted or asked about."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ucbench
from tests.parts.test_matpower import triangle, written
from tests.support import case, solve_here, store, unit
from tests.tables.test_doubts import convert, offers, refusal
from tests.tables.test_recipes import files  # noqa: F401
from tests.tables.test_tables import across, text, workbook
from ucbench.formats.case_json import case_to_json

pytestmark = pytest.mark.usefixtures("files")

HOURLY = {
    "constant ($/h)": "400 200 90",
    "quadratic": "0.002 0.004 0.008",
    "Startup cost ($)": "1800 350 40",
    "Min up (h)": "2 1.5 1",
    "MDT": "3 1 0.5",
    "Ramp (MW/h)": "120 80 60",
    "Start-up limit (MW)": "70 50 30",
    "Initial status (h)": "4 -2 -1",
    "CO2 (kg/MWh)": "900 400 600",
}
HALF_HOURS = "Time,Load\n00:00,200\n00:30,240\n01:00,250\n"


def test_period_hours_converts_what_goes_by_the_hour_and_nothing_else():
    problem = convert(HOURLY, HALF_HOURS, period_hours=0.5, write_recipe="r.toml")
    assert case_to_json(problem)["thermal_generators"]["Ash"] == {
        "power_output_minimum": 50,
        "power_output_maximum": 260,
        "time_up_minimum": 4,
        "time_down_minimum": 6,
        "unit_on_t0": 1,
        "time_up_t0": 8,
        "time_down_t0": 0,
        "startup": [{"lag": 6, "cost": 1800}],
        "ramp_up_limit": 60,
        "ramp_down_limit": 60,
        "ramp_startup_limit": 70,
        "quadratic_production": {"constant": 200, "linear": 6, "quadratic": 0.001},
        "quadratic_emission": {"constant": 0, "linear": 0.45, "quadratic": 0},
    }
    assert (problem.period_hours, problem.demand.tolist()) == (0.5, [200, 240, 250])
    assert "format = 3" in Path("r.toml").read_text()
    assert ucbench.load_case("r.toml").digest == problem.digest


@pytest.mark.parametrize(("hours", "steps"), [(0.5, 2), (0.083, 12)])
def test_a_day_costs_the_same_in_shorter_periods(hours, steps):
    units = {key: values for key, values in HOURLY.items() if "Ramp" not in key and "limit" not in key}
    units |= {"Min up (h)": "2 2 1", "MDT": "3 1 1"}
    on = np.array([[1, 1], [0, 1], [0, 0]])
    hourly = ucbench.check(convert(units, "Load\n200\n300\n"), on)
    finer = convert(units, "Load\n" + "200\n" * steps + "300\n" * steps, period_hours=hours)
    verdict = ucbench.check(finer, on.repeat(steps, axis=1))
    assert verdict.feasible
    assert (verdict.cost, verdict.emissions) == pytest.approx((hourly.cost, hourly.emissions))


def test_the_points_of_a_curve_are_hourly_costs_too():
    curve = {"curve_mw_1": "50 20 10", "curve_cost_1": "800 500 400", "curve_mw_2": "260 120 60"}
    problem = convert({"linear": "", **curve, "curve_cost_2": "3400 2600 2000"}, period_hours=0.25)
    assert (problem.curve_mw[0].tolist(), problem.curve_cost[0].tolist()) == ([50, 260], [200, 850])


def test_headers_that_count_by_the_period_and_defaults():
    units = {"MUT (periods)": "3 2 1", "Ramp (MW/period)": "100 80 60"}
    problem = convert(units, "Load (MWh)\n100\n120\n", period_hours=0.5, defaults={"min_down": 2})
    assert (problem.min_up[0], problem.min_down[0], problem.ramp_up[0], problem.demand[0]) == (3, 4, 100, 200)
    assert "periods of 2 h, not 1.5" in refusal({"MUT": "3 2 2"}, period_hours=2)


def test_the_measure_in_a_header_decides_what_goes_by_the_period():
    units = {"Min up periods (h)": "3 2 1", "p_max": "", "Pmax (MWh)": "260 120 60"}
    problem = convert(units, "Load (MWh per period)\n100\n120\n", period_hours=0.5)
    assert (problem.min_up[0], problem.p_max[0], problem.demand[0]) == (6, 260, 200)


@pytest.mark.parametrize("header", ["Ramp (MW/s)", "Ramp (W/h)", "MUT (weeks)", "P0 (TW)"])
def test_a_measure_that_is_not_converted_is_a_question(header):
    assert f"{header!r} is in" in refusal({header: "30 20 10"})


def test_the_advice_for_half_hours_leads_to_the_right_case():
    assert "--period-hours 0.5" in refusal(HOURLY, HALF_HOURS, write_recipe=None)
    right = convert(HOURLY, HALF_HOURS, period_hours=0.5, write_recipe="r.toml").digest
    recipe = Path("r.toml").read_text().replace('time_unit = "hour"', "")
    Path("r.toml").write_text(recipe)
    with pytest.raises(ucbench.InputError, match=r"'constant \(\$/h\)' goes by the hour.*time_unit"):
        ucbench.load_case("r.toml")
    with pytest.raises(ucbench.InputError, match="has its own period_hours"):
        ucbench.convert(recipe="r.toml", period_hours=0.5)
    Path("r.toml").write_text(recipe.replace("period_hours = 0.5", ""))
    assert ucbench.convert(recipe="r.toml", period_hours=0.5).digest == right


def test_a_workbook_whose_period_is_edited_does_not_keep_hourly_costs():
    ucbench.save_case(hourly := ucbench.generate(3, 4, 1, emissions=True), "case.xlsx")
    halved = ucbench.convert("case.xlsx", period_hours=0.5)
    assert halved.fuel_linear == pytest.approx(hourly.fuel_linear / 2)
    assert halved.emissions.emission_terms == pytest.approx(hourly.emissions.emission_terms / 2)
    book = openpyxl.load_workbook("case.xlsx")
    book["parts"].append([0.5])
    book.save("case.xlsx")
    with pytest.raises(ucbench.InputError, match="goes by the hour"):
        ucbench.load_case("case.xlsx")
    with pytest.raises(ucbench.InputError, match="period_hours is given here, and by an option"):
        ucbench.convert("case.xlsx", period_hours=0.5)


def test_a_recipe_points_out_a_measure_that_it_does_not_convert(caplog):
    convert({"p_min": "", "Pmin (kW)": "50000 20000 10000"}, write_recipe="r.toml")
    recipe = Path("r.toml").read_text()
    ucbench.load_case("r.toml")
    assert "not converted" not in caplog.text
    Path("r.toml").write_text(recipe.replace('{ product = ["Pmin (kW)", 0.001] }', '"Pmin (kW)"'))
    with pytest.raises(ucbench.InputError):
        ucbench.load_case("r.toml")
    assert "'Pmin (kW)' is not converted, so it counts as MW" in caplog.text


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Units", "2 3 1"),
        ("Number", "2 2 1"),
        ("Anzahl", "1 2 3"),
        ("In service", "yes no yes"),
        ("Availability", "0.9 1 0.8"),
        ("NOx (t/MWh)", "0.9 0.4 0.6"),
        ("Energy limit (MWh/year)", "900 400 600"),
        ("CO2", "0.9 0.4 0.6"),
        ("R (MW/h)", "90 40 60"),
        ("In service", "Y N Y"),
        ("CO2 (kg/MMBtu)", "90 50 70"),
    ],
)
def test_any_other_column_of_numbers_is_a_question(header, values):
    [offer] = offers(refusal({header: values}))
    assert convert({header: values}, columns=offer).digest == convert().digest


def test_so_is_one_beside_the_demand():
    assert "'Export' (20, 30)" in refusal(load="hour,demand,Export\n1,210,20\n2,305,30\n")
    assert convert(load="hour,demand,Temperature\n1,210,20\n2,305,30\n").demand.tolist() == [210, 305]


def test_counts_are_read_and_no_unit_is_dropped_unseen(caplog):
    assert len(convert({"Units": "2 3 1"}, columns="Units=copies").units) == 6
    assert convert({"copies": "1 0 1"}).units == ("Ash", "Oak")
    assert "'Elm' is left out" in caplog.text
    with pytest.raises(ucbench.InputError, match="copies should be 1 or more"):
        convert({"copies": "1 - 1"}, defaults={"copies": 0})


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("CO2 t/MWh", "0.9 0.4 0"),
        ("Emission factor [g/kWh]", "900 400 0"),
        ("co2_kg_per_mwh", "900 400 0"),
        ("CO2 (lb/MWh)", "1984.16 881.849 0"),
    ],
)
def test_an_emission_rate_is_read(header, values):
    problem = convert({header: values}, "Load\n100\n", emission_price=50)
    assert solve_here(problem, "milp").cost == pytest.approx(60 * 34 + 40 * (21 + 50 * 0.4))


def test_a_rate_is_kept_beside_scenarios():
    problem = convert({"CO2 t/MWh": "0.9 0.4 0"}, scenarios=2, error="5%")
    assert problem.emissions.emission_terms[:, 1].tolist() == [0.9, 0.4, 0]
    assert len(problem.scenarios.demand) == 2


@pytest.mark.parametrize("turned", [False, True])
def test_a_column_of_buses_places_the_units_and_their_copies(turned, tmp_path, caplog):
    rows = [["name", "Bus", "p_max", "linear", "copies"], ["Dear", 2, 90, 50, 2], ["Cheap", 1, 200, 10, 1]]
    Path("units.csv").write_text(text(across(rows) if turned else rows))
    grid = written(triangle("a", "b", "c", rating=40)[1], tmp_path)
    assert ucbench.convert("units.csv", demand=[100, 90], network=grid).network.unit_bus.tolist() == [1, 1, 0]
    assert "not kept" not in caplog.text
    assert ucbench.convert("units.csv", demand=[100, 90]).network is None
    assert "buses are not kept" in caplog.text


GRID = {
    "units": [["Unit", "Bus", "Pmax", "Linear cost"], ["Cheap", "A", 200, 10], ["Dear", "B", 200, 50]],
    "lines": [
        ["Line", "From bus", "To bus", "R (pu)", "X (pu)", "Rating (kW)"],
        *([name, *name, 0.01, 0.1, 40_000] for name in ("AB", "AC", "CB")),
    ],
    "buses": [["Bus", "Load share (%)"], ["A", 0], ["B", 100], ["C", 0]],
    "stores": [
        [
            "Name",
            "Bus",
            "Max charge",
            "Max discharge",
            "Energy (kWh)",
            "SoC0",
            "Charge eff (%)",
            "discharge_efficiency",
        ],
        ["Pond", "B", 10, 10, 9000, 0, 80, "50%"],
    ],
    "load": [["Hour", "Load"], [1, 50], [2, 100]],
}


def saved(tables, write=text):
    for name, rows in tables.items():
        Path(f"{name}.csv").write_text(write(rows))
    return [f"{name}.csv" for name in tables]


def in_a_workbook(tables):
    Path("book.xlsx").write_bytes(workbook(**tables))
    return "book.xlsx"


def in_one_file(tables):
    Path("all.csv").write_text("\n".join(map(text, tables.values())))
    return "all.csv"


@pytest.mark.parametrize(
    "save",
    [
        saved,
        lambda tables: saved(tables, lambda rows: "Our system\n\n" + text(rows, ";").replace("0.", "0,") + "As built"),
        lambda tables: saved(tables, lambda rows: text(across(rows))),
        in_a_workbook,
        in_one_file,
    ],
    ids=["files", "titles and semicolons", "on their sides", "workbook", "one file"],
)
def test_lines_buses_and_stores_are_read_as_units_are(save, caplog):
    problem = ucbench.convert(save(GRID), write_recipe="r.toml")
    # Line AB lets 60 MW through. In hour 1 that leaves 10 for the store, which gives 4 of them back.
    assert solve_here(problem, "milp").cost == pytest.approx(10 * 120 + 50 * 36)
    assert problem.storage.capacity.tolist() == [9]
    assert "'Rating (kW)' = limit (× 0.001)" in caplog.text
    assert ucbench.load_case("r.toml").digest == problem.digest


def test_the_loads_of_buses_may_come_in_several_measures():
    buses = {"buses": [["Bus", "Load (kW)"], ["A", 25_000], ["C", 0]], "more": [["Bus", "Load (MW)"], ["B", 75]]}
    assert case_to_json(ucbench.convert(saved(GRID | buses)))["buses"]["A"]["demand"] == [12.5, 25]


def test_only_headers_that_are_not_the_fields_own_names_are_explained(caplog):
    ucbench.save_case(ucbench.convert(saved(GRID)), "case.xlsx")
    caplog.clear()
    ucbench.load_case("case.xlsx")
    assert "sheet 'units': units in rows: read as headed." in caplog.text
    assert "' = " not in caplog.text
    convert({"p_min": "", "p_min (kW)": "50000 20000 10000", "Bus": "1 2 3", "Node": "3 2 1"})
    assert "units in rows: 'p_min (kW)' = p_min (× 0.001), 'Bus' = bus; ignored 'Node'." in caplog.text


def test_so_are_those_in_the_file_of_the_demand():
    expected = ucbench.convert(saved(GRID)).digest
    demand = in_one_file({key: rows for key, rows in GRID.items() if key != "units"})
    assert ucbench.convert("units.csv", demand=demand).digest == expected


def test_a_file_that_an_option_overrides_is_not_refused():
    Path("reserve.csv").write_text("hour,reserve\n1,5\n2,5\n3,5\n")
    assert ucbench.convert(["units.csv", "load.csv", "reserve.csv"], reserve="9MW").reserve[0] == 9


def test_places_may_have_a_table_of_their_own():
    units = [[row[0], *row[2:]] for row in GRID["units"]]
    expected = ucbench.convert(saved(GRID)).digest
    tables = GRID | {"units": units, "places": [row[:2] for row in GRID["units"]]}
    assert ucbench.convert(saved(tables, lambda rows: text(rows, ";"))).digest == expected
    with pytest.raises(ucbench.InputError, match="has a bus for 'Daer', no unit"):
        ucbench.convert(saved(GRID | {"places": [["Unit", "Bus"], ["Daer", "A"]]}))
    with pytest.raises(ucbench.InputError, match="its own table says otherwise"):
        ucbench.convert(saved(GRID | {"places": [["Unit", "Bus"], ["Dear", "A"]]}))


def changed(table, row, column, value):
    rows = [list(line) for line in GRID[table]]
    rows[row][column] = value
    return GRID | {table: rows}


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        ({key: rows for key, rows in GRID.items() if key != "buses"}, "lists lines, but a network also needs a table"),
        ({key: rows for key, rows in GRID.items() if key != "lines"}, r"buses\.csv: is named, but nothing in it"),
        (GRID | {"notes": [["Site", "Owner"], ["Hill", "Us"]]}, r"notes\.csv: is named, but nothing in it is read"),
        (changed("stores", 1, 5, "50%"), "holds percentages, but level_t0 takes MWh"),
        (changed("stores", 0, 5, "SoC0 (%)"), "is in '%', but level_t0 takes MWh"),
        (changed("stores", 0, 4, "Capacity (MW)"), "is in 'mw', but capacity takes MWh"),
        (changed("lines", 0, 5, "Rating (pu)"), "is in 'pu', but limit takes MW"),
        (changed("buses", 1, 1, "20%"), "mixes percentages and plain numbers"),
        (GRID | {"lines": [["All limits in kW"], ["From", "To", "X", "Limit"], ["A", "B", 1, 9]]}, "may not be in MW"),
        (changed("lines", 0, 4, "X (ohm)"), "is in 'ohm'"),
        (changed("lines", 0, 3, "Circuits"), "'Circuits' .* may change the case"),
        (changed("lines", 0, 3, "Limit"), "both read as limit"),
        (changed("lines", 1, 4, "#REF!"), "should be a number, not '#REF!'"),
    ],
)
def test_doubts_about_the_parts_are_questions(tables, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.convert(saved(tables))


def test_a_recipe_takes_no_percentage_for_mwh_and_warns_of_a_closed_line(caplog):
    ucbench.convert(saved(GRID), write_recipe="r.toml")
    saved(changed("lines", 1, 5, 0))
    ucbench.load_case("r.toml")
    assert "Line 'AB' may carry nothing" in caplog.text
    saved(changed("stores", 1, 5, "50%"))
    with pytest.raises(ucbench.InputError, match="SoC0 should be a number, not '50%'"):
        ucbench.load_case("r.toml")


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_a_recipe_survives_another_delimiter_and_letter_case(delimiter):
    expected = ucbench.convert(saved(GRID), write_recipe="r.toml").digest
    Path("r.toml").write_text(Path("r.toml").read_text().replace('delimiter = ","', ""))
    saved(GRID, lambda rows: text([[header.upper() for header in rows[0]], *rows[1:]], delimiter))
    assert ucbench.load_case("r.toml").digest == expected


def test_outages_without_emergency_limits_are_pointed_out(caplog):
    ucbench.load_case(case_to_json(ucbench.convert(saved(GRID))) | {"contingencies": ["AB"]})
    assert "The outages bind nothing" in caplog.text


def test_a_spreadsheets_error_is_no_comment():
    assert "'#REF!' is not an hour" in refusal(load="hour,demand\n#REF!,210\n2,305\n3,360\n")


@pytest.mark.parametrize("name", [None, "snapshot", "timestamp", "hour"])
def test_a_series_is_the_demand_whatever_its_index_is_called(name):
    for index in (pd.date_range("2031-05-06", periods=3, freq="h", name=name), pd.RangeIndex(3, name=name)):
        series = pd.Series([110, 170, 150], index)
        series.to_csv("series.csv")
        for demand in (series, series.rename(7), "series.csv"):
            assert ucbench.convert("units.csv", demand=demand).demand.tolist() == [110, 170, 150]


def test_a_schedule_is_read_back_whatever_the_names():
    data = case([30, 105], **{"a\nb": unit(), "=c\td": unit()}) | {"storage": {"S\n1 ": store()}}
    result = solve_here(data, "milp", out="plan.csv")
    assert ucbench.check(data, "plan.csv").cost == pytest.approx(result.cost)


@pytest.mark.parametrize(
    "header", ["Ramp (MW/2h)", "Ramp (MW per quarter hour)", "No-load cost ($/shift)", "MUT (slots)", "P0 (share)"]
)
def test_an_unknown_measure_is_not_taken_for_an_hourly_one(header):
    assert f"{header!r} is in" in refusal({header: "30 20 10"})


@pytest.mark.parametrize(
    "header", ["Startup cost ($/start)", "No-load cost ($ per hour)", "Status (+on/-off)", "Status (+/-)"]
)
def test_a_known_one_changes_nothing(header):
    assert convert({header: "3 2 2"}).digest == convert({header.partition(" (")[0]: "3 2 2"}).digest


def test_numbered_periods_of_a_stated_length_are_not_taken_for_hours():
    load = "Period (30 min),Load\n1,210\n2,305\n"
    assert "Give --period-hours" in refusal(load=load)
    assert convert(load=load, period_hours=0.5).period_hours == 0.5


@pytest.mark.parametrize(
    ("header", "values"),
    [("Bus index", "2 0 1"), ("Emission factor by fuel type", "0.9 0.4 0.5"), ("Operation", "active retired active")],
)
def test_a_column_that_only_looks_like_a_label_is_a_question(header, values):
    assert "may change the case" in refusal({header: values})


@pytest.mark.parametrize("header", ["GEN_BUS", "Gen bus id", "Bus code"])
def test_other_names_for_the_bus(header, tmp_path):
    grid = written(triangle("a", "b", "c", rating=40)[1], tmp_path)
    assert convert({header: "3 1 2"}, network=grid).network.unit_bus.tolist() == [2, 0, 1]


def test_an_open_line_and_a_broken_share_are_named():
    states = [[*row, state] for row, state in zip(GRID["lines"], ["State", "closed", "open", "closed"], strict=True)]
    with pytest.raises(ucbench.InputError, match=r"'State' .* may change the case"):
        ucbench.convert(saved(GRID | {"lines": states}))
    with pytest.raises(ucbench.InputError, match=r"buses\.csv, row 2, column 2: .* not '#DIV/0!'"):
        ucbench.convert(saved(changed("buses", 1, 1, "#DIV/0!")))


def test_a_schedule_in_kilowatts_without_brackets():
    Path("plan.csv").write_text("hour,Ash_kW,Elm_kW,Oak_kW\n1,210000,0,0\n2,260000,45000,0\n3,260000,100000,0\n")
    assert ucbench.check(convert(), "plan.csv").cost == 12 * 730 + 21 * 145


def test_a_second_hourly_table_is_not_passed_over():
    assert "'Export' (20, 30)" in refusal(load="hour,demand\n1,210\n2,305\n\nhour,Export\n1,20\n2,30\n")


def test_a_recipe_written_for_another_question_asks_about_unread_columns_too():
    with pytest.raises(ucbench.InputError):
        convert({"Anzahl": "2 3 1"}, HALF_HOURS, write_recipe="r.toml")
    assert "# QUESTION 2. units.csv: 'Anzahl'" in Path("r.toml").read_text()


@pytest.mark.parametrize("word", ["", "unit_"])
def test_numbers_that_may_be_names_or_places_are_a_question(word):
    """As in rl4uc's cases, whose units run G1, G11, G2, G12."""
    Path("plan.csv").write_text(f"hour,{word}1,{word}2,{word}3\n1,1,0,0\n2,1,1,0\n")
    load = "Load\n210\n305\n"
    with pytest.raises(ucbench.InputError, match=f"'{word}3' for 'G3'.*'{word}2' for 'G3', '{word}3' for 'G2'"):
        ucbench.check(convert({"name": "G1 G3 G2"}, load), "plan.csv")
    assert ucbench.check(convert({"name": "G1 G2 G3"}, load), "plan.csv").cost == 12 * 470 + 21 * 45
