"""How far each cost and each active bound can move before the optimal basis B of [A -I] changes.

A basic variable's cost moves the reduced costs along its row of B^-1 [A -I], and may go on until one of them changes
sign. A nonbasic row's bound moves the basic variables along a column of B^-1, and may go on until one meets a bound.
The other ranges need no solve. At a degenerate vertex a range may end at the present value.
"""

import numpy as np

from halfspace.solver.analysis.ratios import Ratios
from halfspace.solver.arrays import BASIC, FREE, LOWER, UPPER, Codes, Floats
from halfspace.solver.core.model import Model
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.linear.scaling import Scaling
from halfspace.solver.options import Options
from halfspace.solver.problem import Problem
from halfspace.solver.solution import Ranging, Solution

# Some tens of milliseconds of solves.
WORK_BETWEEN_POLLS = 20_000_000


def compute_ranging(problem: Problem, solution: Solution, options: Options, monitor: Monitor) -> Ranging | None:
    """Range an optimal solution. If that cannot be done, warn through the monitor and return None."""
    values, activities, duals, reduced = solution.values, solution.activities, solution.duals, solution.reduced_costs
    column_basis, row_basis = solution.variable_basis, solution.constraint_basis
    if values is None or activities is None or duals is None or reduced is None:
        raise ValueError("only an optimal solution has ranges")
    if column_basis is None or row_basis is None:
        monitor.warn("There are no ranges, because the solution has no basis.")
        return None

    sign = 1.0 if problem.sense == "minimize" else -1.0
    scaling = Scaling(Model.of(problem))
    model, columns = scaling.model, problem.variables
    unit = np.concatenate([scaling.column, 1.0 / scaling.row])
    basis = np.concatenate([column_basis, row_basis])
    lower = np.concatenate([model.column_lower, model.row_lower])
    upper = np.concatenate([model.column_upper, model.row_upper])

    # How far each multiplier may fall and rise and keep its sign, and each level and stay within its bounds.
    multiplier = sign * np.concatenate([reduced, duals]) * unit
    signed = (basis != BASIC) & (lower < upper)
    multiplier_fall = np.where(signed & (basis != UPPER), np.maximum(multiplier, 0.0) * (basis == LOWER), np.inf)
    multiplier_rise = np.where(signed & (basis != LOWER), np.maximum(-multiplier, 0.0) * (basis == UPPER), np.inf)
    level = np.concatenate([values, activities]) / unit
    level_fall, level_rise = np.maximum(level - lower, 0.0), np.maximum(upper - level, 0.0)

    basic = np.flatnonzero(basis == BASIC).astype(np.int32)
    ratios = Ratios(model.matrix, basic, multiplier_fall, multiplier_rise, level_fall, level_rise)
    if len(basic) != model.rows or not ratios.factorize():
        monitor.warn("There are no ranges, because the optimal basis is too close to singular.")
        return None
    while not ratios.run(WORK_BETWEEN_POLLS):
        if monitor.poll("ranging"):
            monitor.warn("There are no ranges, because the solve was stopped while they were computed.")
            return None

    fall, rise = np.asarray(ratios.fall), np.asarray(ratios.rise)
    cost_fall = np.where(column_basis == BASIC, fall[:columns], multiplier_fall[:columns]) / scaling.column
    cost_rise = np.where(column_basis == BASIC, rise[:columns], multiplier_rise[:columns]) / scaling.column
    if sign < 0:
        cost_fall, cost_rise = cost_rise, cost_fall
    bounds = _bound_ranges(problem, row_basis, activities, fall[columns:] / scaling.row, rise[columns:] / scaling.row)
    return Ranging(problem.objective - cost_fall, problem.objective + cost_rise, *bounds)


def _bound_ranges(
    problem: Problem, basis: Codes, activities: Floats, fall: Floats, rise: Floats
) -> tuple[Floats, Floats]:
    lower, upper = problem.constraint_lower, problem.constraint_upper
    slack, equation = basis == BASIC, lower == upper
    is_upper = np.where(slack, upper - activities <= activities - lower, basis == UPPER)
    unbound = (basis == FREE) | (np.isinf(lower) & np.isinf(upper))
    bound = np.where(unbound, 0.0, np.where(is_upper, upper, lower))
    # An active bound may not pass the row's other one. A slack one may come as far as the activity, or go away.
    active_low = np.where(is_upper & ~equation, np.maximum(bound - fall, lower), bound - fall)
    active_high = np.where(is_upper | equation, bound + rise, np.minimum(bound + rise, upper))
    slack_low = np.where(is_upper, np.minimum(activities, bound), -np.inf)
    slack_high = np.where(is_upper, np.inf, np.maximum(activities, bound))
    kinds = [unbound, slack & equation, slack]
    return (
        np.select(kinds, [-np.inf, bound, slack_low], active_low),
        np.select(kinds, [np.inf, bound, slack_high], active_high),
    )
