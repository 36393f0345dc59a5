"""The public suites: right answers, with ceilings on iteration counts as the guard against getting slower."""

import json
from functools import cache
from statistics import geometric_mean

import pytest

from halfspace.solver import Options, read, solve

pytestmark = pytest.mark.corpus


@cache
def suite(folder):
    expected = json.loads((folder / "expected.json").read_text())
    return [(name, read(folder / name, relax_integrality=True), outcome) for name, outcome in expected.items()]


def solve_all(folder, **options):
    solutions = []
    for name, problem, expected in suite(folder):
        solution = solve(problem, Options(conflict=False, **options))
        assert (name, solution.status) == (name, expected["expect"])
        if solution.status == "optimal":
            assert solution.objective == pytest.approx(expected["objective"], rel=1e-6, abs=1e-6), name
        solutions.append(solution)
    return solutions


@pytest.mark.parametrize(
    ("name", "algorithm", "mean_ceiling", "total_ceiling"),
    [
        ("netlib", "dual-simplex", 335, 130_000),
        ("netlib", "primal-simplex", 345, 130_000),
        ("netlib", "auto", 195, 33_000),
        ("variety", "auto", 290, 30_000),
    ],
)
def test_iteration_ceilings(corpus, name, algorithm, mean_ceiling, total_ceiling):
    solutions = solve_all(corpus / name, algorithm=algorithm)
    assert not [warning for solution in solutions for warning in solution.warnings if "verification" in warning]
    counts = [solution.iterations for solution in solutions]
    assert geometric_mean(count + 10 for count in counts) <= mean_ceiling
    assert sum(counts) <= total_ceiling


@pytest.mark.parametrize(("name", "ceiling"), [("netlib", 1450), ("variety", 620)])
def test_interior_point_converges_by_itself(corpus, name, ceiling):
    solutions = solve_all(corpus / name, algorithm="interior-point", crossover=False)
    assert {solution.algorithm for solution in solutions if solution.status == "optimal"} == {"interior-point"}
    assert sum(solution.iterations for solution in solutions) <= ceiling


@pytest.mark.parametrize("name", ["infeasible", "cases"])
@pytest.mark.parametrize("algorithm", ["dual-simplex", "primal-simplex", "interior-point", "auto"])
@pytest.mark.parametrize("options", [{}, {"presolve": False}, {"dualize": "always"}], ids=str)
def test_hard_verdicts(corpus, name, algorithm, options):
    assert all(solution.verification.passed for solution in solve_all(corpus / name, algorithm=algorithm, **options))
