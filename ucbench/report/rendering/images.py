"""Drawing figures to SVG and PDF, on all cores when there are many."""

import contextlib
import io
import logging
import pickle
import subprocess
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context
from typing import Any, NamedTuple

import matplotlib

from ucbench.harness.environment import usable_cores
from ucbench.harness.forking import can_fork
from ucbench.report.figures.canvas import STYLE

_WORTH_A_FORK, _WORTH_A_PROCESS = 2, 6  # figures


class Drawn(NamedTuple):
    svg: bytes
    pdf: bytes


def render(drawings: list[Callable[[], Any]]) -> list[Drawn]:
    if can_fork() and (shares := min(usable_cores(), len(drawings) // _WORTH_A_FORK)) > 1:
        with contextlib.suppress(OSError, BrokenProcessPool), ProcessPoolExecutor(shares, get_context("fork")) as pool:
            return list(pool.map(_render_one, drawings))
    shares = max(min(usable_cores(), len(drawings) // _WORTH_A_PROCESS), 1)
    drawn = [Drawn(b"", b"")] * len(drawings)
    with ThreadPoolExecutor(shares) as waiting:
        others = [waiting.submit(_render_apart, drawings[k::shares]) for k in range(1, shares)]
        drawn[::shares] = map(_render_one, drawings[::shares])
        for k, other in enumerate(others, start=1):
            drawn[k::shares] = other.result() or map(_render_one, drawings[k::shares])
    return drawn


def _render_one(draw: Callable[[], Any]) -> Drawn:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    svg, pdf = io.BytesIO(), io.BytesIO()
    with matplotlib.rc_context(matplotlib.rcParamsDefault | STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the SVG keeps such text for the reader's fonts
        figure = draw()
        # Without dates, the same results give the same files.
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Drawn(svg.getvalue(), pdf.getvalue())


def _render_apart(drawings: list[Callable[[], Any]]) -> list[Drawn] | None:
    """Render in a new interpreter. multiprocessing would run a user's unguarded script again."""
    command = [sys.executable, "-P", "-m", __name__]
    done = subprocess.run(command, input=pickle.dumps(drawings), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    return None if done.returncode else [Drawn(*pair) for pair in pickle.loads(done.stdout)]


if __name__ == "__main__":
    pickle.dump([tuple(_render_one(draw)) for draw in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)
