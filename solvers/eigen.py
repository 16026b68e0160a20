"""The lowest positive eigenvalues of A·x = λ·B·x, for a definite A and any symmetric B."""

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from fem.arrays import Array
from fem.errors import ConvergenceError
from solvers.factorization import Factor, Factorizer
from solvers.failures import SingularMatrix

_DENSE_SIZE = 300
_RANGE = 1e9
"""Eigenvalues this far above the one of least size are round-off, not modes."""


def lowest_modes(
    factorizer: Factorizer, a: Array, factor: Factor, b: Array, count: int
) -> tuple[Array, Array]:
    """Up to ``count`` eigenvalues in rising order, with their vectors as rows.

    ``a`` and ``b`` are CSR values, and ``factor`` is that of ``a``. The problem is solved for
    μ = 1/λ, whose largest values are wanted, so the scale of B does not matter. A count of
    the negative pivots of A − λ·B proves that no mode lies below those returned.
    """
    size = factorizer.pattern.size
    if not b.any():
        return np.empty(0), np.empty((0, size))
    if size <= max(_DENSE_SIZE, 3 * count):
        return _dense(factorizer, a, b, count)

    least = _least_size(factorizer, factor, b)
    shift, extra = 0.0, 0
    for _ in range(6):
        wanted = min(count + extra, size - 2)
        try:
            inverse, vectors = _lanczos(
                factorizer, a - shift * b if shift else a, factor, b, wanted, extra
            )
        except ArpackError:
            # Large negative μ hide the wanted ones. A shift towards them brings them out.
            extra += count + 2
            if (found := _shift_below_lowest(factorizer, a, b, least)) is None:
                return np.empty(0), np.empty((0, size))
            shift, factor = found
            continue
        real = inverse > 1 / (_RANGE * least)
        values, vectors = (shift + 1 / inverse[real])[:count], vectors[real][:count]
        limit = values[-1] * (1 - 1e-4) if len(values) == count else _RANGE * least / 10
        missed = _count_below(factorizer, a, b, limit) - np.count_nonzero(values < limit)
        if missed <= 0:
            return values, vectors
        extra += min(int(missed), 20) + 2
    raise ConvergenceError(
        "The eigenvalue solver could not prove that it had found the lowest modes. Ask for "
        "more modes, or look for very stiff or very short elements."
    )


def _dense(factorizer: Factorizer, a: Array, b: Array, count: int) -> tuple[Array, Array]:
    pattern, weights = factorizer.pattern, factorizer.weights
    scale = np.outer(weights, weights)
    inverse, vectors = linalg.eigh(*(pattern.matrix(v).toarray() * scale for v in (b, a)))
    chosen = np.flatnonzero(inverse > np.abs(inverse).max() / _RANGE)[::-1][:count]
    return 1 / inverse[chosen], vectors[:, chosen].T * weights


def _least_size(factorizer: Factorizer, factor: Factor, b: Array) -> float:
    """About the smallest |λ|, by power iteration."""
    matrix, weights = factorizer.pattern.matrix(b), factorizer.weights
    x: Array = weights * np.random.default_rng(1).standard_normal(len(weights))
    for _ in range(2):
        x = factor.solve_unchecked(matrix @ (x / np.linalg.norm(x / weights)))
    return float(1 / np.linalg.norm(x / weights))


def _lanczos(
    factorizer: Factorizer, a: Array, factor: Factor, b: Array, count: int, seed: int
) -> tuple[Array, Array]:
    pattern = factorizer.pattern
    start = factorizer.weights * np.random.default_rng(seed).standard_normal(pattern.size)
    matrix = pattern.nonzero_matrix(b)
    start = factor.solve(matrix @ start)
    # ARPACK's tolerance is absolute for small eigenvalues, so bring them near 1.
    scale = np.linalg.norm(start / factorizer.weights) / np.sqrt(pattern.size)
    inverse, vectors = eigsh(
        LinearOperator(matrix.shape, lambda x: matrix @ x / scale, dtype=float),
        count,
        M=pattern.nonzero_matrix(a),
        Minv=LinearOperator((pattern.size,) * 2, factor.solve_unchecked, dtype=float),
        which="LA",
        v0=start,
        ncv=min(2 * count + 15, pattern.size),
        tol=1e-6,  # On the vectors; the values have twice as many digits.
        maxiter=30 if seed == 0 else 300,
    )
    return scale * inverse[::-1], vectors.T[::-1]


def _count_below(factorizer: Factorizer, a: Array, b: Array, limit: float) -> int:
    try:
        return factorizer.factor(a - limit * b).negatives
    except SingularMatrix:
        return factorizer.factor(a - limit * (1 - 1e-6) * b).negatives


def _shift_below_lowest(
    factorizer: Factorizer, a: Array, b: Array, least: float
) -> tuple[float, Factor] | None:
    """A shift within 20% below the lowest positive λ, with the factor there; None if no λ."""
    low, high = least / 100, least * _RANGE / 10
    if not _count_below(factorizer, a, b, high):
        return None
    while high > 1.2 * low:
        middle = np.sqrt(low * high)
        low, high = (low, middle) if _count_below(factorizer, a, b, middle) else (middle, high)
    return 0.98 * low, factorizer.factor(a - 0.98 * low * b)
