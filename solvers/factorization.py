"""Factors the matrices of one pattern, and checks what comes out."""

import importlib
import os
from collections.abc import Callable

import numpy as np

from fem.arrays import Array, Indices
from fem.compilation import Kernel
from fem.pattern import Pattern
from solvers.band import Band
from solvers.failures import SingularMatrix
from solvers.sparse_methods import Decomposition, Rslab, SuperLU, pivoted

_BACKWARD_ERROR = 1e-11
_BAND_BEATS_RSLAB, _BAND_BEATS_SUPERLU = 10.0, 50.0
"""Measured bounds on the square of the band's width over that of the mean row's length."""


class Factorizer:
    """Chooses a method for the pattern. ``weights`` make the unknowns comparable in size."""

    def __init__(self, pattern: Pattern, symmetric: bool, weights: Array) -> None:
        self.pattern, self.symmetric, self.weights = pattern, symmetric, weights
        self._method = _method(pattern, symmetric)

    def factor(self, values: Array) -> "Factor":
        """Factor the matrix with these CSR ``values``, or raise ``SingularMatrix``."""
        try:
            return Factor(self, values, *self._method(values))
        except SingularMatrix:
            # An exactly zero pivot is often an accident of the order. The check in ``solve``
            # takes out what the nudge puts in.
            nudged = values.copy()
            nudged[self.pattern.diagonal] += 1e-15 / self.weights**2
            if isinstance(self._method, Rslab):
                return Factor(self, values, *SuperLU(self.pattern)(nudged))
            return Factor(self, values, *self._method(nudged))


def _method(pattern: Pattern, symmetric: bool) -> Callable[[Array], Decomposition]:
    if not pattern.size:
        return lambda values: (np.copy, 0)
    band = Band(pattern, symmetric)
    spread = (band.width * pattern.size / pattern.count) ** 2
    if spread <= _BAND_BEATS_RSLAB or band.work < 1e6:
        return band
    if symmetric and os.environ.get("THINWALL_SOLVER", "").lower() != "scipy":
        try:
            return Rslab(pattern, importlib.import_module("rslab"))
        except ImportError:
            pass
    return band if spread <= _BAND_BEATS_SUPERLU * (1 if symmetric else 0.3) else SuperLU(pattern)


class Factor:
    """One factored matrix."""

    def __init__(
        self, owner: Factorizer, values: Array, solve: Callable[[Array], Array], negatives: int
    ) -> None:
        self._owner, self._values, self._solve = owner, values, solve
        self.negatives = negatives
        """The number of negative pivots: of negative eigenvalues, if the matrix is symmetric."""

    def solve_unchecked(self, load: Array) -> Array:
        """The solution for one load vector, for iterations that correct their own errors."""
        return self._solve(load)

    def solve(self, load: Array) -> Array:
        """The solution for one load vector. A poor one is refined, or found again with pivoting."""
        pattern, weights = self._owner.pattern, self._owner.weights
        matrix = pattern.indptr, pattern.indices, self._values
        x, gap = self.solve_unchecked(load), np.empty(len(load))
        for _ in range(2):
            if _backward_error(*matrix, weights, x, load, gap) <= _BACKWARD_ERROR:
                return x
            x = x + self.solve_unchecked(gap)
        self._solve = pivoted(pattern, self._values, weights)
        return self.solve_unchecked(load)


@Kernel
def _backward_error(
    indptr: Indices,
    indices: Indices,
    values: Array,
    weights: Array,
    x: Array,
    load: Array,
    gap: Array,
) -> float:
    """Fill ``gap`` with load − K·x, and give its size against that of the terms in it."""
    missed, whole = 0.0, 1e-300
    for i in range(len(x)):
        total, size = load[i], abs(load[i])
        for k in range(np.uint64(indptr[i]), np.uint64(indptr[i + 1])):
            term = values[k] * x[np.uint32(indices[k])]
            total -= term
            size += abs(term)
        gap[i] = total
        missed += weights[i] * abs(total)
        whole += weights[i] * size
    return missed / whole
