"""Recognising other tools' files, so as to refuse them with advice instead of misreading them."""

import re
from pathlib import Path
from typing import Any

from ucbench.errors import InputError

_FROM_PYTHON = "give its frames, arrays or lists to `ucbench.convert(units=…, demand=…)`"
_GAMS = (
    "a GAMS file. Write its data with `gams FILE gdx=data`, "
    "then each table with `gdxdump data.gdx symb=NAME format=csv cdim=y output=NAME.csv`"
)
_TEXTS = {
    r"(?m)^<type>\s*$[\s\S]*^<units>\s*$": (
        "a .uc benchmark file. Copy the lines within <units> into a CSV file, with SCV and SCI "
        "split into start_cost_1, start_lag_1, …, and the demand's values into another, one to a line"
    ),
    r"(?m)^\s*\w+\s*=\s*(#\[|[\[{]\s*<)": (
        "an OPL data file. Write the units and the demand as CSV files, in an `execute` block with IloOplOutputFile"
    ),
    r"(?m)^\s*(?:param\b[^;=]*:=|(?:set|var|param)\s+\w+[^;,\n]*;)": (
        "an AMPL file, and more than a lone `param:` table. Copy each table into a file of its own, "
        "or export it with amplpy: `ampl.get_data(NAME, ...).to_pandas().to_csv(FILE)`"
    ),
    r"(?im)\A(?=[\s\S]*;\s*$)[\s\S]*?^[ \t]*"
    r"(?:\$(?:ontext|title|include|gdxin)\b|(?:table|parameters?)\s+\w+\s*\([\w*, ]+\)[^,;\n]*(?:$|/))": _GAMS,
}


class UnreadFormat(InputError):
    """No recipe or option would help."""


def refuse_other_json(data: Any, source: object) -> None:
    keys = set(data) if isinstance(data, dict) and "thermal_generators" not in data else set()
    if {"cells", "nbformat"} <= keys:
        raise _refusal(source, f"a Jupyter notebook. In it, {_FROM_PYTHON}")
    if {"elements", "system"} <= keys:
        raise _refusal(
            source,
            "a case of Egret. In Python, make a frame of data['elements']['generator'] with its cost curves as "
            "curve_mw_1, curve_cost_1, …, sum the loads' p_load, and give both to `ucbench.convert(units=…, demand=…)`",
        )


def refuse_other_path(path: Path) -> None:
    if path.suffix.lower() == ".py":
        raise _refusal(path, f"Python code. In your own script, {_FROM_PYTHON}")
    if path.suffix.lower() == ".nc" or (path.is_dir() and (path / "generators.csv").is_file()):
        raise _refusal(
            path,
            "a PyPSA network, by its name. The section PyPSA of docs/tables.md has the lines of Python that make "
            "a case of its generators and loads",
        )


def refuse_other_text(text: str, source: object) -> None:
    for pattern, what in _TEXTS.items():
        if re.search(pattern, text[:100_000]):
            raise _refusal(source, what)


def refuse_gams(file: str) -> None:
    if Path(file).suffix.lower() in (".gms", ".gdx"):
        raise _refusal(file, _GAMS)


def refuse_matpower(variables: list[str], file: str) -> None:
    if {"bus", "gen", "branch"} <= {name.rpartition(".")[2] for name in variables}:
        raise UnreadFormat(
            f"{file}: is a MATPOWER case, which has no hourly demand or minimum times. "
            "`ucbench convert CASE --network FILE` puts a case on its network. "
            "Export its units with `mpc = loadcase(FILE); writematrix([mpc.gen(:, 9:10) "
            "mpc.gencost(:, [2 3 5:7])], 'units.csv')` and, if the costs are quadratic, give --columns "
            "p_max,p_min,start_cost,shutdown_cost,quadratic,linear,constant and --demand FILE."
        )


def _refusal(source: object, what: str) -> UnreadFormat:
    return UnreadFormat(f"{source}: is not read, as it is {what}.")
