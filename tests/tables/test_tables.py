"""Unit and demand tables, in the forms that people keep them."""

import csv
import io
import json
import logging
import re
import tomllib
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import ucbench
from tests.support import fig1_commitment, random_case
from ucbench.formats.bundled import bundled_text
from ucbench.formats.schedule_json import schedule_to_json
from ucbench.tables.guessing.vocabulary import meaning_of
from ucbench.tables.sheets.notation import readings

TABLE = tomllib.loads(bundled_text("kazarlis.toml"))
HEADER = ["Pmax", "Pmin", "a", "b", "c", "MUT", "MDT", "Shot", "Scold", "Tcold", "I.S"]
UNITS = [list(row) for row in zip(*TABLE["units"].values(), strict=True)]
DEMAND = TABLE["demand"]
HOURS = [["Hour", "Demand"], *map(list, enumerate(DEMAND, start=1))]
KAZARLIS = ucbench.load_case("kazarlis10").digest
reusing_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def text(rows, delimiter=",", number=str):
    out = io.StringIO()
    cells = ([cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows)
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(cells)
    return out.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def legacy_workbook(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("units")
    for (row, column), value in np.ndenumerate(np.array(rows, object)):
        sheet.write(row, column, value)
    book.save(out := io.BytesIO())
    return out.getvalue()


def across(rows):
    return list(map(list, zip(*rows, strict=True)))


def named(rows, prefix="G"):
    return [["Unit", *rows[0]], *([f"{prefix}{k}", *row] for k, row in enumerate(rows[1:], start=1))]


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


@pytest.fixture
def convert(tmp_path):
    def run(*contents, demand=None, **options):
        files = []
        for name, content in [*enumerate(contents), ("hours", demand)]:
            if content is not None:
                files.append(tmp_path / f"{name}.txt")
                files[-1].write_bytes(content if isinstance(content, bytes) else content.encode())
        demand = files.pop() if demand is not None else None
        return ucbench.convert(files, demand=demand, **{"reserve": "10%"} | options)

    return run


CLEAN = [HEADER, *UNITS]
PAPER = [
    *("Pmax (MW)", "Pmin (MW)", "α ($/h)", "β ($/MWh)", "γ ($/MWh²)", "Min Up (h)", "Min Down (h)"),
    *("Hot start cost ($)", "Cold start cost ($)", "Cold start hrs (h)", "Initial status (h)"),
]
SAME_UNITS = {
    "plain": text(CLEAN),
    "bom, crlf": "\ufeff" + text(CLEAN).replace("\n", "\r\n"),
    "old mac": text(CLEAN).replace("\n", "\r"),
    "utf-16": text(CLEAN, "\t").encode("utf-16"),
    "utf-16 unmarked": text(CLEAN, "\t").encode("utf-16-le"),
    "code page": ("Einheiten für Süd\n" + text(CLEAN).replace("-", "–")).encode("cp1252"),
    "german": text(CLEAN, ";", german),
    "sep line": "sep=;\n" + text(CLEAN, ";"),
    "quoted thousands": text(CLEAN, number=lambda value: f"{value:,}"),
    "unicode minus": text(CLEAN).replace("-", "−"),
    "upper case": text(CLEAN).upper(),
    "spaces after commas": text(CLEAN).replace(",", ", "),
    "aligned": "\n".join("  ".join(f"{cell:>9}" for cell in row) for row in CLEAN),
    "markdown": "\n".join(f"| {' | '.join(map(str, row))} |" for row in [HEADER, ["---"] * 11, *UNITS]),
    "title, gaps, footnote": "Table III, generator data\n\n" + text(CLEAN).replace("\n", "\n,,\n") + "Source: a paper",
    "header twice": text([HEADER, *UNITS[:5], HEADER, *UNITS[5:]]),
    "total": text([*named(CLEAN), ["Total", 1662, 440]]),
    "units below the header": text([HEADER, ["MW", "MW", "$/h", "$/MWh", "$/MW2h", *"hh$$hh"], *UNITS]),
    "grouped header": text(
        [
            ["Output (MW)", "", "Cost coefficients", "", "", "Min up", "Min down", "Start-up cost", "", "Tcold", "I.S"],
            ["Max", "Min", "a", "b", "c", "time (h)", "time (h)", "Hot", "Cold", "", ""],
            *UNITS,
        ]
    ),
    "commented out": text([*named(CLEAN), ["#G11", *UNITS[0]]]),
    "latex": "\n".join(" & ".join(map(str, row)) + r" \\ \hline" for row in CLEAN),
    "kilowatts": text([["Pmax [kW]", *HEADER[1:]], *([1000 * row[0], *row[1:]] for row in UNITS)]),
    "terms reversed": text([[*HEADER[:2], "c", "b", "a", *HEADER[5:]], *UNITS]),
    "units as columns": text(across(named([PAPER, *UNITS])), "\t"),
    "pasted": "\n".join(" ".join(map(str, row)) for row in across([PAPER, *UNITS])),
    "in two parts": text([*across(named(CLEAN)[:6]), [], *across([named(CLEAN)[0], *named(CLEAN)[6:]])]),
    "xls": legacy_workbook(CLEAN),
    "workbook": workbook(notes=[["by hand"]], data=[[], [None, "Units"], *([None, *row] for row in CLEAN)]),
}
SAME_DEMAND = {
    "labelled": text(HOURS),
    "bare column": text([[load] for load in DEMAND]),
    "bare row": text([DEMAND]),
    "bare, with hours": text(HOURS[1:]),
    "bare, with spaces": text(HOURS[1:], " "),
    "labelled rows": text(across(HOURS)),
    "rows in two parts": text([*across(HOURS[:13]), *across([HOURS[0], *HOURS[13:]])]),
    "side by side": text([HOURS[0] * 2, *(HOURS[k] + HOURS[k + 12] for k in range(1, 13))]),
    "unknown header": text([["Stunde", "MW"], *HOURS[1:]], ";").replace("Stunde", "t"),
    "thousands": "Load\n" + "\n".join(f"{load:,}" for load in DEMAND),
    "german thousands": text(HOURS, ";", german),
    "decimal commas": "Load (MW)\n" + "\n".join(f"{load},0" for load in DEMAND),
    "clock": text([["Time", "Load"], *([f"{hour}:00", load] for hour, load in enumerate(DEMAND))]),
    "shuffled": text([HOURS[0], *HOURS[:0:-1]]),
    "with a summary": text([*HOURS, ["Peak", 1500], ["Energy", sum(DEMAND)]]),
    "pandas": text([["", 0], *enumerate(DEMAND)]),
    "gigawatts": text([["Load (GW)"], *([load / 1000] for load in DEMAND)]),
}


@pytest.mark.parametrize("form", SAME_UNITS)
def test_every_form_of_the_units_gives_the_same_case(convert, form):
    assert convert(SAME_UNITS[form], demand=text(HOURS)).digest == KAZARLIS


@pytest.mark.parametrize("form", SAME_DEMAND)
def test_every_form_of_the_demand_gives_the_same_case(convert, form):
    assert convert(text(CLEAN), demand=SAME_DEMAND[form]).digest == KAZARLIS


def test_a_whole_case_in_one_file_or_many(convert):
    beside = [[*(CLEAN[k] if k < 11 else [""] * 11), "", *HOURS[k]] for k in range(25)]
    limits = named([row[:5] for row in CLEAN])
    times = named([row[5:] for row in CLEAN], "Unit ")
    for files in (
        [text(beside)],
        [text([*CLEAN, [], *HOURS])],
        [text([*CLEAN, [], ["Demand", *DEMAND]])],
        [workbook(gen=CLEAN, buses=[["bus", "Pd"], [1, 5], [2, 6]], load=HOURS[1:])],
        [text(limits), text([times[0], *times[:0:-1]]), text(HOURS)],
    ):
        assert convert(*files).digest == KAZARLIS


def test_reserve_and_hot_start_rule(convert):
    def with_reserve(header, value):
        return text([[*HOURS[0], header], *([*row, value(row[1])] for row in HOURS[1:])])

    for demand in (
        with_reserve("Reserve", lambda load: load / 10),
        with_reserve("Reserve (%)", lambda load: 10),
        with_reserve("SR", lambda load: "10%"),
    ):
        assert convert(text(CLEAN), demand=demand, reserve=None).digest == KAZARLIS
    with pytest.raises(ucbench.InputError, match="reserve looks like shares"):
        convert(text(CLEAN), demand=with_reserve("Reserve", lambda load: 0.1), reserve=None)
    short = convert(text(CLEAN), demand=text(HOURS), hot_start="short")
    assert short.digest == ucbench.load_case("kazarlis10-short").digest


def test_it_says_what_it_understood_ignored_and_assumed(convert, caplog):
    with caplog.at_level(logging.INFO, "ucbench"):
        problem = convert("id,p_max,c_var,colour\nA,100,20,red\n", demand="50\n60\n70\n", reserve=None)
    for said in ("'c_var' = linear", "ignored 'colour'", "p_min = 0", "min_up = 1", "start off", "no reserve"):
        assert said in caplog.text
    assert (problem.units, problem.fuel_linear[0], problem.initially_on[0]) == (("A",), 20, False)


@pytest.mark.parametrize(
    ("columns", "values", "options", "expected"),
    [
        ("status", (3, -2), {}, [(True, 3), (False, 2)]),
        ("Ug0", (1, 0), {}, [(True, 4), (False, 4)]),
        ("status", ("on", "off"), {}, [(True, 4), (False, 4)]),
        ("P0", (50, 0), {}, [(True, 4), (False, 4)]),
        ("status", (1, 1), {"columns": "status=signed_hours"}, [(True, 1), (True, 1)]),
        ("colour", (1, 1), {"defaults": {"status": 7}}, [(True, 7), (True, 7)]),
    ],
)
def test_initial_states(convert, columns, values, options, expected):
    rows = [["pmax", "linear", "mut", "mdt", columns], *([100, 20, 4, 4, value] for value in values)]
    problem = convert(text(rows), demand="50\n60\n70\n", **options)
    assert list(zip(problem.initially_on, problem.initial_periods, strict=True)) == expected


def changed(row, column, value):
    rows = [list(line) for line in CLEAN]
    rows[row][column] = value
    return text(rows)


@pytest.mark.parametrize(
    ("units", "message"),
    [
        (text(UNITS), "row 1, column 1: no header .* --columns"),
        ("pmax,a,b,c\n100,0.01,20,0\n", "row 1, column 2: 'a' .*--columns 'a=quadratic,b=linear,c=constant'"),
        ("pmax,a,b\n100,20,300\n", "'a' is a cost term.*--columns 'a=linear,b=constant'"),
        ("pmax;linear\n100;1,234\n", r"row 2, column 2: '1,234' may be 1234 or 1.234.*--decimal"),
        ("pmax,linear,mut,status\n100,20,3,1\n", "'status' is 1 throughout"),
        ("pmax,linear,Min. up-period len\n100,20,3\n", "looks as if it matters"),
        ("pmax,linear,Fuel price\n100,20,3\n", "Work it into"),
        ("pmax (p.u.),linear\n1,20\n", "is in 'p.u.'"),
        ("pmax,linear (ct/kWh)\n1,2.1\n", "is in 'ct/kwh'"),
        ("pmax,linear,Startup cost (kEUR)\n1,2,4\n", "is in 'keur'"),
        ("unit,pmax,linear\n1-2,9,2\n3,9,2\n", "'1-2' looks like several units"),
        ("pmax,linear,SU,SD\n9,2,1,1\n", "may be a cost or a ramp limit"),
        ("pmax,a,b,c,α,β,γ\n455,1000,16,0.001,1,1,1\n", "'a=constant,α=ignore,b=linear,β=ignore,c=quadratic,γ=ignore'"),
        ("pmax,pmax,linear\n1,2,20\n", "both read as p_max"),
        ("name,pmax,linear\nA,1,2\nA,3,4\n", "row 3, column 1: unit 'A' is there twice"),
        ("pmax,linear,hc,cc\n100,20,1,2\n", "no column gives the cold-start hours"),
        ("name,pmax,linear\nPeña,100,20\n".encode("cp1252"), "line 2 is not UTF-8.*Peña.*--encoding cp1252"),
        (changed(3, 0, "13O"), "row 4, column 1: Pmax should be a number, not '13O'"),
        (changed(3, 5, ""), "row 4, column 6: MUT is empty.*--default min_up"),
        (changed(3, 5, 2.5), "row 4, column 6: MUT should be a whole number"),
        (changed(3, 10, 0), "row 4, column 11: I.S 0 hours"),
        (changed(3, 1, 500), "row 4, unit 'G3': power_output_minimum .500. is above"),
        (text(CLEAN).replace("16.19", "16,19"), "row 2, column 12: this row has 12 cells"),
        (workbook(s=[["pmax", "linear"], [100, "=A2/5"]]), "sheet 's', row 2, column 2: .*formula with no stored"),
        (b"PK\x03\x04 and no more", "not a readable Excel workbook"),
        ("", "is empty"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_what_is_unclear_is_asked_not_guessed(convert, units, message):
    with pytest.raises(ucbench.InputError, match=rf"(?s)0\.txt.*{message}"):
        convert(units, demand=text(HOURS))


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (text(HOURS[:5] + HOURS[6:]), "row 6, column 1: hour 6 follows 4"),
        ("time,load\n00:00,5\n00:30,6\n", "periods must be consecutive hours"),
        ("Date,load\n2020-01-01 00:00,5\n2020-01-01 00:15,6\n", "periods must be consecutive hours"),
        ("time,load\n0-4,5\n4-8,6\n", "periods must be consecutive hours"),
        ("Duration (h),load\n4,5\n8,6\n", "periods that are not hours"),
        ("hour,load\n1,5\n2,\n3,6\n", "row 3, column 2: load is missing"),
        ("700,70\n750,75\n800,80\n", "may be one number or two"),
        ("hour,load,wind\n1,5,3\n", "may be a renewable's output"),
        ("load,demand\n5,6\n", "is a second demand"),
    ],
)
def test_an_unclear_demand_is_asked_about(convert, demand, message):
    with pytest.raises(ucbench.InputError, match=message):
        convert(text(CLEAN), demand=demand)


def test_the_options_settle_it(convert):
    assert convert(text(UNITS), demand=text(HOURS), columns=",".join(HEADER)).digest == KAZARLIS
    small = {"demand": "5\n6\n7\n"}
    assert convert("pmax,a,b\n100,20,300\n", columns="a=linear,b=constant", **small).fuel_constant[0] == 300
    assert convert("pmax;linear\n100;1,234\n", decimal=",", **small).fuel_linear[0] == 1.234
    assert convert("name,pmax,linear\nЩит,9,2\n".encode("cp1251"), encoding="cp1251", **small).units == ("Щит",)


@pytest.mark.parametrize(
    ("field", "headers"),
    [
        ("p_max", "Pmax|p_max|max_output|Maximum Power|Pg_max [MW]|pmax_mw|P_i^max|Capacity (MW)|P (max)"),
        ("p_min", "Pmin|min_output|Minimum Power|Pg_min [MW]|pmin_mw"),
        ("term", "a|ai|a1|a2|coef_a|cost_c|α|β|γ|c0"),
        ("linear", "c_var|Marginal Cost|b ($/MWh)"),
        ("constant", "c_fix|Noload Cost|a [$/h]"),
        ("min_up", "t_min_up|minUpTime|min_on|Min Uptime (h)|MUT|T_U"),
        ("min_down", "t_min_down|minDownTime|min_off|Min Downtime (h)|MDT|T_D"),
        ("hot_cost", "hot_cost|hc|Shot|SUH"),
        ("cold_cost", "cold_cost|cc|Scold|SUC"),
        ("start_cost", "Startup Cost|c_start_up"),
        ("cold_hours", "cold_hrs|t_cold|Tcold|CSH|Cold start (h)"),
        ("status", "status|inistate|init stat|I.S|IniT"),
        ("on", "Ug0|v0"),
        ("", "t_max_up|Increment Cost|ratio"),
    ],
)
def test_headers_seen_in_public_files(field, headers):
    assert {header: meaning_of(header).field for header in headers.split("|")} == dict.fromkeys(
        headers.split("|"), field
    )


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("1 234,5", {1234.5}),
        ("1'234.5", {1234.5}),
        ("1.234.567", {1234567}),
        ("0,123", {0.123}),
        ("(5)", {-5}),
        ("\uff11\uff0e\uff15", {1.5}),
        ("$4,500.00", {4500}),
        ("4,8E-04", {0.00048}),
        ("1.234", {1.234, 1234}),
        ("1.250E+03", {1250}),
        ("1,250E+03", {1250}),
        *((nonsense, set()) for nonsense in ("nan", "inf", "1_000", "10²", "1.2.3", "12 34", "--5", "5 kW")),
    ],
)
def test_numbers(written, values):
    assert set(readings(written).values()) == values


@settings(reusing_files, max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["U0", "=1+1", "Total", "a", "007", "Süd, 1", "load", "#1", "-"]))
def test_a_case_survives_the_workbook_exactly(tmp_path, seed, name):
    data = random_case(seed, ramps=True)
    data["thermal_generators"][name] = data["thermal_generators"].pop("U0")
    data["demand"][0] += 0.1 + 0.2  # needs all 17 digits
    ucbench.save_case(data, tmp_path / "case.xlsx")
    assert ucbench.load_case(tmp_path / "case.xlsx").digest == ucbench.load_case(data).digest
    assert not any(cell.data_type == "f" for cell in openpyxl.load_workbook(tmp_path / "case.xlsx")["units"]["A"])


