"""What a program may ask, and what it is told (docs/protocol.md). Everything is a little-endian double."""

import math
import struct
from collections.abc import Callable, Mapping
from enum import IntEnum
from functools import cached_property
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from ucbench.encodings.decoder import Encoding
from ucbench.errors import ProgramFailed, suggestion
from ucbench.formats.limits import MAX_FILE_BYTES
from ucbench.plugin.external.data import listing_of_parts, named_arrays
from ucbench.plugin.objective import Objective
from ucbench.plugin.run import Run, state_of
from ucbench.problem.arrays import Floats
from ucbench.problem.problem import PART_NAMES
from ucbench.problem.schedule import Schedule, make_schedule

VERSION = 1

_HEAD, _COUNT, _ONE_VALUE = struct.Struct("<2d"), struct.Struct("<d"), struct.Struct("<2d")
_MOST_VALUES = MAX_FILE_BYTES // 2
_SHAPE = ("units", "periods")
_SPACE = ("dimension", "lower", "upper")


class Code(IntEnum):
    START = 1
    GET = 2
    OBJECTIVE = 3
    EVALUATE = 4
    SUBMIT = 5
    BUDGET = 6
    CHARGE = 7
    BOUND = 8
    SETTING = 9
    FAIL = 10
    NOTE = 11
    SUPPORTS = 12
    EVALUATE_FRONT = 13
    ANSWER = 14


_CODES = {float(code): code for code in Code}

Request = tuple[Code, Floats]


def read_request(pipe: BinaryIO) -> Request | None:
    """None if the program has closed its end."""
    if not (head := pipe.read(_HEAD.size)):
        return None
    code, count = _HEAD.unpack(head.ljust(_HEAD.size, b"\xff"))
    if code not in _CODES or not 0 <= count <= _MOST_VALUES or count % 1:
        raise ProgramFailed(f"it sent {head!r}, which is no request: that begins with two doubles, a code and a count")
    if len(body := pipe.read(8 * int(count))) < 8 * count:
        raise ProgramFailed(f"it announced {count:,.0f} values, and ended after {len(body) // 8:,}")
    return _CODES[code], np.frombuffer(body, "<f8")


def reply_of(values: ArrayLike) -> bytes:
    if isinstance(values, float):
        return _ONE_VALUE.pack(1, values)
    array = np.asarray(values, "<f8")
    return _COUNT.pack(array.size) + array.tobytes()


