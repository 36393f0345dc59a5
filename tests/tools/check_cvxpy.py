"""CVXPY's own standard tests with Halfspace as the solver."""

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as theirs

from halfspace.cvxpy import Halfspace
from tests.tools.models import SENSES, every_kind_of_row, knapsacks

LEFT_OUT = {
    "test_lp_7": "needs the multiple precision of the solver SDPA",
    "test_soc": "a second-order cone",
    "test_power_cone_3d": "a power cone",
    "test_power_cone_nd": "a power cone",
    "test_exp_cone": "an exponential cone",
    "test_psd_cone": "a semidefinite cone",
    "test_soc_exp_mixed": "a second-order and an exponential cone",
}
TESTS = {
    name: getattr(tests, name)
    for tests in (theirs.StandardTestLPs, theirs.StandardTestInfeasibleProblems)
    for name in vars(tests)
    if name.startswith("test_")
}


@pytest.mark.parametrize("name", TESTS)
def test_cvxpys_own(name):
    if name in LEFT_OUT:
        pytest.skip(LEFT_OUT[name])
    TESTS[name](Halfspace())


def test_a_sample_on_a_server(client):
    for name in ("lp_1", "lp_3", "lp_5", "lp_bound_attr", "mi_lp_1", "lp_ineq_constraints"):
        TESTS[f"test_{name}"](Halfspace(client=client))


def stated(problem):
    x = cp.Variable(problem.variables, bounds=[0, 10])
    rows, lower, upper = problem.matrix.toarray(), problem.constraint_lower, problem.constraint_upper
    below, above, equal = np.isfinite(upper) & (lower < upper), np.isfinite(lower) & (lower < upper), lower == upper
    constraints = [rows[below] @ x <= upper[below], rows[above] @ x >= lower[above], rows[equal] @ x == upper[equal]]
    goal = cp.Maximize if problem.sense == "maximize" else cp.Minimize
    return cp.Problem(goal(problem.objective @ x + problem.objective_constant), constraints)


def numbers(model):
    return np.hstack([model.solution.opt_val, model.variables()[0].value, *(c.dual_value for c in model.constraints)])


@SENSES
def test_duals_agree_with_highs(sense, anywhere):
    ours, theirs = (stated(every_kind_of_row(sense)[0]) for _ in range(2))
    ours.solve(solver=Halfspace(client=anywhere))
    theirs.solve(solver=cp.HIGHS)
    assert all(constraint.dual_value.any() for constraint in theirs.constraints)
    assert numbers(ours) == pytest.approx(numbers(theirs), abs=1e-8)


def test_a_second_solve_starts_from_the_first():
    model, solver = stated(every_kind_of_row("minimize")[0]), Halfspace()
    iterations = []
    for warm_start in (True, True, False):
        model.solve(solver=solver, warm_start=warm_start)
        iterations.append(model.solver_stats.num_iters)
    assert iterations[0] == iterations[2] > iterations[1] == 0


def test_a_limit_is_not_an_optimum(anywhere):
    profits, weights, room = knapsacks()
    x = cp.Variable(len(profits), boolean=True)
    model = cp.Problem(cp.Maximize(profits @ x), [weights @ x <= room])
    with pytest.warns(UserWarning, match="inaccurate"):
        model.solve(solver=Halfspace(client=anywhere), node_limit=2)
    assert model.status == cp.USER_LIMIT
    assert (weights @ x.value <= room).all()
    assert model.solver_stats.extra_stats.status == "node_limit"


def test_a_cone_is_refused():
    with pytest.raises(cp.SolverError, match="HALFSPACE"):
        cp.Problem(cp.Minimize(cp.norm(cp.Variable(3) - 1))).solve(solver=Halfspace())
