"""Shape functions and quadrature of the three cell shapes, in natural coordinates (ξ, η)."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Array


@dataclass(frozen=True, eq=False)
class Cell:
    """A Lagrange cell, with its nodes in meshio's order."""

    nodes: Array
    powers: Array
    """The exponents of ξ and η in each monomial that it interpolates."""
    points: Array
    """Where the material is. A quadrilateral has one point near each node, in the same order."""
    weights: Array

    @property
    def centre(self) -> Array:
        """Its centre, as a list of one point."""
        return self.nodes.mean(axis=0, keepdims=True)

    @property
    def load_rule(self) -> tuple[Array, Array]:
        """Points and weights that integrate a product of two shape functions."""
        if len(self.points) > 1:
            return self.points, self.weights
        return (self.nodes + self.centre) / 2, np.full(3, 1 / 6)

    def values(self, at: Array) -> Array:
        """The shape functions at m points, (m, k)."""
        return interpolation(self.nodes, self.powers, at)

    def slopes(self, at: Array) -> Array:
        """Their derivatives by ξ and η, (m, 2, k)."""
        inverse = np.linalg.inv(_monomials(self.nodes, self.powers))
        lowered = [np.maximum(self.powers - step, 0) for step in np.eye(2)]
        terms = [self.powers[:, i] * _monomials(at, lowered[i]) for i in range(2)]
        return np.stack(terms, axis=1) @ inverse

    def to_nodes(self) -> Array:
        """The matrix that extrapolates from the material points to the nodes."""
        return interpolation(self.points, self.powers[: len(self.points)], self.nodes)


def interpolation(known: Array, powers: Array, at: Array) -> Array:
    """The matrix from values at the ``known`` points to values ``at`` others."""
    return _monomials(at, powers) @ np.linalg.inv(_monomials(known, powers))


def pairs(first: Array | list[float], second: Array | list[float]) -> Array:
    """Every pair of one of ``first`` and one of ``second``, as rows."""
    return np.array([(a, b) for a in first for b in second], dtype=float)


def _monomials(at: Array, powers: Array) -> Array:
    return np.prod(at[:, None] ** powers, axis=-1)


_NINE = np.array(
    [(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0), (0, 0)], dtype=float
)
_THREE = np.array([(0, 0), (1, 0), (0, 1)], dtype=float)

TRIANGLE = Cell(_THREE, _THREE, np.full((1, 2), 1 / 3), np.array([0.5]))
QUAD = Cell(_NINE[:4], pairs([0, 1], [0, 1]), _NINE[:4] / np.sqrt(3), np.ones(4))
QUAD9 = Cell(
    _NINE,
    pairs([0, 1, 2], [0, 1, 2]),
    _NINE * np.sqrt(0.6),
    np.where(_NINE == 0, 8 / 9, 5 / 9).prod(axis=1),
)
CELLS = {"triangle": TRIANGLE, "quad": QUAD, "quad8": QUAD9, "quad9": QUAD9}
