"""A solver's whole view of the world: the problem, the budget, and the ways to offer schedules."""

import math
import operator
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ucbench.encodings.decoder import Encoding
from ucbench.errors import InputError, StaysHere, Unsupported
from ucbench.evaluation.scoring.scorer import Evaluation, FrontEvaluation
from ucbench.plugin.budget import RunOver
from ucbench.plugin.front_keeper import FrontKeeper
from ucbench.plugin.incumbent import Incumbent
from ucbench.plugin.objective import FrontObjective, Objective, Scoring, decoder_for
from ucbench.plugin.outcome import ONE_OBJECTIVE, TWO_OBJECTIVES
from ucbench.plugin.repair import Repair
from ucbench.plugin.run_state import RunState
from ucbench.problem.arrays import Bools
from ucbench.problem.front import FrontBound
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, as_bits, as_commitment, checked, make_schedule
from ucbench.referee.verdict import Verdict

OVERCHARGED = "ended by a charge past the budget; see run.evaluations_left"


class Run:
    """One run of a solver. The harness makes it."""

    objectives: tuple[str, ...] = ("cost",)  #: or ("cost", "emissions"), where the run seeks a front

    def __init__(self, state: RunState, seed: int) -> None:
        self.objectives = state.keeper.objectives
        self._state = state
        self._problem = state.problem
        self._watched_problem = state.usage.watched_problem()
        self._rng = np.random.default_rng(seed)
        self._encodings: set[str] = set()

    def __reduce__(self) -> NoReturn:
        raise StaysHere

    @property
    def problem(self) -> Problem:
        """The case. Reading anything of it but its `shape` puts the run on the track "open"."""
        return self._watched_problem

    @property
    def shape(self) -> tuple[int, int]:
        """(units, periods), which any track may know."""
        return self._problem.shape

    @property
    def rng(self) -> np.random.Generator:
        """The run's only source of randomness."""
        self._state.conduct.asked_for_rng = True
        return self._rng

    @property
    def time_left(self) -> float:
        """Seconds; infinite without a time limit."""
        return self._state.meter.time_left()

    @property
    def repair(self) -> Repair:
        """What `evaluate` does when asked to repair: "none", "feasible" or "full"."""
        return self._state.use_repair()

    @property
    def evaluations_left(self) -> float:
        """A whole number; infinite without an evaluation limit."""
        return self._state.meter.evaluations_left()

    @property
    def exhausted(self) -> bool:
        """Whether the time or the evaluations are spent."""
        return self._state.meter.is_exhausted()

    @property
    def best_cost(self) -> float:
        """The cost of the best feasible schedule so far; infinite before the first."""
        return self._state.keeper.best_cost

    @property
    def best_commitment(self) -> Bools | None:
        """The commitment of the best feasible schedule so far, as repaired. None before the first, and for a front."""
        self._state.usage.see("commitments")
        best = self._state.keeper.best
        return None if best is None else best.commitment.copy()

    def steps(self, limit: int | None, default: int) -> Iterator[float]:
        """Drive a main loop, yielding how far along the run is, from 0 to 1.

        It stops after `limit` steps or when the budget is spent. With neither, it takes `default` steps.
        """
        meter = self._state.meter
        if limit is None and not meter.budget:
            limit = default
        steps = count() if limit is None else range(limit)
        for step in steps:
            if meter.is_exhausted():
                return
            yield meter.progress(step, limit)

    def evaluate(self, commitments: ArrayLike, repair: bool = True) -> Evaluation:
        """Repair, dispatch and cost a (batch, units, periods) array of 0 and 1, and keep the best.

        The study decides how far a repair goes; see `repair`.
        Each commitment is one evaluation. Rows beyond the budget come back unscored, with infinite cost
        and violation; a call after that ends the run. One (units, periods) array is a batch of one.
        """
        incumbent = self._require_one_objective("it calls evaluate, which takes no weights")
        self._state.usage.see("commitments")
        batch = self._batch_of(commitments)
        self._state.reporter.variety.see(batch)
        return self._state.score_batch(incumbent, batch, np.zeros(len(batch)), repair)

    def evaluate_front(self, commitments: ArrayLike, weights: ArrayLike, repair: bool = True) -> FrontEvaluation:
        """As `evaluate`, in a run with two objectives, and with the `emissions` too.

        Each commitment has a weight from 0 to 1, which steers its repair and its dispatch from cheap to clean.
        """
        front = self._require_two_objectives()
        self._state.usage.see("commitments")
        batch = self._batch_of(commitments)
        given = np.atleast_1d(np.asarray(weights, float))
        if given.shape not in ((1,), (len(batch),)) or not ((given >= 0) & (given <= 1)).all():
            raise InputError(f"evaluate_front takes a weight from 0 to 1 for each of the {len(batch)} commitments.")
        given = np.broadcast_to(given, len(batch))
        variety = self._state.reporter.variety
        if not variety.has_varied:
            variety.see(np.column_stack([batch.reshape(len(batch), math.prod(self.shape)), given]))
        return self._state.score_batch(front, batch, given, repair)

    def objective(self, encoding: Encoding = "keys") -> Objective:
        """The run as a function to minimise over a box. Each point is decoded, and goes through `evaluate`.

        In a run with two objectives it gives two values a point, and the last coordinate is the weight.
        """
        state = self._state
        decoder = decoder_for(encoding, self._problem, lambda: self.rng)
        state.usage.see(encoding)
        self._encodings.add(encoding)
        state.conduct.encoding = "+".join(sorted(self._encodings))
        state.reporter.report()
        scoring = Scoring(
            self._evaluate_decoded, state.pay_for_nan, state.meter.is_exhausted, state.reporter.variety.see
        )
        if isinstance(state.keeper, FrontKeeper):
            return FrontObjective(self._problem, decoder, scoring, partial(state.score_batch, state.keeper))
        return Objective(self._problem, decoder, scoring)

    def submit(self, commitment: ArrayLike | Schedule, power: ArrayLike | None = None) -> Verdict:
        """Offer one schedule, unrepaired, and get the referee's verdict on it.

        It is a commitment, which is dispatched optimally; a commitment with its `power`, where stores stay idle and
        renewables supply what the units leave; or a whole `Schedule`. It counts as an evaluation, unless `charge`
        has paid for one since.
        """
        verdict = self._state.submit(self._offer_of(commitment, power))
        return self._state.usage.watched_verdict(verdict)

    def answer(self, commitment: ArrayLike | Schedule, power: ArrayLike | None = None) -> None:
        """Make this schedule the run's result, in place of the cheapest one scored. The last answer stands.

        It is for a search with a rule or a penalty of its own. The arguments are those of `submit`. It is free, also
        once the budget is spent, so name a schedule that was scored, as `evaluate` returned it.
        """
        incumbent = self._require_one_objective("it names one schedule as its answer")
        incumbent.take_answer(self._offer_of(commitment, power))

    def report_bound(self, value: float) -> None:
        """Claim that no feasible schedule costs less than `value`. The highest claim stands.

        It counts only if the solver `supports` all the case's parts.
        """
        incumbent = self._require_one_objective("it reports a bound on the cost alone")
        if math.isnan(value) or value == math.inf:
            raise InputError(f"A lower bound must be a finite number, not {value}.")
        if self._admit_bound():
            incumbent.take_bound(float(value))

    def report_front_bound(self, value: float, price: float, cap: float = math.inf) -> None:
        """Claim that no schedule that emits at most `cap` has a cost + `price` × tonnes below `value`."""
        self._require_two_objectives()
        if not (math.isfinite(value) and 0 <= price < math.inf) or math.isnan(cap):
            raise InputError(f"A bound needs a finite value and a price of 0 or more, not {value} and {price}.")
        if self._admit_bound():
            self._state.reporter.report(front_bounds=[FrontBound(float(value), float(price), float(cap))])

    def charge(self, n: int) -> None:
        """Count `n` whole schedules scored by the solver's own code. Going past the budget ends the run."""
        if (n := operator.index(n)) < 0:
            raise InputError(f"charge takes a count of evaluations, not {n}.")
        self._state.meter.require_own_process()
        if n:
            self._state.usage.see_beyond("scored schedules by its own code")
        if self._state.charge(n) < n:
            self.note(OVERCHARGED)
            raise RunOver
        self._state.keeper.heartbeat()

    def note(self, text: str) -> None:
        """Leave a remark for the results, such as why the solver stopped. The last one stands."""
        self._state.conduct.note = str(text)
        self._state.reporter.report()

    def _require_one_objective(self, because: str) -> Incumbent:
        if not isinstance(self._state.keeper, Incumbent):
            raise Unsupported(f"{ONE_OBJECTIVE}: {because}")
        return self._state.keeper

    def _require_two_objectives(self) -> FrontKeeper:
        if not isinstance(self._state.keeper, FrontKeeper):
            raise Unsupported(TWO_OBJECTIVES)
        return self._state.keeper

    def _evaluate_decoded(self, commitments: Bools) -> Evaluation:
        incumbent = self._require_one_objective("its objective gives one value a point")
        batch = self._batch_of(commitments)
        return self._state.score_batch(incumbent, batch, np.zeros(len(batch)))

    def _admit_bound(self) -> bool:
        """Record that the solver reported a bound, and return whether it counts."""
        self._state.usage.see_beyond("reported a bound")
        if lack := self._state.lack_of_support():
            self._state.reporter.report(void_bound=f"its bound does not count, since {lack}")
        return not lack and self.time_left > 0

    def _batch_of(self, commitments: ArrayLike) -> Bools:
        batch = as_bits(commitments)
        shape = self._problem.shape
        if batch.shape[-2:] != shape or batch.ndim > 3:
            raise InputError(f"evaluate takes an array of shape (batch, {shape[0]}, {shape[1]}), not {batch.shape}.")
        return batch.reshape(-1, *shape)

    def _offer_of(self, commitment: ArrayLike | Schedule, power: ArrayLike | None) -> Schedule | Bools:
        self._state.meter.require_own_process()
        usage = self._state.usage
        if isinstance(commitment, Schedule):
            if power is not None:
                raise InputError("submit takes a whole Schedule, or a commitment and its power, but not both.")
            usage.see_beyond("submitted outputs of its own")
            return checked(self._problem, commitment)
        if power is None:
            usage.see("commitments")
            return as_commitment(self._problem, commitment)
        usage.see_beyond("submitted outputs of its own")
        if lack := self._state.lack_of_support():
            raise Unsupported(f"it submits outputs of its own, and {lack}")
        return make_schedule(self._problem, commitment, power)


def state_of(run: Run) -> RunState:
    """The harness's side of a run, for the solver functions that ucbench itself puts around programs."""
    return run._state
