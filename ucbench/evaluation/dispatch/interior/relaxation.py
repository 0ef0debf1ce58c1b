"""A commitment's cheapest dispatch with the parts' columns and some of their limits. It relaxes the ramps.

Each period has a row that adds up the segments of the units' curves, the row of the balance, and one for each limit.
The last two kinds may be broken at a penalty, so that there is always a solution. The columns are: the segments, each
for every period; per period their total and the renewables; the breaches; each limit's slack; and those of the parts.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ucbench.compiling.compiler import inner
from ucbench.evaluation.dispatch.interior.banded import Matrix, subtract_product, transposed_product
from ucbench.evaluation.dispatch.interior.method import Memory, Quadratic, minimise, new_memory
from ucbench.evaluation.dispatch.ramps.limits import Limits, Ranges
from ucbench.linear.description import LinearParts
from ucbench.problem.arrays import Floats, Ints
from ucbench.problem.problem import Problem
from ucbench.problem.rules import SLACK

_GAP = 1e-11  # relative
_FIXED = 1e-9  # MW: a column with less room has no interior
_LARGEST_FACTOR = 500_000_000  # entries, or 4 GB. It grows as stores² × periods, and the LP only as stores × periods
_MOST_LIMITS = 40  # in a period, on average. The work grows as their square
_SPREAD = 8  # times a typical column's cost. A start that is nearer to the bounds takes more steps


class RelaxedProgram(NamedTuple):
    """What depends on the commitment and the weight is written over."""

    whole: Quadratic  # its `size` is the upper bound here
    low: Floats
    x: Floats
    free: Quadratic  # room for the columns that are not fixed, as those of units that are off are
    memory: Memory
    unit: Ints  # per segment
    segment: Ints
    balance: Ints  # per period: its row
    equality_rows: Ints
    limit_rows: Ints  # in the order of `PartRows`
    place: Ints  # per column of the parts; those that count alike here share one
    share: Floats  # of that one's value


def relaxed_program(problem: Problem, linear: LinearParts, penalty: float, with_limits: bool) -> RelaxedProgram | None:
    """It can have the limits that are known so far. None if it would not fit in memory, or be slower than the LP."""
    (unit, segment), periods = np.nonzero(problem.segments.width > 0), problem.shape[1]
    by_period = np.argsort(linear.limits.period, kind="stable")
    on_units, on_columns, bound, _ = linear.limits.take(by_period if with_limits else by_period[:0])
    if len(bound) > _MOST_LIMITS * periods:
        return None
    place, first = _merged_columns(linear, on_columns)
    one, segments = sparse.eye_array(periods), sparse.kron(np.ones((1, len(unit))), sparse.eye_array(periods))
    on_segments = on_units[:, (unit[:, None] * periods + np.arange(periods)).ravel()]
    each_limit = sparse.eye_array(len(bound))
    blocks = [
        [segments, -one, None, None, None, None, None, None],
        [None, one, one, one, -one, None, None, linear.supply[:, first]],
        [None, None, None, None, None, None, None, linear.equalities[:, first]],
        [on_segments, None, None, None, None, -each_limit, each_limit, on_columns[:, first]],
    ]
    matrix = sparse.block_array(blocks, format="csr")
    order = reverse_cuthill_mckee(sparse.csr_matrix(abs(matrix) @ abs(matrix).T), symmetric_mode=True)
    banded, band = _banded(sparse.csc_array(matrix[order]))
    rows, columns = matrix.shape
    if band * rows > _LARGEST_FACTOR:
        return None

    renewables, breaches = segments.shape[1] + periods, segments.shape[1] + 2 * periods
    of_parts = columns - len(first)
    cost, curvature, low, high = np.zeros((4, columns))
    vast = problem.p_max.sum() + np.abs(linear.most) + abs(linear.supply) @ linear.columns.high + 1
    widest = abs(on_units) @ problem.p_max.repeat(periods) + abs(on_columns) @ linear.columns.high + np.abs(bound) + 1
    cost[breaches : of_parts - len(bound)] = penalty
    high[renewables:of_parts] = np.concatenate([linear.most - linear.least, vast, vast, widest, widest])
    low[of_parts:] = np.bincount(place, linear.columns.low, len(first))
    high[of_parts:] = np.bincount(place, linear.columns.high, len(first))
    whole = Quadratic(
        banded, cost, curvature, high, np.concatenate([np.zeros(2 * periods), linear.totals, bound])[order]
    )
    row_of, first_limit = np.argsort(order), rows - len(bound)
    return RelaxedProgram(
        whole=whole,
        low=low,
        x=np.zeros(columns),
        free=Quadratic(Matrix._make(map(np.zeros_like, banded)), *map(np.zeros_like, whole[1:])),
        memory=new_memory(columns, rows, band),
        unit=unit.copy(),
        segment=segment.copy(),
        balance=row_of[periods : 2 * periods],
        equality_rows=row_of[2 * periods : first_limit],
        limit_rows=row_of[first_limit:],
        place=of_parts + place,
        share=linear.columns.high / high[of_parts + place],
    )


def no_program() -> RelaxedProgram:
    """Of the same type, for compiled code that will not look at it."""
    numbers, values = np.zeros(0, np.int64), np.zeros(0)
    empty = Quadratic(Matrix(np.zeros(1, np.uint32), np.zeros(0, np.uint32), values), values, values, values, values)
    return RelaxedProgram(
        empty, values, values, empty, new_memory(0, 0, 0), numbers, numbers, numbers, numbers, numbers, numbers, values
    )


def _merged_columns(linear: LinearParts, in_limits: sparse.csr_array) -> tuple[Ints, Ints]:
    """Where no limit tells buses apart, their lost load is one column. Returns each column's class, and one of each."""
    periods, count = linear.supply.shape
    sign, period = np.ones(periods) @ linear.supply, np.arange(periods) @ abs(linear.supply)
    is_apart = linear.tied | (linear.columns.low > 0) | np.isin(np.arange(count), in_limits.indices)
    traits = np.column_stack([sign, period, linear.columns.cost, np.where(is_apart, np.arange(count), -1)])
    _, first, place = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    return place.ravel(), first


