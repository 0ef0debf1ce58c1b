"""What a study says while it runs."""

import pytest

import ucbench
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
