"""Factorisation in band storage: the quickest way for small or slender models."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fem.arrays import Array, Indices
from fem.compilation import Kernel, borrowed
from fem.pattern import Pattern
from solvers.failures import SingularMatrix
from solvers.sparse_methods import Decomposition


class Band:
    """Cholesky where the matrix allows it, and otherwise L·U with no row exchanges.

    Row j of ``lower`` holds column j of the matrix from the diagonal down, and row j of
    ``upper`` holds row j from the diagonal on.
    """

    def __init__(self, pattern: Pattern, symmetric: bool) -> None:
        graph = sparse.csr_matrix(pattern.matrix(np.ones(pattern.count, dtype=np.int8)))
        reordered = reverse_cuthill_mckee(graph, symmetric_mode=True).astype(np.intp)
        # On a grid of quadrilaterals, the order in which it was drawn gives half the band.
        orders = [(_width(pattern, order), order) for order in (reordered, np.arange(pattern.size))]
        self.width, self._order = min(orders, key=lambda item: item[0])
        self._pattern, self._rank = pattern, np.argsort(self._order)
        self.work = pattern.size * self.width**2
        """About the number of operations in one factorisation."""
        self._symmetric, self._was_definite = symmetric, symmetric
        self._maps: list[tuple[np.ndarray, np.ndarray]] = []

    def _half(self, values: Array, side: int) -> Array:
        if not self._maps:
            rows, columns = self._rank[self._pattern.rows], self._rank[self._pattern.indices]
            for far, near in ((rows, columns), (columns, rows)):
                source = np.flatnonzero(far >= near)
                self._maps.append((source, (near * (self.width - 1) + far)[source]))
        source, target = self._maps[side]
        half = np.zeros(len(self._order) * self.width)
        half[target] = values[source]
        return half.reshape(-1, self.width)

    def __call__(self, values: Array) -> Decomposition:
        order, rank = self._order, self._rank
        if self._was_definite:
            root, failed = lapack.dpbtrf(self._half(values, 0).T, lower=1, overwrite_ab=1)
            if not failed:
                return lambda load: lapack.dpbtrs(root, load[order], lower=1)[0][rank], 0
        lower = self._half(values, 0)
        upper = lower if self._symmetric else self._half(values, 1)
        negatives = _eliminate(lower, upper, self._symmetric)
        if negatives < 0:
            raise SingularMatrix
        if self._symmetric and negatives == 0 and not self._was_definite:
            # Round-off must not depend on the matrix before, or a resumed run would differ.
            self._was_definite = True
            return self(values)
        self._was_definite = self._symmetric and negatives == 0
        return lambda load: _substitute(lower, upper, load[order])[rank], negatives


def _width(pattern: Pattern, order: Indices) -> int:
    rank = np.argsort(order).astype(np.int32)
    return int((np.maximum.reduceat(rank[pattern.indices], pattern.indptr[:-1]) - rank).max()) + 1


@Kernel
def _eliminate(lower: Array, upper: Array, symmetric: bool) -> int:
    """Factor in place. Gives the number of negative pivots, or −1 at a zero one."""
    lower, upper = borrowed(lower), borrowed(upper)
    size, width = lower.shape
    negatives = 0
    for j in range(size):
        pivot = lower[j, 0]
        if not abs(pivot) > 0:
            return -1
        negatives += pivot < 0
        reach = min(width, size - j)
        for k in range(1, reach):
            for side in range(1 if symmetric else 2):
                own, other = (lower, upper) if side == 0 else (upper, lower)
                factor = other[j, k] / pivot
                if factor != 0:
                    target, source = own[j + k], own[j, k:reach]
                    for i in range(len(source)):
                        target[i] -= factor * source[i]
    return negatives


@Kernel
def _substitute(lower: Array, upper: Array, x: Array) -> Array:
    size = len(x)
    for j in range(size):
        factor, column, rest = x[j] / lower[j, 0], borrowed(lower)[j, 1:], borrowed(x)[j + 1 :]
        for k in range(min(len(column), len(rest))):
            rest[k] -= factor * column[k]
    for j in range(size - 1, -1, -1):
        total, row, rest = x[j], borrowed(upper)[j, 1:], borrowed(x)[j + 1 :]
        for k in range(min(len(row), len(rest))):
            total -= row[k] * rest[k]
        x[j] = total / lower[j, 0]
    return x