def damaged(content):
    scraps = st.sampled_from([b"", b"\n", b",", b";", b'"', b" ", b"-", b"0", b"\xff", b"\0", b"1e999", b"load", b"a"])
    edits = st.lists(st.tuples(st.integers(0, len(content)), st.integers(0, 40), scraps), min_size=1, max_size=5)

    def apply(chosen):
        result = content
        for start, length, scrap in chosen:
            result = result[:start] + scrap + result[start + length :]
        return result

    return edits.map(apply)


TEN = ucbench.load_case("kazarlis10")
WHOLE = [
    *(f"{SAME_UNITS[form]}\n\n{text(HOURS, gap)}".encode() for form, gap in {"total": ",", "pasted": " "}.items()),
    text([*across(named(CLEAN)), [], *across(HOURS)], "\t").encode(),
    workbook(gen=CLEAN, load=HOURS),
    json.dumps(schedule_to_json(TEN, ucbench.dispatch(TEN, fig1_commitment()))).encode(),
]


@settings(reusing_files, max_examples=400)
@given(st.one_of(*map(damaged, WHOLE)))
def test_damaged_input_gives_a_case_or_a_message(tmp_path, content):
    (path := tmp_path / "damaged").write_bytes(content)
    try:
        assert ucbench.load_case(path).shape >= (1, 1)
    except ucbench.InputError as error:
        assert "damaged" in str(error)


