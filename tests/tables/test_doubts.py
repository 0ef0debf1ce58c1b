"""Tables that a careless guess would turn into a wrong case or a dead end."""

import io
import re
import shlex
from pathlib import Path

import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

import ucbench
from tests.tables.test_recipes import files  # noqa: F401
from tests.tables.test_tables import reusing_files, workbook

BASE = {"name": "Ash Elm Oak", "p_min": "50 20 10", "p_max": "260 120 60", "linear": "12 21 34"}
pytestmark = pytest.mark.usefixtures("files")


def table(**columns):
    rows = zip(*([name, *values.split()] for name, values in columns.items() if values), strict=True)
    return "".join(",".join(row) + "\n" for row in rows)


def convert(units=None, load=None, **options):
    Path("units.csv").write_text(table(**BASE | (units or {})), "utf-8")
    Path("load.csv").write_text(load or "hour,demand\n1,210\n2,305\n3,360\n", "utf-8")
    return ucbench.convert("units.csv", demand="load.csv", **options)


def refusal(*arguments, **options):
    with pytest.raises(ucbench.InputError) as error:
        convert(*arguments, **options)
    assert "--write-recipe" in str(error.value)
    return str(error.value)


def offers(message):
    return [shlex.split(option)[1] for option in re.findall("--columns '(?!HEADER)[^']*'", message)]


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ({"p_min": "0.45 0.3 0.25"}, "p_min looks like shares"),
        ({"p_min": "", "Pmin (%)": "45 30 25"}, "is in '%'"),
        ({"p_min": "45% 30% 25%"}, "holds percentages"),
        ({"RU": "0.5 0.6 1"}, "shares of the capacity"),
        ({"RD": "1 2 3"}, "or MW a minute"),
        ({"Ramp up (h)": "4 3 1"}, "takes MW/h"),
        ({"MUT": "240 180 60"}, "very long for hours"),
        ({"Min up (MW)": "90 60 30"}, "min_up takes h"),
        ({"Initial": "200 80 0"}, "'Initial=initial_power'"),
        ({"p_min": "", "P0": "0.8 0.5 0"}, "shares of the capacity"),
        ({"startup": "6 4 1"}, "money, or hours"),
        ({"Start-up limit": "3 2 1"}, "below the minimum output"),
        ({"Fixed cost ($/day)": "2400 1200 480"}, "is in '$/day'"),
        ({"Ramp (MW/15min)": "20 15 10"}, "is in 'mw/15min'"),
        ({"MDT (periods of 30 min)": "8 4 2"}, "min_down takes h"),
        (
            {"linear": "", "VarOM": "5 2 1", "HeatRate": "9 8 7", "FuelCost": "1 3 4"},
            "no column gives the cost",
        ),
        ({"linear": "", "a1": "5 6 7", "a2": "1.1 2.2 4.5"}, "'a1=linear,a2=quadratic'"),
        ({"ramp_mw_min": "20 15 10"}, "'ramp_mw_min=ramp (MW/min)'"),
        ({"Min up/down": "8/6 4/3 1/1"}, "looks as if it matters"),
        ({"Initial state": "on off off", "Hours": "2 1 3"}, "'Hours=signed_hours'"),
        ({"Qty": "2 3 1"}, "'Qty=copies'"),
        ({"count": "1 2 3"}, "only counts the units"),
        ({"Ug0 [MW]": "1 0 0"}, "on takes no measure"),
        ({"co2_cost": "26 7 3"}, "Work it into"),
        ({"VOM": "2 3 4"}, "Work it into"),
        ({"Carbon ($/MWh)": "2 3 4"}, "Work it into"),
        ({"CO2 t/MWh": "0.9 0.4 0.6", "CO2 price": "80 80 80"}, "Work it into"),
        ({"linear": "", "heat rate": "8000 7000 8500", "fuel price": "1.5 3 4"}, "no column gives the cost"),
        ({"min_down": "3 2 2", "Mindestlaufzeit": "4 4 3"}, "may change the case"),
        ({"up": "4 3 1", "down": "3 2 1"}, "'up=min_up' or --columns 'up=ignore'"),
        ({"Zustand": "4 -3 -2"}, "may change the case"),
        ({"k2": "0.002 0.004 0.008"}, "may change the case"),
        ({"Startup cost": "900 500 30", "Warm start": "700 400 30"}, "looks as if it matters"),
        ({"linear": "", "a": "300 180 90", "b": "12 21 34", "c": "0.002 0.004 0.008", "e": "450 600 320"}, "valve"),
        ({"Var cost": "38 28 37"}, "'linear=linear,Var cost=ignore' or --columns 'linear=ignore,Var cost=linear'"),
    ],
    ids=lambda value: "+".join(value) if isinstance(value, dict) else "",
)
def test_it_asks_and_shows_the_values(units, words):
    message = refusal(units)
    assert words in message
    assert ", ".join([*filter(None, units.values())][-1].split()) in message


