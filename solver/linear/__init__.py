"""A linear program's verdict: answers are taken until one passes verification."""

import numpy as np

from halfspace.solver.core.model import Model
from halfspace.solver.core.monitor import Monitor
from halfspace.solver.linear.attempts import Attempts
from halfspace.solver.linear.scaling import objective_scale
from halfspace.solver.methods import Answer
from halfspace.solver.options import Options
from halfspace.solver.problem import Problem
from halfspace.solver.proof.verify import Verifier
from halfspace.solver.solution import Solution, Start, Verification

STOPS = ("iteration_limit", "time_limit", "cancelled")


def solve_linear(problem: Problem, options: Options, start: Start | None, monitor: Monitor) -> Solution:
    """Solve with integrality ignored, and analyse nothing. `start` is one that the algorithm can use."""
    crossed = (problem.variable_lower > problem.variable_upper).any()
    if crossed or (problem.constraint_lower > problem.constraint_upper).any():
        algorithm = "dual-simplex" if options.algorithm == "auto" else options.algorithm
        return Solution(status="infeasible", algorithm=algorithm, verification=Verification(passed=True))
    # Overflow in a wild model must end as a failed verification, not as a NumPy warning.
    with np.errstate(all="ignore"):
        return _first_verified(problem, options, start, monitor)


def _first_verified(problem: Problem, options: Options, start: Start | None, monitor: Monitor) -> Solution:
    """Failing that, return the point at which a limit struck, or at last the least wrong one as `imprecise`."""
    scale = objective_scale(problem.objective)
    unit = monitor.objective_unit = (1.0 if problem.sense == "minimize" else -1.0) / scale
    attempts = Attempts(Model.of(problem, scale), options, monitor)
    verifier = Verifier(problem, options.feasibility_tolerance, options.optimality_tolerance)
    best = None
    for answer in attempts.answers(start):
        solution = _verified(problem, answer, unit, verifier)
        if solution.verification.passed:
            best = solution
            break
        stop = solution.status if solution.status in STOPS else monitor.poll("verification")
        if best is None or _error(solution) <= _error(best):
            best = solution
        best.status = stop or "imprecise"
        if stop:
            break
        monitor.log(f"Verification rejected the claim '{answer.result.status}': {_report(solution.verification)}")
    assert best is not None
    best.presolve, best.timings = attempts.summary, attempts.timings
    return best


def _verified(problem: Problem, answer: Answer, unit: float, verifier: Verifier) -> Solution:
    """Put the answer in the problem's own terms, keeping only what its status gives a meaning.

    `unit` is what one unit of the model's objective is in the problem's.
    """
    result = answer.result
    solution = Solution(status=result.status, algorithm=answer.algorithm)
    if result.column_basis is not None and result.row_basis is not None:
        solution.variable_basis, solution.constraint_basis = result.column_basis, result.row_basis
    if result.status == "infeasible":
        if result.farkas is not None:
            solution.verification = verifier.infeasible(result.farkas)
            if solution.verification.passed:
                solution.farkas = result.farkas / abs(result.farkas).max() + 0.0
        return solution
    if result.values is None or not np.isfinite(result.values).all():
        return solution

    # Adding zero turns -0.0 into 0.0.
    values = solution.values = result.values + 0.0
    solution.activities = verifier.activities(values)
    if result.status == "unbounded":
        if result.ray is not None:
            solution.verification = verifier.unbounded(values, result.ray)
            if solution.verification.passed:
                solution.ray = result.ray / abs(result.ray).max() + 0.0
        return solution
    solution.objective = float(problem.objective @ values) + problem.objective_constant
    if result.duals is None or result.reduced_costs is None:
        return solution
    solution.duals, solution.reduced_costs = unit * result.duals + 0.0, unit * result.reduced_costs + 0.0
    basis = None
    if solution.variable_basis is not None and solution.constraint_basis is not None:
        basis = np.concatenate((solution.variable_basis, solution.constraint_basis))
    found = solution.verification = verifier.optimal(values, solution.duals, solution.reduced_costs, basis)
    if found.passed:
        solution.status = "optimal"
    return solution


def _error(solution: Solution) -> float:
    found = solution.verification
    return np.inf if solution.duals is None else max(found.primal_infeasibility, found.dual_infeasibility, found.gap)


def _report(found: Verification) -> str:
    return f"primal {found.primal_infeasibility:.1e}, dual {found.dual_infeasibility:.1e}, gap {found.gap:.1e}"
