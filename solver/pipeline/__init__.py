"""The way in: `solve`."""

from collections.abc import Callable

from halfspace.solver.core.monitor import Monitor
from halfspace.solver.options import Options
from halfspace.solver.pipeline.steps import solve_with_monitor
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