@pytest.mark.parametrize(
    ("units", "field", "right"),
    [
        ({"linear": "", "a1": "12 21 34", "a2": "0.013 0.027 0.052"}, "fuel_quadratic", [0.013, 0.027, 0.052]),
        ({"co2 cost ($/MWh)": "26 7 3"}, "fuel_linear", [38, 28, 37]),
        ({"Initial": "200 80 0"}, "initial_power", [200, 80, 0]),
    ],
)
def test_the_first_advice_leads_to_the_right_case_and_the_rest_lead_somewhere(units, field, right):
    first, *others = offers(refusal(units))
    assert getattr(convert(units, columns=first), field).tolist() == right
    for other in others:
        try:
            assert convert(units, columns=other).digest != convert(units, columns=first).digest
        except ucbench.InputError as error:
            assert other not in offers(str(error))


@pytest.mark.parametrize(
    "units",
    [
        {"name": "", "R_ID": "1 2 3"},
        {"bus": "4 9 2", "Year built": "1971 1994 2003", "Investment cost": "9e5 5e5 4e5"},
        {"co2_cost": "0 0 0"},
        {"Cost at full load": "3120 2520 2040"},
    ],
)
def test_what_cannot_matter_stops_nothing(units):
    problem = convert(units)
    assert (problem.fuel_linear.tolist(), problem.features) == ([12, 21, 34], frozenset())


def test_an_emission_rate_is_not_offered_as_a_cost():
    units = {"linear": "", "cost_per_mwh": "12 21 34", "co2_per_mwh": "0 0 820"}
    [offer] = offers(refusal(units))
    assert convert(units, columns=offer).fuel_linear.tolist() == [12, 21, 34]


def test_minimum_is_not_minutes_and_no_hours_off_is_on():
    problem = convert({"MUT (minimum time)": "4 3 1", "Initial off hours": "0 5 2"})
    assert (problem.min_up.tolist(), problem.timing.initially_on.tolist()) == ([4, 3, 1], [True, False, False])


@pytest.mark.parametrize(
    ("above", "below", "words"),
    [
        ("All powers in kW\n", "", "'p_max' may not be in MW"),
        ("", "Costs are in thousand dollars\n", "'linear' may not be in"),
    ],
)
def test_a_title_or_a_footnote_may_give_the_measure(above, below, words):
    convert()
    Path("units.csv").write_text(above + table(**BASE) + below)
    with pytest.raises(ucbench.InputError, match=words):
        ucbench.convert("units.csv", demand="load.csv")
    said = "p_min=p_min (MW),p_max=p_max (MW),linear=linear ($/MWh)"
    assert ucbench.convert("units.csv", demand="load.csv", columns=said).p_max.tolist() == [260, 120, 60]


def test_initial_hours_in_two_columns_and_a_total_by_another_name():
    assert convert({"InitialTON": "8 0 0", "InitialTOFF": "0 -5 -1", "MDT": "3 3 3"}).timing.held_off.sum() == 2
    totals = {name: f"{values} {sum(map(int, values.split()))}" for name, values in BASE.items() if name != "name"}
    Path("all.csv").write_text(table(name="Ash Elm Oak ALL", **totals).replace("ALL", "All units"))
    assert ucbench.convert("all.csv", demand="load.csv").units == ("Ash", "Elm", "Oak")


def test_a_sheet_of_retired_units_is_not_added_in_silence():
    header, load = ["name", "p_max", "linear"], [["hour", "demand"], [1, 50], [2, 60]]
    Path("book.xlsx").write_bytes(workbook(gen=[header, ["Ash", 99, 12]], retired=[header, ["Elm", 80, 9]], load=load))
    with pytest.raises(ucbench.InputError, match=r"'book\.xlsx:gen'"):
        ucbench.convert("book.xlsx")
    assert ucbench.convert(["book.xlsx:gen", "book.xlsx:load"]).units == ("Ash",)


