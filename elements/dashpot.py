"""A viscous damper on one DOF."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from elements.spring import Connector
from fem import Site, arrays
from fem.arrays import Array
from fem.part import Nodes


class Dashpot(Connector):
    """A force of ``coefficient`` times the rate of ``dof``: to the ground, or ``to`` other nodes.

    It acts in ``transient`` only. ``axes`` makes it skew.
    """

    def __init__(
        self,
        nodes: Nodes,
        dof: str,
        coefficient: float,
        *,
        to: Nodes | None = None,
        axes: ArrayLike | None = None,
    ) -> None:
        super().__init__(nodes, dof, to, axes)
        self.coefficient = arrays.positive("coefficient", coefficient, or_zero=True)

    def setup(self, site: Site) -> None:
        self._ones = np.ones(len(site.nodes))

    def respond(self, u: Array, large: bool) -> tuple[Array, Array]:
        return np.zeros_like(u), self._cell_matrices(0 * self._ones)

    def damping(self) -> Array:
        return self._cell_matrices(self.coefficient * self._ones)

    def fields(self, u: Array, end_forces: Array) -> dict[str, Array]:
        own = slice(-len(self.dofs), None)
        return {"force": end_forces[:, own] @ self.direction[own], "elongation": u @ self.direction}
