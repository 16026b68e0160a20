"""A spring on one DOF."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem import Element, InputError, Material, Part, Site, arrays
from fem.arrays import Array
from fem.material import require_law
from fem.names import MOTIONS
from fem.part import Nodes, node_ids


class Connector(Element):
    """Base of elements on one DOF: from each of ``nodes`` to the ground, or ``to`` other nodes.

    The elongation is ``direction``·u: the motion of the node, less that of its partner. The
    direction is fixed in space.
    """

    cell_types = ("vertex", "line")
    counts_turns = True
    borrows_dofs = True

    def __init__(
        self, nodes: Nodes, dof: str, to: Nodes | None = None, axes: ArrayLike | None = None
    ) -> None:
        own = node_ids(nodes)
        if not isinstance(dof, str):
            raise InputError(f'dof must be a name such as "uz", but is {dof!r}.')
        self.dofs, along = (dof,), np.ones(1)
        if axes is not None:
            block, axis = divmod(MOTIONS.index(arrays.one_of("motion", dof, MOTIONS)), 3)
            along = arrays.triad("axes", axes)[axis]
            used = np.flatnonzero(np.abs(along) > 1e-14)
            self.dofs, along = tuple(MOTIONS[3 * block + k] for k in used), along[used]
        if to is None:
            super().__init__(Part({"vertex": own[:, None]}))
            self.direction = along
            return
        others = node_ids(to)
        if len(others) not in (1, len(own)) or (others == own).any():
            raise InputError(
                "to must be one other node, or one for each of nodes. For two nodes in one "
                "place, make the second with model.node(point, merge=False)."
            )
        super().__init__(Part({"line": np.column_stack(np.broadcast_arrays(others, own))}))
        self.direction = np.concatenate([-along, along])

    def _cell_matrices(self, coefficients: Array) -> Array:
        """Cell matrices for a force of ``coefficients`` times the elongation."""
        return coefficients[:, None, None] * np.outer(self.direction, self.direction)

    def geometric_stiffness(self, u: Array) -> Array:
        return self._cell_matrices(np.zeros(len(u)))

    def mass(self, lumped: bool) -> Array:
        return self._cell_matrices(np.zeros(sum(map(len, self.part.cells.values()))))


class Spring(Connector):
    """A spring on ``dof`` of each of ``nodes``: to the ground, or ``to`` other nodes.

    ``material`` is a stiffness, or any uniaxial law read as force against elongation, so that
    ``Bilinear(E=k, fy=yield_force)`` yields. ``axes`` makes it skew.
    """

    def __init__(
        self,
        nodes: Nodes,
        dof: str,
        material: Material | float,
        *,
        to: Nodes | None = None,
        axes: ArrayLike | None = None,
    ) -> None:
        super().__init__(nodes, dof, to, axes)
        if isinstance(material, int | float | np.number):
            material = _Stiffness(arrays.positive("The stiffness", material))
        self.material = require_law("material", material)

    def setup(self, site: Site) -> None:
        self._points = site.points(self.material, "uniaxial")

    def respond(self, u: Array, large: bool) -> tuple[Array, Array]:
        force, stiffness = self._points.update(u @ self.direction)
        return force[:, None] * self.direction, self._cell_matrices(stiffness)

    def fields(self, u: Array, end_forces: Array) -> dict[str, Array]:
        return {"force": self._points.stress, "elongation": u @ self.direction}


@dataclass(frozen=True)
class _Stiffness(Material):
    value: float

    is_linear = True

    @staticmethod
    def uniaxial(strain: float, parameters: Array, state: Array) -> tuple[float, float]:
        return parameters[0] * strain, parameters[0]
