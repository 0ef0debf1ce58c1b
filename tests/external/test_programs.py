"""Any executable as a solver."""

import re
import shutil
import sys
import time
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import ucbench
from tests.support import case, fig1_commitment, solve_here, store, unit
from ucbench.plugin.discovery import find_plugin
from ucbench.plugin.external import pipes, protocol
from ucbench.plugin.external.data import named_arrays

SEARCH = """
import random
ask(START, [1])
random.seed(ask(GET, "seed")[0])
[dimension], share = ask(GET, "dimension"), (ask(SETTING, "share") or [0.5])[0]
while True:
    print("chatter", flush=True), print("more", file=sys.stderr)
    ask(OBJECTIVE, [float(random.random() < share) for _ in range(int(dimension))])
"""
ONE_POINT = "ask(START, [1]); ask(OBJECTIVE, [1] * 240)\n"


def test_every_request_gets_its_documented_reply(program):
    source = f"""
    best = {fig1_commitment().ravel().astype(int).tolist()}
    assert ask(START, [1]) == []
    assert (ask(GET, "units"), ask(GET, "periods"), ask(GET, "p_max")[:3]) == ([10], [24], [455, 455, 130])
    assert (ask(GET, "lower"), ask(GET, "upper")) == ([0] * 240, [1] * 240)
    assert ask(BUDGET) == [float("inf"), 50, float("inf")]
    reply = ask(EVALUATE, [0] + best + [0] * 240)
    assert (round(reply[0], 2), reply[2], reply[4:]) == (563937.69, 0, best + [0] * 240) and reply[3] > 0
    assert ask(EVALUATE, [1] + [0] * 240)[1] == 0
    assert ask(OBJECTIVE, best * 2) == [reply[0]] * 2
    feasible, cost = ask(SUBMIT, best)
    assert (feasible, round(cost, 2), ask(SUBMIT, best + [0] * 240)[0]) == (1, 563937.69, 0)
    assert ask(CHARGE, [10]) == ask(BOUND, [500000]) == ask(SETTING, "absent") == []
    assert ask(SETTING, "rate") == [0.25] and ask(GET, "seed") == ask(GET, "seed")
    """
    result = ucbench.solve("kazarlis10", program(source), max_evals=50, settings={"rate": "0.25", "typo": 1})
    assert (result.status, result.output, result.evaluations, result.lower_bound) == ("ok", "", 17, 500_000)
    assert "never asked for typo" in result.note


def test_a_program_names_its_own_answer(program):
    best = fig1_commitment().ravel().astype(int).tolist()
    source = f"ask(START, [1]); ask(EVALUATE, [0] + {best} + [1] * 240); assert ask(ANSWER, [1] * 240) == []"
    result = ucbench.solve("kazarlis10", program(source), max_evals=5)
    assert (result.status, result.schedule.commitment.all(), result.evaluations) == ("ok", True, 2)


STORED = case([10, 110], A=unit()) | {"storage": {"S": store(level_t0=0)}, "lost_load_cost": [70, 80]}


def test_a_program_gets_the_parts_data_declares_them_and_submits_a_whole_schedule(program):
    source = """
    ask(START, [1])
    words = bytes(map(int, ask(GET, "part_data"))).decode().split()
    assert dict(zip(words[::2], words[1::2]))["capacity"] == "1" and ask(GET, "lost_load_cost") == [70, 80]
    assert ask(SUBMIT, [1, 1] + [20, 100] + [10, 0] + [0, 10] + [0, 0]) == [1, 250]
    for part in PARTS:
        ask(SUPPORTS, part)
    ask(BOUND, [200])
    """
    for parts, bound in ((["storage", "lost_load"], 200), (["storage"], None)):
        result = ucbench.solve(STORED, program(source, before=f"PARTS = {parts}"))
        assert (result.status, result.output, result.cost, result.lower_bound) == ("ok", "", 250, bound)


def test_the_page_lists_every_request_and_array():
    page = (Path(__file__).parents[2] / "docs/protocol.md").read_text()
    assert re.findall(r"^\| (\d+) \| `(\w+)`", page, re.M) == [(str(code.value), code.name) for code in protocol.Code]
    assert [name for name in named_arrays(ucbench.load_case("kazarlis10")) if f"`{name}`" not in page] == []


def test_it_may_print_and_repeats_by_seed(program):
    first, again, other = (ucbench.solve("kazarlis20", program(SEARCH), seed=s, max_evals=300) for s in (1, 1, 2))
    assert (first.status, first.evaluations, first.solver, first.encoding) == ("ok", 300, "mine", "keys")
    assert first.cost == again.cost != other.cost
    assert first.output.count("chatter") >= 300


