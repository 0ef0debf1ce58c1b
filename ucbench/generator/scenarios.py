"""Scenarios from a stated error of the forecast."""

import re

import numpy as np

from ucbench.errors import InputError
from ucbench.problem.arrays import Floats

_DIGITS = 5  # of the largest sample; more would only make the file longer


def random_scenarios(rng: np.random.Generator, forecast: Floats, count: int, error: str, correlation: float) -> Floats:
    """Normal errors with this deviation in every period, and this correlation between neighbouring periods."""
    if not -1 <= correlation <= 1:
        raise InputError(f"--correlation lies from -1 to 1, not {correlation:g}.")
    errors = rng.standard_normal((count, len(forecast)))
    for t in range(1, len(forecast)):
        errors[:, t] = correlation * errors[:, t - 1] + (1 - correlation**2) ** 0.5 * errors[:, t]
    samples = np.maximum(forecast + errors * _deviation(error, forecast), 0)
    return np.asarray(samples.round(_DIGITS - int(np.log10(samples.max() or 1))))


def _deviation(error: str, forecast: Floats) -> Floats:
    if not (match := re.fullmatch(r"(\d{1,15}(?:\.\d*)?|\.\d+)\s*(%|MW)", error.strip(), re.IGNORECASE)):
        raise InputError(f"An error is a share of the forecast, as in 5%, or an amount, as in 30MW; not {error!r}.")
    return forecast * float(match[1]) / 100 if match[2] == "%" else np.full(len(forecast), float(match[1]))
