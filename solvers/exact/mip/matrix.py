"""A Pyomo model, handed to HiGHS as a matrix. That is quicker than Pyomo's own interface, and it opens
HiGHS's callbacks, through which every incumbent and bound is reported the moment it exists.
"""

from collections.abc import Callable, Iterable
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from ...shared.arrays import Bools, Floats, Ints
from ...shared.highs import Status, new_highs, run_highs

FEASIBLE = 2  # HiGHS's kSolutionStatusFeasible


class Matrix:
    """A model's variables, in a fixed order, and its constraints so far."""

    def __init__(self, model: pyo.ConcreteModel) -> None:
        self.variables = [v for var in model.component_objects(pyo.Var) for v in var.values()]
        self._column = {id(variable): index for index, variable in enumerate(self.variables)}
        self.low, self.high = _bounds([variable.bounds for variable in self.variables])
        self.integer = np.array([variable.is_integer() for variable in self.variables], np.int32)
        self.cost = self.rows([model.cost.expr]).toarray()[0]
        self._matrix = sparse.csr_array((0, len(self.variables)))
        self._row_low = self._row_high = np.zeros(0)
        self.extend([row for rows in model.component_objects(pyo.Constraint) for row in rows.values()])

    def extend(self, constraints: list[Any]) -> None:
        """Take in constraints that were added to the model later."""
        sides = [constraint.to_bounded_expression() for constraint in constraints]
        low, high = _bounds([(low, high) for low, _, high in sides])
        self.add_rows(low, self.rows(body for _, body, _ in sides), high)

    def add_rows(self, low: Floats, rows: sparse.csr_array, high: Floats) -> None:
        self._matrix = sparse.vstack([self._matrix, rows], format="csr")
        self._row_low, self._row_high = np.append(self._row_low, low), np.append(self._row_high, high)

    def add_columns(self, cost: Floats) -> Ints:
        """They are free, and in no row yet."""
        first, free = len(self.cost), np.full(len(cost), np.inf)
        self.cost, self.low, self.high = (
            np.append(self.cost, cost),
            np.append(self.low, -free),
            np.append(self.high, free),
        )
        self.integer = np.append(self.integer, np.zeros(len(cost), np.int32))
        self._matrix.resize((self._matrix.shape[0], len(self.cost)))
        return np.arange(first, len(self.cost))

    def keep_rows(self, which: Bools) -> None:
        self._matrix, self._row_low, self._row_high = self._matrix[which], self._row_low[which], self._row_high[which]

    def rows_with(self, columns: Ints) -> Bools:
        return np.asarray(np.diff(self._matrix[:, columns].indptr) > 0)

    def columns(self, var: pyo.Var) -> Ints:
        return np.array([self._column[id(variable)] for variable in var.values()], int)

    def highs(self, **options: float | str) -> highspy.Highs:
        highs = new_highs(**options)
        rows = self._matrix
        layout = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
        highs.passModel(
            *(rows.shape[1], rows.shape[0], rows.nnz, *layout),
            *(self.cost, self.low, self.high, self._row_low, self._row_high),
            *(rows.indptr, rows.indices, rows.data, self.integer),
        )
        return highs

    def add_to(self, highs: highspy.Highs, share: float, shared: Ints, their_places: Ints) -> Ints:
        """Add its dispatch to another case's solver, but for the `shared` columns. Returns where each column is."""
        own, places = np.setdiff1d(np.arange(len(self.cost)), shared), np.zeros(len(self.cost), np.int64)
        places[shared], places[own] = their_places, highs.getNumCol() + np.arange(len(own))
        nothing = np.zeros(0, np.int32)
        highs.addCols(len(own), share * self.cost[own], self.low[own], self.high[own], 0, nothing, nothing, np.zeros(0))
        needed = self.rows_with(own)
        rows, low, high = self._matrix[needed], self._row_low[needed], self._row_high[needed]
        highs.addRows(len(low), low, high, rows.nnz, rows.indptr, places[rows.indices].astype(np.int32), rows.data)
        return places

    def narrow(self, highs: highspy.Highs, columns: Ints, low: Floats, high: Floats) -> None:
        """Tighten the bounds of some columns, in this solver only."""
        low, high = np.maximum(low, self.low[columns]), np.minimum(high, self.high[columns])
        highs.changeColsBounds(columns.size, columns.ravel().astype(np.int32), low.ravel(), high.ravel())

    def rows(self, bodies: Iterable[Any]) -> Any:
        """The coefficients of linear expressions."""
        starts, columns, coefficients = [0], [], []
        for body in bodies:
            for term in body.args:
                coefficient, variable = term.args
                coefficients.append(coefficient)
                columns.append(self._column[id(variable)])
            starts.append(len(columns))
        rows = sparse.csr_array((coefficients, columns, starts), (len(starts) - 1, len(self.variables)), float)
        rows.sum_duplicates()
        return rows


def _bounds(pairs: list[tuple[float | None, float | None]]) -> tuple[Floats, Floats]:
    low, high = np.array(pairs, float).reshape(-1, 2).T
    return np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)


def run_mip(
    highs: highspy.Highs, on_solution: Callable[[Floats], None], on_bound: Callable[[float, int], bool]
) -> Status:
    """Solve until HiGHS is done or `on_bound`, which also gets the number of nodes, returns True."""
    raised: list[BaseException] = []

    def guarded(handler: Callable[[Any], bool | None]) -> Callable[[Any], None]:
        def callback(event: Any) -> None:
            try:
                if raised or handler(event.data_out):
                    event.interrupt()
            except BaseException as error:  # it must not unwind through HiGHS
                raised.append(error)

        return callback

    # HiGHS reuses the solution's buffer, so it is copied.
    highs.cbMipImprovingSolution.subscribe(guarded(lambda data: on_solution(np.array(data.mip_solution))))
    highs.cbMipInterrupt.subscribe(guarded(lambda data: on_bound(data.mip_dual_bound, data.mip_node_count)))
    status = run_highs(highs)
    if raised:
        raise raised[0]
    if highs.getInfo().primal_solution_status == FEASIBLE:  # HiGHS does not announce every incumbent
        on_solution(np.array(highs.getSolution().col_value))
    if status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
        on_bound(highs.getInfo().mip_dual_bound, 0)
    return status
