"""MATLAB files as solvers, under Octave."""

import os
import re
import shutil
import textwrap
from pathlib import Path

import pytest

import ucbench
from tests.support import case, fig1_commitment, solve_here, store, unit
from ucbench.plugin.discovery import find_plugin
from ucbench.plugin.external import matlab

HEADER = "function [curve, best] = mine(N, max_iter, lb, ub, dim, fobj)\n"
SAMPLING = """
for k = 1:N, fobj(lb + rand(1, dim) .* (ub - lb)); end
for iteration = 1:max_iter
    for k = 1:N, fobj(0.5 + randn(dim, 1)); end
end
"""


@pytest.fixture
def write(tmp_path):
    def file(body, name="mine.m", header=HEADER):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_text(header + textwrap.dedent(body))
        return path

    return file


def solve(path, case="kazarlis10", **options):
    return ucbench.solve(case, path, **{"max_evals": 100, "settings": {"population": 10}} | options)


@pytest.mark.parametrize(
    "reseeding", ["", "rng('shuffle');", "rng(0); rand('state', sum(100*clock)); randn('seed', 1)"]
)
def test_the_same_seed_gives_the_same_result(octave, write, reseeding):
    first, again, other = (solve(write(reseeding + SAMPLING), "kazarlis20", seed=seed) for seed in (1, 1, 2))
    assert (first.status, first.evaluations, first.encoding) == ("ok", 100, "keys")
    assert [point[1:] for point in first.trace] == [point[1:] for point in again.trace]
    assert first.cost != other.cost


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (SAMPLING, 19),
        ("for k = 1:max_iter, fobj(rand(2 * N, dim)); end", 10),
        ("used = 0; while used < max_iter, fobj(rand(dim, N)); used = used + N; end", 200),
    ],
    ids=["N an iteration", "2N an iteration", "it counts evaluations"],
)
def test_max_iter_follows_from_the_budget(octave, write, body, expected):
    result = solve(write(f"fprintf('%d %d\\n', N, max_iter);\n{body}"), max_evals=200)
    assert (result.output, result.evaluations) == (f"10 {expected}\n", 200)


def test_a_time_limit_is_used_up_and_start_up_is_free(octave, write, tmp_path):
    (slow := tmp_path / "slow-octave").write_text('#!/bin/sh\nsleep 2\nexec octave "$@"\n')
    slow.chmod(0o755)
    result = solve(write(SAMPLING), max_evals=None, time_limit=1.5, settings={"interpreter": str(slow)})
    assert (result.status, result.clock_ended) == ("ok", True)


def test_rows_columns_and_matrices_get_values_in_their_own_shape(octave, write):
    body = """
    X = rand(3, dim);
    values = [fobj(X(1, :)); fobj(X(2, :)'); feval(fobj, complex(X(3, :), 1))];
    if dim == 240, disp([isequal(fobj(X), values), isequal(fobj(X'), values'), fobj(X(1, :) > 0.5) == values(1)]), end
    """
    assert solve(write(body)).output.split() == ["1", "1", "1"]


def test_bounds_are_scalars_for_a_function_that_needs_that(octave, write):
    body = "for k = 1:N * max_iter\n  for j = 1:dim, x(j) = lb + rand * (ub - lb); end\n  fobj(x);\nend"
    result = solve(write(body), settings={"encoding": "cycles"})
    assert (result.status, result.evaluations, result.encoding) == ("ok", 100, "cycles")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16", "gbk"])
