import numpy as np
import pytest
import scipy.sparse as sp

from halfspace.solver.linalg.lu import Factorization
from halfspace.solver.linalg.matrix import SparseMatrix
from halfspace.solver.linalg.vector import SparseVector


def setting(seed, rows, density):
    rng = np.random.default_rng(seed)
    dense = rng.normal(size=(rows, 2 * rows)) * (rng.random((rows, 2 * rows)) < density)
    dense[np.arange(2 * rows) % rows, np.arange(2 * rows)] += 2.0
    return rng, *both_forms(dense)


def both_forms(dense):
    sparse = sp.csc_array(dense)
    return SparseMatrix(len(dense), sparse.indptr, sparse.indices, sparse.data), np.c_[dense, -np.eye(len(dense))]


def vector_of(values, density=0.0):
    vector = SparseVector(len(values))
    np.asarray(vector.value)[:] = values
    vector.find_nonzeros()
    vector.density = density
    return vector


def assert_solves(factors, basis, rng, among=None):
    among = np.arange(factors.size) if among is None else among
    for density in (0.0, 1.0):
        right = np.zeros(factors.size)
        right[among] = rng.normal(size=len(among)) * (rng.random(len(among)) < 0.1)
        right[rng.choice(among)] = 1.0
        forward, backward = vector_of(right, density), vector_of(right, density)
        factors.solve(forward, False)
        factors.solve_transposed(backward)
        for matrix, vector in ((basis, forward), (basis.T, backward)):
            result = np.asarray(vector.value)
            assert abs(matrix @ result - right).max() <= 1e-9 * (1 + abs(result).max())
            assert sorted(vector.index[: vector.count]) == list(np.flatnonzero(result))


@pytest.mark.parametrize(("rows", "density"), [(1, 1), (5, 0.5), (64, 0.02), (150, 0.01), (150, 0.05), (70, 0.9)])
@pytest.mark.parametrize("seed", range(4))
def test_updates_solve_as_a_fresh_factorization_does(seed, rows, density):
    rng, matrix, full = setting(seed, rows, density)
    basic = np.where(rng.random(rows) < 0.8, np.arange(rows), 2 * rows + np.arange(rows)).astype(np.int32)
    factors = Factorization(matrix)
    assert factors.factorize(basic) == 0
    assert_solves(factors, full[:, basic], rng)
    for step in range(80):
        entering = rng.choice(np.setdiff1d(np.arange(3 * rows), basic))
        column = vector_of(full[:, entering], step % 2)
        factors.solve(column, True)
        position = int(np.argmax(np.abs(column.value)))
        if step % 3:
            factors.inverse_row(position, vector_of(np.zeros(rows), step % 2))
        factors.update(position, column.value[position])
        basic[position] = entering
        assert not factors.doubtful
        assert_solves(factors, full[:, basic], rng)
    updated, fresh = vector_of(np.ones(rows)), vector_of(np.ones(rows))
    factors.solve(updated, False)
    assert factors.factorize(basic) == 0
    factors.solve(fresh, False)
    np.testing.assert_allclose(updated.value, fresh.value, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("seed", range(2))
def test_a_large_basis_takes_updates_that_meet_in_a_few_places(seed):
    rng, rows = np.random.default_rng(seed), 40_000
    bands = [
        sp.diags_array(rng.normal(size=rows - abs(k)) * (rng.random(rows - abs(k)) < 0.4), offsets=k) for k in (-2, 1)
    ]
    sparse = sp.csc_array(sum(bands) + 3.0 * sp.eye_array(rows))
    sparse.eliminate_zeros()
    full = sp.hstack([sparse, -sp.eye_array(rows)], format="csc")
    factors = Factorization(SparseMatrix(rows, sparse.indptr, sparse.indices, sparse.data))
    basic = (np.arange(rows) + rows * (rng.random(rows) < 0.5)).astype(np.int32)
    assert factors.factorize(basic) == 0
    busy = (rng.choice(rows - 20, 12)[:, None] + np.arange(20)).ravel()
    for step in range(1, 601):
        near = np.r_[busy, busy + rows]
        entering = rng.choice(near[~np.isin(near, basic)])
        column = vector_of(full[:, [entering]].toarray().ravel())
        factors.solve(column, True)
        position = int(np.argmax(np.abs(column.value)))
        factors.update(position, column.value[position])
        basic[position] = entering
        assert not factors.doubtful
        if step % 100 == 0:
            assert_solves(factors, full[:, basic], rng, among=busy)
        if step == 300:
            assert factors.factorize(basic) == 0


@pytest.mark.parametrize("density", [0.05, 1.0])
def test_dependent_columns_give_way_to_logicals(density):
    rng, _, full = setting(0, 40, density)
    dense = full[:, :40].copy()
    dense[:, 3] = dense[:, 1] - 2 * dense[:, 2]
    dense[:, 7] = 0.0
    matrix, full = both_forms(dense)
    basic = np.arange(40, dtype=np.int32)
    factors = Factorization(matrix)
    assert factors.factorize(basic) == 2
    assert (basic >= 40).sum() == 2
    assert_solves(factors, full[:, basic], rng)
