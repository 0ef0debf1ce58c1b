"""One check of the finished case, the offers that it filters, and defaults that the file may contradict."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ucbench
from tests.tables.test_doubts import convert, offers, refusal
from tests.tables.test_recipes import files  # noqa: F401
from tests.tables.test_tables import workbook
from ucbench.formats.case_json import case_to_json
from ucbench.formats.plausibility import oddities
from ucbench.problem.scale import Scale
from ucbench.problem.standard_units import divided

pytestmark = pytest.mark.usefixtures("files")

HEAT_RATES = {"linear": "9000 10100 12000", "constant": "200 120 60"}
UNITS = [["name", "p_max", "linear"], ["Ash", 160, 18], ["Elm", 90, 27]]
LOAD = [["hour", "demand"], [1, 110], [2, 170], [3, 150]]
SCRIPT = "Pmax = [160 90];\nmc = [18 27];\nP_D = [110; 150; 210];\n"


@pytest.mark.parametrize("name", ["kazarlis10", "four-unit-wood", "core-1/24x48", "core-1/140x24"])
@pytest.mark.parametrize("scale", [Scale(), Scale(1e-3, 1), Scale(1e-6, 1), Scale(1, 1 / 150), Scale(100, 1e6)])
def test_a_sound_case_is_plausible_in_any_measures(name, scale):
    assert oddities(divided(ucbench.load_case(name), scale)) == []


@pytest.mark.parametrize(
    ("units", "load", "words"),
    [
        (HEAT_RATES, None, "far too high"),
        ({"linear": "9000 10100 12000"}, None, "more like a heat rate"),
        ({"linear": "12 21000 34"}, None, "A MWh of unit 'Elm' costs 21,000"),
        ({"linear": "0.02 0.04 0.06", "constant": "700 450 370"}, None, "far too low"),
        ({"linear": "0 0 0", "constant": "18 27 41"}, None, "the same at any output"),
        ({"p_max": "16 9 6", "p_min": "", "ramp": "0.6 0.9 5"}, "hour,demand\n1,5\n2,7", "ramp_up looks like shares"),
        ({"p_min": "0.45 0.3 0.25"}, None, "p_min looks like shares"),
        ({}, "hour,demand,reserve\n1,210,0.1\n2,305,0.1", "reserve looks like shares"),
        ({}, "hour,demand,reserve\n1,110,121\n2,150,165", "may include it"),
    ],
)
def test_a_guess_asks_and_a_recipe_or_a_case_file_warns(units, load, words, caplog):
    assert words in refusal(units, load, write_recipe=None)
    with pytest.raises(ucbench.InputError, match=words):
        convert(units, load, columns=[f"{name}={name}" for name in units], write_recipe="r.toml")
    Path("r.toml").write_text(Path("r.toml").read_text().replace("open_questions", "# open_questions"))
    problem = ucbench.convert(recipe="r.toml")
    assert words in caplog.text
    caplog.clear()
    ucbench.load_case(case_to_json(problem))
    assert words in caplog.text


def test_a_stated_measure_is_believed_with_a_warning(caplog):
    assert convert({"RU": "1 2 3"}, columns="RU=ramp_up (MW/h)").ramp_up.tolist() == [1, 2, 3]
    assert "looks like shares" in caplog.text
    assert "Default: no limit for ramp_down" in caplog.text


@pytest.mark.parametrize(
    ("units", "offered"),
    [
        ({"linear": "", "FLAPC": "28.3 31.6 37", "IHR": "9000 10100 12000"}, []),
        ({"linear": "", "Cost": "9000 10100 12000", "constant": "200 120 60"}, []),
        ({"linear": "", "heat rate": "9 11 13", "fuel cost": "2 2 2"}, []),
        ({"linear": "", "heat rate equation": "100+9P 60+11P 30+13P", "fuel cost": "2 2 2"}, []),
        ({"kgco2_per_mmbtu": "90 50 70", "usd_per_mmbtu": "1.5 3.1 4.2"}, ["usd_per_mmbtu=ignore"]),
        ({"lower limit": "0.4 0.3 0.2", "p_min": ""}, ["lower limit=ignore"]),
        ({"start heat MMBtu": "900 500 30"}, ["start heat MMBtu=ignore"]),
        ({"linear": "", "Grenzkosten": "12 21 34"}, ["Grenzkosten=linear"]),
    ],
)
def test_only_readings_that_agree_and_are_plausible_are_offered(units, offered):
    message = refusal(units)
    assert offers(message) == offered
    if offered:
        assert message.index("A recipe") < message.index("none is right") < message.index(offered[0])


@pytest.mark.parametrize("header", ["hours in status", "Time in state", "elapsed hrs", "periods so far"])
def test_hours_beside_a_status_of_0_and_1_are_asked_about(header):
    units = {"status": "1 0 0", header: "2 1 3", "min_down": "3 3 3"}
    assert convert(units, columns=offers(refusal(units))[0]).held_off.tolist() == [0, 2, 0]


@pytest.mark.parametrize(
    ("line", "field"),
    [("SRREQ = 0.10*P_D;", "reserve"), ("need = P_D * 1.1;", "reserve"), ("ramp_lim_all = 0.5*Pmax;", "ramp_up")],
)
def test_a_variable_that_may_be_a_field_is_asked_about(line, field):
    Path("data.m").write_text(SCRIPT + line)
    with pytest.raises(ucbench.InputError, match=f"may give {field}"):
        ucbench.convert("data.m")
    assert ucbench.convert("data.m", columns=f"{line.split()[0]}=ignore").shape == (2, 3)


def test_an_optimisers_own_variables_stop_nothing():
    Path("data.m").write_text(SCRIPT + "start_time = tic;\nstats = 3;\ninit_pop = 30;\nT = length(P_D);")
    assert ucbench.convert("data.m").shape == (2, 3)


@pytest.mark.parametrize("title", ["WindGeneration", "SpinningRequirement", "RampRates"])
def test_a_sheet_that_may_be_a_field_is_asked_about(title):
    extra = [[None, "values"], ["t1", 30], ["t2", 12], ["t3", 4]]
    Path("book.xlsx").write_bytes(workbook(units=UNITS, load=LOAD, **{title: extra}))
    with pytest.raises(ucbench.InputError, match=f"{title}.*is not read"):
        ucbench.convert("book.xlsx")
    assert ucbench.convert("book.xlsx", columns=f"{title}=ignore").shape == (2, 3)


def test_the_table_that_is_not_one_of_units_is_named():
    store = [["index", "pg_max", "p_0"], [1, 40, 30]]
    Path("book.xlsx").write_bytes(workbook(ess=store, units=UNITS, load=LOAD))
    with pytest.raises(ucbench.InputError, match=r"^'ess' may not be a table of thermal units.*'book.xlsx:units'"):
        ucbench.convert("book.xlsx")
    parts = {"Units": UNITS, "Grid": [["From bus", "To Bus", "R", "X", "b"], [1, 2, 0.1, 0.2, 0]], "Load": LOAD}
    piped = (
        "".join(f"|{'|'.join(map(str, row))}|\n" for row in [rows[0], ["--"] * len(rows[0]), *rows[1:]])
        for rows in parts.values()
    )
    Path("p.md").write_text("".join(f"## {name}\n\n{text}\n" for name, text in zip(parts, piped, strict=True)))
    with pytest.raises(ucbench.InputError, match="'Grid': lists lines"):
        ucbench.convert("p.md")
    assert ucbench.convert("p.md", ignore_network=True).units == ("Ash", "Elm")


def test_a_header_may_hold_an_abbreviation():
    Path("data.m").write_text("% Unit_no. Pmax mc\n% [MW] [$/MWh]\ng = [1 160 18; 2 90 27];\nPD = [110 150 210];")
    assert ucbench.convert("data.m").p_max.tolist() == [160, 90]


def test_fractions_of_an_hour_are_rounded_so_that_no_unit_switches_early():
    units = {"min_up": "4.5 2.2 1", "status": "2.7 -0.5 3"}
    assert "--round-hours" in refusal(units)
    problem = convert(units, round_hours=True, write_recipe="r.toml")
    assert (problem.min_up.tolist(), problem.initial_periods.tolist()) == ([5, 3, 1], [2, 1, 3])
    assert ucbench.convert(recipe="r.toml").digest == problem.digest


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.ipynb", '{"cells": [], "nbformat": 4}', "Jupyter notebook.*units="),
        ("a.py", "units = [[1, 2], [3, 4]]", "Python code.*units="),
        ("a.json", '{"elements": {}, "system": {}}', "Egret"),
        ("a.dat", "D = [1, 2];\nunits = #[\n 1 : <2, 3>\n]#;", "OPL.*CSV"),
        ("a.uc", "<type>\ntime=4\n</type>\n<units>\nID;pMax\n0;9\n</units>", r"\.uc benchmark.*CSV"),
        ("net/generators.csv", "name,p_nom\nA,9", "PyPSA"),
    ],
)
def test_other_formats_are_named_with_a_way_out(name, content, words):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(content)
    with pytest.raises(ucbench.InputError, match=words) as error:
        ucbench.convert(name.partition("/")[0])
    assert "--write-recipe" not in str(error.value)


def test_all_unknown_keys_are_named_at_once():
    case = case_to_json(convert()) | {"comments": "", "zones": {}}
    case["thermal_generators"]["Ash"]["fixed_cost"] = 200
    with pytest.raises(ucbench.InputError, match=r"'comments', 'zones', 'fixed_cost' in units\. Delete"):
        ucbench.load_case(case)


@pytest.mark.parametrize("key", ["Thermal production (MW)", "Production (MW)"])
def test_a_solution_of_unitcommitment_jl_is_judged(key):
    on = {"Ash": [1.0, 0.9999999, 1.0], "Elm": [-0.0, 1.0, 1.0], "Oak": [1e-9, 0, 0]}
    power = {"Ash": [210, 260, 260], "Elm": [0, 45, 100], "Oak": [0, 0, 0]}
    Path("solution.json").write_text(json.dumps({key: power, "Is on": on, "Switch on": {}}))
    verdict = ucbench.check(convert(), "solution.json")
    assert (verdict.feasible, verdict.cost) == (True, 12 * 730 + 21 * 145)


FRAME = pd.DataFrame({"Pmin": [50, 20, 10], "Pmax": [260, 120, 60], "mc": [12, 21, 34]}, index=["Ash", "Elm", "Oak"])
DEMAND = [210, 305, 360]


@pytest.mark.parametrize(
    "units",
    [
        FRAME,
        FRAME.T,
        FRAME.rename_axis("name"),
        FRAME.reset_index(names="unit").to_dict("records"),
        FRAME.to_dict("index"),
    ],
    ids=["frame", "turned", "named index", "records", "dicts"],
)
@pytest.mark.parametrize(
    "demand",
    [
        DEMAND,
        np.array(DEMAND, np.float32),
        np.array([DEMAND]).T,
        pd.Series(DEMAND, pd.date_range("2031-05-01", periods=3, freq="h")),
        pd.DataFrame({"hour": [1, 2, 3], "load": DEMAND}),
        "load.csv",
    ],
    ids=["list", "array", "column", "series", "frame", "file"],
)
def test_data_in_python_give_the_case_that_files_give(units, demand):
    expected = convert()
    assert ucbench.convert(units=units, demand=demand).digest == expected.digest


def test_arrays_need_their_columns_named_and_gaps_are_refused():
    with pytest.raises(ucbench.InputError, match="no header says") as error:
        ucbench.convert(units=FRAME.to_numpy(), demand=DEMAND)
    assert "recipe" not in str(error.value)
    for units in (FRAME.to_numpy(), FRAME.to_numpy().tolist()):
        assert ucbench.convert(units=units, demand=DEMAND, columns="p_min,p_max,linear").p_max.tolist() == [
            260,
            120,
            60,
        ]
    for demand in ([210, np.nan, 360], [210, 305, None], [np.nan, 305, 360]):
        with pytest.raises(ucbench.InputError, match="demand"):
            ucbench.convert(units=FRAME, demand=demand)
    with pytest.raises(ucbench.InputError, match="units= and demand="):
        ucbench.convert(FRAME, demand=DEMAND)


def test_files_may_come_from_a_generator():
    expected = convert()
    assert ucbench.convert(name for name in ("units.csv", "load.csv")).digest == expected.digest
