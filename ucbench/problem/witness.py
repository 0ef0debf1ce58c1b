"""Telling the harness of each problem that is made, so that it sees a solver load its case by name."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ucbench.problem.problem import Problem

Witness = Callable[["Problem"], None]

_witnesses: list[Witness] = []
_deriving = ContextVar("deriving", default=False)


@contextmanager
def witnessing(witness: Witness) -> Iterator[None]:
    _witnesses.append(witness)
    try:
        yield
    finally:
        _witnesses.remove(witness)


def announce(problem: "Problem") -> None:
    if not _deriving.get():
        for witness in _witnesses:
            witness(problem)


def derived(problem: "Problem", **changes: Any) -> "Problem":
    """A changed copy, which is not announced. The evaluator makes such copies while a solver runs."""
    token = _deriving.set(True)
    try:
        return replace(problem, **changes)
    finally:
        _deriving.reset(token)
