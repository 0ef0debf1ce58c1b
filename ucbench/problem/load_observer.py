"""Telling the harness whenever a case is loaded, checked or solved, so that it sees a solver do so by itself."""

import contextlib
import os
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

Case = TypeVar("Case")
LoadObserver = Callable[[str], None]  # it is told what was done, as in "loaded"

MARK = "UCBENCH_CASE_MARK"  # a file, by which a process that a solver has started tells the same

_observers: list[LoadObserver] = []
_deriving = ContextVar("deriving", default=False)


@contextlib.contextmanager
def observing_loads(observer: LoadObserver) -> Iterator[None]:
    _observers.append(observer)
    try:
        yield
    finally:
        _observers.remove(observer)


def announce() -> None:
    """A case has just been made."""
    if not _deriving.get():
        announce_use("loaded")


def announce_use(what: str) -> None:
    for observer in _observers:
        observer(what)
    if not _observers and MARK in os.environ:
        with contextlib.suppress(OSError):
            Path(os.environ[MARK]).touch()


def derived(problem: Case, **changes: Any) -> Case:
    """A changed copy, which is not announced. The evaluator makes such copies while a solver runs."""
    token = _deriving.set(True)
    try:
        return replace(problem, **changes)  # type: ignore[type-var]
    finally:
        _deriving.reset(token)
