"""Sparse products for the inner loop, where SciPy's checks cost more than a small model's sums."""

import numpy as np
from scipy import sparse

from fem.arrays import Array, Indices
from fem.compilation import Kernel


def times(matrix: sparse.csr_array, vector: Array) -> Array:
    """``matrix @ vector`` for a contiguous float vector of the right length."""
    pointers = matrix.indptr
    product = np.empty(len(pointers) - 1)
    _multiply(pointers, matrix.indices, matrix.data, vector, product)
    return product


@Kernel
def _multiply(indptr: Indices, indices: Indices, values: Array, x: Array, out: Array) -> None:
    for i in range(len(out)):
        total = 0.0
        for k in range(np.uint64(indptr[i]), np.uint64(indptr[i + 1])):
            total += values[k] * x[np.uint64(indices[k])]
        out[i] = total