def test_a_workbook_that_unpacks_to_far_more_is_refused_unread(tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**25))
    with pytest.raises(ucbench.InputError, match="bytes when unpacked"):
        ucbench.load_case(tmp_path / "bomb.xlsx")


def test_limits_are_named(tmp_path):
    with pytest.raises(ucbench.InputError, match="10,001 periods, and the limit is 10,000"):
        ucbench.load_case({"demand": [1] * 10_001})
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**28 + 1)
    with pytest.raises(ucbench.InputError, match="larger than 256 MiB"):
        ucbench.load_case(tmp_path / "huge.csv")
    with pytest.raises(ucbench.InputError, match="the limit is 1,000,000"):
        ucbench.compare(solvers="random", runs=600_000, settings={"random.batch": [1, 2]})


def test_a_failed_command_leaves_the_output_alone(cli, tmp_path):
    (tmp_path / "case.json").write_text("precious")
    (tmp_path / "units.csv").write_text(text(UNITS))
    assert cli("convert", "units.csv", "--out", "case.json").returncode == 2
    assert "also an input" in cli("convert", "units.csv", "--out", "units.csv").stderr
    assert (tmp_path / "case.json").read_text() == "precious"


def test_real_users_files(shared, cli):
    files = shared / "user-files"
    letters = ucbench.convert(files / "letters/units.csv", demand=files / "letters/demand.txt", reserve="10%")
    assert letters.digest == KAZARLIS
    assert ucbench.convert([files / "linear/units.csv", files / "linear/demand.csv"]).shape == (4, 24)
    assert ucbench.convert(sorted((files / "headerless").iterdir())[::-1], columns=HEADER).shape == (11, 24)
    done = cli("convert", files / "workbook/ieee118.xlsx", "--reserve", "10%", "--ignore-network", "--out", "case.json")
    assert re.search(r"54 units.*hour 21 is short by 40 MW", done.stderr, re.DOTALL)
