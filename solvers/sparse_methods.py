"""Sparse factorisations that keep their ordering from one matrix to the next."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fem.arrays import Array, Indices
from fem.compilation import thread_count
from fem.pattern import Pattern

Solve = Callable[[Array], Array]
Decomposition = tuple[Solve, int]
"""How to solve for one load vector, and the number of negative pivots."""

_NO_EXCHANGES: dict[str, Any] = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}


class SingularMatrix(ArithmeticError):
    """A factorisation met a zero pivot."""


def _superlu(matrix: Any, **options: Any) -> Any:
    try:
        return splu(matrix, **options)
    except RuntimeError:
        raise SingularMatrix from None


class SuperLU:
    """SciPy's L·U with no row exchanges, so that the signs of the pivots give the inertia."""

    def __init__(self, pattern: Pattern) -> None:
        self._pattern = pattern
        self._arrange(np.arange(pattern.size))
        self._ordered = False

    def _arrange(self, rank: Indices) -> None:
        pattern = self._pattern
        places = rank[pattern.rows], rank[pattern.indices]
        matrix = sparse.csc_array((np.arange(1.0, pattern.count + 1), places))
        self._matrix, self._source = matrix, matrix.data.astype(np.intp) - 1
        self._rank, self._order = rank, np.argsort(rank)

    def __call__(self, values: Array) -> Decomposition:
        self._matrix.data = values[self._source]
        ordering = "NATURAL" if self._ordered else "MMD_AT_PLUS_A"
        factors = _superlu(self._matrix, permc_spec=ordering, **_NO_EXCHANGES)
        if not np.array_equal(factors.perm_r, factors.perm_c):
            raise SingularMatrix
        order, rank = self._order, self._rank
        if not self._ordered:
            self._arrange(factors.perm_c.astype(np.intp))
            self._ordered = True
        negatives = int(np.count_nonzero(factors.U.diagonal() < 0))
        return lambda load: factors.solve(load[order])[rank], negatives


class Rslab:
    """The L·D·Lᵀ of the optional package rslab, for symmetric matrices."""

    def __init__(self, pattern: Pattern, rslab: Any) -> None:
        self._pattern, self._rslab = pattern, rslab
        # The upper triangle by rows is the lower triangle by columns.
        self._triangle = np.flatnonzero(pattern.indices >= pattern.rows)
        self._analysis: Any = None

    def __call__(self, values: Array) -> Decomposition:
        threads = thread_count()
        if self._analysis is None:
            structure = self._pattern.matrix(np.ones(len(values)))
            self._analysis = self._rslab.analyze(structure, path="ldlt", threads=threads)
        try:
            factors = self._analysis.factor(values[self._triangle], threads=threads)
        except RuntimeError:
            raise SingularMatrix from None
        return factors.solve, int(factors.inertia[1])


def pivoted(pattern: Pattern, values: Array, weights: Array) -> Solve:
    """L·U with row exchanges: slower and with no inertia, but always stable."""
    scaled = values * weights[pattern.rows] * weights[pattern.indices]
    factors = _superlu(pattern.matrix(scaled).tocsc())
    return lambda load: weights * factors.solve(weights * load)
