"""Verification must accept a right answer and reject each way of being wrong."""

import numpy as np
import pytest

from halfspace.solver import Problem
from halfspace.solver.arrays import BASIC, LOWER, UPPER
from halfspace.solver.proof.verify import Verifier

INF = np.inf


def verifier(*args, **kwargs):
    return Verifier(Problem(*args, **kwargs), 1e-7, 1e-7)


def check_optimal(**changes):
    answer = {"values": [2, 6], "duals": [0, 1], "reduced": [0, 3], "basis": [BASIC, UPPER, BASIC, UPPER]} | changes
    check = verifier([3, 5], [[1, 0], [3, 2]], constraint_upper=[4, 18], variable_upper=[INF, 6], sense="maximize")
    vectors = (np.array(answer[name], float) for name in ("values", "duals", "reduced"))
    return check.optimal(*vectors, answer["basis"] and np.array(answer["basis"], np.int8))


def test_an_optimum_passes_with_or_without_a_basis():
    assert check_optimal().passed
    assert check_optimal(basis=None).passed


@pytest.mark.parametrize(
    ("changes", "measure"),
    [
        ({"values": [2.0001, 6], "basis": None}, "primal_infeasibility"),
        ({"values": [1.9, 6.15], "basis": None}, "primal_infeasibility"),
        ({"values": [np.nan, 6]}, "primal_infeasibility"),
        ({"values": [INF, 6]}, "primal_infeasibility"),
        ({"values": [1.999, 6], "basis": None}, "gap"),
        ({"duals": [0, 1.0001]}, "dual_infeasibility"),
        ({"duals": [0, np.nan]}, "dual_infeasibility"),
        ({"reduced": [0, 3.001]}, "dual_infeasibility"),
        ({"duals": [-3, 2], "reduced": [0, 1]}, "dual_infeasibility"),
        ({"duals": [3, 0], "reduced": [0, 5]}, "gap"),
        ({"basis": [BASIC, BASIC, BASIC, UPPER]}, "primal_infeasibility"),
        ({"basis": [BASIC, LOWER, BASIC, UPPER]}, "primal_infeasibility"),
    ],
)
def test_a_corrupted_optimum_fails(changes, measure):
    found = check_optimal(**changes)
    assert not found.passed
    assert getattr(found, measure) > 1e-7


def test_a_vector_of_the_wrong_length_is_never_read():
    with pytest.raises(ValueError, match="1 entries where 2"):
        check_optimal(values=[2])


@pytest.mark.parametrize(
    ("farkas", "passes"),
    [([1, -1], True), ([1e-30, -1e-30], True), ([1, -3], False), ([1, -0.999], False), ([-1, 1], False),
     ([0, 0], False), ([np.nan, -1], False), ([INF, -1], False)],
)  # fmt: skip
def test_a_farkas_vector(farkas, passes):
    check = verifier([0, 0], [[1, 1], [1, 1]], constraint_lower=[2, -INF], constraint_upper=[INF, 1])
    assert check.infeasible(np.array(farkas, float)).passed == passes


@pytest.mark.parametrize(
    ("values", "ray", "passes"),
    [([0, 0], [1, 1], True), ([0, 0], [1, 2], True), ([0, 0], [1, 0.999], False), ([0, 0], [0, 1], False),
     ([0, 0], [-1, -1], False), ([0, 0], [0, 0], False), ([0, 0], [1, np.nan], False), ([2, 0], [1, 1], False)],
)  # fmt: skip
def test_a_ray(values, ray, passes):
    check = verifier([-1, 0], [[1, -1]], constraint_upper=[1])
    assert check.unbounded(np.array(values, float), np.array(ray, float)).passed == passes


def test_a_small_coefficient_is_not_taken_for_zero():
    assert not verifier([1], [[1e-9]], constraint_lower=[1]).infeasible(np.ones(1)).passed
    assert not verifier([-1], [[1e-9]], constraint_upper=[1]).unbounded(np.zeros(1), np.ones(1)).passed


def test_small_costs_are_not_taken_for_zero():
    check = verifier([-1e-9], [[1]], constraint_upper=[1e6])
    assert not check.optimal(np.zeros(1), np.zeros(1), np.array([-1e-9]), None).passed
    assert check.optimal(np.array([1e6]), np.array([-1e-9]), np.zeros(1), None).passed
