"""What happens around a compilation: a word to the user, and helpers on the other cores."""

import contextlib
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence

Errand = Callable[[], object]

_PATIENCE = 300  # seconds, after which a helper ends


class FirstUse:
    def __init__(self) -> None:
        self._announce: Errand | None = None
        self._errands: Sequence[Errand] = ()
        self._parents_kernel: object = None

    @contextlib.contextmanager
    def planned(self, announce: Errand, errands: Sequence[Errand]) -> Iterator[None]:
        """`errands` are calls whose kernels will be needed. If one kernel is not in the cache, theirs may not be."""
        before, self._announce, self._errands = (self._announce, self._errands), announce, errands
        try:
            yield
        finally:
            self._announce, self._errands = before

    @contextlib.contextmanager
    def compiling(self, kernel: object) -> Iterator[None]:
        if kernel is self._parents_kernel:
            os._exit(0)  # a helper, with nothing to do
        announce, errands, collecting = self._announce, self._errands, gc.isenabled()
        self._announce, self._errands = None, ()
        if announce:
            announce()
        gc.disable()  # it would scan Numba's growing tables over and over
        helpers = [self._start_helper(kernel, errand) for errand in errands] if _can_have_helpers() else []
        try:
            yield
        finally:
            if collecting:
                gc.enable()
            for helper in filter(None, helpers):
                with contextlib.suppress(ChildProcessError):
                    os.waitpid(helper, 0)  # or it would run on the solver's time

    def _start_helper(self, kernel: object, errand: Errand) -> int | None:
        """It is a copy of this process, and all that remains of it is in the cache."""
        try:
            if helper := os.fork():
                return helper
        except OSError:
            return None
        try:
            signal.alarm(_PATIENCE)
            self._parents_kernel = kernel
            errand()
        finally:
            os._exit(0)


def _can_have_helpers() -> bool:
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1 and threading.active_count() == 1


first_use = FirstUse()
