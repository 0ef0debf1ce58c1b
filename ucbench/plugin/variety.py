"""Noticing a search that never moves, as when an optimiser has misread its bounds."""

from typing import Any

from numpy.typing import NDArray

from ucbench.plugin.outcome import Send


class Variety:
    """Tells the outcome for as long as all that a solver has offered is one and the same point."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._first: NDArray[Any] | None = None
        self.has_varied = False

    def see(self, points: NDArray[Any]) -> None:
        """A batch of points or of commitments."""
        if self.has_varied or not len(points):
            return
        if self._first is None:
            self._first = points[0].copy()
            self._send({"all_equal": True})
        if points.shape[1:] != self._first.shape or (points != self._first).any():
            self.has_varied = True
            self._send({"all_equal": False})
