"""Scaling by powers of two, which changes no mantissa: the scaled matrix is R A C for diagonal R and C.

A few passes divide each row and column by the geometric mean of its extreme entries. The last ones bring the
largest entry of each near one. Then x = C x', y = R y' and z = z' / C.
"""

import math
from dataclasses import replace

import cython
import numpy as np

from halfspace.solver.arrays import Floats
from halfspace.solver.core.model import Model, Result
from halfspace.solver.linalg.matrix import SparseMatrix

if not cython.compiled:
    from math import sqrt

PASSES = 4
# A matrix whose entries all lie within this factor of one gains nothing from scaling.
WELL_SCALED = 5.0
LARGEST_FACTOR = 2.0**30
# When the typical cost is beyond this, the rounding error of a reduced cost nears the tolerance.
LARGE_COST = 1e4


class Scaling:
    def __init__(self, model: Model) -> None:
        matrix = model.matrix
        self.row = np.ones(model.rows)
        self.column = np.ones(model.columns)
        self.model = model
        if _is_well_scaled(matrix):
            return
        row_smallest, row_largest = np.empty(model.rows), np.empty(model.rows)
        for turn in range(PASSES):
            _balance(matrix, self.row, self.column, row_smallest, row_largest, turn < PASSES - 1)
        _round_to_powers_of_two(self.row)
        _equilibrate_columns(matrix, self.row, self.column)
        _round_to_powers_of_two(self.column)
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


def objective_scale(cost: Floats) -> float:
    """A power of two that brings the costs to where an absolute tolerance on them means something."""
    largest = 0.0
    total = 0.0
    count = 0
    for j in range(len(cost)):
        largest = max(largest, abs(cost[j]))
    if 0.0 < largest < 1.0:
        return float(2.0 ** min(-math.floor(math.log2(largest)), 1000))
    if largest <= LARGE_COST:
        return 1.0
    for j in range(len(cost)):
        if cost[j] != 0.0:
            total += sqrt(sqrt(abs(cost[j])))
            count += 1
    return float(2.0 ** -max(math.floor(4.0 * math.log2(total / count) - math.log2(LARGE_COST)), 0))


def _round_to_powers_of_two(factors: Floats) -> None:
    for k in range(len(factors)):
        power = 1.0
        while power * 1.4142 < factors[k] and power < LARGEST_FACTOR:
            power *= 2.0
        while power > 1.4143 * factors[k] and power * LARGEST_FACTOR > 1.0:
            power *= 0.5
        factors[k] = power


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
    return float(1.0 / (sqrt(max(smallest / largest, 1e-8)) * min(largest, 1e100)))


def _balance(
    matrix: SparseMatrix, row: Floats, column: Floats, row_smallest: Floats, row_largest: Floats, by_mean: bool
) -> None:
    """Divide the columns and then the rows by their geometric mean, or else by their largest entry."""
    for i in range(matrix.rows):
        row_smallest[i] = 1e300
        row_largest[i] = 0.0
    for j in range(matrix.columns):
        smallest = 1e300
        largest = 0.0
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            size = abs(matrix.value[entry]) * row[matrix.index[entry]]
            smallest = min(smallest, size)
            largest = max(largest, size)
        factor = _inverse_mean(smallest if by_mean else largest, largest)
        column[j] = factor
        for entry in range(matrix.start[j], matrix.start[j + 1]):
            i = matrix.index[entry]
            size = abs(matrix.value[entry]) * factor
            row_smallest[i] = min(row_smallest[i], size)
            row_largest[i] = max(row_largest[i], size)
    for i in range(matrix.rows):
        row[i] = _inverse_mean(row_smallest[i] if by_mean else row_largest[i], row_largest[i])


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
