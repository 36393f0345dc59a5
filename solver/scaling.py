"""Scaling by powers of two, which changes no mantissa: the scaled matrix is R A C for diagonal R and C.

A few passes divide each row and column by the geometric mean of its extreme entries. A last pass brings each
column's largest entry near one. Then x = C x', y = R y' and z = z' / C.
"""

from dataclasses import replace

import numpy as np

from solver.arrays import Floats
from solver.linalg.matrix import SparseMatrix
from solver.model import Model, Result

PASSES = 4
# A matrix whose entries all lie within this factor of one gains nothing from scaling.
WELL_SCALED = 5.0
LARGEST_EXPONENT = 30


class Scaling:
    def __init__(self, model: Model) -> None:
        matrix = model.matrix
        self.row = np.ones(model.rows)
        self.column = np.ones(model.columns)
        self.model = model
        if _is_well_scaled(matrix):
            return
        for _ in range(PASSES):
            _balance(matrix, self.row, self.column, np.full(model.rows, np.inf), np.zeros(model.rows))
        self.row = _power_of_two(self.row)
        _equilibrate_columns(matrix, self.row, self.column)
        self.column = _power_of_two(self.column)
        value = np.empty(matrix.nonzeros)
        _multiply(matrix, self.row, self.column, value)
        self.model = Model(
            SparseMatrix(model.rows, matrix.arrays[0], matrix.arrays[1], value),
            model.cost * self.column,
            model.column_lower / self.column,
            model.column_upper / self.column,
            model.row_lower * self.row,
            model.row_upper * self.row,
            model.constant,
        )

    def undo(self, result: Result) -> Result:
        """Map a result for `self.model` to one for the model that was given."""
        return replace(
            result,
            values=None if result.values is None else result.values * self.column,
            duals=None if result.duals is None else result.duals * self.row,
            reduced_costs=None if result.reduced_costs is None else result.reduced_costs / self.column,
            farkas=None if result.farkas is None else result.farkas * self.row,
            ray=None if result.ray is None else result.ray * self.column,
        )


def _power_of_two(factors: Floats) -> Floats:
    rounded: Floats = np.exp2(np.minimum(np.maximum(np.rint(np.log2(factors)), -LARGEST_EXPONENT), LARGEST_EXPONENT))
    return rounded


def _is_well_scaled(matrix: SparseMatrix) -> bool:
    for entry in range(matrix.nonzeros):
        size = abs(matrix.value[entry])
        if size > WELL_SCALED or size * WELL_SCALED < 1.0:
            return False
    return True


def _inverse_mean(smallest: float, largest: float) -> float:
    """Entries far below the largest are noise as far as scale goes, and must not drag the others up."""
    if largest <= 1e-100:
        return 1.0
    return float(1.0 / (max(smallest / largest, 1e-8) ** 0.5 * min(largest, 1e100)))


def _balance(matrix: SparseMatrix, row: Floats, column: Floats, row_smallest: Floats, row_largest: Floats) -> None:
    for j in range(matrix.columns):
        smallest = 1e300
        largest = 0.0
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            size = abs(matrix.value[entry]) * row[matrix.index[entry]]
            smallest = min(smallest, size)
            largest = max(largest, size)
        factor = _inverse_mean(smallest, largest)
        column[j] = factor
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            i = matrix.index[entry]
            size = abs(matrix.value[entry]) * factor
            row_smallest[i] = min(row_smallest[i], size)
            row_largest[i] = max(row_largest[i], size)
    for i in range(matrix.rows):
        row[i] = _inverse_mean(row_smallest[i], row_largest[i])


def _equilibrate_columns(matrix: SparseMatrix, row: Floats, column: Floats) -> None:
    for j in range(matrix.columns):
        largest = 0.0
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            largest = max(largest, abs(matrix.value[entry]) * row[matrix.index[entry]])
        column[j] = _inverse_mean(largest, largest)


def _multiply(matrix: SparseMatrix, row: Floats, column: Floats, value: Floats) -> None:
    for j in range(matrix.columns):
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            value[entry] = matrix.value[entry] * row[matrix.index[entry]] * column[j]