def _banded(matrix: sparse.csc_array) -> tuple[Matrix, int]:
    matrix.eliminate_zeros()
    matrix.sort_indices()
    start, row = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
    filled = start[1:] > start[:-1]
    return Matrix(start, row, matrix.data), int((row[start[1:][filled] - 1] - row[start[:-1][filled]]).max()) + 1


@inner
def set_units(program: RelaxedProgram, limits: Limits, ranges: Ranges, reserve: Floats) -> None:
    """A reserve that is missing even with every unit at its lowest is let go."""
    (_, cost, curvature, high, _), low, periods = program.whole, program.low, len(reserve)
    for k in range(len(program.unit)):
        unit, segment = program.unit[k], program.segment[k]
        begin, width = limits.begin[segment, unit], limits.width[segment, unit]
        for t in range(periods):
            j = k * periods + t
            high[j] = min(max(ranges.top[t, unit] - begin, 0.0), width)
            low[j] = min(max(ranges.bottom[t, unit] - begin, 0.0), high[j])
            cost[j], curvature[j] = limits.price[segment, unit], limits.curvature[segment, unit]
    for t in range(periods):
        least, most = 0.0, -reserve[t]
        for unit in range(ranges.top.shape[1]):
            least += min(ranges.bottom[t, unit], ranges.top[t, unit])
            most += ranges.roof[t, unit]
        low[len(program.unit) * periods + t], high[len(program.unit) * periods + t] = least, max(least, most)


