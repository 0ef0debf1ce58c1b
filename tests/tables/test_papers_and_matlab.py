"""Tables as they are pasted from papers, and data as MATLAB keeps it."""

import io
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import ucbench
from tests.tables.test_recipes import files  # noqa: F401
from tests.tables.test_schedule_tables import BITS, MW
from tests.tables.test_tables import DEMAND, HEADER, KAZARLIS, UNITS, across, damaged, reusing_files

pytestmark = pytest.mark.usefixtures("files")

NAMES = ["Pmax", "Pmin", "a", "b", "c", "MUT", "MDT", "hc", "cc", "Tcold", "ini_state"]
TEX = [
    *(r"$P_i^{\max}$ (MW)", r"$\underline{P}_i$", r"$\alpha_i$ (\$/h)", r"$\beta_i$ [\$/MWh]"),
    *(r"$\gamma_i$ (\$/MW$^{2}$h)", r"$T^{\mathrm{up}}_i$", r"T\textsuperscript{down}", r"\textbf{Hot cost}"),
    *(r"\makecell{Cold\\cost}", r"\begin{tabular}[c]{@{}l@{}}Cold start\\ hours\end{tabular}", "Initial status"),
]
MARKDOWN = [
    *("P<sub>max</sub> (MW)", "$P_{min}$", "a ($/h)", "**b** ($/MWh)", "c ($/MW<sup>2</sup>h)", "T<sub>up</sub>"),
    *("`MDT`", "Hot<br>cost (\\$)", "Cold cost ($)", "Tcold", "I.S"),
]


def matrix(rows, end="\n"):
    return "[" + end.join("  ".join(map(str, row)) for row in rows) + "]"


def tabular(rows, caption):
    body = " \\\\ \\hline\n".join(" & ".join(map(str, row)) for row in rows)
    table = rf"\begin{{tabular}}{{l|*{{9}}{{p{{1cm}}}}}} \toprule % 3 & 4 \\{chr(10)}{body}\\[2pt]\end{{tabular}}"
    return rf"\begin{{table}}[t]\centering\caption{{{caption}}}\label{{t:1}}{table}\end{{table}} In 2006, 10 & more. "


def piped(rows):
    return (
        "\n".join(f"| {' | '.join(map(str, row))} |" for row in [rows[0], [":-:"] * len(rows[0]), *rows[1:]]) + "\n\n"
    )


def mat(**variables):
    scipy.io.savemat(out := io.BytesIO(), variables, do_compression=True)
    return out.getvalue()


def tex_number(value):
    return (
        f"${value * 1e4:g}\\times 10^{{-4}}$"
        if 0 < value < 0.01
        else f"{value:,}".replace(",", "{,}").replace("-", "$-$")
    )


HOURS = [["Hour", *range(1, 25)], ["Load", *DEMAND]]
VECTORS = dict(zip(NAMES, across(UNITS), strict=True))
CASES = {
    "commented.m": f"clc; N = size(x, 1)\n% {' '.join(HEADER)}\ndata = {matrix(UNITS)};\nPD = {matrix([DEMAND])};",
    "vectors.m": "function run_it\n%{\nPmax = [1 2];\n%}\n"
    + "".join(f"s.{name} = {matrix([values])}'; % it's {name}\n" for name, values in VECTORS.items())
    + f"disp('50% [done'); demand = [{', '.join(map(str, DEMAND[:9]))}, ... more\n{' '.join(map(str, DEMAND[9:]))}];",
    "semicolons.m": f"gen = [ % {', '.join(HEADER)}\r\n{matrix(UNITS, ';')[1:]}\r\n"
    + f"load = {matrix(across(HOURS)[1:], ';')}",
    "vectors.mat": mat(**VECTORS, PD=np.array(DEMAND, np.int16), N=10, title="ten units"),
    "struct.mat": mat(system={"units": VECTORS, "demand": DEMAND}),
    "paper.tex": tabular([TEX, *([*map(tex_number, row)] for row in UNITS)], "Units") + tabular(HOURS, "Load"),
    "turned.tex": tabular(across([TEX, *UNITS]), "Units")
    + tabular([HOURS[0][:13], HOURS[1][:13]], "Load")
    + tabular([["Hour", *HOURS[0][13:]], ["Load", *DEMAND[12:]]], "").replace("\\caption{}", ""),
    "paper.md": f"# Data\n\n10 units, 24 hours.\n\n{piped([MARKDOWN, *UNITS])}## Load\n{piped(across(HOURS))}",
    "turned.md": piped([["Unit", *(f"G{k}" for k in range(1, 11))], *across([MARKDOWN, *UNITS])]) + piped(HOURS),
}


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


