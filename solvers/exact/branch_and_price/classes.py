"""Classes of like units, nested from single units up to the whole fleet."""

import numpy as np
from scipy import sparse

import ucbench

from ...shared.arrays import Floats, Ints

_SIZE_COUNTS = 5.0  # times as much as the other traits


class Classes:
    """Each class is split in two at the gap between its units that is widest, and not too near an end."""

    def __init__(self, problem: ucbench.Problem) -> None:
        size = np.maximum(problem.p_max, 1e-3)
        price = np.log(np.abs(problem.full_load_price).clip(1e-9, 1e9))
        traits = np.array(
            [_SIZE_COUNTS * np.log(size), price, problem.p_min / size, 0.1 * np.log(problem.timing.min_up)]
        )
        classes = [np.arange(len(size))]
        for members in classes:  # it grows
            if len(members) > 1:
                classes += _halves(members, traits[:, members])
        self.members = [tuple(sorted(members.tolist())) for members in classes]
        starts = np.cumsum([0, *map(len, classes)])
        self._matrix = sparse.csr_array((np.ones(starts[-1]), np.concatenate(classes), starts))
        # A count matters if its units are large, and so alike that a small one cannot make up the number.
        self.weight = np.array(
            [size[members].mean() * size[members].min() / size[members].max() for members in classes]
        )

    def counts(self, usage: Floats) -> Floats:
        """(classes, periods)"""
        return np.asarray(self._matrix @ usage)


def _halves(members: Ints, traits: Floats) -> list[Ints]:
    below = np.arange(1, len(members))
    gaps = (np.diff(np.sort(traits)) + 1e-9) * np.sqrt(below * below[::-1])
    trait, cut = np.unravel_index(gaps.argmax(), gaps.shape)
    return np.split(members[np.argsort(traits[trait], kind="stable")], [int(cut) + 1])
