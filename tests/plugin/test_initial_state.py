"""No run sees what an earlier one left in its plugin's variables."""

import sys

import pytest

import ucbench
from ucbench.plugin.initial_state import InitialState
from ucbench.plugin.origins import run_file

HEADER = "import collections, dataclasses, functools, itertools, random, types\nimport numpy as np\nimport ucbench\n"

# What is made on import, and an expression that changes it and tells what it was.
MEMORIES = {
    "a number": ("n = 0\ndef use():\n    global n\n    n += 1\n    return n", "use()"),
    "a new global": ("", "(len(globals()), globals().update({str(len(globals())): 1}))"),
    "a nested list": ("best = {'a': [[1]]}", "(best['a'][0].append(2), len(best['a'][0]))"),
    "a set": ("seen = set()", "(seen.add(len(seen)), len(seen))"),
    "a deque": ("tabu = collections.deque([1], 5)", "(tabu.append(1), len(tabu))"),
    "a counter": ("calls = collections.Counter(a=1)", "(calls.update('a'), calls['a'])"),
    "an array": ("elite = np.zeros(3)", "np.add(elite, 1, out=elite).sum()"),
    "a class attribute": ("class A:\n    n = 0", "(setattr(A, 'n', A.n + 1), A.n)"),
    "a base's list": ("class A:\n    xs = []\nclass B(A): pass\nb = B()\ndel A, B", "(b.xs.append(1), len(b.xs))"),
    "a slot": (
        "@dataclasses.dataclass(slots=True)\nclass A:\n    n: int\na = A(0)",
        "(setattr(a, 'n', a.n + 1), a.n)",
    ),
    "a namespace": ("s = types.SimpleNamespace(n=0)", "(setattr(s, 'n', s.n + 1), s.n)"),
    "a default": ("def f(xs=[]):\n    xs.append(1)\n    return len(xs)", "f()"),
    "a function's attribute": ("def f(): pass\nf.n = 0", "(setattr(f, 'n', f.n + 1), f.n)"),
    "a closure": (
        "def make(n):\n def f():\n  nonlocal n\n  n += 1\n  return n\n return f\nf = make(0)",
        "f()",
    ),
    "a partial": ("add = functools.partial(lambda xs: xs.append(1) or len(xs), [])", "add()"),
    "a cache": ("f = functools.cache(lambda: 1)", "(f(), f.cache_info().hits)"),
    "a generator of NumPy's": ("rng = np.random.default_rng(1)", "rng.random()"),
    "an old generator of NumPy's": ("rng = np.random.RandomState(1)", "rng.randn()"),
    "a generator of Python's": ("rng = random.Random(1)", "rng.random()"),
}


def loaded(tmp_path, monkeypatch, setup, use):
    source = f"{HEADER}{setup}\n@ucbench.solver\ndef solve(run):\n    return {use}\n"
    monkeypatch.setattr("ucbench.plugin.initial_state.is_library", lambda file: tmp_path not in file.parents)
    monkeypatch.setitem(sys.modules, "ucbench_plugin_memory", None)
    solver = run_file(tmp_path / "memory.py", source.encode()).solve
    return solver.function, InitialState(solver)


@pytest.mark.parametrize("memory", MEMORIES)
def test_it_is_put_back(memory, tmp_path, monkeypatch):
    use, state = loaded(tmp_path, monkeypatch, *MEMORIES[memory])
    first = use(None)
    assert use(None) != first
    for _ in range(2):
        assert state.restore()
        assert use(None) == first


@pytest.mark.parametrize("setup", ["ids = iter(range(9))", "ids = (k for k in range(9))"])
def test_what_cannot_be_put_back_needs_a_new_process(setup, tmp_path, monkeypatch):
    use, state = loaded(tmp_path, monkeypatch, setup, "next(ids)")
    use(None)
    assert not state.restore()


def test_in_a_study_the_runs_share_a_process_and_an_import_but_no_memory(plugin, tmp_path):
    plugin("early = []", "neighbour.py")
    plugin("late = []", "lazy.py")
    path = plugin("""
        import logging, pathlib
        import neighbour
        import pandas as pd

        IMPORT, TABLE, HERE, LOG = time.time_ns(), pd.DataFrame({"a": [1]}), pathlib.Path(__file__), logging.getLogger()
        own = []

        @ucbench.solver
        def remembers(run):
            import lazy
            for memory in (own, neighbour.early, lazy.late):
                memory.append(TABLE.a.sum())
            run.note(f"{len(own)} {len(neighbour.early)} {len(lazy.late)} {os.getpid()} {IMPORT}")
    """)
    memory = []

    @ucbench.solver
    def in_a_notebook(run):
        memory.append(1)
        run.note(len(memory))

    notes = ucbench.compare("kazarlis10", [path, in_a_notebook], runs=3, jobs=1).runs.note
    notes = notes.str.removeprefix("it offered no schedule; ")
    assert notes[:3].nunique() == 1
    assert (notes[0][:5], notes[3:].tolist()) == ("1 1 1", ["1"] * 3)
