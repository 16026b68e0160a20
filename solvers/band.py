"""Factorisation in band storage: the quickest way for small or slender models."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fem.arrays import Array
from fem.compilation import Kernel
from fem.pattern import Pattern
from solvers.sparse_methods import Decomposition, SingularMatrix


class Band:
    """Cholesky where the matrix allows it, and otherwise L·U with no row exchanges.

    Row j of ``lower`` holds column j of the matrix from the diagonal down, and row j of
    ``upper`` holds row j from the diagonal on.
    """

    def __init__(self, pattern: Pattern, symmetric: bool) -> None:
        graph = sparse.csr_matrix(pattern.matrix(np.ones(pattern.count)))
        self._order = reverse_cuthill_mckee(graph, symmetric_mode=True).astype(np.intp)
        self._rank = np.argsort(self._order)
        self._rows, self._columns = self._rank[pattern.rows], self._rank[pattern.indices]
        self.width = int((self._rows - self._columns).max()) + 1
        self.work = pattern.size * self.width**2
        """About the number of operations in one factorisation."""
        self._symmetric, self._was_definite = symmetric, symmetric
        self._maps: list[tuple[np.ndarray, np.ndarray]] = []

    def _half(self, values: Array, side: int) -> Array:
        if not self._maps:
            for far, near in ((self._rows, self._columns), (self._columns, self._rows)):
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
        self._was_definite = self._symmetric and negatives == 0
        return lambda load: _substitute(lower, upper, load[order])[rank], negatives


@Kernel
def _eliminate(lower: Array, upper: Array, symmetric: bool) -> int:
    """Factor in place. Gives the number of negative pivots, or −1 at a zero one."""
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
    size, width = lower.shape
    for j in range(size):
        factor = x[j] / lower[j, 0]
        for k in range(1, min(width, size - j)):
            x[j + k] -= factor * lower[j, k]
    for j in range(size - 1, -1, -1):
        total = x[j]
        for k in range(1, min(width, size - j)):
            total -= upper[j, k] * x[j + k]
        x[j] = total / lower[j, 0]
    return x
