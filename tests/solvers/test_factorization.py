import importlib

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from fem.pattern import Pattern
from solvers import factorization
from solvers.band import Band
from solvers.sparse_methods import Rslab, SuperLU

SIZE = 60
METHODS = {
    "band": Band,
    "superlu": lambda pattern, symmetric: SuperLU(pattern),
    "rslab": lambda pattern, symmetric: Rslab(pattern, importlib.import_module("rslab")),
}


def factorizer(monkeypatch, method, symmetric):
    cells = np.random.default_rng(0).permutation(SIZE)[np.arange(SIZE - 3)[:, None] + np.arange(4)]
    pattern = Pattern([cells], sparse.eye_array(SIZE, format="csr"), np.arange(SIZE))
    monkeypatch.setattr(factorization, "_method", METHODS[method])
    return factorization.Factorizer(pattern, symmetric, np.ones(SIZE))


@pytest.mark.parametrize("method", METHODS)
def test_solutions_and_inertia_match_dense_algebra(monkeypatch, method):
    solver, random = factorizer(monkeypatch, method, True), np.random.default_rng(1)
    pattern, load = solver.pattern, random.standard_normal(SIZE)
    for shift in (12.0, 2.0, 0.0, 12.0, 12.0):
        values = random.standard_normal(pattern.count)
        values += pattern.transposed(values)
        values[pattern.diagonal] += shift
        dense, factor = pattern.matrix(values).toarray(), solver.factor(values)
        assert factor.solve(load) == approx(np.linalg.solve(dense, load))
        assert factor.negatives == np.count_nonzero(np.linalg.eigvalsh(dense) < 0)


@pytest.mark.parametrize("method", ["band", "superlu"])
def test_unsymmetric_pivots_give_the_sign_of_the_determinant(monkeypatch, method):
    solver, random = factorizer(monkeypatch, method, False), np.random.default_rng(2)
    for _ in range(4):
        values, load = random.standard_normal(solver.pattern.count), random.standard_normal(SIZE)
        dense, factor = solver.pattern.matrix(values).toarray(), solver.factor(values)
        assert factor.solve(load) == approx(np.linalg.solve(dense, load))
        assert (-1) ** factor.negatives == np.linalg.slogdet(dense).sign


@pytest.mark.parametrize("method", METHODS)
def test_a_zero_diagonal_is_still_solved(monkeypatch, method):
    solver = factorizer(monkeypatch, method, True)
    values = np.random.default_rng(3).standard_normal(solver.pattern.count)
    values += solver.pattern.transposed(values)
    values[solver.pattern.diagonal] = 0.0
    solution = solver.factor(values).solve(np.ones(SIZE))
    assert solver.pattern.matrix(values) @ solution == approx(np.ones(SIZE))
