"""A run's front: judging it, and storing it in a run file."""

import base64
import io
import math
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ucbench.errors import InputError
from ucbench.evaluation.checking import settle
from ucbench.formats.schedule_json import schedule_format, schedule_to_json
from ucbench.problem.front import MOST_POINTS, Front, FrontBound, are_refuted, best_points
from ucbench.problem.parts.part import without
from ucbench.problem.parts.scenarios import TestScenarios
from ucbench.problem.problem import Problem
from ucbench.problem.schedule import Schedule, checked
from ucbench.validation import NonNegative, Number, validate

FRONT_FORMAT = 1

_Bounds = list[tuple[float, NonNegative, Number | None]]


def refereed(problem: Problem, schedules: Iterable[Schedule], bounds: Sequence[FrontBound] = ()) -> Front | None:
    """Those that the referee accepts and no other dominates, at its figures. Bounds that they refute are dropped."""
    problem = without(problem, TestScenarios)  # only the cheapest schedule is tested, and not here
    judged = [settle(problem, checked(problem, schedule)) for schedule in schedules]
    if not (accepted := [(schedule, verdict) for schedule, verdict in judged if verdict.feasible]):
        return None
    points = np.array([(verdict.cost, verdict.emissions) for _, verdict in accepted], float)
    kept, bounds = best_points(points, MOST_POINTS), tuple(bounds)
    costs, tonnes = points[kept].T
    return Front(costs, tonnes, tuple(accepted[k][0] for k in kept), () if are_refuted(bounds, points) else bounds)


def front_file(problem: Problem, front: Front, story: dict[str, Any]) -> dict[str, Any]:
    """What `solve --out` writes. Each of its `schedules` is a schedule file."""
    schedules = [
        {"format": schedule_format(problem), "cost": cost, "emissions": tonnes, **schedule_to_json(problem, schedule)}
        for (cost, tonnes), schedule in zip(front.points.tolist(), front.schedules, strict=True)
    ]
    return {**story, "format": FRONT_FORMAT, "front_bounds": bounds_to_json(front.bounds), "schedules": schedules}


def packed(front: Front) -> dict[str, Any]:
    """The keys of a run file. As plain JSON, the schedules would take ten times the room."""
    keys = [key for key, values in vars(front.schedules[0]).items() if values is not None]
    arrays: Any = {key: np.stack([getattr(one, key) for one in front.schedules], axis=-1) for key in keys}
    np.savez_compressed(archive := io.BytesIO(), **arrays)
    return {
        "front": front.points.tolist(),
        "front_bounds": bounds_to_json(front.bounds),
        "front_schedules": base64.b64encode(archive.getvalue()).decode(),
    }


def unpacked(problem: Problem, data: dict[str, Any], source: object) -> Front:
    """Refereed anew."""
    try:
        with np.load(io.BytesIO(base64.b64decode(data["front_schedules"]))) as archive:
            arrays = {key: np.moveaxis(archive[key], -1, 0) for key in archive}
        schedules = [Schedule(**dict(zip(arrays, one, strict=True))) for one in zip(*arrays.values(), strict=True)]
        front = refereed(problem, schedules, bounds_from_json(data["front_bounds"], source))
    except (KeyError, TypeError, ValueError, OSError, EOFError, zipfile.BadZipFile, zlib.error):
        front = None
    if front is None:
        raise InputError(f"{source}: its front is damaged.")
    return front


def bounds_to_json(bounds: Iterable[FrontBound]) -> list[Any]:
    return [[value, price, cap if cap < math.inf else None] for value, price, cap in bounds]


def bounds_from_json(data: Any, source: object) -> tuple[FrontBound, ...]:
    rows = validate(_Bounds, data, source)
    return tuple(FrontBound(value, price, math.inf if cap is None else cap) for value, price, cap in rows)
