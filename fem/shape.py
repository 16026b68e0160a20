"""Mode shapes, and the imperfections made from them or from functions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem.arrays import Array, called, norms, number
from fem.errors import InputError
from fem.geometry import xyz
from fem.layout import Layout
from fem.part import Nodes, node_id


@dataclass(frozen=True, eq=False, repr=False)
class Shape:
    """A value for every DOF of a model. It can be scaled, as in ``0.01 * shape``."""

    layout: Layout
    values: Array

    __array_ufunc__ = None  # Lets a numpy number on the left reach __rmul__.

    @classmethod
    def normalised(cls, layout: Layout, values: Array) -> "Shape":
        """The shape with a largest translation of 1; or rotation, if it moves no node.

        Its sign makes the first large component positive, so that it is repeatable.
        """
        moves, turns = values[layout.translations], values[layout.rotations]
        if norms(moves).max() > 1e-7 * layout.size * norms(turns).max():
            measured = moves
        else:
            measured = turns if turns.any() else values[:, None]
        flat = measured.ravel()
        sign = np.sign(flat[np.argmax(np.abs(flat) > 0.99 * np.abs(flat).max())])
        return cls(layout, values * sign / norms(measured).max())

    @property
    def translations(self) -> Array:
        """ux, uy, uz with one row a node."""
        return self.values[self.layout.translations[: self.layout.node_count]]

    @property
    def rotations(self) -> Array:
        """rx, ry, rz with one row a node."""
        return self.values[self.layout.rotations[: self.layout.node_count]]

    def displacement(self, node: Nodes, dof: str) -> float:
        """The value of one DOF."""
        index = node_id(node, self.layout.node_count)
        return float(single_value(self.layout, self.values, index, dof))

    def __mul__(self, factor: float) -> "Shape":
        return Shape(self.layout, number("The factor", factor) * self.values)

    __rmul__ = __mul__

    def __neg__(self) -> "Shape":
        return self * -1.0

    def __repr__(self) -> str:
        sizes = np.abs(np.hstack([self.translations, self.layout.size * self.rotations / 10]))
        node, column = np.unravel_index(np.argmax(sizes), sizes.shape)
        return f"<Shape, largest in {self.layout.describe(self.layout.table[node, column])}>"


def single_value(layout: Layout, values: Array, node: int, dof: str) -> Array:
    """``values[..., slot]`` for a DOF, which must be the same for all members at the node."""
    found = values[..., layout.require(node, dof, "This result")]
    if np.ptp(found, axis=-1).max() > 1e-9 * np.abs(found).max():
        raise InputError(
            f"Members meet at an angle at {layout.describe_node(node)}, and each has its own "
            f'{dof}. Read it for one member with result.field(element, "{dof}").'
        )
    return found[..., 0]


@dataclass(frozen=True)
class Imperfection:
    """A shape or a function of position, times a factor."""

    source: Shape | Callable[[Array, Array, Array], Any]
    factor: float = 1.0

    @classmethod
    def of(cls, source: Any, coordinates: Array) -> "Imperfection":
        """Check that ``source`` suits a model with these ``coordinates``."""
        if isinstance(source, Shape):
            own = source.layout.coordinates[: source.layout.node_count]
            fits = len(own) <= len(coordinates)
            if not fits or np.abs(own - coordinates[: len(own)]).max() > 1e-6 * source.layout.size:
                raise InputError(
                    "The shape comes from a model with other nodes. Compute it on this model, "
                    "or on one that is drawn in the same order."
                )
        elif not callable(source):
            raise InputError(
                "An imperfection is one mode shape, such as buckling(model).shapes[0], or a "
                "function from x, y, z to dx, dy, dz."
            )
        imperfection = cls(source)
        imperfection.translations(coordinates)
        return imperfection

    def scaled(self, factor: float) -> "Imperfection":
        return replace(self, factor=self.factor * factor)

    def negligible(self, coordinates: Array) -> float:
        """The translation below which it only turns the nodes."""
        if isinstance(self.source, Shape):
            return 1e-7 * self.source.layout.size * float(norms(self.source.rotations).max())
        return 0.0

    def translations(self, coordinates: Array) -> Array:
        """Its translation at each of the model's nodes."""
        if isinstance(self.source, Shape):
            moves = self.source.translations
            return self.factor * np.pad(moves, ((0, len(coordinates) - len(moves)), (0, 0)))
        moves = called("The imperfection function", self.source, *coordinates.T)
        return self.factor * xyz("The imperfection function", moves, (len(coordinates),))
