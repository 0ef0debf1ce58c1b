"""A run as a plain function of a point in a box, which is what most optimisers want."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ucbench.encodings.cells import Keys, Sigmoid
from ucbench.encodings.cycles import Cycles
from ucbench.encodings.decoder import ENCODINGS, Decoder, Encoding
from ucbench.encodings.prices import Prices
from ucbench.errors import InputError, StaysHere, suggestion
from ucbench.evaluation.scoring.scorer import Evaluation, FrontEvaluation
from ucbench.problem.arrays import Bools, Floats, frozen
from ucbench.problem.capacity import dearest
from ucbench.problem.problem import Problem

_WORST = 1e100  # behind everything else, and its square is finite too
_CELLS_AT_A_TIME = 100_000  # decoding can be slow, so the budget is looked at in between


class Scoring(NamedTuple):
    """What an objective needs of its run."""

    evaluate: Callable[[Bools], Evaluation]
    pay_for_nan: Callable[[], None]
    is_over: Callable[[], bool]
    see_points: Callable[[Floats], None]


class Objective:
    """From `run.objective`. One point gives a float, and a (batch, dimension) array a vector. Lower is better.

    A feasible schedule's value is its cost. An infeasible one's is above every cost, and grows with its violation.
    A point with NaN costs an evaluation, and gets the worst value of all.
    """

    dimension: int
    lower: Floats  #: (dimension,)
    upper: Floats

    def __init__(self, problem: Problem, decoder: Decoder, scoring: Scoring) -> None:
        self.dimension = decoder.dimension
        self.lower, self.upper = (frozen(np.full(self.dimension, bound)) for bound in decoder.bounds)
        self._decode = decoder.decode
        self._scoring = scoring
        self._ceiling = dearest(problem)
        self._of_a_point: tuple[int, ...] = ()  # the shape of its value
        self._at_a_time = max(_CELLS_AT_A_TIME // math.prod(problem.shape), 1)

    def __call__(self, x: ArrayLike) -> Any:
        points = self._checked(x)
        self._scoring.see_points(points if points.ndim == 2 else points[None])
        if np.count_nonzero(np.isnan(points)):
            values = self._values_despite_nan(np.atleast_2d(points))
            if points.ndim == 2:
                return values
            return values[0] if self._of_a_point else values.item()
        return self._values(points) if points.ndim == 2 else self._value(points)

    def __copy__(self) -> "Objective":
        return self

    def __deepcopy__(self, _: object) -> "Objective":
        return self  # libraries copy their problems, and a copy would have a budget of its own

    def __reduce__(self) -> NoReturn:
        raise StaysHere

    def _value(self, point: Floats) -> Any:
        costs, violations, _ = self._scoring.evaluate(self._decode(point[None]))
        violation = violations.item()
        return min(self._ceiling * (1 + violation), _WORST) if violation else costs.item()

    def _some_values(self, points: Floats) -> Floats:
        costs, violations, _ = self._scoring.evaluate(self._decode(points))
        return np.where(violations > 0, np.minimum(self._ceiling * (1 + violations), _WORST), costs)

    def _values(self, points: Floats) -> Floats:
        values = np.full((len(points), *self._of_a_point), _WORST)
        for first in range(0, len(points), self._at_a_time):
            if first and self._scoring.is_over():
                break
            part = slice(first, first + self._at_a_time)
            values[part] = self._some_values(points[part])
        return values

    def _values_despite_nan(self, points: Floats) -> Floats:
        """Row by row, so that the budget ends where it would. An optimiser drops a point with the worst value."""
        values = np.full((len(points), *self._of_a_point), _WORST)
        for row, point in enumerate(points):
            if row and self._scoring.is_over():
                break
            if np.isnan(point).any():
                self._scoring.pay_for_nan()
            else:
                values[row] = self(point)
        return values

    def _checked(self, x: ArrayLike) -> Floats:
        given = np.asarray(x)
        if given.dtype.kind not in "fiub":
            raise InputError(f"The objective takes real numbers, not values of the type {given.dtype}.")
        if not 0 < given.ndim < 3 or given.shape[-1] != self.dimension:
            is_transposed = given.ndim == 2 and len(given) == self.dimension
            hint = " Transpose it: points are rows." if is_transposed else ""
            raise InputError(
                f"The objective takes an array of shape ({self.dimension},) or (batch, {self.dimension}), "
                f"not {given.shape}.{hint}"
            )
        return np.ascontiguousarray(given, float)


class FrontObjective(Objective):
    """With two objectives. The last coordinate is the weight, from 0 to 1, and each point gives its cost and tonnes.

    One point gives two values, and a batch a row of two for each. An infeasible point is worse in both than any other.
    """

    def __init__(
        self, problem: Problem, decoder: Decoder, scoring: Scoring, weigh: Callable[[Bools, Floats], FrontEvaluation]
    ) -> None:
        super().__init__(problem, decoder, scoring)
        assert problem.emissions
        self.dimension += 1
        self.lower, self.upper = frozen(np.append(self.lower, 0.0)), frozen(np.append(self.upper, 1.0))
        self._weigh, self._ceilings = (
            weigh,
            np.array([self._ceiling, problem.emissions.most_tonnes(problem) + problem.tonne_scale]),
        )
        self._of_a_point = (2,)

    def _value(self, point: Floats) -> Any:
        return self._some_values(point[None])[0]

    def _some_values(self, points: Floats) -> Floats:
        commitments = self._decode(np.ascontiguousarray(points[:, :-1]))
        costs, tonnes, violations, _ = self._weigh(commitments, np.minimum(np.maximum(points[:, -1], 0), 1))
        values = np.array([costs, tonnes]).T
        if violations.any():
            values[violations > 0] = np.minimum(self._ceilings * (1 + violations[violations > 0, None]), _WORST)
        return values


def decoder_for(encoding: Encoding, problem: Problem, rng: Callable[[], np.random.Generator]) -> Decoder:
    match encoding:
        case "keys":
            return Keys(problem)
        case "sigmoid":
            return Sigmoid(problem, rng())
        case "cycles":
            return Cycles(problem)
        case "prices":
            return Prices(problem)
    raise InputError(f"There is no encoding {encoding!r}.{suggestion(str(encoding), ENCODINGS)}")
