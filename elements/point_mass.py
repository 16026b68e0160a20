"""Mass and rotary inertia at nodes."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from fem import Element, InputError, Part, Site, arrays
from fem.arrays import Array
from fem.names import ROTATIONS, TRANSLATIONS
from fem.part import Nodes, node_ids


class PointMass(Element):
    """A ``mass`` on each of ``nodes``: one value for all, or one each. It is not a weight.

    It moves in ``dofs``, and ``model.gravity`` pulls on it. ``inertia`` is the rotary inertia
    about the global x, y and z, or its 3 x 3 tensor. A mass off the node goes on a node of its
    own, held by ``model.link``.
    """

    cell_types = ("vertex",)
    batched = True

    def __init__(
        self,
        nodes: Nodes,
        mass: ArrayLike,
        *,
        inertia: ArrayLike | None = None,
        dofs: str | Iterable[str] = TRANSLATIONS,
    ) -> None:
        ids = node_ids(nodes)
        masses = arrays.per_item("mass", mass, ids.shape)
        arrays.positive("mass", masses.min(), or_zero=True)
        wanted = [dofs] if isinstance(dofs, str) else dofs
        named = {arrays.one_of("translation", name, TRANSLATIONS) for name in wanted}
        moves = [name for name in TRANSLATIONS if name in named]
        tensor = _tensor(inertia)
        turns = np.flatnonzero(tensor.diagonal())
        self.dofs = (*moves, *(ROTATIONS[axis] for axis in turns))
        matrices = masses[:, None, None] * np.eye(len(self.dofs))
        matrices[:, len(moves) :, len(moves) :] = tensor[np.ix_(turns, turns)]
        super().__init__(Part({"vertex": ids[:, None]}, cell_data={"vertex": {"mass": matrices}}))

    def setup(self, site: Site) -> None:
        self._matrices = site.cell_data["mass"]
        self._nothing = np.zeros_like(self._matrices)

    def respond(self, u: Array, large: bool) -> tuple[Array, Array]:
        return np.zeros_like(u), self._nothing

    def geometric_stiffness(self, u: Array) -> Array:
        return self._nothing

    def mass(self, lumped: bool) -> Array:
        return self._matrices


def _tensor(inertia: ArrayLike | None) -> Array:
    tensor = arrays.finite("inertia", np.zeros(3) if inertia is None else inertia)
    if tensor.shape == (3,):
        tensor = np.diag(tensor)
    if tensor.shape != (3, 3):
        raise InputError("inertia must be three numbers, about x, y and z, or a 3 x 3 tensor.")
    noise = 1e-9 * np.abs(tensor).max()
    if np.abs(tensor - tensor.T).max() > noise or np.linalg.eigvalsh(tensor)[0] < -noise:
        raise InputError("inertia must be symmetric, and not negative about any axis.")
    return tensor
