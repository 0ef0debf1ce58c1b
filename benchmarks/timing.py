"""What the benchmarks share: timing two things in turn, and printing their ratio."""

import time
from collections.abc import Callable

from ucbench.harness.environment import environment


def best_times(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """The least seconds of each. They take turns, so a busy moment hits all alike. One round warms up."""
    times: list[list[float]] = [[] for _ in contenders]
    for _ in range(rounds + 1):
        for contender, taken in zip(contenders, times, strict=True):
            start = time.perf_counter()
            contender()
            taken.append(time.perf_counter() - start)
    return [min(taken[1:]) for taken in times]


def table(*header: str) -> None:
    print(f"\n{environment()['hardware']}\n")
    row(*header)
    row(*["---"] * len(header))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
