"""From a problem to a solution: take answers until one passes verification, then analyse it."""

from collections.abc import Callable

import numpy as np

from halfspace.solver.analysis.conflict import find_conflict
from halfspace.solver.analysis.message import describe
from halfspace.solver.analysis.ranging import compute_ranging
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.core.starts import usable_start
from halfspace.solver.linear import solve_linear
from halfspace.solver.options import Options
from halfspace.solver.problem import Problem
from halfspace.solver.progress import Callback
from halfspace.solver.solution import Solution, Start


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    start: Start | None = None,
    callback: Callback | None = None,
    log: Callable[[str], None] | None = None,
) -> Solution:
    """Solve the problem. `callback` hears of progress, and cancels by returning True; `log` gets lines of text."""
    options = options or Options()
    monitor = Monitor(options.time_limit, options.iteration_limit, callback, log)
    return solve_with_monitor(problem, options, start, monitor)


def solve_with_monitor(problem: Problem, options: Options, start: Start | None, monitor: Monitor) -> Solution:
    monitor.log(f"{problem.constraints} constraints, {problem.variables} variables, {problem.nonzeros} nonzeros")
    start = start and usable_start(problem, options, start, monitor)
    solution = solve_linear(problem, options, start, monitor)
    solution.iterations = monitor.iterations
    timings = solution.timings
    timings.solve = monitor.elapsed - timings.presolve - timings.postsolve
    _analyse(problem, options, solution, monitor)
    solution.warnings = monitor.warnings
    solution.message = describe(problem, solution)
    timings.total = monitor.elapsed
    monitor.log(f"{solution.status} by {solution.algorithm} after {solution.iterations} iterations")
    return solution


def _analyse(problem: Problem, options: Options, solution: Solution, monitor: Monitor) -> None:
    """An analysis that is stopped leaves the verified answer as it is."""
    with np.errstate(all="ignore"):
        if solution.status == "infeasible" and options.conflict:
            solution.conflict = find_conflict(problem, solution.farkas, options, monitor)
        elif solution.status == "optimal" and options.ranging:
            solution.ranging = compute_ranging(problem, solution, options, monitor)
