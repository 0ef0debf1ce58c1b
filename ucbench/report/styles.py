"""How a solver looks in figures, and how names become file names."""

import re
from dataclasses import dataclass

# Okabe and Ito's palette, then Paul Tol's. No 15 colours stay apart for every reader, so markers differ too.
_COLOURS = [
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000", "#999933"),
    *("#332288", "#882255", "#44AA99", "#888888", "#117733", "#AA4499", "#DDCC77"),
]
_MARKERS = "osD^vPX<>ph*d8H"
_LINES = ["-", "--", "-.", ":"]

MOST_COLOURS = len(_COLOURS)


@dataclass(frozen=True)
class Style:
    label: str
    colour: str
    marker: str
    line: str


def nth_style(number: int, label: str) -> Style:
    rounds, colour = divmod(number, MOST_COLOURS)
    return Style(label, _COLOURS[colour], _MARKERS[(number + rounds) % MOST_COLOURS], _LINES[number // 7 % 4])


def slug(name: str) -> str:
    return re.sub("[^A-Za-z0-9]+", "-", name)[:30].strip("-") or "x"
