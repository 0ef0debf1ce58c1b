"""OR-Library's .mod files, in which A. Frangioni's cases come."""

import logging
import math
from collections import deque
from pathlib import Path
from typing import Any, NamedTuple

from ucbench.errors import InputError
from ucbench.formats.files import read_text
from ucbench.problem.classic import initial_state

# As in the author's own reader, SMS++. Other readers leave it out, and get lower costs.
CONVENTION = "A unit with ramps is at its minimum output when it starts, and before it stops."


class _Unit(NamedTuple):
    number: float
    quadratic: float
    linear: float
    constant: float
    p_min: float
    p_max: float
    status: float  # hours on (+) or off (-)
    min_up: float
    min_down: float
    cooling_cost: float  # these four describe a start-up cost that depends on the time off
    banking_cost: float
    tau: float
    tau_max: float
    start_cost: float
    unused: float
    initial_power: float


class _Words:
    """The file, word by word, since a series may be spread over any number of lines."""

    def __init__(self, path: Path) -> None:
        lines = enumerate(read_text(path).splitlines(), start=1)
        self._path, self._line = path, 1
        self.obstacles: dict[str, str] = {}
        self._words = deque((number, word) for number, line in lines for word in line.split())

    @property
    def next(self) -> str | None:
        return self._words[0][1] if self._words else None

    def fault(self, complaint: str) -> InputError:
        return InputError(" ".join([*self.obstacles.values(), self._placed(complaint)]))

    def note(self, complaint: str) -> None:
        """Record a fault that does not stop the reading, so that the user learns of all such faults at once."""
        self.obstacles.setdefault(complaint, self._placed(complaint))

    def _placed(self, complaint: str) -> str:
        return f"{self._path}, line {self._line}: {complaint}."

    def take(self, wanted: str) -> str:
        if not self._words:
            raise self.fault(f"the file ends where {wanted} should follow")
        self._line, word = self._words.popleft()
        return word

    def numbers(self, count: int, what: str) -> list[float]:
        values = []
        for _ in range(count):
            word = self.take(what)
            try:
                values.append(float(word))
            except ValueError:
                values.append(math.nan)
            if not math.isfinite(values[-1]):
                raise self.fault(f"{what} should be {count} number{'s' if count > 1 else ''}, but one is {word!r}")
        return values

    def after(self, key: str, count: int = 0) -> list[float]:
        if (word := self.take(key)) != key:
            raise self.fault(f"{key} should come here, not {word!r}")
        return self.numbers(count, key)

    def counts(self, key: str, count: int) -> list[int]:
        values = self.after(key, count)
        if not all(value.is_integer() and value >= 0 for value in values):
            raise self.fault(f"{key} should be whole, and not negative")
        return list(map(int, values))

    def count(self, key: str) -> int:
        return self.counts(key, 1)[0]

    def rest_of_line(self) -> int:
        """How many words are left on the line of the next one."""
        line = self._words[0][0] if self._words else 0
        return next((count for count, (other, _) in enumerate(self._words) if other != line), len(self._words))


def case_of_orlib(path: Path) -> dict[str, Any]:
    words = _Words(path)
    if words.next != "ProblemNum":
        raise InputError(
            f"{path}: is not an OR-Library case, which begins with ProblemNum. "
            "If it is an AMPL model, export its data as CSV tables for `ucbench convert`."
        )
    words.after("ProblemNum", 1)
    periods, units = words.count("HorizonLen"), words.count("NumThermal")
    for key, what in (("NumHydro", "hydro units"), ("NumCascade", "hydro cascades")):
        if words.count(key):
            raise words.fault(f"it has {what} ({key}), which ucbench lacks")
    words.after("LoadCurve")
    for key in ("MinSystemCapacity", "MaxSystemCapacity", "MaxThermalCapacity"):
        words.after(key, 1)
    if (loads := math.prod(words.counts("Loads", 2))) != periods:
        raise words.fault(f"Loads announces {loads} values, but HorizonLen is {periods}")
    demand = words.numbers(periods, "the loads")
    if any(words.numbers(words.count("SpinningReserve"), "the reserve")):
        words.note(
            "SpinningReserve is not 0, and the file does not say whether it is in MW or a share. "
            "Set it to 0, convert the case to .xlsx, and enter the reserve there"
        )
    words.after("ThermalSection")
    fleet = _fleet(words, units)
    words.after("HydroSection")  # without it, the last unit may have been cut short
    if words.next is not None:
        words.after("HydroCascadeSection")
    if words.next is not None:
        words.note(
            f"{words.take('')!r} follows the last section. Delete all from there on, if it is no part of the case"
        )
    if words.obstacles:
        raise InputError(" ".join(words.obstacles.values()))
    logging.getLogger("ucbench").warning("%s: read as an OR-Library case. %s", path, CONVENTION)
    return {
        "description": f"From an OR-Library file. {CONVENTION}",
        "time_periods": periods,
        "demand": demand,
        "reserves": [0] * periods,
        "thermal_generators": fleet,
    }


def _fleet(words: _Words, count: int) -> dict[str, Any]:
    fleet: dict[str, Any] = {}
    while words.next not in (None, "HydroSection"):
        found, wanted = words.rest_of_line(), len(_Unit._fields)
        complaint = f"a unit's line should hold {wanted} numbers, not {found}"
        if found < wanted:
            words.take("")
            raise words.fault(complaint)
        unit = _Unit(*words.numbers(found, "a unit's line")[:wanted])
        if found > wanted:
            words.note(f"{complaint}. If the last {found - wanted} are no costs, delete them from every unit's line")
        if (name := f"G{unit.number:g}") in fleet:
            raise words.fault(f"unit {unit.number:g} is given twice")
        if unit.cooling_cost or unit.banking_cost:
            raise words.fault(f"unit {unit.number:g} has time-dependent start-up terms, which ucbench does not read")
        if not unit.status:
            raise words.fault(f"unit {unit.number:g} has the initial status 0, which is neither on nor off")
        fleet[name] = _as_json(unit, words.after("RampConstraints", 2) if words.next == "RampConstraints" else None)
    if len(fleet) != count:
        raise words.fault(f"ThermalSection ends after {len(fleet)} units, but NumThermal is {count}")
    return fleet


def _as_json(unit: _Unit, ramps: list[float] | None) -> dict[str, Any]:
    plain = {
        "power_output_minimum": unit.p_min,
        "power_output_maximum": unit.p_max,
        "time_up_minimum": unit.min_up,
        "time_down_minimum": unit.min_down,
        **initial_state(unit.status),
        "startup": [{"lag": unit.min_down, "cost": unit.start_cost}],
        "quadratic_production": {"constant": unit.constant, "linear": unit.linear, "quadratic": unit.quadratic},
    }
    if ramps is None:
        return plain
    limits = dict(zip(("up", "down", "startup", "shutdown"), (*ramps, unit.p_min, unit.p_min), strict=True))
    return plain | {f"ramp_{name}_limit": mw for name, mw in limits.items()} | {"power_output_t0": unit.initial_power}