def test_it_may_print_plot_and_be_saved_on_windows(octave, tmp_path, encoding):
    source = f"""% {"灰狼" if encoding == "gbk" else "Müller’s code"}
    function [a, b] = Other(N, ... the population
        max_iter, lb, ub, dim, fobj)
    clc; close all; h = figure('Name', 'x'); hold on
    {SAMPLING.replace("1:max_iter", "1:max_iter, p = semilogy(1:3); set(p, 'Color', 'r'); ax = gca; ax.Box = 1;")}
    s = get(0, 'ScreenSize'); s(3); fclose('all'); RandStream.setGlobalStream(RandStream('mt19937ar'));
    drawnow; pause; unifrnd(0, 1, [1 2]); disp('done')
    """  # noqa: RUF001
    (path := tmp_path / "Other (1).M").write_bytes(source.replace("\n", "\r\n").encode(encoding))
    result = solve(path)
    assert (result.status, result.evaluations, result.output) == ("ok", 100, "done\n")


def test_helpers_are_found_hashed_and_kept(octave, write, tmp_path):
    path = write("% unused is not called\naddpath('lib');\nfor k = 1:N * max_iter, fobj(first(dim)); end")
    write("function x = first(dim)\nx = second(dim) * load('scale.txt');", "first.m", "")
    write("1", "scale.txt", "")
    write("function x = second(dim)\nx = rand(1, dim);", "lib/second.m", "")
    digest = find_plugin(path).origin.digest
    write("disp(1)", "unused.m", "")
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert find_plugin(path).origin.digest == digest
    first = ucbench.compare("kazarlis20", path, runs=2, max_evals=60, out=tmp_path / "one", report=False).runs
    write("function x = second(dim)\nx = randn(1, dim);", "lib/second.m", "")
    assert find_plugin(path).origin.digest != digest
    shutil.rmtree(tmp_path / "lib")
    again = ucbench.compare(study=tmp_path / "one/study.toml", out=tmp_path / "two", report=False).runs
    assert set(first.status) == {"ok"}
    assert again[["cost", "schedule"]].equals(first[["cost", "schedule"]])


@pytest.mark.parametrize(
    ("body", "note"),
    [
        ("fobj(ub);\nhelper(1);", r"^helper\.m, line 3: 'missing' undefined"),
        ("fobj(ub);\nx = (1 + ;", r"parse error near line 3 of file mine\.m"),
        ("fobj(ub);\nfobj([1 2 3]);", r"^mine\.m, line 3: fobj takes points of 240 values"),
        ("fobj(ub);\n[cost, detail] = fobj(ub);", r"^mine\.m, line 3: fobj gives one value"),
        ("fobj(ub);\nkeyboard", r"^mine\.m, line 3: keyboard waits for a person[^;]*$"),
        ("x = initialization(N, dim);", r"^mine\.m, line 2: .*If initialization\.m came with the algorithm"),
        ("x = evrnd(0, 1); kmeans(x, 2); no_such();", "apt install octave-statistics"),
        ("[x, y] = stairs(1:3);", "line 2: stairs draws nothing here"),
        ("exit(4)", "exited with status 4"),
    ],
)
def test_an_error_shows_octaves_message_with_file_and_line(octave, write, body, note):
    write("function helper(x)\n\ny = missing + x;", "helper.m", "")
    result = solve(write(body))
    assert result.status == "crashed"
    assert re.search(note, result.note)


def test_the_trials_leave_nothing_behind(octave, write):
    body = f"""
    persistent mine_before
    global anyones_before
    disp([isempty(mine_before), isempty(anyones_before), remembers(), exist('state.mat', 'file') == 0])
    mine_before = 1; anyones_before = 1; save('state.mat', 'dim');
    {SAMPLING}"""
    write("function fresh = remembers\npersistent seen\nfresh = isempty(seen); seen = 1;", "remembers.m", "")
    assert solve(write(body)).output.split() == ["1"] * 4


def test_a_square_batch_is_read_as_the_function_means_it(octave, write):
    body = "X = 24 * rand(dim, N); values = fobj(X); disp(values(2) == fobj(X(:, 2)))"
    assert solve(write(body), settings={"population": 50, "encoding": "cycles"}).output == "1\n"


