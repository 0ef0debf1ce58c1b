"""What Windows and macOS do differently, simulated."""

import _thread
import fcntl
import hashlib
import json
import os
import re
import shutil
import site
import subprocess
import sys
import tempfile
import threading
import time
import tomllib
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from packaging.requirements import Requirement

import ucbench
from ucbench.harness import environment, guard, process
from ucbench.harness.runner import require_jobs
from ucbench.plugin import inspection, origins
from ucbench.plugin.discovery import find_plugin
from ucbench.plugin.exit_status import ending
from ucbench.sources import digest

ROOT = Path(__file__).parents[2]
WITH_HELPER = "import helpers\n@ucbench.solver\ndef mine(run, value=helpers.VALUE): pass"


@pytest.mark.parametrize("helper", ["helpers.py", "helpers/__init__.py"])
def test_plugins_in_folders_with_backslashes_keep_their_own_helpers(plugin, helper):
    for value in (1, 2):
        path = plugin(WITH_HELPER, f"Users\\{value}/plugin.py")
        plugin(f"VALUE = {value}", f"Users\\{value}/{helper}")
        assert find_plugin(path).solver.settings[0].default == value


@pytest.mark.parametrize("foreign", ["C:\\Users\\me\\plugin.py", "\\\\server\\share\\plugin.py"])
def test_a_windows_plugin_loads_elsewhere(plugin, monkeypatch, tmp_path, foreign):
    plugin("VALUE = 7", "helpers.py")
    origin = replace(find_plugin(plugin(WITH_HELPER)).origin, path=foreign)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with origins.neighbours_importable(tmp_path / "plugin.py", origin.sources):
        sys.path.pop(0)
        assert origin.load().settings[0].default == 7


def test_line_ends_do_not_change_a_digest(plugin):
    files = plugin(WITH_HELPER), plugin("VALUE = 1", "helpers.py")
    before = find_plugin(files[0]).origin.digest
    for file in files:
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert find_plugin(files[0]).origin.digest == before
    assert digest({"a.py": b"x\r\n"}) == hashlib.sha256(b"a.py" + hashlib.sha256(b"x\n").digest()).hexdigest()[:20]
    assert digest({"a.pyd": b"x\r\n"}) != digest({"a.pyd": b"x\n"})


def test_git_on_windows_checks_out_the_same_bytes(tmp_path):
    files = {"solver.py": b"a\nb\n", "tests/released/lf.csv": b"a\nb\n", "tests/released/crlf.csv": b"a\r\nb\r\n"}
    shutil.copy(ROOT / ".gitattributes", tmp_path)
    (tmp_path / "tests/released").mkdir(parents=True)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    for command in ("init", "add .", "checkout-index --all --prefix=out/"):
        subprocess.run(["git", "-c", "core.autocrlf=true", *command.split()], cwd=tmp_path, check=True)
    assert {name: (tmp_path / "out" / name).read_bytes() for name in files} == files


def test_a_project_in_the_folder_of_its_environment_is_no_library(plugin, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(site, "getsitepackages", lambda: [str(tmp_path), str(tmp_path / "Lib/site-packages")])
    plugin("VALUE = 1", "helpers.py")
    assert list(find_plugin(plugin(WITH_HELPER)).origin.sources) == ["plugin.py", "helpers.py"]


@pytest.mark.parametrize(
    ("system", "machine", "newer"), [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)]
)
def test_an_intel_mac_gets_a_numba_with_a_wheel(system, machine, newer):
    listed = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"])
    here = {"sys_platform": system, "platform_machine": machine}
    limits = [r.specifier for r in listed if r.name == "numba" and (not r.marker or r.marker.evaluate(here))]
    assert [all(version in limit for limit in limits) for version in ("0.62.1", "0.63.0")] == [True, newer]


