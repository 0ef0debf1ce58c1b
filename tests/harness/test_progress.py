"""What a study says while it runs."""

from types import SimpleNamespace

import pytest

import ucbench
from ucbench.harness import progress
from ucbench.harness.forecast import Forecast, Job
from ucbench.harness.progress import in_words
from ucbench.plugin.budget import Budget

COUNTED, TIMED = Budget(max_evals=100), Budget(time_limit=10)


def test_the_forecast_goes_by_method_and_size():
    small, large, other = Job("a", 100, COUNTED), Job("a", 1000, COUNTED), Job("b", 100, COUNTED)
    forecast = Forecast()
    forecast.expect([small, small, large, other, other])
    assert forecast.seconds_left() is None
    forecast.finish(small, 2, False)
    assert forecast.seconds_left() == 2 + 20 + 2 * 2
    forecast.finish(other, 7, False)
    assert forecast.seconds_left() == 2 + 20 + 7


def test_a_timed_run_takes_its_limit_whatever_its_size():
    forecast = Forecast()
    forecast.expect([Job("a", 1000, TIMED), Job("a", 10, TIMED), Job("b", 10, TIMED)])
    assert forecast.seconds_left() == 30
    forecast.finish(Job("a", 1000, TIMED), 10, True)
    assert forecast.seconds_left() == 20


@pytest.mark.parametrize(
    ("seconds", "words"), [(3, ""), (44, "about 40 s left"), (600, "about 10 min left"), (9000, "about 2.5 h left")]
)
def test_the_time_in_words(seconds, words):
    assert in_words(seconds) == words


@pytest.mark.parametrize(
    ("start_up", "on_the_clock", "pace", "left"),
    [(600, 4, 4, "67 min"), (0, 0.01, 4, "7 min"), (0, 40, 4, "67 min")],
    ids=["a long compilation", "time between short runs", "a cluster"],
)
def test_the_time_left_follows_the_pace(start_up, on_the_clock, pace, left, monkeypatch):
    """Ten small runs are done, and a hundred of ten times their size are due."""
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(progress, "time", clock)
    row = SimpleNamespace(method="a", budget=COUNTED)
    small, large = SimpleNamespace(shape=(10, 24)), SimpleNamespace(shape=(100, 24))
    shown = progress.Progress()
    shown.expect([(row, small)] * 10 + [(row, large)] * 100, jobs=1)
    for number in range(1, 11):
        clock.monotonic = lambda now=start_up + number * pace: now
        shown.finish(row, SimpleNamespace(problem=small, seconds=on_the_clock, clock_ended=False))
    assert in_words(shown._seconds_left(clock.monotonic())) == f"about {left} left"


def test_reused_runs_are_counted_apart_and_a_long_study_tells_its_time(tmp_path, capsys):
    def said(runs):
        ucbench.compare("four-unit-wood", "random", runs=runs, max_evals=2, out=tmp_path, report=False, jobs=1)
        return capsys.readouterr().err

    assert "reused" not in said(2)
    more = said(3)
    assert "Runs reused from the folder: 2." in more
    assert "Runs finished: 1 of 1" in more
    again = said(3)
    assert ("Runs reused from the folder: 3." in again, "finished" in again) == (True, False)

    ucbench.compare("four-unit-wood", "no-search", time_limit=600)
    assert "Runs finished: 0 of 1, about 10 min left" in capsys.readouterr().err