class Service:
    """Answers one program's requests from its run."""

    def __init__(self, run: Run, encoding: Encoding, settings: Mapping[str, float]) -> None:
        self._run, self._encoding, self._settings = run, encoding, settings
        self._state = state_of(run)
        self._unasked = set(settings)
        self._last_note = ""
        self._in_trials = False
        self._cells, self.started = run.shape[0] * run.shape[1], False
        self._handlers: dict[Code, Callable[[Floats], ArrayLike]] = {
            code: getattr(self, f"_{code.name.lower()}") for code in Code
        }

    def allow_trials(self) -> None:
        """The program works on the objective, and may first try itself out, with the clock not yet started."""
        self._in_trials = True
        _ = self._function, self._seed  # made now, so that no answer in the trials touches the run

    def is_free(self, code: Code, values: Floats) -> bool:
        """Whether it may be answered before the clock starts: it tells nothing of the case but its size."""
        if code == Code.GET:
            return self._in_trials and _text(values) in (*_SHAPE, *_SPACE, "seed")
        return self._in_trials and code in (Code.START, Code.SETTING)

    def note_unasked(self) -> None:
        """Nothing else would show a misspelt setting."""
        if self._unasked:
            unasked = f"it never asked for {', '.join(sorted(self._unasked))}, so setting that changed nothing"
            self._run.note("; ".join(filter(None, [self._last_note, unasked])))

    def answer(self, code: Code, values: Floats) -> ArrayLike:
        if not self.started and code not in (Code.START, Code.FAIL):
            raise ProgramFailed(f"its first request was {code.name}, and must be START")
        return self._handlers[code](values)

    @cached_property
    def _function(self) -> Objective:
        return self._run.objective(self._encoding)

    @cached_property
    def _seed(self) -> float:
        return float(self._run.rng.integers(2**32))

    def _start(self, values: Floats) -> ArrayLike:
        if (version := _single(Code.START, values)) != VERSION:
            raise ProgramFailed(f"it speaks version {version:g} of the protocol, and this ucbench {VERSION}")
        self.started = True
        return []

    def _get(self, values: Floats) -> ArrayLike:
        name = _text(values)
        if name in _SPACE:
            return np.asarray(getattr(self._function, name))
        if name in _SHAPE:
            return self._run.shape[_SHAPE.index(name)]
        if name == "seed":
            return self._seed
        if name == "objectives":
            return len(self._run.objectives)
        if name == "part_data":
            return list(listing_of_parts(self._state.problem).encode())
        arrays = named_arrays(self._state.problem)
        if name not in arrays:
            raise ProgramFailed(f"GET knows no {name!r}.{suggestion(name, [*arrays, *_SHAPE, *_SPACE, 'seed'])}")
        self._state.usage.see_beyond("read the case's data")
        return arrays[name]

    def _objective(self, values: Floats) -> ArrayLike:
        size = self._function.dimension
        answer: ArrayLike = self._function(values if len(values) == size else _rows(Code.OBJECTIVE, values, size))
        return answer

    def _evaluate(self, values: Floats) -> ArrayLike:
        batch = _rows(Code.EVALUATE, values[1:], self._cells).reshape(-1, *self._run.shape)
        costs, violations, commitments = self._run.evaluate(batch, repair=bool(values[0]))
        return np.concatenate([costs, violations, commitments.ravel()])

    def _evaluate_front(self, values: Floats) -> ArrayLike:
        rows = _rows(Code.EVALUATE_FRONT, values[1:], self._cells + 1)
        scores = self._run.evaluate_front(rows[:, :-1].reshape(-1, *self._run.shape), rows[:, -1], bool(values[0]))
        return np.concatenate([column.ravel() for column in scores])

    def _submit(self, values: Floats) -> ArrayLike:
        verdict = self._run.submit(*self._offer(Code.SUBMIT, values))
        return [verdict.feasible, verdict.cost]

    def _answer(self, values: Floats) -> ArrayLike:
        self._run.answer(*self._offer(Code.ANSWER, values))
        return []

    def _offer(self, code: Code, values: Floats) -> tuple[Schedule | Floats, Floats | None]:
        if whole := self._whole_schedule(values):
            return whole, None
        tables = _rows(code, values, self._cells).reshape(-1, *self._run.shape)
        if len(tables) > 2:
            raise ProgramFailed(f"{code.name} takes one commitment and perhaps its outputs, not {len(values):,} values")
        return tables[0], tables[1] if len(tables) == 2 else None

    def _whole_schedule(self, values: Floats) -> Schedule | None:
        """On a case with parts: the commitment, the outputs of units and renewables, and the parts' series."""
        problem = self._state.problem
        shapes = [problem.shape, problem.shape, problem.renewable_max.shape]
        shapes += [series.shape(problem.shape[1]) for series in problem.series]
        ends = np.cumsum([math.prod(shape) for shape in shapes])
        if not problem.dispatch_parts or len(values) != ends[-1]:
            return None
        on, power, renewable, *others = map(np.reshape, np.split(values, ends[:-1]), shapes)
        of_parts = {series.key: mw for series, mw in zip(problem.series, others, strict=True)}
        return make_schedule(problem, on, power, renewable, of_parts)

    def _supports(self, values: Floats) -> ArrayLike:
        if (part := _text(values)) not in PART_NAMES:
            raise ProgramFailed(f"SUPPORTS knows no part {part!r}.{suggestion(part, PART_NAMES)}")
        self._state.declare_support([part])
        return []

    def _budget(self, _: Floats) -> ArrayLike:
        return [self._run.time_left, self._run.evaluations_left, self._run.best_cost]

    def _charge(self, values: Floats) -> ArrayLike:
        if not (count := _single(Code.CHARGE, values)).is_integer():
            raise ProgramFailed(f"CHARGE takes a whole number, not {count}")
        self._run.charge(int(count))
        return []

    def _bound(self, values: Floats) -> ArrayLike:
        self._run.report_bound(_single(Code.BOUND, values))
        return []

    def _setting(self, values: Floats) -> ArrayLike:
        self._unasked.discard(name := _text(values))
        return [self._settings[name]] if name in self._settings else []

    def _note(self, values: Floats) -> ArrayLike:
        self._last_note = _text(values)
        self._run.note(self._last_note)
        return []

    def _fail(self, values: Floats) -> ArrayLike:
        raise ProgramFailed(_text(values))


def _single(code: Code, values: Floats) -> float:
    if len(values) != 1:
        raise ProgramFailed(f"{code.name} takes one value, not {len(values):,}")
    return float(values[0])


def _rows(code: Code, values: Floats, size: int) -> Floats:
    if not len(values) or len(values) % size:
        raise ProgramFailed(f"{code.name} takes {size:,} values at a time on this case, not {len(values):,}")
    return values.reshape(-1, size)


def _text(values: Floats) -> str:
    """A byte of UTF-8 in each value. A negative one is C's signed char."""
    return bytes((np.nan_to_num(values).clip(-128, 255) % 256).astype(np.uint8)).decode(errors="replace")