@pytest.fixture
def windows(fresh_workers, monkeypatch, tmp_path):
    """Its processes and files. Gives the folder for temporary files."""
    popen, rmtree = subprocess.Popen, shutil.rmtree

    def start(command, *, start_new_session=False, creationflags=0, **options):
        if options.get("stderr", -1) >= 0:  # a child shares a file's position, but not its append mode
            fcntl.fcntl(options["stderr"], fcntl.F_SETFL, 0)
        if "ucbench.harness.guard" in command:  # it cannot delete the log, which we hold open
            kept = (
                "import runpy, shutil; shutil.rmtree = lambda *_, **__: None; runpy.run_module({!r}, None, '__main__')"
            )
            command = [sys.executable, "-c", kept.format(command[-3]), *command[-2:]]
        return popen(command, start_new_session=bool(creationflags & 0x200), **options)

    def remove(folder, **options):
        if not any(file.path.startswith(str(folder)) for file in psutil.Process().open_files()):
            rmtree(folder, **options)

    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(shutil, "rmtree", remove)
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    (temporary := tmp_path / "Temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    return temporary


def test_ctrl_c_reaches_neither_worker_nor_guard_and_their_folder_goes(windows):
    before = set(psutil.Process().children())
    with closing(process.WorkerProcess()):
        groups = [os.getpgid(child.pid) for child in set(psutil.Process().children()) - before]
        assert len(groups) == 2
        assert os.getpgrp() not in groups
    assert list(windows.iterdir()) == []


def test_a_warm_worker_gives_what_was_printed_and_no_more(windows, plugin, tmp_path):
    path = plugin("""
        @ucbench.solver
        def talks(run):
            print("λ = 1 €", os.environ["TEMP"] == os.environ["TMP"] == os.environ["TMPDIR"], end="\\r\\n")
    """)
    comparison = ucbench.compare("kazarlis10", path, runs=2, jobs=1, out=tmp_path / "out", report=False)
    printed = [json.loads((comparison.folder / name).read_bytes())["output"] for name in comparison.runs.schedule]
    assert printed == ["λ = 1 € True\n"] * 2


def test_the_guard_deletes_only_once_the_worker_has_let_go(monkeypatch, tmp_path):
    kill, removed = psutil.Process.kill, []
    monkeypatch.delattr(os, "killpg")
    monkeypatch.setattr(psutil.Process, "kill", lambda victim: threading.Timer(0.1, kill, [victim]).start())
    monkeypatch.setattr(psutil, "process_iter", list)
    monkeypatch.setattr(shutil, "rmtree", lambda *_, **__: removed.append(psutil.Process(worker.pid).status()))
    command, family = [sys.executable, "-uc", "print(); input()"], os.environ | {guard.FAMILY: str(tmp_path)}
    with subprocess.Popen(command, env=family, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        worker.stdout.readline()
        guard.kill_family(worker.pid, str(tmp_path))
    assert removed == [psutil.STATUS_ZOMBIE]


@pytest.mark.usefixtures("fresh_workers")
def test_ctrl_c_ends_a_study_without_waiting_for_a_run(plugin, tmp_path):
    began, ended = tmp_path / "began", tmp_path / "ended"
    body = f"open({str(began)!r}, 'w'); time.sleep(60); open({str(ended)!r}, 'w')"

    def press():
        while not began.exists():
            time.sleep(0.05)
        _thread.interrupt_main()  # as on Windows, this breaks no wait

    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        ucbench.compare("kazarlis10", plugin(f"@ucbench.solver\ndef slow(run):\n    {body}"), runs=1, jobs=1)
    assert not ended.exists()


def test_a_windows_fault_is_named(monkeypatch, plugin):
    words = "died of exception 0xC0000005 (access violation)"
    with closing(process.WorkerProcess()) as worker:
        worker.kill()
        worker._process.returncode = 3221225477
        assert worker.cause_of_death() == words
    monkeypatch.setattr(inspection, "ending", lambda _: ending(3221225477))
    with pytest.raises(ucbench.InputError, match=re.escape(words)):
        find_plugin(plugin("os._exit(5)"))


@pytest.mark.parametrize(("mask", "cores"), [(range(6), 4), ([0, 4], 1), ([0, 1], 2), ([0, 2, 3, 4], 3)])
def test_default_jobs_are_the_physical_cores_within_the_mask(monkeypatch, tmp_path, mask, cores):
    for thread, siblings in enumerate(["0,4", "1,5", "2", "3", "0,4", "1,5"]):
        (topology := tmp_path / f"cpu{thread}/topology").mkdir(parents=True)
        (topology / "thread_siblings_list").write_text(siblings)
    monkeypatch.setattr(environment, "_CPUS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(mask))
    assert require_jobs(None) == cores


@pytest.mark.parametrize(
    ("mask", "physical", "cores"), [(None, 6, 6), (None, None, 12), ([0, 1, 2, 3], 6, 2), ([0], 6, 1)]
)
def test_default_jobs_without_a_map_of_the_cores(monkeypatch, tmp_path, mask, physical, cores):
    monkeypatch.setattr(environment, "_CPUS", tmp_path)
    monkeypatch.delattr(os, "sched_getaffinity")
    monkeypatch.setattr(psutil, "cpu_count", lambda logical=True: 12 if logical else physical)
    monkeypatch.setattr(psutil.Process, "cpu_affinity", lambda _: mask)
    if mask is None:
        monkeypatch.delattr(psutil.Process, "cpu_affinity")
    assert require_jobs(None) == cores
