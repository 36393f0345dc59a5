"""Models that each tool states in its own way, and the means to leave a tool's test out by name."""

import numpy as np
import pytest

from halfspace import Problem

INF = np.inf
SENSES = pytest.mark.parametrize("sense", ["minimize", "maximize"])


def leave_out(tests, reasons):
    """Skip these methods of a class of our own, each with its reason. A name that the tool has dropped is an error."""
    for name, reason in reasons.items():
        assert hasattr(tests, name), name
        setattr(tests, name, lambda self, reason=reason: pytest.skip(reason))


def every_kind_of_row(sense):
    """Five rows are tight at a vertex with unique multipliers: <=, >=, =, and a ranged row at each of its ends.

    One more row is slack, and the last two variables rest on a lower and an upper bound.
    """
    random = np.random.default_rng(3)
    matrix = random.integers(1, 10, (6, 7)).astype(float)
    point = np.array([1.0, 2, 3, 4, 5, 0, 10])
    duals, reduced_costs = np.array([-1.0, 2, 3, 4, -5, 0]), np.array([0.0, 0, 0, 0, 0, 6, -7])
    sign = 1 if sense == "minimize" else -1
    problem = Problem(
        sign * (matrix.T @ duals + reduced_costs),
        matrix,
        constraint_lower=matrix @ point - [INF, 0, 0, 0, 9, INF],
        constraint_upper=matrix @ point + [0, INF, 0, 9, 0, 9],
        variable_upper=10,
        sense=sense,
        objective_constant=100,
    )
    return problem, sign * duals, sign * reduced_costs


def knapsacks(rows=8, items=40):
    """A maximum over binary variables that takes a search of many nodes. Taking nothing is feasible."""
    random = np.random.default_rng(0)
    weights = random.integers(20, 100, (rows, items)).astype(float)
    profits = weights.mean(axis=0).round() + random.integers(0, 10, items)
    return profits, weights, (weights.sum(axis=1) / 2).round()


def finite(bound):
    return float(bound) if np.isfinite(bound) else None