@pytest.mark.usefixtures("fresh_workers")
def test_it_opens_no_socket(program):
    source = "ask(START, [1])\nfor pid in os.getpid(), os.getppid():\n    os.system(f'ls -l /proc/{pid}/fd')\n"
    listing = ucbench.solve("kazarlis10", program(source)).output
    assert "requests" in listing and "socket" not in listing


def test_start_up_is_off_both_clocks(program):
    slow = program(ONE_POINT, before="import time\nwhile time.process_time() < 1: pass")
    result = ucbench.solve("kazarlis10", slow, time_limit=0.5)
    assert result.status == "ok"
    assert result.cpu_seconds < 0.5


@pytest.mark.parametrize("ending", ["", "while True: ask(OBJECTIVE, [1] * 240)"])
def test_its_processor_time_counts(program, ending):
    busy = program(f"{ONE_POINT}began = time.process_time()\nwhile time.process_time() < began + 0.4: pass\n{ending}")
    assert 0.35 <= (result := ucbench.solve("kazarlis10", busy, max_evals=2)).cpu_seconds <= result.seconds + 0.1


@pytest.mark.parametrize(
    ("source", "status", "note"),
    [
        ("os.abort()", "crashed", "died of signal 6"),
        ("sys.exit(3)", "crashed", "exited with status 3"),
        ("time.sleep(99)", "timeout", "after its time limit"),
        ("requests.close(); time.sleep(99)", "timeout", "after its time limit"),
        ("requests.write(b'hello world, and more'); requests.flush(); time.sleep(99)", "crashed", "is no request"),
        ("requests.write(struct.pack('<2d', 3, 1e18))", "crashed", "is no request"),
        ("requests.write(struct.pack('<3d', 3, 240, 0))", "crashed", "announced 240 values, and ended after 1"),
        ("ask(OBJECTIVE, [1] * 239)", "crashed", "takes 240 values at a time on this case, not 239"),
        ("ask(EVALUATE, [1] + [0.5] * 240)", "crashed", "only 0 and 1, not 0.5"),
        ("ask(GET, 'pmax')", "crashed", "Did you mean 'p_max'"),
        ("ask(FAIL, 'no licence for Ω')", "crashed", "no licence for Ω"),
    ],
)
def test_a_fault_costs_the_run_and_keeps_its_best(program, source, status, note):
    path = program(ONE_POINT + source)
    result = ucbench.solve("kazarlis10", path, time_limit=1) if status == "timeout" else None
    try:
        result = result or ucbench.solve("kazarlis10", path, time_limit=30)
    finally:
        assert [p for p in psutil.process_iter(["cmdline"]) if str(path) in (p.info["cmdline"] or [])] == []
    assert (result.status, result.cost > 0) == (status, True)
    assert note in result.note


@pytest.mark.parametrize(
    ("source", "note"),
    [("", "ended without a request"), ("ask(START, [2])", "version 2"), ("ask(BUDGET)", "must be START")],
)
def test_a_wrong_beginning_is_named(program, source, note):
    with pytest.raises(RuntimeError, match=note):
        solve_here("kazarlis10", program(source))


def test_one_that_never_begins_is_killed(program):
    assert ucbench.solve("kazarlis10", program("time.sleep(99)"), time_limit=0.1).status == "timeout"


def test_one_that_ignores_the_end_is_killed_and_not_blamed(program):
    result = solve_here(
        "kazarlis10", program(f"try:\n{SEARCH.replace(chr(10), chr(10) + '  ')}\nfinally: time.sleep(99)"), max_evals=5
    )
    assert (result.status, result.evaluations) == ("ok", 5)


def test_studies_name_programs_and_rerun_from_their_own_copies(program, tmp_path, cli):
    (home := tmp_path / "a folder").mkdir()
    program(SEARCH, "a folder/direct")
    program(SEARCH, "a folder/script.txt").chmod(0o644)
    (home / "study.toml").write_text("""
        runs = 2
        max_evals = 20
        solvers = [{ solver = "direct", grid = { share = [0.2, 0.8] } }, "exec:python3 -S script.txt"]
    """)
    first = ucbench.compare(study=home / "study.toml", out=tmp_path / "one", report=False).runs
    assert (list(first.solver.unique()), set(first.status)) == (
        ["direct[share=0.2]", "direct[share=0.8]", "script"],
        {"ok"},
    )
    program(SEARCH + "# edited", "a folder/script.txt")
    edited = ucbench.compare(study=home / "study.toml", out=tmp_path / "two", report=False).runs
    assert (first.schedule == edited.schedule).tolist() == [True] * 4 + [False] * 2
    shutil.rmtree(home)
    again = ucbench.compare(study=tmp_path / "one/study.toml", out=tmp_path / "three", report=False).runs
    assert again[["cost", "schedule"]].equals(first[["cost", "schedule"]])


