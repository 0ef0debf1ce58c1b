"""Which cells of a commitment a dive may change."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...shared.arrays import Bools, Floats

_WINDOW = 6, 32  # periods, but at most two thirds of the horizon
_BLENDS = 20
_MARGIN = 3  # periods to either side of a difference


def window(rng: np.random.Generator, shape: tuple[int, int], lengths: tuple[int, int] = _WINDOW) -> Bools:
    """All units, for some hours."""
    periods = shape[1]
    longest = min(lengths[1], -(-2 * periods // 3))
    length = int(rng.integers(min(lengths[0], -(-longest // 4)), longest + 1))
    first = int(rng.integers(-(length // 2), periods - length // 2))
    free = np.zeros(shape, bool)
    free[:, max(first, 0) : first + length] = True
    return free


def differences(one: Bools, other: Bools | Floats, margin: int = _MARGIN) -> Bools:
    """Where a good commitment differs from another or from a dual's usage, and just around."""
    padded = np.pad(np.abs(one.astype(float) - other) > 1e-3, ((0, 0), (margin, margin)))
    return np.asarray(sliding_window_view(padded, 2 * margin + 1, axis=1).any(axis=2))


def blends(one: Bools, other: Bools, rng: np.random.Generator) -> Bools:
    """Commitments between two: with the units of both, or with each one's for some of the hours."""
    periods = one.shape[1]
    first, length = rng.integers(periods, size=(2, _BLENDS, 1, 1))
    hours = (np.arange(periods) - first) % periods <= length
    return np.unique([one | other, *np.where(hours, one, other)], axis=0)