@pytest.mark.parametrize("name", CASES)
def test_each_gives_the_same_case_and_so_does_its_recipe(name):
    problem = ucbench.convert(write(name, CASES[name]), reserve="10%", write_recipe="r.toml")
    assert problem.digest == ucbench.convert(recipe="r.toml").digest == KAZARLIS


def test_a_matrix_without_a_header_takes_columns():
    write("data.m", f"% the test data\nplants = {matrix(UNITS)};\nneed = {matrix(across(HOURS)[1:])};")
    with pytest.raises(ucbench.InputError, match=r"sheet 'plants'.*no header says what these 11 columns"):
        ucbench.convert("data.m")
    assert ucbench.convert("data.m", columns=HEADER, reserve="10%").digest == KAZARLIS


def test_measures_beneath_a_comment_header_are_applied():
    script = "% Pmax  mc  RU\n% (kW)  ($/MWh)  (MW/min)\ng = [260000 12 2; 120000 21 1];\nPD = [210 305 290];"
    problem = ucbench.convert(write("data.m", script))
    assert (problem.p_max.tolist(), problem.ramp_up.tolist()) == ([260, 120], [120, 60])


def test_a_header_over_several_columns():
    top = r"\multirow{2}{*}{Unit} & \multicolumn{2}{c}{Output (MW)} & \multirow{2}{*}{MC} \\ \cmidrule(lr){2-3}"
    write("t.tex", rf"\begin{{tabular}}{{lrrr}} {top} & Min & Max & \\ A\_1 & 20 & 1\,200 & 12.5 \end{{tabular}}")
    problem = ucbench.convert(["t.tex", "load.csv"])
    assert (problem.units, problem.p_min[0], problem.p_max[0], problem.fuel_linear[0]) == (("A_1",), 20, 1200, 12.5)


SMALL = "Pmax = [260 120 60]; mc = [12 21 34]; PD = [210 305];\n"


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (SMALL + "PD = PD * 1.1;", r"changes PD \(line 2: PD = PD \* 1.1\)"),
        (SMALL + "if big, mc(2) = 5; end", "changes mc"),
        (SMALL.replace("[12 21 34]", "[12 21 34] / 1000"), "changes mc"),
        (SMALL.replace("[210 305]", "2 * [210 305]"), "changes PD"),
        (SMALL + "Pmax = [9 9 9];", "sets it again"),
        (SMALL + "Pmin = 0.2 * Pmax;", "Pmin may give p_min"),
        (SMALL + "Pmin = [50 20 - 10 10];", "Pmin may give p_min"),
        (SMALL + "reserve = 0.1;", "--reserve"),
        (SMALL + "dt = 0.25;", "dt may be the length of a period"),
        (SMALL + "\nRU = [20 30 15]; % MW/min", "'RU' has the comment 'MW/min'"),
        (SMALL + "\nFsc = [350 400 600]; % cold startup cost", "'Fsc=start_cost'"),
        ("mc = [12 21];\nPmax = [2 1]; % p.u. on 100 MVA\nPD = [1.8 2.1 2];", "'Pmax' has the comment 'p.u."),
        ("mc = [12 21]; Pmax = [260 120];\nPD = [180 210 200]; % kW", "'PD' has the comment 'kW'"),
        (SMALL + "more = [4 150; 5 170; 2 500];", "may describe the units too"),
        ("%  Pmax   Ave. Cost   Times\ng = [260 12 4 2; 120 21 5 3];\nPD = [210 305 290];", "no header says"),
        ("% Pmax mc MUT\n%  (MW)   fuel   up   down\ng = [260 12 4; 120 21 5];\nPD = [210 305 290];", "no header says"),
        ("x = system('touch ran');", "its code is not run"),
        (
            "function mpc = c\nmpc.bus = [1 2; 3 4];\nmpc.gen = [1 2; 3 4];\nmpc.branch = [1 2; 3 4];",
            "MATPOWER.*Export",
        ),
    ],
)
def test_what_only_running_it_would_tell_is_not_guessed(script, words):
    with pytest.raises(ucbench.InputError, match=words):
        ucbench.convert(write("data.m", script))
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.gms", "Set i /1*3/;", "GAMS.*gdxdump"),
        ("a.txt", "table plants(i,*)\n  Pmin Pmax\nu1 50 260;", "GAMS"),
        ("a.dat", "set G := 1 2;\nparam Pmax := 1 260 2 120;", "AMPL.*export"),
        ("a.mod", "param Pmax {G};", "AMPL.*export"),
        ("a.mat", mat(mpc=dict.fromkeys(["bus", "gen", "branch"], np.eye(2))), "MATPOWER"),
        ("a.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), "version 7.3.*-v7"),
    ],
)
def test_other_formats_are_named_with_a_way_to_export(name, content, words):
    with pytest.raises(ucbench.InputError, match=words):
        ucbench.load_case(write(name, content))


