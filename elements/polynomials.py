"""The Gauss rule and the Hermite cubics on [0, 1], for beams and for the plates of sections."""

import numpy as np

from fem.arrays import Array

CUBICS = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]], dtype=float)
"""One row of coefficients each, for rising powers."""


def gauss_rule(count: int) -> tuple[Array, Array]:
    """Points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def hermite(points: Array, derivative: int = 0) -> Array:
    """The cubics for (value, slope) at 0 and (value, slope) at 1, or a derivative: (4, points)."""
    return np.polynomial.polynomial.polyval(
        points, np.polynomial.polynomial.polyder(CUBICS.T, derivative)
    )
