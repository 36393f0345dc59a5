import numpy as np
import pytest

from solver.model import Model
from solver.monitor import Monitor
from solver.options import Options
from solver.presolve import presolve
from tests.oracle import judge, random_problem
from tests.solver.presolve.checks import model_of, round_trip

INF = np.inf


def reduce(model):
    return presolve(model, Options(), Monitor())


def bounds_around(rng, centre, shares):
    below, above = centre - rng.integers(0, 3, len(centre)), centre + rng.integers(0, 4, len(centre))
    kind = rng.choice(5, len(centre), p=shares)
    lower = np.choose(kind, [below, -INF, below, centre, -INF])
    return np.c_[lower, np.choose(kind, [INF, above, above, centre, INF])]


def planted_model(seed):
    """Sparse, with parallel rows and columns, dependent rows and slacks. Most have costs that bound the objective."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(2, 16, 2)
    matrix = rng.choice([-3, -2, -1, -1, 1, 1, 2, 4], (rows, columns)).astype(float)
    matrix *= rng.random((rows, columns)) < rng.uniform(1.5, 4.5) / max(rows, columns)
    factors = [-2, -1, 0.5, 1, 3]
    for _ in range(rng.integers(3)):
        matrix = np.c_[matrix, rng.choice(factors) * matrix[:, rng.integers(columns)]]
    for _ in range(rng.integers(3)):
        matrix = np.c_[matrix, rng.choice(factors) * (np.arange(rows) == rng.integers(rows))]
    for _ in range(rng.integers(3)):
        matrix = np.r_[matrix, [rng.choice(factors) * matrix[rng.integers(rows)] + rng.integers(2) * matrix[0]]]
    point = rng.integers(-2, 3, matrix.shape[1]) * rng.integers(2)
    activity = matrix @ point + rng.integers(-4, 5, len(matrix)) * (rng.random(len(matrix)) < 0.3 * (seed % 4 == 0))
    column_bounds = bounds_around(rng, point, rng.dirichlet([4, 1, 3, 0.3, 1]))
    row_bounds = bounds_around(rng, activity, rng.dirichlet([2, 2, 1, 3, 0.2]))

    def multipliers(bounds):
        free = rng.integers(-2, 3, len(bounds)) * (rng.random(len(bounds)) < 0.7)
        return np.clip(free, np.where(bounds[:, 1] < INF, -2, 0), np.where(bounds[:, 0] > -INF, 2, 0))

    cost = matrix.T @ multipliers(row_bounds) + multipliers(column_bounds)
    if seed % 3 == 0:
        cost = rng.integers(-2, 3, len(cost)) * (rng.random(len(cost)) < 0.5)
    return model_of(cost, matrix, column_bounds, row_bounds)


@pytest.mark.parametrize("block", range(4))
def test_presolve_agrees_with_the_judge(block):
    for seed in range(150 * block, 150 * (block + 1)):
        problem = random_problem(seed)
        model = Model.of(problem)
        result = round_trip(reduce(model))
        status, objective = judge(problem)
        assert result.status == status, seed
        if status == "optimal":
            assert problem.objective @ result.values + problem.objective_constant == pytest.approx(objective), seed


@pytest.mark.parametrize("block", range(4))
def test_planted_structure_is_undone_with_a_proof(block):
    statuses = {round_trip(reduce(planted_model(seed))).status for seed in range(300 * block, 300 * (block + 1))}
    assert statuses == {"optimal", "infeasible", "unbounded"}
