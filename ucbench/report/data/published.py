"""The costs that papers report for the classic cases."""

import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Any

from ucbench.formats.bundled import bundled_text, classics

FOUNDING_PAPER = "Ting et al. 2006"


@dataclass(frozen=True)
class Published:
    method: str
    source: str
    citation: str
    costs: dict[str, float]  # any of best, average and worst; an int where no decimals were printed

    def below(self, optimum: float) -> bool:
        """Whether a figure lies under the optimum by more than rounding, or cutting off, its last digit."""
        return any(cost < optimum - 10.0 ** -decimals(cost) for cost in self.costs.values())


def decimals(printed: float) -> int:
    return len(str(printed).partition(".")[2])


def published(name: str) -> list[Published]:
    """Papers seldom state their hot-start rule, so both rules get the same figures."""
    key = classics()[name].published if name in classics() else None
    return [
        Published(method, source["key"], source["citation"], sizes[key])
        for source in _sources()
        for method, sizes in source["methods"].items()
        if key in sizes
    ]


@cache
def _sources() -> Any:
    return tomllib.loads(bundled_text("published.toml"))["sources"]