@pytest.mark.parametrize(
    ("solver", "complaint"),
    [
        ("mine.cpp", "Compile it"),
        ("./absent", "there is no program"),
        ("exec:", "a command must follow"),
        ("exec:no-such-program x", "neither here nor on the PATH"),
        ("exec:'open", "quote"),
    ],
)
def test_what_cannot_run_is_refused(solver, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.cpp").write_text("int main() {}")
    with pytest.raises(ucbench.InputError, match=complaint):
        ucbench.solve("kazarlis10", solver)


@pytest.mark.parametrize("command", ["exec:python3 -m mine", "exec:python3 mine.py"])
def test_an_edit_to_a_module_or_its_helper_makes_new_runs(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    digests = set()
    for mine, helper in ("", ""), ("# edited", ""), ("", "# edited"):
        Path("mine.py").write_text(f"import helper {mine}"), Path("helper.py").write_text(helper)
        digests.add((plugin := find_plugin(command)).origin.digest)
    assert (len(digests), plugin.solver.name) == (3, "mine")


def test_the_cpp_example_works_as_its_readme_says(compiler, readme):
    printed = readme("cpp")
    assert "All checks passed" in printed and "WARN" not in printed
    assert re.search(r"my_own\[changes=8\] +keys +full .* 2 ", printed)


class WindowsPipes:
    """Named pipes as Microsoft documents them: opening a pipe takes a waiting instance, which never waits again."""

    def __init__(self):
        self.instances = []

    def CreateNamedPipe(self, path, way, mode, *_):
        assert path.startswith("\\\\.\\pipe\\") and mode & 8, "only for this machine"
        self.instances.append({"path": path, "state": "waiting", "bytes": 0})
        return len(self.instances) - 1

    def PeekNamedPipe(self, handle):
        if (state := self.instances[handle]["state"]) == "open":
            return self.instances[handle]["bytes"], 0
        error = OSError()
        error.winerror = {"waiting": 230, "closed": 109}[state]
        raise error

    def CloseHandle(self, handle):
        self.instances[handle]["state"] = "gone"

    def open(self, path, state):
        deadline = time.monotonic() + 30
        while time.monotonic() < deadline:
            for handle, instance in enumerate(self.instances):
                if (instance["path"], instance["state"]) == (path, "waiting"):
                    instance["state"] = state
                    return handle
        raise TimeoutError("all instances are busy")


@pytest.mark.parametrize("asks", [True, False])
def test_windows_pipes_outlast_a_look_at_their_attributes_and_do_not_wait_for_a_dead_program(asks, monkeypatch):
    monkeypatch.setitem(sys.modules, "_winapi", api := WindowsPipes())
    monkeypatch.setitem(sys.modules, "msvcrt", types.SimpleNamespace(open_osfhandle=lambda handle, _: handle))
    monkeypatch.setattr(pipes, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(pipes, "os", types.SimpleNamespace(fdopen=lambda handle, _: handle))
    both = pipes.new_pipes(Path())
    with ThreadPoolExecutor(1) as thread:
        connection = thread.submit(both.connect)
        for path in [both.paths[0]] * 9 + [both.paths[1]]:
            api.open(path, "closed")
        if asks:
            ends = tuple(api.open(path, "open") for path in both.paths)
            api.instances[ends[0]]["bytes"] = 24
            assert connection.result() == ends
        else:
            both.hang_up()
            assert connection.result()[0].read() == b""


@pytest.mark.parametrize(
    ("requests", "track"),
    [
        ('ask(GET, "units"); ask(GET, "seed"); ask(GET, "lower"); ask(OBJECTIVE, [1] * 240); ask(BUDGET)', "keys"),
        ('ask(GET, "periods"); ask(EVALUATE, [1] + [0] * 240); ask(SUBMIT, [1] * 240)', "commitments"),
        ('ask(GET, "demand"); ask(OBJECTIVE, [1] * 240)', "open"),
        ("ask(OBJECTIVE, [1] * 240); ask(EVALUATE, [1] + [0] * 240)", "open"),
        ("ask(CHARGE, [1]); ask(SUBMIT, [1] * 240)", "open"),
    ],
)
def test_the_track_is_what_the_program_asked_for(requests, track, program):
    result = solve_here("kazarlis10", program(f"ask(START, [1]); {requests}"))
    assert (result.status, result.track) == ("ok", track)
