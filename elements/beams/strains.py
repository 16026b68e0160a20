"""Section strains that are quadratic in a cell's deformations: e = B·d + ½·dᵀ·H·d."""

import functools

import numpy as np

from fem.arrays import Array, Indices
from fem.compilation import Kernel

_STRAINS = _SIZE = 0  # ``_sized`` binds them, so that the compiler can unroll its loops.


class QuadraticStrains:
    """The strains of n cells at g Gauss points, and the integration of their forces.

    ``linear`` is B (n, g, strains, d) and ``quadratic`` is H (n, g, strains, d, d). ``weights``
    (n, g) are lengths. The cells are free of strain at the deformations ``initial``, from
    which d is measured. H is kept by its nonzero entries, which are few.
    """

    def __init__(self, linear: Array, quadratic: Array, weights: Array, initial: Array) -> None:
        self._at_rest = linear + (quadratic @ initial[:, None, None, :, None])[..., 0]
        self._slopes = self._at_rest.copy()
        used = np.triu(quadratic.any(axis=(0, 1)))
        self._places = np.ascontiguousarray(np.argwhere(used), dtype=np.uint32)
        self._terms = np.ascontiguousarray(quadratic[:, :, used])
        self._weights = np.ascontiguousarray(weights)

    def strains(self, deformations: Array, large: bool) -> Array:
        """The strains (n, g, strains); linear in the deformations unless ``large``."""
        found = np.empty(self._at_rest.shape[:3])
        places = self._places if large else self._places[:0]
        arrays = deformations, self._at_rest, places, self._terms, self._slopes, found
        _strains.over(len(found), *arrays, cost=4 * self._at_rest[0].size)
        return found

    def integrate(self, stresses: Array, moduli: Array, large: bool) -> tuple[Array, Array]:
        """The forces on the deformations and their derivative, just after ``strains``."""
        count, *_, size = self._slopes.shape
        forces, stiffness = np.zeros((count, size)), np.zeros((count, size, size))
        places = self._places if large else self._places[:0]
        arrays = self._slopes, places, self._terms, self._weights, stresses, moduli
        _sized(*self._slopes.shape[2:]).over(
            count, *arrays, forces, stiffness, cost=30 * self._at_rest[0].size
        )
        return forces, stiffness


@functools.cache
def _sized(strains: int, size: int) -> Kernel:
    return _integrate.bound(_STRAINS=strains, _SIZE=size)


@Kernel
def _strains(
    first: int,
    last: int,
    d: Array,
    at_rest: Array,
    places: Indices,
    terms: Array,
    slopes: Array,
    out: Array,
) -> None:
    _, points, strains, size = at_rest.shape
    for e in range(first, last):
        for g in range(points):
            for s in range(strains):
                for a in range(size):
                    slopes[e, g, s, a] = at_rest[e, g, s, a]
            for k in range(len(places)):
                s, a, b = places[k, 0], places[k, 1], places[k, 2]
                slopes[e, g, s, a] += terms[e, g, k] * d[e, b]
                if a != b:
                    slopes[e, g, s, b] += terms[e, g, k] * d[e, a]
            for s in range(strains):
                total = 0.0
                for a in range(size):
                    total += (at_rest[e, g, s, a] + slopes[e, g, s, a]) * d[e, a]
                out[e, g, s] = total / 2


@Kernel
def _integrate(
    first: int,
    last: int,
    slopes: Array,
    places: Indices,
    terms: Array,
    weights: Array,
    stresses: Array,
    moduli: Array,
    forces: Array,
    stiffness: Array,
) -> None:
    points, strains, size = slopes.shape[1], _STRAINS, _SIZE
    product = np.empty((strains, size))
    for e in range(np.uintp(first), np.uintp(last)):
        for g in range(points):
            weight = weights[e, g]
            for s in range(strains):
                for a in range(size):
                    forces[e, a] += weight * stresses[e, g, s] * slopes[e, g, s, a]
                    total = 0.0
                    for t in range(strains):
                        total += moduli[e, g, s, t] * slopes[e, g, t, a]
                    product[s, a] = weight * total
            for a in range(size):
                for b in range(size):
                    total = 0.0
                    for s in range(strains):
                        total += slopes[e, g, s, a] * product[s, b]
                    stiffness[e, a, b] += total
            for k in range(len(places)):
                s, a, b = places[k, 0], places[k, 1], places[k, 2]
                term = weight * stresses[e, g, s] * terms[e, g, k]
                stiffness[e, a, b] += term
                if a != b:
                    stiffness[e, b, a] += term
