"""Sparse factorisations that keep their ordering from one matrix to the next."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from fem.arrays import Array, Indices
from fem.pattern import Pattern
from fem.threads import thread_count
from solvers.failures import SingularMatrix

Solve = Callable[[Array], Array]
Decomposition = tuple[Solve, int]
"""How to solve for one load vector, and the number of negative pivots."""

_NO_EXCHANGES: dict[str, Any] = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}


def _superlu(matrix: Any, **options: Any) -> Any:
    try:
        return splu(matrix, **options)
    except RuntimeError:
        raise SingularMatrix from None


class _Ordered:
    """Analyses only the entries that have been nonzero so far, if those are few.

    A flat plate or a plane frame falls apart into smaller problems that way.
    """

    def __init__(self, pattern: Pattern) -> None:
        self._pattern = pattern
        self._left_out: Indices | None = None

    def _analyse(self, entries: Indices | slice) -> None:
        raise NotImplementedError

    def _factor(self, values: Array) -> Decomposition:
        raise NotImplementedError

    def __call__(self, values: Array) -> Decomposition:
        if self._left_out is None or values[self._left_out].any():
            used = np.ones(len(values), dtype=bool)
            if self._left_out is None and np.count_nonzero(values) < 0.6 * len(values):
                # Whole blocks of DOFs are kept or dropped, so that round-off adds nothing later.
                used = _within_components(self._pattern, values)
            self._left_out = np.flatnonzero(~used).astype(np.int32)
            self._analyse(np.flatnonzero(used) if self._left_out.size else slice(None))
        return self._factor(values)


def _within_components(pattern: Pattern, values: Array) -> np.ndarray:
    """Whether each entry joins two unknowns that nonzero entries connect."""
    labels = connected_components(pattern.nonzero_matrix(values), directed=False)[1]
    return labels[pattern.rows] == labels[pattern.indices]


class SuperLU(_Ordered):
    """SciPy's L·U with no row exchanges, so that the signs of the pivots give the inertia."""

    def _analyse(self, entries: Indices | slice) -> None:
        self._entries = entries
        self._arrange(np.arange(self._pattern.size, dtype=np.int32))
        self._found_order: Indices | None = None
        self._is_arranged = False

    def _arrange(self, rank: Any) -> None:
        pattern, entries = self._pattern, self._entries
        places = rank[pattern.rows[entries]], rank[pattern.indices[entries]]
        matrix = sparse.csc_array((np.arange(1.0, pattern.count + 1)[entries], places))
        self._matrix, self._source = matrix, matrix.data.astype(np.intp) - 1
        self._rank, self._order = rank, np.argsort(rank)

    def _factor(self, values: Array) -> Decomposition:
        if self._found_order is not None and not self._is_arranged:
            self._arrange(self._found_order)
            self._is_arranged = True
        self._matrix.data = values[self._source]
        ordering = "NATURAL" if self._is_arranged else "MMD_AT_PLUS_A"
        factors = _superlu(self._matrix, permc_spec=ordering, **_NO_EXCHANGES)
        if not np.array_equal(factors.perm_r, factors.perm_c):
            raise SingularMatrix
        if not self._is_arranged:
            self._found_order = factors.perm_c.copy()
        order, rank = self._order, self._rank
        negatives = int(np.count_nonzero(factors.U.diagonal() < 0))
        return lambda load: factors.solve(load[order])[rank], negatives


class Rslab(_Ordered):
    """The L·D·Lᵀ of the optional package rslab, for symmetric matrices."""

    def __init__(self, pattern: Pattern, rslab: Any) -> None:
        super().__init__(pattern)
        self._rslab = rslab

    def _analyse(self, entries: Indices | slice) -> None:
        pattern = self._pattern
        # The upper triangle by rows is the lower triangle by columns.
        kept = np.zeros(pattern.count, dtype=bool)
        kept[entries] = True
        kept &= pattern.indices >= pattern.rows
        self._triangle = np.flatnonzero(kept)
        structure = pattern.nonzero_matrix(kept.astype(float)).T
        self._analysis = self._rslab.analyze(
            structure, path="ldlt", threads=thread_count(), nemin=8
        )

    def _factor(self, values: Array) -> Decomposition:
        try:
            factors = self._analysis.factor(values[self._triangle], threads=thread_count())
        except RuntimeError:
            raise SingularMatrix from None
        return factors.solve, int(factors.inertia[1])


def pivoted(pattern: Pattern, values: Array, weights: Array) -> Solve:
    """L·U with row exchanges: slower and with no inertia, but always stable."""
    scaled = values * weights[pattern.rows] * weights[pattern.indices]
    factors = _superlu(pattern.matrix(scaled).tocsc())
    return lambda load: weights * factors.solve(weights * load)
