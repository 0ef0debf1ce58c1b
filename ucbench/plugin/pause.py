"""Stopping a run's clock."""

import threading

from numba.core import event

from ucbench.plugin.budget import Clock, Reading
from ucbench.plugin.outcome import Send


class Pause(event.Listener):  # type: ignore[misc]
    """Stops the clock: in a `with`, and while Numba holds its compiler lock, which covers loading from its cache."""

    def __init__(self, clock: Clock, send: Send) -> None:
        self._clock, self._send, self._thread = clock, send, threading.current_thread()
        self._depth, self._paused_at = 0, clock.read()

    @property
    def is_on(self) -> bool:
        return self._depth > 0

    def read(self) -> Reading:
        """The clock, which seems to run on during a pause, as it really stands."""
        return self._paused_at if self.is_on else self._clock.read()

    def on_start(self, _: object = None) -> None:
        if threading.current_thread() is self._thread:
            self._depth += 1
            if self._depth == 1:
                self._paused_at = self._clock.read()
                self._send({"paused": True, "seconds": self._paused_at.seconds})

    def on_end(self, _: object = None) -> None:
        if threading.current_thread() is self._thread:
            self._depth -= 1
            if self._depth == 0:
                self._clock.rewind(self._paused_at)
                self._send({"paused": False, "seconds": self._paused_at.seconds, "cpu_origin": self._clock.cpu_origin})
                self._clock.rewind(self._paused_at)

    def add_processor_time(self, seconds: float) -> None:
        """While paused: work that was done for the solver before, and that its clock did not see."""
        self._paused_at = self._paused_at._replace(cpu_seconds=self._paused_at.cpu_seconds + seconds)

    def __enter__(self) -> None:
        self.on_start()

    def __exit__(self, *_: object) -> None:
        self.on_end()
