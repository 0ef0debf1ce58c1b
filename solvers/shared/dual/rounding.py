"""From how much each unit runs in the dual, between 0 and 1, to commitments."""

import numpy as np

from ..arrays import Bools, Floats


def rounded(usage: Floats, attempt: int) -> Bools:
    """Round at a threshold from the golden-ratio sequence, which spreads evenly without a random generator."""
    return np.asarray(usage > max(attempt * (5**0.5 - 1) / 2 % 1, 1e-6))