def test_calls_that_grow_with_the_dimension_and_failed_trials(octave, write):
    growing = solve(write("disp(max_iter), for k = 1:max_iter, fobj(rand(dim)); end"), max_evals=960)
    assert growing.output == "4\n"
    assert "assumes N evaluations" in solve(write(f"lb(100);{SAMPLING}")).note


def test_helpers_in_other_folders_are_hashed_and_come_before_our_stand_ins(octave, write, tmp_path):
    body = f"addpath('my utils', '../up', '{tmp_path}/far'); disp(near() + up() + area()); fobj(ub);"
    path = write(body, "home/call.m", "function call(N, T, lb, ub, dim, fobj, options)\n")
    digests = set()
    for name, value in ("home/my utils/near", 1), ("up/up", 2), ("far/area", 9), ("far/area", 4):
        write(f"function x = {Path(name).name}\nx = {value};", f"{name}.m", "")
        digests.add(find_plugin(path).origin.digest)
    assert (len(digests), solve(path).output.splitlines()[-1]) == (4, "7")


def test_a_hang_is_killed_and_an_endless_search_is_ended(octave, write):
    assert solve(write("while dim == 240, end"), time_limit=0.5).status == "timeout"
    result = solve(write("while true\n  try, fobj(rand(1, dim)); catch, if dim < 240, error('x'); end, end\nend"))
    assert (result.status, result.evaluations) == ("ok", 100)


@pytest.mark.parametrize(
    "header", ["function mine(uc)\n", "clear all; clc\nuc = ucbench();\n"], ids=["function", "script"]
)
def test_the_client_gives_the_data_and_takes_schedules(octave, write, header):
    rows = "; ".join(" ".join(map(str, row)) for row in fig1_commitment().astype(int))
    body = f"""
    best = [{rows}];
    p = uc.problem;
    assert(isequal([p.units, p.periods, p.demand(2), p.p_max(3), p.priority(1)], [10, 24, 750, 130, 1]));
    assert(isequal(p.startup_costs(3, :), [550, 1100]) && isequal(size(p.renewable_max), [0, 24]));
    [costs, violations, scored] = uc.evaluate(cat(3, 0 * best, best), false);
    assert(violations(1) > 0 && violations(2) == 0 && isequal(scored(:, :, 2), best > 0));
    [~, mended] = uc.evaluate(0 * best);
    [feasible, cost] = uc.submit(best);
    [fobj, lb, ub, dim] = uc.objective();
    assert(mended == 0 && feasible && abs(cost - costs(2)) < 1e-6 && ~uc.submit(best, 0 * best));
    assert(fobj(reshape(best', 1, dim)) == costs(2) && uc.setting('rate', 9) == 2 && uc.setting('other', 9) == 9);
    uc.charge(4); uc.bound(5e5);
    [seconds, evaluations] = uc.budget();
    assert(seconds == Inf && evaluations == 90);
    """
    result = solve(write(body, header=header), settings={"rate": 2})
    assert (result.note, round(result.cost, 2), result.lower_bound) == ("", 563_937.69, 500_000)


def test_the_client_gives_the_parts_data_and_takes_a_whole_schedule(octave, write):
    data = case([10, 110], A=unit()) | {"storage": {"S": store(level_t0=0), "T": store(capacity=20)}}
    body = """
    assert(isfield(uc.problem, 'capacity') && ~isfield(uc.problem, 'surplus_cost'));
    assert(isequal(uc.problem.capacity, [40; 20]));
    uc.supports('storage');
    [feasible, cost] = uc.submit([1 1], [20 100], [10 0; 0 0; 0 10; 0 0]);
    assert(feasible && cost == 250);
    uc.bound(200);
    """
    result = solve(write(body, header="function mine(uc)\n"), data, settings={})
    assert (result.note, result.cost, result.lower_bound) == ("", 250, 200)


def test_the_examples_work_as_their_readme_says(octave, readme):
    printed = readme("octave")
    assert "All checks passed" in printed and "WARN" not in printed
    assert len(re.findall(r"(?m)^my_own( +keys|_bits +commitments) +full .* 2 ", printed)) == 2


