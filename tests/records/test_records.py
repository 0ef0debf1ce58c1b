import json
import random
import shutil

import pytest

import ucbench
from tests.support import KAZARLIS, corner_case, slow_unless, solve_here
from tools import records_page
from tools.adopt import Offer, adopt, offer_of_file, offers_of_folder
from ucbench.formats.bundled import bundled_cases, bundled_path
from ucbench.formats.case_json import case_to_json
from ucbench.loading.names import case_names, expand
from ucbench.records import book
from ucbench.records.book import Origin, find_record, read_index, record_schedule, records
from ucbench.records.fingerprint import fingerprint

# Proved with a separate referee and MILP.
KNOWN = KAZARLIS | {"kazarlis10-reserve5": 557_037.20, "four-unit-ali": 74_240.67, "four-unit-wood": 74_476.07}
GRID_FAMILIES = "pglib/rts_gmlc", "rts-grid", "rts-grid-n1"
SOMEONE = Origin(solver="someone", version="0", effort="1 s")


def hold_against_the_referee(problem, name):
    record = find_record(problem)
    verdict = ucbench.check(problem, record_schedule(problem, record), tolerance=1e-6)
    assert (record.name, verdict.violations) == (name, ())
    assert verdict.cost == pytest.approx(record.cost, rel=1e-12)
    assert record.cost * 0.99 < record.lower_bound <= record.cost


def disguised(name):
    data = case_to_json(ucbench.load_case(name))
    for key in ("thermal_generators", "renewable_generators"):
        units = random.Random(0).sample(list(data[key].values()), len(data[key]))
        data[key] = {f"my {key} {k}": unit for k, unit in enumerate(units)}
    return data | {"reserves": [mw * 0.1 * 10 for mw in data["reserves"]]}


@pytest.mark.parametrize(
    "name", [slow_unless("rl4uc" not in name or name.endswith("2016-07-25"), name) for name in bundled_cases()]
)
def test_every_bundled_case_has_a_record_that_the_referee_accepts(name):
    hold_against_the_referee(ucbench.load_case(name), name)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*expand("pglib/*"), *expand("rts-grid*")])
def test_so_has_every_case_of_pglib_on_one_bus_and_on_its_network(name):
    hold_against_the_referee(ucbench.load_case(name), name)


@pytest.mark.slow
def test_so_has_every_case_of_or_library(shared):
    files = list(shared.glob("orlib/*.mod"))
    assert len(files) == 42
    for file in files:
        hold_against_the_referee(ucbench.load_case(file), f"orlib/{file.stem}")


def test_the_book_is_whole_and_small():
    assert len(others := records().keys() - set(case_names())) == 42
    assert all(name.startswith("orlib/") for name in others)
    folder = bundled_path("records")
    assert {file.relative_to(folder).as_posix()[:-4] for file in folder.rglob("*.npz")} == records().keys()
    assert sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) < 3e6


@pytest.mark.parametrize(("name", "optimum"), KNOWN.items())
def test_the_known_optima_are_recorded_with_their_proofs(name, optimum):
    assert records()[name].cost == pytest.approx(optimum, abs=0.005)
    assert records()[name].lower_bound == pytest.approx(records()[name].cost, abs=0.01)


def test_no_record_is_much_above_a_reported_cost_and_no_bound_is_above_one():
    reported = {name: cost for name, (cost, _) in records_page.reported().items()}
    assert reported.keys() == set(expand("pglib/*"))
    for name, cost in reported.items():
        assert records()[name].lower_bound <= cost + 0.005
        assert records()[name].cost <= 1.0002 * cost
    assert sum(records()[name].cost < cost - 0.005 for name, cost in reported.items()) > 28


def test_the_records_on_a_network_are_close_and_each_limit_only_adds_to_the_cost():
    assert sum(records()[name].gap for name in expand("rts-grid*")) < 24 * 0.2
    for name in expand("pglib/rts_gmlc/*"):
        plain, limited, secure = (records()[name.replace("pglib/rts_gmlc", family)] for family in GRID_FAMILIES)
        assert plain.lower_bound <= limited.cost and limited.lower_bound <= secure.cost


def test_the_page_is_that_of_the_records():
    assert records_page.PAGE.read_text(encoding="utf-8") == records_page.page()


@pytest.mark.parametrize("name", ["kazarlis20", "kazarlis20-short", "core-1/24x48", "pglib/rts_gmlc/2020-07-06"])
def test_a_case_is_recognised_by_its_content_and_gets_the_schedule_in_its_own_order(name):
    hold_against_the_referee(ucbench.load_case(disguised(name)), name)


@pytest.mark.parametrize("name", ["kazarlis20", "kazarlis20-short"])
def test_a_near_copy_gets_no_record_even_under_the_same_name(name):
    data = disguised(name)
    [*data["thermal_generators"].values()][3]["quadratic_production"]["quadratic"] *= 1.001
    assert find_record(ucbench.load_case(data | {"name": name})) is None


