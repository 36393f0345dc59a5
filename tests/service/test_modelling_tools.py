"""Models built in PuLP and Pyomo, written by them and posted as files, give the optimum of what was written."""

import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest

from tests.oracle import judge, random_problem

# Neither tool takes a row without terms.
PROBLEMS = [
    problem
    for problem in map(random_problem, range(60))
    if problem.constraints > 2 and problem.objective.any() and problem.matrix.toarray().any(axis=1).all()
][:8]


def finite(bounds):
    return [bound if np.isfinite(bound) else None for bound in bounds.tolist()]


def rows(problem, variables):
    for row, lower, upper in zip(
        problem.matrix.toarray(), finite(problem.constraint_lower), finite(problem.constraint_upper), strict=True
    ):
        if lower is not None or upper is not None:
            yield lower, combination(row, variables), upper


def combination(coefficients, variables):
    return sum(value * variable for value, variable in zip(coefficients.tolist(), variables, strict=True) if value)


def write_with_pulp(problem, path):
    """PuLP leaves the objective's constant out of its files, so the model is given none. Return what is left out."""
    model = pulp.LpProblem("plan", pulp.LpMaximize if problem.sense == "maximize" else pulp.LpMinimize)
    bounds = zip(finite(problem.variable_lower), finite(problem.variable_upper), strict=True)
    variables = [model.add_variable(f"make_(a,{index})", *pair) for index, pair in enumerate(bounds)]
    model += combination(problem.objective, variables)
    for lower, terms, upper in rows(problem, variables):
        if lower is not None:
            model += terms == lower if lower == upper else terms >= lower
        if upper is not None and lower != upper:
            model += terms <= upper
    (model.writeLP if path.suffix == ".lp" else model.writeMPS)(str(path))
    return problem.objective_constant


def write_with_pyomo(problem, path):
    model = pyomo.ConcreteModel()
    lower, upper = finite(problem.variable_lower), finite(problem.variable_upper)
    model.make = pyomo.Var(["a b"], range(problem.variables), bounds=lambda _, __, index: (lower[index], upper[index]))
    variables = list(model.make.values())
    objective = combination(problem.objective, variables) + problem.objective_constant
    model.profit = pyomo.Objective(expr=objective, sense=getattr(pyomo, problem.sense))
    model.rows = pyomo.ConstraintList()
    for row in rows(problem, variables):
        model.rows.add(row)
    model.write(str(path), io_options={"symbolic_solver_labels": True})
    return 0


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("write", [write_with_pulp, write_with_pyomo])
def test_a_written_model_has_its_optimum(client, tmp_path, write, suffix):
    statuses = []
    for problem in PROBLEMS:
        path = tmp_path / f"model{suffix}"
        left_out = write(problem, path)
        response = client.post("/v1/jobs/file", content=path.read_bytes(), params={"wait": 60})
        assert response.status_code == 200, response.text
        status, objective = judge(problem)
        statuses.append(response.json()["status"])
        assert statuses[-1] == status
        if status == "optimal":
            assert response.json()["objective"] + left_out == pytest.approx(objective)
    assert statuses.count("optimal") >= 3