def test_a_default_also_serves_a_recipe():
    convert(write_recipe="recipe.toml")
    assert ucbench.convert(recipe="recipe.toml", defaults={"MUT": 2}).min_up.tolist() == [2, 2, 2]


def test_a_row_of_totals_across_two_tables_is_no_hour():
    columns = {"name": "Ash Elm Oak Total", "p_max": "260 120 60 440", "linear": "12 21 34 67"}
    Path("both.csv").write_text(table(**columns, hour="1 2 3 6", demand="110 120 130 360"))
    assert ucbench.convert("both.csv").demand.tolist() == [110, 120, 130]


def test_unread_numbers_come_last_and_apart(caplog):
    convert({"colour": "red red blue", "zone": "4 9 2"})
    assert caplog.messages[-2].startswith("NOT READ")
    assert caplog.messages[-1] == "- units.csv: 'zone' (4, 9, 2)"


def hourly(header, *rows):
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("load", "words"),
    [
        (hourly("date,demand", "2031-05-01,210", "2031-05-02,305"), "a day apart"),
        (hourly("hour,Load,Load_2", "1,160,40", "2,170,50"), "'Load=demand,Load_2=demand'"),
        (hourly("Zone,h1,h2,h3", "North,60,70,65", "South,40,50,45"), 'orientation = "columns"'),
        (hourly("Zone,1,2,3", "North,60,70,65", "South,40,50,45"), 'orientation = "columns"'),
        (hourly("Hour,Minute,Load", "1,0,100", "1,30,110", "2,0,120", "2,30,130"), "divides the hours"),
        (hourly("date,slot,demand", *(f"2031-05-01,{k + 1},210" for k in range(48))), "48 rows for one day"),
        (hourly("time,demand", "1 May 2031,210", "2 May 2031,305"), "a day apart"),
        (hourly("time,demand", "2031-05-01 00:00,210", "2031-05-02 00:00,305"), "a day apart"),
        (hourly("2031-05-01,210", "2031-05-02,305", "2031-05-03,360"), "a day apart"),
        (hourly("when,demand", "Mon,210", "Tue,305", "Wed,360"), "a day apart"),
        (hourly("week,demand", "1,210", "2,305", "3,360"), "may not be hours"),
        (hourly("time,demand", "2031-05-01 23:00,210", "2031-05-03 00:00,305"), "consecutive"),
        (hourly("time,demand", "3/9/2031 01:00,210", "3/9/2031 03:00,305"), "clock change.*'time=ignore'"),
        (hourly("date,t,demand", "1.6.31,1,9", "1.6.31,2,9", "2.6.31,1,9", "2.6.31,2,9"), "one of several days"),
        (hourly("hour,zone,demand", "1,N,9", "1,S,9", "2,N,9", "2,S,9"), "add_up = true"),
        (hourly("hour,north,south", "1,120,90", "2,170,135"), "'north=demand,south=demand'"),
        (hourly("hour,demand", "1,0.6", "2,1"), "shares of a peak"),
        (hourly("hour,demand,Reserve (%)", "1,210,0.1", "2,305,0.1"), "percent, or a share"),
        (hourly("hour,demand,wind", "1,210,0.4", "2,305,0.7"), "may be a renewable's output"),
        (hourly("hour,demand,Spin up req", "1,210,20", "2,305,30"), "may be the reserve"),
        (hourly("demand,data", "1,210", "2,305", "3,360"), "'demand=hour,data=demand'"),
    ],
)
def test_it_asks_about_the_hours(load, words):
    assert re.search(words, refusal(load=load))


@pytest.mark.parametrize(
    ("load", "columns"),
    [
        (hourly("hour,north,south", "1,120,90", "2,170,135"), "north=demand,south=demand"),
        (hourly("time,demand", "3/9/2031 01:00,210", "3/9/2031 03:00,305"), "time=ignore"),
        (hourly("time,demand", "2031-03-30T01:00+01:00,210", "2031-03-30T03:00+02:00,305"), ()),
        (hourly("Day;From;To;Use [kWh] measured", "Jun 3;1:00 AM;2:00 AM;210000", "Jun 3;2:00 AM;3:00 AM;305000"), ()),
        (hourly("Year,Month,Day,Period,1", "2020,1,1,1,210", "2020,1,1,2,305"), ()),
        (hourly("Verbrauch (GW)", "0.21", "0.305"), ()),
    ],
)
def test_there_is_a_way_to_the_demand(load, columns):
    assert convert(load=load, columns=columns).demand.tolist() == [210, 305]


