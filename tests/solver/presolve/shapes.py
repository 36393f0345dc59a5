"""Models of any size on which a careless presolve takes quadratic time, or multiplies its errors without end."""

import numpy as np
import scipy.sparse as sp

from solver.model import Model
from tests.solver.presolve.checks import pack

INF = np.inf


def build(blocks, cost, lower, upper, row_lower, row_upper):
    matrix = sp.block_array(blocks, format="csc", dtype=float)
    rows, columns = matrix.shape
    by_column = (np.full(columns, part, float) for part in (cost, lower, upper))
    return Model(pack(matrix), *by_column, *(np.full(rows, part, float) for part in (row_lower, row_upper)))


def steps(n, ratio=1.0):
    return sp.eye_array(n, n + 1, k=1) - ratio * sp.eye_array(n, n + 1)


def ramp(n):
    return 1 + np.arange(n) / n


def chain_under_a_dense_row(n):
    levels = np.r_[np.ones(n), -INF], np.r_[np.ones(n), 10.0 * n * n]
    return build([[steps(n)], [sp.csr_array(ramp(n + 1)[None])]], -1, 0, INF, *levels)


def ever_tighter_bounds(n):
    return build([[sp.csr_array(ramp(n)[::-1, None])]], -1, 0, INF, -INF, 1)


def star(n):
    return build([[sp.csr_array(ramp(n)[:, None]), -sp.eye_array(n)]], -1, 0, 1, 0, 0)


def knapsack(n):
    return build([[sp.csr_array(ramp(n)[None])]], -np.cos(np.arange(n)), 0, 1, n / 3, n / 3)


def parallel_rows(n):
    return build([[sp.csr_array(ramp(n)[:, None] * [1, 2, 3])]], [-1, -3, -4], 0, 1, -INF, 4)


def decay(n, ratio=0.5):
    return build([[steps(n, ratio)]], -1, 0, 1, 0, 0)


def control(n, ratio=0.5):
    """A free state that decays or grows, steered by a bounded input, with both ends bounded."""
    reach = np.r_[1, np.full(n - 1, INF), 1, np.ones(n)]
    return build([[steps(n, ratio), sp.eye_array(n)]], np.cos(np.arange(2 * n + 1)), -reach, reach, 0.1, 0.1)


def inventory(n):
    cost = np.r_[np.full(n + 1, 0.1), 2 + np.cos(np.arange(n))]
    return build([[-steps(n), sp.eye_array(n)]], cost, 0, np.r_[0, np.full(n, INF), np.full(n, 3)], 1, 1)


def free_columns_in_a_long_row(n):
    blocks = [[sp.eye_array(n), sp.eye_array(n)], [sp.csr_array(ramp(n)[None]), None]]
    reach = np.r_[np.full(n, INF), np.ones(n)]
    return build(blocks, np.cos(np.arange(2 * n)), -reach, reach, np.r_[-np.ones(n), 1], 1)


SHAPES = [
    chain_under_a_dense_row,
    ever_tighter_bounds,
    star,
    knapsack,
    parallel_rows,
    decay,
    control,
    inventory,
    free_columns_in_a_long_row,
]
