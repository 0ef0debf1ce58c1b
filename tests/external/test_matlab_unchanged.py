"""What public MATLAB optimisers do, and must be able to go on doing."""

import numpy as np
import pytest
from scipy import special, stats

import ucbench
from tests.support import solve_here
from ucbench.plugin.discovery import find_plugin

SAMPLING = "for k = 1:N * max_iter, fobj(rand(1, dim)); end"


@pytest.fixture
def solve(octave, tmp_path):
    def run(body, more="", max_evals=100, time_limit=None, **settings):
        (tmp_path / "mine.m").write_text(f"function mine(N, max_iter, lb, ub, dim, fobj{more})\n{body}\nend\n")
        budget = {"max_evals": max_evals, "time_limit": time_limit}
        return ucbench.solve("kazarlis10", tmp_path / "mine.m", settings={"population": 10} | settings, **budget)

    return run


BOX = "if isscalar(ub), lb = lb * ones(dim, 1); ub = ub * ones(dim, 1); end, box = [lb, ub];"
IN_THE_BOX = "box(:, 1) + (box(:, 2) - box(:, 1)) .* rand(dim, 1)"
EACH = "for k = 1:N * max_iter, fobj({}); end"
COUNTING = "fobj(rand(N, dim)); for used = N + 1:max_iter, fobj({}); end"
BOUNDS = {
    "any will do": (EACH.format("lb + rand(1, dim) .* (ub - lb)"), "1 240"),
    "it never moves": (EACH.format("ones(1, dim) / 2"), "1 240"),
    "rows make every point lb": (BOX + EACH.format(IN_THE_BOX), "1 1"),
    "rows make the later points lb": (f"{BOX} fobj(rand(N, dim)); {EACH.format(IN_THE_BOX)}", "1 1"),
    "rows make a point a matrix": (EACH.format("lb + rand(dim, 1) .* (ub - lb)"), "1 1"),
    "rows widen the box": (EACH.format("rand(dim, 1) .* (ub * ones(dim, 1))"), "1 1"),
    "only columns will do": ("box = [lb, ub]; lb(dim);" + EACH.format(IN_THE_BOX), "240 1"),
    "it counts evaluations, and rows fail": (COUNTING.format("lb + rand(1, dim) * (ub - lb)"), "1 1"),
    "it counts evaluations, and rows collapse": (BOX + COUNTING.format(IN_THE_BOX), "1 1"),
}


@pytest.mark.parametrize("habit", BOUNDS)
def test_the_bounds_come_in_the_shape_with_which_it_searches(solve, habit):
    body, shape = BOUNDS[habit]
    result = solve(f"fprintf('%d %d\\n', size(lb));\n{body}", population=30, max_evals=120)
    assert (result.status, result.evaluations, result.output) == ("ok", 120, f"{shape}\n")


def test_two_points_an_iteration_are_told_from_a_count_of_evaluations(solve):
    """Both ask for 20 more points when their second argument goes from 2 to 12."""
    iterating = "disp(max_iter), for k = 1:max_iter, fobj(rand(2, dim)); end"
    counting = "disp(max_iter), fobj(rand(N, dim)); for used = N:2 * N:max_iter - 1, fobj(rand(2 * N, dim)); end"
    assert [solve(body, max_evals=200).output for body in (iterating, counting)] == ["100\n", "200\n"]


def test_no_stand_in_changes_a_value(solve):
    body = """
    [counts, centres] = hist([1 1 2 3 3 3], 3); hist(1:9);
    assert(isequal(counts, [2 1 3]) && abs(centres(2) - 2) < 1e-12);
    saved = rng; first = [rand, randn]; rng(saved); assert(isequal(first, [rand, randn]));
    saved = rand('state'); first = rand; rand('state', saved); assert(first == rand);
    s = RandStream('mt19937ar', 'Seed', 3); RandStream.setGlobalStream(s);
    assert(isequal(size(rand(s, 2, 3)), size(randn(s, [2 3])), size(randi(s, 9, 2, 3))) && sum(randperm(s, 4)) == 10);
    """
    result = solve(body + SAMPLING)
    assert (result.status, result.note) == ("ok", "")


def test_a_function_that_returns_early_is_restarted_with_a_note(solve):
    result = solve("for k = 1:N * max_iter, if dim < 99 || k <= 10, fobj(rand(1, dim)); end, end")
    assert (result.evaluations, result.note) == (
        100,
        "it returned with budget left, and was restarted: 10 starts in all",
    )


def test_a_point_with_nan_is_dropped(solve):
    result = solve(f"assert(fobj(ub * NaN) > fobj(ub));\n{SAMPLING}")
    assert (result.status, result.note) == ("ok", "1 of its 100 points held NaN, and got the worst value")