@pytest.mark.parametrize(("value", "style"), [(0.1, "0%"), (10, '0"%"'), (10, "0\\%"), (10, "0_%")])
@pytest.mark.parametrize("legacy", [False, True])
def test_a_percentage_is_what_the_spreadsheet_shows(value, style, legacy):
    rows = [["hour", "demand", "Reserve (%)"], [1, 100, value], [2, 200, value]]
    if legacy:
        sheet = (book := xlwt.Workbook()).add_sheet("load")
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, xlwt.easyxf(num_format_str=style if c == 2 else "General"))
    else:
        book = openpyxl.load_workbook(io.BytesIO(workbook(load=rows)))
        book["load"]["C2"].number_format = book["load"]["C3"].number_format = style
    book.save("load.xls")
    assert ucbench.convert("units.csv", demand="load.xls").reserve.tolist() == [10, 20]


def test_headers_that_it_does_not_know_are_not_called_missing():
    Path("units.csv").write_text("Anlage,Leistung,Grenzkosten,Netz\nAsh,260,12,3\nElm,120,21,4\n")
    with pytest.raises(ucbench.InputError, match=r"knows too few .*'Leistung' \(260, 120\)"):
        ucbench.convert(["units.csv", "load.csv"])
    with pytest.raises(ucbench.InputError, match="'Grenzkosten=linear'"):
        ucbench.convert(["units.csv", "load.csv"], columns="Leistung=p_max")
    problem = ucbench.convert(["units.csv", "load.csv"], columns="Leistung=p_max,Grenzkosten=linear,Netz=ignore")
    assert (problem.units, problem.p_max.tolist()) == (("Ash", "Elm"), [260, 120])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (b"260 120 60\n50 20 10\n12 21 34\n4 3 1\n", {"columns": "p_max,p_min,linear,min_up"}),
        (b"name\tp_min\tp_max\tlinear\nA\t\t50\t\t260\t12\nB\t\t20\t\t120\t21\nC\t\t10\t60\t\t34\n", {}),
        (b"param : \tp_min\tp_max\t\tlinear :=\n1\t\t50\t260\t12\n2\t\t20\t120\t21\n3\t\t10\t60\t34\n;\n", {}),
        ("Pmax;Pmin;b (€/MWh);c (€/MW²h)\n260;50;12;0,1\n120;20;21;0\n60;10;34;0\n".encode("cp1252"), {}),
        (
            workbook(
                lines=[["from", "to", "Capacity"], [1, 2, 90]],
                gen=[["pmin", "pmax", "mc"], [50, 260, 12], [20, 120, 21], [10, 60, 34]],
            ),
            {"ignore_network": True},
        ),
    ],
    ids=["on its side", "tabs", "ampl", "code page", "stray sheet"],
)
def test_there_is_a_way_to_the_units(content, options):
    Path("units.txt").write_bytes(content)
    problem = ucbench.convert("units.txt", demand="load.csv", **options)
    assert [problem.p_min.tolist(), problem.p_max.tolist(), problem.fuel_linear.tolist()] == [
        list(map(int, BASE[field].split())) for field in ("p_min", "p_max", "linear")
    ]


def test_names_in_any_column_join_two_tables():
    Path("times.csv").write_text("min_up,Kraftwerk\n1,Elm\n7,Ash\n")
    assert ucbench.convert(["units.csv", "times.csv", "load.csv"]).min_up.tolist() == [7, 1]


def test_an_east_asian_encoding_is_offered():
    Path("units.csv").write_bytes("name,p_max,linear\n火力,260,12\n".encode("cp932"))
    with pytest.raises(ucbench.InputError, match="--encoding cp932"):
        ucbench.convert(["units.csv", "load.csv"])


PLAN = {"hour": "1 2 3", "Ash": "1 1 1", "Oak": "0 1 0", "Elm": "0 0 1"}
COST = 12 * (210 + 260 + 260) + 34 * 45 + 21 * 100


def relabelled(pattern, **more):
    return table(hour="1 2 3", **{pattern.format(name): PLAN[name] for name in ("Ash", "Oak", "Elm")}, **more)


def long_form(header, row):
    records = ((t, name, PLAN[name].split()[t - 1]) for name in ("Oak", "Ash", "Elm") for t in (3, 1, 2))
    return "\n".join([header, *(row.format(t, name, on, ["OFF", "ON"][int(on)]) for t, name, on in records)])