def test_of_several_cases_in_a_file_one_is_picked():
    small, large = (piped([["Unit", "Pmax", "linear"], *([k, 300, k] for k in range(1, n))]) for n in (3, 4))
    write("cases.md", f"# Small\n{small}{piped(across(HOURS)[:3])}# Larger\n{large}")
    with pytest.raises(ucbench.InputError, match=r"several cases.*'cases\.md:Small' or 'cases\.md:Larger'"):
        ucbench.convert("cases.md")
    assert ucbench.convert("cases.md:Small").shape == (2, 2)
    assert ucbench.convert("cases.md:Larger", demand="cases.md:Small").shape == (3, 2)
    write("cases.m", "ten = [300 12; 200 21; 9 9];\ntwenty = [300 12; 200 21; 1 1];")
    with pytest.raises(ucbench.InputError, match="fits several matrices"):
        ucbench.convert("cases.m", demand="load.csv", columns="p_max,linear")
    assert ucbench.convert("cases.m:twenty", demand="load.csv", columns="p_max,linear").p_max[2] == 1


LABELLED = [["Hour", *(f"$P_{{{k}}}$" for k in range(1, 11))], *([t, *row] for t, row in enumerate(MW, start=1))]
SCHEDULES = {
    "plan.mat": mat(U=np.array(BITS, bool).T, P=np.array(MW).T, cost=563_937.69, trace=np.arange(50.0)),
    "bits.mat": mat(result={"status": np.array(BITS, np.uint8)}),
    "plan.m": f"P = {matrix(MW)}';",
    "plan.tex": tabular(LABELLED, "Best schedule"),
    "plan.md": piped(across(LABELLED[:13])) + piped(across([LABELLED[0], *LABELLED[13:]])),
}


@pytest.mark.parametrize("name", SCHEDULES)
def test_each_schedule_gets_the_same_verdict_and_so_does_its_recipe(name):
    verdict = ucbench.check("kazarlis10", write(name, SCHEDULES[name]), write_recipe="r.toml")
    assert (verdict.feasible, verdict.cost) == (True, pytest.approx(563_937.69, abs=0.01))
    assert ucbench.check("kazarlis10", recipe="r.toml").cost == verdict.cost


@settings(reusing_files, max_examples=40)
@given(
    st.lists(st.tuples(st.floats(20, 900), st.floats(1e-3, 1e4)), min_size=2, max_size=5),
    st.sampled_from(["x.m", "x.mat", "x.tex", "x.md"]),
)
def test_any_numbers_survive_each_format_exactly(units, name):
    rows, columns = [["Pmax", "mc"], *units], dict(zip(["Pmax", "mc"], across(units), strict=True))
    content = {
        "x.m": f"% Pmax mc\ng = {matrix(units)}",
        "x.mat": mat(**columns),
        "x.tex": tabular(rows, ""),
        "x.md": piped(rows),
    }
    problem = ucbench.convert(write(name, content[name]), demand="load.csv", decimal=".", columns="mc=linear ($/MWh)")
    assert list(zip(problem.p_max, problem.fuel_linear, strict=True)) == units


TEXTS = {name: content.encode() for name, content in CASES.items() if isinstance(content, str)}


@settings(reusing_files, max_examples=250)
@given(st.one_of(*(st.tuples(st.just(name), damaged(content)) for name, content in TEXTS.items())))
def test_damaged_input_gives_a_message_or_a_case_that_its_recipe_gives_too(file):
    Path("r.toml").unlink(missing_ok=True)
    try:
        problem = ucbench.convert(write(*file), write_recipe="r.toml")
    except ucbench.InputError as error:
        assert "Settle this in r.toml" in str(error)
    else:
        assert ucbench.convert(recipe="r.toml").digest == problem.digest