def test_the_client_has_no_syntax_that_only_octave_knows():
    files = list(matlab._CLIENT.rglob("*.m"))
    code = "\n".join(re.sub(r"'[^'\n]*'|%.*", "", file.read_text()) for file in files)
    assert len(files) > 5
    assert (
        re.findall(r'[#"!]|[-+*/]=|\+\+|\bend(?:if|for|while|function|_try_catch)\b|\b(?:printf|puts|fflush)\b', code)
        == []
    )


def test_matlab_is_started_in_batch_mode(write, tmp_path):
    (fake := tmp_path / "matlab").write_text('#!/bin/sh\necho "$@"\nexit 1\n')
    fake.chmod(0o755)
    assert "-batch ucbench_main(" in solve(write(SAMPLING), settings={"interpreter": str(fake)}).output


def test_a_missing_octave_says_how_to_install_it(write, cli, tmp_path):
    done = cli("compare", "--solver", write(SAMPLING), env=os.environ | {"PATH": str(tmp_path)})
    assert (done.returncode, done.stdout) == (2, "")
    assert "apt install octave" in done.stderr


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("function x = mine(fobj, dim, lb, ub, N, T)", r"takes \(fobj, dim, lb, ub, N, T\), not NAME\(N, max_iter"),
        ("function mine(Max_iter, N, lb, ub, dim, fobj)", "not NAME"),
        ("function mine(epochs, N, lb, ub, dim, fobj)", r"`mine\(max_iter, N, lb, ub, dim, fobj\);` as its body"),
        ("function mine(rounds, N, lb, ub, dim, fobj)", "not NAME"),
        ("clear\ncost = @(x) sum(x .^ 2);\n", "mine.m, line 2: it sets a function of its own, and never calls ucbench"),
        ("function mine(N, T, ub, lb, dim, fobj)", "not NAME"),
        ("function mine(N, T, dim, lb, ub, fobj)", "not NAME"),
        ("function mine(problem, options)", "run a small file beside it"),
        ("% nothing\n", "holds no code"),
    ],
)
def test_other_signatures_are_refused_with_a_way_on(write, source, complaint):
    with pytest.raises(ucbench.InputError, match=complaint):
        solve(write(source, header=""))


def test_a_single_letter_yields_to_a_fuller_name(write):
    source = "function mine(pop, M, c, d, dim, fobj)\nfor k = 1:M\n fobj(c + (d - c) .* (rands(1, dim) + 1) / 2);\nend"
    assert solve(write(source, header="")).status == "ok"


@pytest.mark.parametrize(
    ("use", "track"),
    [
        ("p.cells = p.units * p.periods; assert(p.cells == prod(uc.shape) && isfield(p, 'demand'));", "commitments"),
        ("if uc.setting('peek', 0), disp(p.demand); end  % p.p_max", "commitments"),
        ("assert(p.demand(end) == 800 && isequal(size(p.p_max(2:end, :)), [9 1]));", "open"),
        ("name = ['p_' 'min']; assert(p.(name)(1) == 150 && getfield(p, name, {2}) == 150);", "open"),
        ("p.demand(1) = 5; assert(isequal(p.demand(1:2), [5 750]) && uc.problem.demand(1) == 700);", "open"),
        ("assert(isstruct(p) && numel(struct2cell(p)) == numel(fieldnames(p)));", "open"),
        ("uc.charge(1);", "open"),
        ("fobj = uc.objective();", "open"),
    ],
)
def test_the_track_is_what_the_file_used(use, track, tmp_path):
    (tmp_path / "mine.m").write_text(f"function mine(uc)\np = uc.problem;\n{use}\nuc.evaluate(zeros(p.units, 24));\n")
    result = solve_here("kazarlis10", tmp_path / "mine.m")
    assert (result.status, result.track) == ("ok", track), result.note