def test_a_call_for_each_pair_of_agents_gets_its_iterations(solve):
    body = "disp(max_iter), for k = 1:max_iter, fobj(rand(N * (N - 1) / 2, dim)); end"
    assert solve(body, population=60, max_evals=4 * 1770).output == "4\n"
    assert "one iteration takes about 1770 evaluations" in solve(body, population=60).note


def test_a_function_that_needs_many_iterations_is_measured_too(solve):
    result = solve("disp(max_iter), assert(max_iter > 9); fobj(rand(2 * N * max_iter, dim));", max_evals=400)
    assert (result.output, result.note) == ("20\n", "")


def test_the_trials_are_off_the_clock_and_it_may_be_busy_when_the_time_ends(solve):
    busy = "began = tic; while toc(began) < {}, end"
    body = f"fobj(rand(N * max_iter, dim)); if dim < 99, {busy.format(0.8)}, else, {busy.format(60)}, end"
    result = solve(body, max_evals=None, time_limit=1)
    assert (result.status, result.clock_ended) == ("ok", True)
    assert result.trace[0][0] < 1


def test_further_arguments_are_settings(solve, tmp_path):
    body = f"if nargin < 8, weights = 7; end, disp([step, weights]);\n{SAMPLING}"
    assert solve(body, ", step, weights", step="0.5").output.split() == ["0.5000", "7.0000"]
    assert solve(body, ", step, weights", step=1, weights="[2, 3]").output.split() == ["1", "2", "3"]
    assert solve(body, ", step, weights").note.endswith("give it a value: --set mine.step=NUMBER.")
    assert "set step too" in solve(body, ", step, weights", weights=1).note
    with pytest.raises(ucbench.InputError, match="Did you mean 'step'"):
        solve(body, ", step, weights", stpe=1)
    swept = ucbench.compare("kazarlis10", tmp_path / "mine.m", settings={"mine.step": [1, 2]}, runs=1, max_evals=60)
    assert swept.runs.solver.tolist() == ["mine[step=1]", "mine[step=2]"]


def test_a_customary_function_may_ask_for_settings(solve):
    result = solve(f"uc = ucbench(); disp(uc.setting('step', 9));\n{SAMPLING}", step=2)
    assert (result.output, result.note, result.track) == ("2\n", "", "keys")


def test_a_line_that_lost_its_comment_sign_is_named(tmp_path):
    (tmp_path / "lost.m").write_text("% Title\nand more\nfunction lost(N, max_iter, lb, ub, dim, fobj)\nfobj(lb);\nend")
    with pytest.raises(ucbench.InputError, match="line 2: stands above the function"):
        find_plugin(tmp_path / "lost.m")


def test_a_demonstration_script_names_the_optimiser_that_it_calls(tmp_path):
    (tmp_path / "main.m").write_text("clear\nbest = Wolves(30, 500, -1, 1, 9, @sphere);\n")
    (tmp_path / "Wolves.m").write_text("function best = Wolves(N, T, lb, ub, dim, fobj)\nend\n")
    with pytest.raises(ucbench.InputError, match=r"never calls ucbench.*--solver .*Wolves\.m"):
        find_plugin(tmp_path / "main.m")


