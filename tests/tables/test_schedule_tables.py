"""Schedules as papers print them, and the claims that go with them."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ucbench
from tests.support import case, fig1_commitment, random_case, unit
from tests.tables.test_tables import across, damaged, reusing_files, text, workbook
from ucbench.loading.schedules import load_schedule
from ucbench.tables.schedule_writer import schedule_table_bytes

PROBLEM = ucbench.load_case("kazarlis10")
MW = ucbench.dispatch(PROBLEM, fig1_commitment()).power.T.round(6).tolist()
BITS = fig1_commitment().T.astype(int).tolist()


def labelled(rows, names=PROBLEM.units, hour="{}"):
    return [["Hour", *names], *([hour.format(t), *row] for t, row in enumerate(rows, start=1))]


WITH_EXTRAS = [[*row, sum(row), 12_345.6] for row in MW]
EXTRAS = [*(f"Unit {k}" for k in range(1, 11)), "Total", "Fuel cost ($)"]
FORMS = {
    "bare": text(MW),
    "bare, across": text(across(MW), "\t"),
    "bare, with hours": text(labelled(MW)[1:], " "),
    "bare, with extras": text([[sum(row), *row, 12_345.6] for row in MW]),
    "labelled": text(labelled(MW)),
    "labelled, across": text(across(labelled(MW, hour="H{}"))),
    "numbered": text(
        [["", *range(1, 11), "Cost"], *([f"H{t}", *row, 9999] for t, row in enumerate(MW, start=1))], "\t"
    ),
    "numbered, across": text(across([["", *range(1, 11)], *labelled(MW)[1:]])),
    "units reversed": text(labelled([row[::-1] for row in MW], PROBLEM.units[::-1])),
    "extras": "Fig. 1\n\n" + text([*labelled(WITH_EXTRAS, EXTRAS), ["Total", *[""] * 11, 1]]) + "Total cost = 563937.7",
    "extras, across": text(across(labelled(WITH_EXTRAS, EXTRAS))),
    "dashes for off": text(labelled([[mw or "-" for mw in row] for row in MW])),
    "empty for off": text(labelled([[mw or "" for mw in row] for row in MW])),
    "decimal commas": text(labelled(MW), ";", lambda value: f"{value:.2f}".replace(".", ",")),
    "workbook": workbook(about=[["nothing"]], table=labelled(MW)),
    "gigawatts": text(labelled([[mw / 1000 for mw in row] for row in MW], [f"{name} (GW)" for name in PROBLEM.units])),
    "solver noise": text([[mw or 1e-9 for mw in row] for row in MW]),
    "long form": text([["hour", "unit", "p"], *([t + 1, PROBLEM.units[i], mw] for (t, i), mw in np.ndenumerate(MW))]),
    "in two parts": text([*across(labelled(MW)[:13]), *across([labelled(MW)[0], *labelled(MW)[13:]])]),
    "with hour 0": text(across([labelled(MW)[0], [0, *[1] * 10], *labelled(MW)[1:]])),
    "bits with noise": text([[abs(bit - 3e-10) for bit in row] for row in BITS]),
    "bits": text(BITS),
    "bits, across": text(across(labelled(BITS))),
    "bits, packed": "\n".join(f"G{k} {''.join(map(str, row))}" for k, row in enumerate(across(BITS), start=1)),
    "words": text(labelled([["ON" if bit else "off" for bit in row] for row in BITS])),
}


@pytest.fixture
def table(tmp_path):
    def write(content):
        (path := tmp_path / "table.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_verdict(table, form):
    verdict = ucbench.check(PROBLEM, table(FORMS[form]))
    assert verdict.feasible
    assert verdict.cost == pytest.approx(563_937.69, abs=0.01)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text(MW[:-1]), "it has 23 hours"),
        (text([row[:-1] for row in MW]), "it has 9 units"),
        (text(labelled(MW, [*PROBLEM.units[:-1], "X"])), "unit 'G10' is missing"),
        (text(MW).replace("245.0", "24S"), "row 1, column 2: an output should be a number"),
        (text(MW).replace("245.0", ""), "row 1, column 2: an output is missing"),
    ],
    ids=["hours", "units", "name", "typo", "hole"],
)
def test_a_table_that_does_not_fit_is_explained(table, content, message):
    with pytest.raises(ucbench.InputError, match=message):
        ucbench.check(PROBLEM, table(content))


def test_a_square_table_of_bits_asks_which_way_round(table):
    problem, path = ucbench.load_case(case([50, 50], A=unit(), B=unit())), table("1;1\n0;0\n")
    with pytest.raises(ucbench.InputError, match="--hours rows or --hours columns"):
        ucbench.check(problem, path)
    assert load_schedule(problem, path, "columns").commitment.tolist() == [[1, 1], [0, 0]]


@pytest.mark.parametrize(
    ("name", "claimed", "status", "words"),
    [
        ("kazarlis10", "563,937.69", 0, "matches"),
        ("kazarlis10", "563937", 0, "matches"),
        ("kazarlis10", "563,977", 1, "does not match: the schedule costs 39.31 less.\n"),
        ("kazarlis10", "565,827.7", 1, "The short hot-start rule"),
        ("kazarlis10-short", "563938", 1, "The standard hot-start rule"),
    ],
)
def test_claims(cli, table, name, claimed, status, words):
    done = cli("check", name, table(text(MW)), "--claimed", claimed)
    assert done.returncode == status
    assert words in done.stdout


def test_breaches_as_small_as_the_rounding_are_called_that(cli, table):
    rounded = np.array(MW)
    rounded[4, 1] += 0.1
    path = table(text(rounded.round(1).tolist()))
    assert "as small as the table's rounding. --tolerance 0.11" in cli("check", "kazarlis10", path).stdout
    assert json.loads(cli("check", "kazarlis10", path, "--tolerance", 0.11, "--json").stdout)["feasible"]
    rounded[4, 1] += 1
    assert "rounding" not in cli("check", "kazarlis10", table(text(rounded.round(1).tolist()))).stdout


@settings(reusing_files, max_examples=40)
@given(
    st.integers(0, 10**6),
    st.integers(1, 9),
    st.sampled_from(["s.csv", "s.tsv", "s.xlsx"]),
    st.sampled_from(["U0", "=1+1", "Total", "7", "a, b"]),
)
def test_a_schedule_survives_the_table_exactly(tmp_path, seed, periods, file, name):
    data = random_case(seed, periods=periods)
    data["thermal_generators"][name] = data["thermal_generators"].pop("U0")
    problem = ucbench.load_case(data)
    schedule = ucbench.dispatch(problem, np.random.default_rng(seed).random(problem.shape) < 0.8)
    (path := tmp_path / file).write_bytes(schedule_table_bytes(problem, schedule, path))
    again = load_schedule(problem, path)
    assert all(np.array_equal(getattr(again, part), getattr(schedule, part)) for part in vars(schedule))


@settings(reusing_files, max_examples=300)
@given(st.one_of(*(damaged(FORMS[form].encode()) for form in ("bare, with hours", "extras", "bits, across"))))
def test_damaged_input_gives_a_verdict_or_a_message(table, content):
    try:
        assert np.isfinite(ucbench.check(PROBLEM, table(content)).cost)
    except ucbench.InputError as error:
        assert "table.txt" in str(error)


def test_a_published_schedule_costs_more_than_was_claimed(shared):
    verdict = ucbench.check("kazarlis10", shared / "schedules/claimed_562888.csv")
    assert verdict.feasible
    assert verdict.cost == pytest.approx(567_978.17, abs=0.005)