def numbers_in(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if isinstance(value, dict | list):
            yield from numbers_in(value)
        elif isinstance(value, int | float):
            yield data, key


@pytest.mark.parametrize("seed", range(12))
def test_a_change_that_keeps_the_fingerprint_keeps_every_verdict(seed):
    data, rng = json.loads(json.dumps(corner_case(seed, units=2))), random.Random(seed)
    problem = ucbench.load_case(data)
    bits = [[[rng.random() < 0.6 for _ in range(4)] for _ in range(2)] for _ in range(12)]
    schedules = [ucbench.dispatch(problem, on) for on in bits]

    def verdicts(problem):
        judged = [ucbench.check(problem, schedule) for schedule in schedules]
        return [(verdict.feasible and verdict.cost, len(verdict.violations) == 0) for verdict in judged]

    noticed = 0
    for place, key in list(numbers_in(data)):
        place[key] += 1
        try:
            other = ucbench.load_case(data)
        except ucbench.InputError:
            continue
        finally:
            place[key] -= 1
        if fingerprint(other).digest == fingerprint(problem).digest:
            assert verdicts(other) == verdicts(problem), key
        else:
            noticed += 1
    assert noticed >= 12


def test_record_shows_one_and_writes_a_schedule_that_check_accepts(cli, tmp_path):
    ucbench.save_case(disguised("kazarlis10"), tmp_path / "mine.json")
    shown = cli("record", "mine.json", "--out", "best.json")
    assert "Cost: 563,937.69 (milp" in shown.stdout
    written = json.loads((tmp_path / "best.json").read_text())
    assert [written["cost"], written["lower_bound"]] == pytest.approx([563_937.69] * 2, abs=0.01)
    assert ucbench.check(tmp_path / "mine.json", written).cost == written["cost"]
    assert "1,944,846.10" in cli("record", "orlib/10_0_1_w").stdout
    ucbench.save_case(ucbench.generate(10), tmp_path / "other.json")
    unknown = cli("record", "other.json", "--out", "none.json")
    assert (unknown.returncode, (tmp_path / "none.json").exists()) == (1, False)


def test_a_report_measures_against_the_record_without_any_exact_solver():
    [row] = ucbench.compare("pglib/rts_gmlc/2020-01-27", "priority-list").summary.itertuples()
    assert (row.reference, row.reference_kind) == (records()[row.case].lower_bound, "lower bound")
    assert row.hits == 0


def test_a_solver_finds_no_record(plugin):
    file = plugin("""
        @ucbench.solver
        def cheat(run):
            from ucbench.records.book import find_record
            command = subprocess.run([sys.executable, "-m", "ucbench", "record", "kazarlis10"], capture_output=True)
            run.note(f"{find_record(run.problem)} {command.returncode}")
    """)
    assert ucbench.solve("kazarlis10", file).note.endswith("None 1")


@pytest.fixture
def poor_book(tmp_path, monkeypatch):
    """A book whose only record is the priority list's schedule for kazarlis20."""
    (folder := tmp_path / "records").mkdir()
    (folder / "index.toml").write_text("[records]")
    result = solve_here("kazarlis20", "priority-list")
    adopt(Offer(result.problem, result.schedule, SOMEONE, (1e6, SOMEONE)), folder)
    monkeypatch.setattr(book, "records", lambda: read_index(folder))
    return folder


def test_a_run_that_beats_a_record_is_announced_and_adopted(poor_book, tmp_path):
    old = read_index(poor_book)["kazarlis20"]
    comparison = ucbench.compare([disguised("kazarlis20")], "lr", out=tmp_path / "results", report=False)
    assert "New record on case, by lr in runs/" in repr(comparison)
    [offer] = offers_of_folder(tmp_path / "results")
    assert "adopted" in adopt(offer, poor_book)
    new, problem = read_index(poor_book)["kazarlis20"], ucbench.load_case("kazarlis20")
    assert old.lower_bound < new.lower_bound < KNOWN["kazarlis20"] <= new.cost < old.cost
    assert (new.found_by.solver, new.found_by.version) == ("lr", ucbench.__version__)
    assert ucbench.check(problem, record_schedule(problem, new, poor_book)).cost == pytest.approx(new.cost, abs=1e-6)
    assert "New record" not in repr(ucbench.make_report(tmp_path / "results"))
    assert "the record stands" in adopt(offer, poor_book)


def test_adoption_believes_the_referee_alone(poor_book, tmp_path):
    shutil.copytree(poor_book, tmp_path / "before")
    solve_here("kazarlis20", "priority-list", out=(file := tmp_path / "run.json"))
    told = json.loads(file.read_text()) | {"cost": 1.0, "lower_bound": 1.1e6}
    file.write_text(json.dumps(told))
    assert "the record stands" in adopt(offer_of_file(file, None), poor_book)
    told["power"]["G1"][0] -= 50
    file.write_text(json.dumps(told))
    with pytest.raises(ucbench.InputError, match="breaks demand"):
        adopt(offer_of_file(file, None), poor_book)
    good = solve_here("kazarlis20", "lr")
    with pytest.raises(ucbench.InputError, match="refutes the bound"):
        adopt(Offer(good.problem, good.schedule, SOMEONE, (2e6, SOMEONE)), poor_book)
    assert read_index(poor_book) == read_index(tmp_path / "before")
