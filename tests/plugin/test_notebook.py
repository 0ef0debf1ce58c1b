"""In a real Jupyter kernel, which listens on 127.0.0.1 only."""

import contextlib
import json
import os
import re

import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

import ucbench
from tests.docs.examples import DOCS


@pytest.fixture
def notebook(tmp_path):
    """Starts a kernel, and gives a function that runs cells in it and returns what they print."""

    @contextlib.contextmanager
    def start():
        specifications = KernelSpecManager(kernel_dirs=[])  # this Python, whatever kernels are installed
        manager = KernelManager(ip="127.0.0.1", kernel_spec_manager=specifications)
        manager.start_kernel(cwd=tmp_path, env=os.environ | {"IPYTHONDIR": str(tmp_path / "ipython")})
        client = manager.client()

        def run(*cells):
            messages = []
            for cell in cells:
                reply = client.execute_interactive(cell, output_hook=messages.append, timeout=280)["content"]
                assert reply["status"] == "ok", "\n".join(reply["traceback"])
            return "".join(m["content"]["text"] for m in messages if m["content"].get("name") == "stdout").strip()

        try:
            client.start_channels()
            client.wait_for_ready(timeout=120)
            run("import numba, numpy as np, ucbench")
            yield run
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)

    return start


KERNEL = """
@ucbench.jit
def kernel(default=DEFAULT):
    return SCALAR, PAIR[1], ARRAY[1], len(TEXT), enclosing(), default, callee()
"""
CALLEE = "@numba.njit\ndef callee():\n    return deepest()"
DEEPEST = "@ucbench.jit\ndef deepest():\n    return DEEP * {}"
FACTORY = """
def make(held):
    def hold(value):
        nonlocal held
        held = value
    return ucbench.jit(lambda: held), hold
"""


def constants(n):
    plain = f"SCALAR, PAIR, ARRAY, TEXT, DEFAULT, DEEP = {n}, (0, {n}), np.array([0, {n}]), 'x' * {n}, {n}, {n}"
    return f"{plain}\nenclosing, hold = make({n})"


def test_a_kernel_follows_every_edit(notebook):
    with notebook() as run:
        expected = [1] * 7
        assert run(FACTORY, constants(1), KERNEL, CALLEE, DEEPEST.format(1), "print(*kernel())") == "1 1 1 1 1 1 1"
        for place, value, edit in [
            (0, 2, "SCALAR = 2"),
            (1, 2, "PAIR = (0, 2)"),
            (2, 2, "ARRAY = np.array([0, 2])"),
            (2, 3, "ARRAY[1] = 3"),
            (3, 2, "TEXT = 'xx'"),
            (4, 2, "enclosing, hold = make(2)"),
            (4, 3, "hold(3)"),
            (5, 2, f"DEFAULT = 2{KERNEL}"),
            (6, 2, "DEEP = 2"),
            (6, 6, DEEPEST.format(3)),
            (6, 7, f"{CALLEE} + 1"),
        ]:
            expected[place] = value
            assert run(f"{edit}\nprint(list(kernel()))") == str(expected), edit

        run("apply = ucbench.jit(lambda function: function())")
        assert run("for DEEP in (1, 2): print(apply(deepest))") == "3\n6"
        assert (
            run("code = deepest.overloads[()]; unrelated = 1; deepest(); print(deepest.overloads[()] is code)")
            == "True"
        )
        run("early = ucbench.jit(lambda: late())\ntry: early()\nexcept numba.TypingError: pass")
        assert run("late = ucbench.jit(lambda: 5)", "print(early())") == "5"

    with notebook() as run:
        assert run(FACTORY, constants(4), DEEPEST.format(2), CALLEE, KERNEL, "print(*kernel())") == "4 4 4 4 4 4 8"


SOLVER = """
@ucbench.jit
def commit(on):
    on[:] = True
    on[first_off():, :2] = False

@ucbench.jit
def first_off():
    return UNITS

@ucbench.solver(deterministic=True)
def mine(run):
    commit(on := np.empty(run.problem.shape, bool))
    run.submit(on)
"""
COSTS = """
print(ucbench.solve("kazarlis10", mine).cost, ucbench.solve("kazarlis10", mine, isolated=False).cost)
print(ucbench.compare("kazarlis10", [mine, "priority-list"], jobs=2, out="results", report=False).runs.cost[0])
"""


def test_a_solver_in_a_cell_is_run_again_after_an_edit(notebook):
    with notebook() as run:
        run(SOLVER)
        for units in (10, 8):
            on = [[unit < units or hour >= 2 for hour in range(24)] for unit in range(10)]
            cost = ucbench.check("kazarlis10", ucbench.dispatch("kazarlis10", on)).cost
            assert list(map(float, run(f"UNITS = {units}", COSTS).split())) == pytest.approx([cost] * 3, abs=0.01)


def test_the_manuals_notebook_runs_from_top_to_bottom(notebook, tmp_path):
    cells = json.loads((DOCS / "first-solver.ipynb").read_bytes())["cells"]
    with notebook() as run:
        run("%reset -f")
        printed = run(*("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"))
        assert run("print(comparison.summary.feasible.tolist())") == "[8, 8, 8]"
    assert re.search("Feasible: True.*Status: ok", printed, re.DOTALL)
    assert "windows" in (tmp_path / "results/report.html").read_text("utf-8")
