"""The messages from a run to the harness."""

import zlib
from typing import Any

from ucbench.plugin import tally
from ucbench.plugin.budget import Clock
from ucbench.plugin.facts import at_the_start
from ucbench.plugin.outcome import Send
from ucbench.plugin.pause import Pause
from ucbench.plugin.usage import Usage
from ucbench.plugin.variety import Variety
from ucbench.problem.arrays import Bools
from ucbench.problem.problem import Problem


class Reporter:
    """Records what the solver does, and sends it on as it happens, since the run may die at any moment."""

    def __init__(self, problem: Problem, clock: Clock, send: Send) -> None:
        self.send = send
        self.conduct = at_the_start()
        self.pause = Pause(clock, send)
        self.usage = Usage(problem, self.report)
        self.variety = Variety(send)
        self._clock = clock
        self._calls_before = tally.begin()
        self._batches = 0

    def report(self, **news: Any) -> None:
        """Send the conduct as it stands. `news` are fields of `Outcome`."""
        conduct = self.conduct
        conduct.seconds, conduct.cpu_seconds = self.pause.read()
        conduct.uncounted = tally.scored_since(self._calls_before)
        conduct.track = self.usage.track
        conduct.why_open = self.usage.why_open
        self.send(vars(conduct) | news | {"cpu_origin": self._clock.cpu_origin})

    def sample_offer(self, commitments: Bools) -> None:
        """Record a checksum of the first batch, the second, the fourth and so on."""
        self._batches += 1
        if self._batches.bit_count() == 1:
            self.conduct.offers += (zlib.crc32(commitments.tobytes()),)
