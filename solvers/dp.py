"""Forward dynamic programming over truncated combinations, in the manner of C. K. Pang, G. B. Sheble and
F. Albuyeh, "Evaluation of dynamic programming based methods and multiple area representation for thermal unit
commitments", 1981. It is not a copy. An hour's states differ in a window of the priority order, around the last
unit needed. Minimum times make a state's future depend on its past, so the cheapest few paths are all kept.
"""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field, PositiveInt

import ucbench

from .shared.arrays import Bools, Floats, Ints
from .shared.parts import note_blindness
from .shared.priority import by_priority
from .shared.rescue import rescue
from .shared.standard_units import in_standard_units
from .shared.supply import hourly_costs, supply_of


class Paths(NamedTuple):
    cost: Floats
    on: Bools  # (paths, units), in the latest hour
    spell: Ints  # how long each unit has been in that state
    history: Bools  # (paths, units, hours)


@ucbench.solver(deterministic=True, stops_itself=True, objectives=1)
@in_standard_units
def dp(
    run: ucbench.Run,
    window: Annotated[int, Field(ge=1, le=12), "units whose every combination is tried"] = 7,
    paths: Annotated[PositiveInt, "kept from hour to hour"] = 32,
) -> None:
    """Forward dynamic programming over priority-ordered states, keeping several paths."""
    note_blindness(run)
    run.evaluate(by_priority(run.problem))  # something to show, should the budget end first
    rescue(run)
    problem = run.problem
    window = min(window, problem.shape[0])
    # A state costed in every hour is worth one evaluation.
    paths = int(min(paths, run.evaluations_left // (2**window + 1))) if run.evaluations_left < np.inf else paths
    stages = _Stages(problem, window)
    start = problem.initially_on[None], problem.initial_periods[None], np.zeros((1, *problem.shape), bool)
    kept = Paths(np.zeros(1), *start)
    for hour in range(problem.shape[1]):
        if run.exhausted or not paths:
            return
        kept = stages.advance(kept, hour, paths)
    run.charge(paths * 2**window)
    run.evaluate(kept.history)


class _Stages:
    def __init__(self, problem: ucbench.Problem, window: int) -> None:
        self._problem, self._supply, self._timing = problem, supply_of(problem), problem.timing
        self._listed = by_priority(problem)
        self._combinations = (np.arange(2**window)[:, None] >> np.arange(window)) % 2 == 1
        self._memory = np.maximum(self._timing.min_up, self._timing.cold_after)  # a longer spell changes nothing

    def advance(self, paths: Paths, hour: int, keep: int) -> Paths:
        problem, states = self._problem, self._states(hour)
        switched = paths.spell <= hour  # before that, the holds apply
        locked = switched & (paths.spell < np.where(paths.on, self._timing.min_up, self._timing.min_down))
        locked |= np.where(paths.on, hour < problem.held_on, hour < problem.held_off)
        # A unit does not stop if the priority list wants it back before it could return.
        later = np.arange(problem.shape[1]) - hour
        locked |= paths.on & (self._listed & (later > 0) & (later < self._timing.min_down[:, None])).any(axis=1)
        parent = np.arange(len(paths.cost)).repeat(len(states))
        on = np.where(locked[:, None], paths.on[:, None], states).reshape(len(parent), -1)

        start_cost = problem.startup_cost(paths.spell.T).T[parent]
        switching = np.where(on, start_cost, problem.shutdown_cost) * (on != paths.on[parent])
        _, first, same = np.unique(np.packbits(on, axis=1), axis=0, return_index=True, return_inverse=True)
        cost = paths.cost[parent] + switching.sum(axis=1) + hourly_costs(problem, self._supply, on[first], hour)[same]

        spell = np.minimum(np.where(on == paths.on[parent], paths.spell[parent] + 1, 1), self._memory)
        distinct: dict[bytes, int] = {}
        for k in np.argsort(cost, kind="stable"):
            distinct.setdefault(np.where(on[k], spell[k], -spell[k]).tobytes(), k)
            if len(distinct) == keep:
                break
        best = list(distinct.values())
        history = paths.history[parent[best]]
        history[:, :, hour] = on[best]
        return Paths(cost[best], on[best], spell[best], history)

    def _states(self, hour: int) -> Bools:
        order, window = self._problem.priority, self._combinations.shape[1]
        first = int(np.clip(self._listed[:, hour].sum() - (window + 1) // 2, 0, len(order) - window))
        states = np.zeros((len(self._combinations), len(order)), bool)
        states[:, order[:first]] = True
        states[:, order[first : first + window]] = self._combinations
        states[:, self._problem.must_run] = True
        return states