@inner
def solve(program: RelaxedProgram, costs_of_parts: Floats, values: Floats) -> bool:
    """Fills in `x`, and the `values` of the parts' columns. Says whether it converged."""
    whole, low, x, free, memory = program.whole, program.low, program.x, program.free, program.memory
    for column in range(len(values)):
        whole.cost[program.place[column]] = costs_of_parts[column]
    count = _gather_free_columns(program)
    worth = mw = 0.0
    for j in range(len(program.unit) * len(program.balance)):
        worth += abs(whole.cost[j] + whole.curvature[j] * whole.size[j]) * whole.size[j]
        mw += whole.size[j]
    worth = max(worth, 1.0)
    multipliers = memory.by_row[0]
    multipliers[:] = 0.0
    multipliers[: len(whole.totals)] = worth / max(mw, 1.0)
    for row in program.equality_rows:
        multipliers[row] = 0.0
    for row in program.limit_rows:
        multipliers[row] = 0.0

    matrix = Matrix(free.matrix.start[: count + 1], free.matrix.row, free.matrix.value)
    problem = Quadratic(matrix, free.cost[:count], free.curvature[:count], free.size[:count], free.totals)
    converged = minimise(problem, memory, _SPREAD * worth / max(count, 1), _GAP * worth)
    count = 0
    for j in range(len(x)):
        x[j] = low[j]
        if whole.size[j] - low[j] > _FIXED:
            x[j] += memory.by_column[0, count]
            count += 1
    for column in range(len(values)):
        values[column] = program.share[column] * x[program.place[column]]
    return converged


@inner
def _gather_free_columns(program: RelaxedProgram) -> int:
    """Each counts from its lower bound. Returns how many there are."""
    whole, low, free, count = program.whole, program.low, program.free, 0
    for j in range(len(low)):
        if whole.size[j] - low[j] > _FIXED:
            end = free.matrix.start[count]
            for k in range(whole.matrix.start[j], whole.matrix.start[j + 1]):
                free.matrix.row[end], free.matrix.value[end] = whole.matrix.row[k], whole.matrix.value[k]
                end += np.uint32(1)
            free.matrix.start[count + 1] = end
            free.cost[count] = whole.cost[j] + 2 * whole.curvature[j] * low[j]
            free.curvature[count], free.size[count] = whole.curvature[j], whole.size[j] - low[j]
            count += 1
    for row in range(len(free.totals)):
        free.totals[row] = whole.totals[row]
    subtract_product(whole.matrix, low, free.totals)
    return count


@inner
def _breach_columns(program: RelaxedProgram) -> tuple[int, int]:
    """The first, and the one after the last."""
    first = (len(program.unit) + 2) * len(program.balance)
    return first, first + 2 * len(program.balance) + len(program.limit_rows)


@inner
def total_breach(program: RelaxedProgram) -> float:
    """After `solve`: the MW of shortage, of excess and beyond the limits."""
    (first, end), total = _breach_columns(program), 0.0
    for j in range(first, end):
        total += program.x[j] if program.x[j] > SLACK else 0.0
    return total


@inner
def read_outputs(program: RelaxedProgram, above: Floats) -> None:
    above[:] = 0.0
    for k in range(len(program.unit)):
        for t in range(len(above)):
            above[t, program.unit[k]] += program.x[k * len(above) + t]


@inner
def proves_infeasible(program: RelaxedProgram) -> bool:
    """After `solve`. The penalty may be too low to force a way out, but Farkas's lemma can show that there is none."""
    (matrix, _, _, high, totals), multipliers = program.whole, program.memory.by_row[0]
    first_breach, end_of_breaches = _breach_columns(program)
    excess = largest = 0.0
    for row in range(len(totals)):
        excess += multipliers[row] * totals[row]
        largest = max(largest, abs(multipliers[row]))
    transposed_product(matrix, multipliers, program.x)
    for j in range(len(high)):
        if not first_breach <= j < end_of_breaches:
            excess -= max(program.x[j] * program.low[j], program.x[j] * high[j])
    return bool(excess > SLACK * largest)
