"""From a problem to a solution: find a verified verdict, then analyse it."""

import numpy as np

from halfspace.solver.analysis.conflict import find_conflict
from halfspace.solver.analysis.message import describe
from halfspace.solver.analysis.ranging import compute_ranging
from halfspace.solver.core.admission import check_options, needs_search
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.core.starts import usable_start
from halfspace.solver.linear import solve_linear
from halfspace.solver.options import Options
from halfspace.solver.problem import Problem
from halfspace.solver.solution import Solution, Start


def solve_with_monitor(problem: Problem, options: Options, start: Start | None, monitor: Monitor) -> Solution:
    check_options(problem, options)
    monitor.log(f"{problem.constraints} constraints, {problem.variables} variables, {problem.nonzeros} nonzeros")
    start = start and usable_start(problem, options, start, monitor)
    if needs_search(problem, options):
        from halfspace.solver.integer import solve_integer

        solution = solve_integer(problem, options, start, monitor)
        solution.iterations = monitor.iterations
    else:
        solution = _analysed(problem, solve_linear(problem, options, start, monitor), options, monitor)
    solution.warnings = monitor.warnings
    solution.message = solution.message or describe(problem, solution)
    timings = solution.timings
    timings.total = monitor.elapsed
    timings.solve = timings.total - timings.presolve - timings.postsolve - timings.analysis
    monitor.log(f"{solution.status} by {solution.algorithm} after {solution.iterations} iterations")
    return solution


def _analysed(problem: Problem, solution: Solution, options: Options, monitor: Monitor) -> Solution:
    """An analysis that is stopped leaves the verified answer as it is."""
    began, iterations = monitor.elapsed, monitor.iterations
    with np.errstate(all="ignore"):
        if options.exact:
            from halfspace.solver.exact import prove_exactly

            solution = prove_exactly(problem, solution, options, monitor)
        if solution.status == "infeasible" and options.conflict:
            solution.conflict = find_conflict(problem, solution.farkas, options, monitor)
        elif solution.status == "optimal" and options.ranging:
            solution.ranging = compute_ranging(problem, solution, options, monitor)
    solution.iterations, solution.timings.analysis = iterations, monitor.elapsed - began
    return solution