@pytest.mark.parametrize(
    "plan",
    [
        relabelled("u_{}"),
        relabelled("status[{}]"),
        relabelled("{} on", cost_Ash="9 9 9", cost_Elm="0 0 9", cost_Oak="0 9 0"),
        relabelled("u_{}", p_Elm="0 0 100", p_Ash="210 260 260", p_Oak="0 45 0"),
        table(**{"t": "1 2 3", "x(1)": "1 1 1", "x(3)": "0 1 0", "x(2)": "0 0 1"}),
        "\t|Unit1\tUnit2\tUnit3\nStep 1\t|210\t0\t0\nStep 2\t|260\t0\t45\nStep 3\t|260\t100\t0\n",
        long_form("Time Period,Generator,Flag,Status,Start fee", "{},{},{},{},0"),
        workbook(
            Money=[["Period", "Sellers", "Buyers"], [1, "0 €", "1 €"], [2, "9 €", "x"], ["TOTAL", "9 €", "1 €"]],
            Plan=[
                ["Unit", "H1", "H2", "H3"],
                *([name, *map(int, PLAN[name].split())] for name in BASE["name"].split()),
            ],
        ),
    ],
    ids=["prefix", "brackets", "costs beside", "bits and MW", "numbers", "bar", "long", "stray sheet"],
)
def test_a_schedules_units_are_found_by_their_labels(plan):
    Path("plan.txt").write_bytes(plan if isinstance(plan, bytes) else plan.encode())
    verdict = ucbench.check(convert(), "plan.txt", write_recipe="plan.toml")
    assert (verdict.feasible, verdict.cost) == (True, COST)
    assert ucbench.check(convert(), recipe="plan.toml").cost == COST


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (table(hour="1 2 3", coal="1 1 1", oil="0 1 0", gas="0 0 1"), "match no unit.*'oil' for 'Elm'"),
        (table(hour="1 2 3", off_Ash="0 0 0", off_Elm="1 1 0", off_Oak="1 0 1"), "match no unit"),
        (table(hour="1 2 3", Ash="80% 99% 99%", Elm="0% 0% 80%", Oak="0% 75% 0%"), "holds percentages"),
        (
            table(
                hour="1 2 3",
                u_Ash="1 1 1",
                u_Elm="0 1 1",
                u_Oak="0 1 0",
                p_Ash="210 260 260",
                p_Elm="0 0 100",
                p_Oak="0 45 0",
            ),
            "'Elm' may be on in hour 2",
        ),
        (long_form("hour,unit,x,y", "{0},{1},{2},1"), "more than one way.*'x'.*'y'"),
    ],
)
def test_a_schedule_in_doubt_gets_no_verdict_but_a_recipe(plan, words):
    Path("plan.csv").write_text(plan)
    with pytest.raises(ucbench.InputError, match=words):
        ucbench.check(convert(), "plan.csv", write_recipe="plan.toml")
    assert "open_questions = 1" in Path("plan.toml").read_text()


def test_bare_numbers_from_0_count_places_and_with_a_prefix_they_are_in_doubt():
    problem, outputs = convert({"name": "G2 G3 G1"}), ["210 260 260", "0 0 100", "0 45 0"]
    Path("plan.csv").write_text(table(hour="1 2 3", **dict(zip("012", outputs, strict=True))))
    assert ucbench.check(problem, "plan.csv").cost == COST
    Path("plan.csv").write_text(table(hour="1 2 3", **dict(zip(("u0", "u1", "u2"), outputs, strict=True))))
    with pytest.raises(ucbench.InputError, match="more than one way"):
        ucbench.check(problem, "plan.csv")


@reusing_files
@given(st.permutations(range(3)), st.sampled_from(["{}", "P_{}", "{}_MW", "gen {} (MW)", "u[{}]"]), st.booleans())
def test_the_order_of_labelled_columns_never_changes_the_verdict(order, pattern, turned):
    outputs = [("Ash", "210 260 260"), ("Elm", "0 0 100"), ("Oak", "0 45 0")]
    rows = [
        line.split(",")
        for line in table(hour="1 2 3", **{pattern.format(outputs[k][0]): outputs[k][1] for k in order}).split("\n")[
            :-1
        ]
    ]
    Path("plan.csv").write_text("\n".join(map(",".join, zip(*rows, strict=True) if turned else rows)))
    assert ucbench.check(convert(), "plan.csv").cost == COST
