"""The centre node that makes an eight-node cell a nine-node one.

Its six DOFs are internal and relative, so that they are zero in any rigid motion and never meet
a full turn: the translation is measured from the eight-node interpolation, and the rotation from
that of the cell's fifth node, R = R₅·R(q).
"""

import numpy as np

from fem.arrays import Array
from fem.rotations import composed, rotation_matrices, skew

_SHARES = np.repeat([-0.25, 0.5], 4)
_LEADER, _TURN = slice(27, 30), slice(51, 54)

TO_NINE = np.eye(54)
"""Small motions of all nine nodes from the cell's DOFs."""
TO_NINE[48:51, :48] = np.kron(_SHARES, np.eye(3, 6))
TO_NINE[_TURN, _LEADER] = np.eye(3)


def with_centre(values: Array) -> Array:
    """Nodal ``values`` (n, 8, ...) with the centre's appended."""
    return np.concatenate([values, np.einsum("k,nk...->n...", _SHARES, values)[:, None]], axis=1)


def nine_node_motion(u: Array, large: bool) -> Array:
    """The motion of all nine nodes."""
    nine = u @ TO_NINE.T
    if large:
        nine[:, _TURN] = composed(u[:, _LEADER], u[:, _TURN])
    return nine


def from_nine_nodes(u: Array | None, force: Array, tangent: Array) -> tuple[Array, Array]:
    """Force and tangent by the spins of the cell's own DOFs; ``u`` is None if it is small."""
    force, tangent = force @ TO_NINE, TO_NINE.T @ tangent @ TO_NINE
    if u is not None:
        rotation = rotation_matrices(u[:, _LEADER])
        tangent[:, _TURN, _LEADER] += skew(force[:, _TURN])
        tangent[:, :, _TURN] = tangent[:, :, _TURN] @ rotation
        tangent[:, _TURN] = rotation.swapaxes(1, 2) @ tangent[:, _TURN]
        force[:, _TURN] = np.einsum("nij,ni->nj", rotation, force[:, _TURN])
    return force, tangent


def weight_on_eight_nodes(force: Array, arms: Array) -> tuple[Array, Array]:
    """Nine nodes' weight on the cell's DOFs. The others share the centre's moment and its arm."""
    nodal = force.reshape(len(force), 9, 6).copy()
    nodal[:, :8, 3:] += _SHARES[:, None] * nodal[:, 8:, 3:]
    nodal[:, 8, 3:] = 0.0
    return nodal.reshape(force.shape) @ TO_NINE, arms[:, :8] + _SHARES[:, None, None] * arms[:, 8:]
