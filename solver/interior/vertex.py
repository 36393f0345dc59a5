"""Crossover: from an interior solution to a basis that is optimal, or a few simplex iterations from it.

The point is rounded to a complementary one, the variables furthest from their bounds make the first basis, and dual
and then primal pushes do the rest (Bixby and Saltzman 1994).
"""

import numpy as np
from numpy.typing import NDArray

from halfspace.solver.arrays import BASIC, FREE, LOWER, UPPER, Codes, Floats
from halfspace.solver.core.model import Model, Result
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.interior.partition import Matching, make_complementary
from halfspace.solver.interior.pushes import Pushes
from halfspace.solver.linalg.matrix import SparseMatrix
from halfspace.solver.linalg.strides import Stride, Strides
from halfspace.solver.options import Options
from halfspace.solver.solution import Status

PHASE = "crossover"
# Repairing a singular basis undoes a few pushes, which a further round makes up for.
ROUNDS = 3
# The passes in which a dear dual push may wait.
WAITS = 4
# The work of rounding and matching, for each nonzero and each variable.
SETUP_COST = 30.0


def crossover(model: Model, result: Result, options: Options, monitor: Monitor) -> Strides[Result]:
    """Return `result` with a basis, its values and duals as the pushes left them; or without one, at a limit."""
    if result.values is None or result.duals is None or result.reduced_costs is None:
        raise ValueError("crossover needs values, duals and reduced costs")
    # One more column, empty and fixed, holds the places in the first basis that the factorisation is to fill.
    start, index, entries = model.matrix.arrays
    matrix = SparseMatrix(model.rows, np.concatenate((start, start[-1:])), index, entries)
    columns = model.columns
    lower = np.concatenate((model.column_lower, (0.0,), model.row_lower))
    upper = np.concatenate((model.column_upper, (0.0,), model.row_upper))
    value = np.concatenate((result.values, (0.0,), model.matrix.times(result.values)))
    multiplier = np.concatenate((result.reduced_costs, (0.0,), result.duals))

    distance = make_complementary(lower, upper, value, multiplier)
    inside = np.flatnonzero(distance > 0.0).astype(np.int32)
    basic = Matching(matrix).add_all(inside[(-distance[inside]).argsort(kind="stable")])
    basic[basic < 0] = columns
    tolerances = options.feasibility_tolerance, options.optimality_tolerance
    pushes = Pushes(matrix, (lower, upper), value, multiplier, basic, tolerances)
    pushes.factorize()
    yield Stride(pushes.factorization.work() + SETUP_COST * (matrix.nonzeros + len(value)))
    position = np.asarray(pushes.position)
    for _ in range(ROUNDS):
        repairs = pushes.factorization.repairs
        for pushes.may_wait in (True,) * WAITS + (False,):
            stopped = yield from _push(pushes, (position >= 0) & (multiplier != 0.0), monitor)
        stopped = stopped or (yield from _push(pushes, (position < 0) & (value > lower) & (value < upper), monitor))
        if stopped:
            return Result(stopped, result.values, result.duals, result.reduced_costs)
        if pushes.factorization.repairs == repairs:
            break

    codes = _basis_codes(lower, upper, value, multiplier)
    codes[basic] = BASIC
    rows = slice(columns + 1, None)
    return Result(result.status, value[:columns], multiplier[rows], multiplier[:columns], codes[:columns], codes[rows])


def _push(pushes: Pushes, chosen: NDArray[np.bool], monitor: Monitor) -> Strides[Status | None]:
    """In the model's own order: neighbours there touch the same part of the basis, which keeps it sparse and cached."""
    variables = chosen.nonzero()[0].astype(np.int32)
    done = 0
    while done < len(variables):
        if stopped := monitor.poll(PHASE):
            return stopped
        if monitor.iterations_left == 0:
            return "iteration_limit"
        done = pushes.run(variables, done, monitor.iterations_left)
        monitor.count(PHASE, pushes.pivots)
        yield Stride(pushes.effort + pushes.factorization.work())
    return None


def _basis_codes(lower: Floats, upper: Floats, value: Floats, multiplier: Floats) -> Codes:
    """The code that each variable has if it is nonbasic."""
    codes = np.full(len(value), LOWER, np.int8)
    codes[(upper - value < value - lower) | (multiplier < 0.0)] = UPPER
    codes[(lower == -np.inf) & (upper == np.inf)] = FREE
    return codes