DRAWS = {
    "normrnd(2, 3, 1, n)": stats.norm(2, 3),
    "random('Normal', 2, 3, [1 n])": stats.norm(2, 3),
    "random('unif', 2, 5 * ones(1, n))": stats.uniform(2, 3),
    "unidrnd(6, 1, n)": stats.randint(1, 7),
    "exprnd(2, 1, n)": stats.expon(scale=2),
    "lognrnd(1, 0.5, 1, n)": stats.lognorm(0.5, scale=np.e),
    "raylrnd(2, 1, n)": stats.rayleigh(scale=2),
    "wblrnd(2, 3, 1, n)": stats.weibull_min(3, scale=2),
    "gamrnd(2, 3, 1, n)": stats.gamma(2, scale=3),
    "chi2rnd(3, 1, n)": stats.chi2(3),
    "trnd(1, 1, n)": stats.t(1),
    "betarnd(2, 5, 1, n)": stats.beta(2, 5),
    "poissrnd(3, 1, n)": stats.poisson(3),
    "binornd(5, 0.3, 1, n)": stats.binom(5, 0.3),
    "randsample(3, n, true, [1 2 1]) - 1": stats.binom(2, 0.5),
    "randsrc(1, n, [0 1; 0.8 0.2])": stats.bernoulli(0.2),
    "mvnrnd([1 2], [2 1; 1 3], n) * [1; 1]": stats.norm(3, 7**0.5),
    "lhsdesign(200, 20)": stats.uniform(),
    "geornd(0.3, 1, n)": stats.geom(0.3, loc=-1),
    "random('ev', 1, 2, 1, n)": stats.gumbel_l(1, 2),
    "frnd(3, 8, 1, n)": stats.f(3, 8),
    "wgn(1, n, 20)": stats.norm(0, 10),
    "randint(1, n, [2 7])": stats.randint(2, 8),
    "randint(1, n, 3)": stats.randint(0, 3),
    "datasample([4 5 6], n)": stats.randint(4, 7),
}
X = np.array([[-4, -0.5, 0], [0.25, 1, 7]])
VALUES = {
    "normr(X)": X / np.linalg.norm(X, axis=1, keepdims=True),
    "normc(X)": X / np.linalg.norm(X, axis=0),
    "norm(normr([0 0 0]))": 1,
    "tansig(X)": 2 * special.expit(2 * X) - 1,
    "logsig(X)": special.expit(X),
    "softmax(X)": special.softmax(X, axis=0),
    "[purelin(X), poslin(X)]": np.hstack([X, X.clip(0)]),
    "[hardlim(X), hardlims(X)]": [[0, 0, 1, -1, -1, 1], [1] * 6],
    "[satlin(X), satlins(X), clip(X, -2, 3)]": np.hstack([X.clip(0, 1), X.clip(-1, 1), X.clip(-2, 3)]),
    "radbas(X)": np.exp(-(X**2)),
    "heaviside(X)": np.heaviside(X, 0.5),
    "minmax(X)": [[-4, 0], [0.25, 7]],
    "sumsqr(X)": np.linalg.norm(X) ** 2,
    "[dist([0 0; 3 0], [3; 4]), dist([0 3; 0 4])]": [[5, 0, 5], [4, 5, 0]],
    "sigmf(X, [2 1])": stats.logistic(1, 0.5).cdf(X),
    "gaussmf(X, [2 1])": stats.norm(1, 2).pdf(X) / stats.norm(1, 2).pdf(1),
    "rms(X, 2)": np.linalg.norm(X, axis=1) / 3**0.5,
    "[geomean(X + 5); harmmean(X + 5)]": [stats.gmean(X + 5), stats.hmean(X + 5)],
    "[nansum([1 NaN 3]), nanmean([1 NaN 3]), nanmin([NaN 2 3]), nanmax([NaN 2 3])]": [4, 2, 2, 3],
    "wrapToPi(X)": np.angle(np.exp(1j * X)),
    "wrapTo2Pi([-1 0 2 * pi 7])": [2 * np.pi - 1, 0, 2 * np.pi, 7 - 2 * np.pi],
    "unifpdf(X, -1, 3)": stats.uniform(-1, 4).pdf(X),
    "exppdf(X, 2)": stats.expon(scale=2).pdf(X),
    "tpdf(X, 3)": stats.t(3).pdf(X),
    "sortrows(datasample(X, 2, 'Replace', false))": X,
}


def test_toolbox_functions_give_what_scipy_gives(octave, tmp_path):
    lines = [f"x = {draw}; dlmwrite('{tmp_path}/{k}.txt', x(:));" for k, draw in enumerate(DRAWS)]
    lines.append("X = [-4 -0.5 0; 0.25 1 7];")
    lines += [f"dlmwrite('{tmp_path}/value{k}.txt', {call}, 'precision', 17);" for k, call in enumerate(VALUES)]
    body = """
    X = [0 0; 3 4; 6 0];
    assert(pdist(X), [5 6 5], 1e-12); assert(squareform(pdist(X)), pdist2(X, X), 1e-12);
    assert(pdist2(X, [1 1], 'cityblock'), [2; 5; 6]); assert(squareform(squareform([5 6 7])), [5 6 7]);
    assert([normpdf(1, 0, 2), normcdf(1, 0, 2), norminv(0.9, 1, 2)], [0.1760327, 0.6914625, 3.5631031], 1e-6);
    assert(sort(randsample(4:6, 3)), 4:6);
    [values, places] = maxk([1 NaN 9 4], 2); assert([values, places], [9 4 3 4]); assert(mink([3; 1; 2], 2), [1; 2]);
    uc.evaluate(zeros(uc.shape));
    """
    (tmp_path / "mine.m").write_text("function mine(uc)\nn = 4000;\n" + "\n".join(lines) + body)
    result = solve_here("kazarlis10", tmp_path / "mine.m")
    assert result.status == "ok", result.note
    for k, (draw, law) in enumerate(DRAWS.items()):
        sample, points = np.loadtxt(tmp_path / f"{k}.txt"), law.ppf(np.linspace(0.05, 0.95, 19))
        assert (sample[:, None] <= points).mean(axis=0) == pytest.approx(law.cdf(points), abs=0.035), draw
    for k, (call, expected) in enumerate(VALUES.items()):
        assert np.loadtxt(tmp_path / f"value{k}.txt", delimiter=",") == pytest.approx(np.array(expected)), call
