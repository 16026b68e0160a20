"""Rigid links and hinges, exact under any rotation.

A follower at arm a from its master, with relative coordinates y (free motions, or further
DOFs of the master) that move it by b·y and turn it by c·y in the master's frame, has

    u = u_master + R_master·(a + b·y) − a,        R = R_master·R(c·y).
"""

import numpy as np
from scipy import sparse

from fem.arrays import Array, Indices
from fem.errors import InputError
from fem.layout import GROUND
from fem.names import MOTIONS
from fem.numbering import Numbering
from fem.records import Link
from fem.rotations import composed, rotation_matrices, skew, spin_matrices


class Links:
    """All followers of a model, as arrays."""

    def __init__(self, numbering: Numbering, coordinates: Array) -> None:
        layout = self._layout = numbering.layout
        links = [link for link, _ in numbering.links]
        nodes = np.concatenate([link.nodes for link in links])
        masters = np.concatenate(
            [np.full(len(link.nodes), root) for link, root in self._roots(links)]
        )
        width = max(len(link.free) + len(link.shapes) for link in links)
        relative = [self._relative(link, slots, width) for link, slots in numbering.links]

        self.followers = np.hstack([layout.translations[nodes], layout.rotations[nodes]])
        """The six slots of each follower."""
        self._origins = layout.translations[masters]
        self.drivers = np.hstack([layout.rotations[masters], np.vstack([r[0] for r in relative])])
        """The slots in which each follower is nonlinear: the master's rotation, then y."""
        self._arms = coordinates[nodes] - coordinates[masters]
        self._modes = np.vstack([r[1] for r in relative])
        self.is_follower = np.zeros(len(layout), dtype=bool)
        self.is_follower[self.followers] = True
        self.is_follower[GROUND] = False

        # A node with no rotation has nothing for a free rotation to act on.
        no_turn = (self.followers[:, 3:] == GROUND).all(axis=1)[:, None]
        self.idle = self.drivers[:, 3:][no_turn & ~self._modes[:, :3].any(axis=1)]
        self.idle = self.idle[~layout.shared[self.idle] & (self.idle != GROUND)]

        sources = np.hstack([self._origins, self.drivers])
        self._rows, self._columns = np.broadcast_arrays(
            self.followers[:, :, None], sources[:, None]
        )
        self._used = (self._rows != GROUND) & (self._columns != GROUND)
        self._at_rest = self._derivative(np.zeros(self.drivers.shape))

    def _roots(self, links: list[Link]) -> list[tuple[Link, int]]:
        """Each link with its master, or with the master that this one follows in turn."""
        parent: dict[int, Link] = {}
        for link in links:
            for node in link.nodes.tolist():
                if parent.setdefault(node, link) is not link:
                    raise InputError(
                        f"Two links move {self._layout.describe_node(node)}. Keep one, or make "
                        "that node the master of both."
                    )
        roots = []
        for link in links:
            root, seen = link.master, set()
            while root in parent:
                above = parent[root]
                if above.free or above.shapes or root in seen:
                    raise InputError(
                        f"The master {self._layout.describe_node(root)} itself follows a link "
                        "that is not rigid, or links form a ring. Link the nodes to one master."
                    )
                seen.add(root)
                root = above.master
            roots.append((link, root))
        return roots

    def _relative(self, link: Link, free_slots: Indices, width: int) -> tuple[Indices, Array]:
        slots = np.full((len(link.nodes), width), GROUND, dtype=np.intp)
        modes = np.zeros((len(link.nodes), 6, width))
        slots[:, : len(link.free)] = free_slots
        for k, name in enumerate(link.free):
            block, axis = divmod(MOTIONS.index(name), 3)
            modes[:, 3 * block : 3 * block + 3, k] = link.axes[axis]
        for k, (name, shape) in enumerate(link.shapes.items(), len(link.free)):
            slots[:, k] = self._layout.slots(link.master, name)[0]
            modes[:, :, k] = shape
        return slots, modes

    def _pose(self, drivers: Array) -> tuple[Array, Array, Array, Array]:
        """The master's rotation, the turned arm, the relative turn and the follower's rotation."""
        relative = (self._modes @ drivers[..., 3:, None])[..., 0]
        rotation = rotation_matrices(drivers[..., :3])
        arms = (rotation @ (self._arms + relative[..., :3])[..., None])[..., 0]
        return rotation, arms, relative[..., 3:], composed(drivers[..., :3], relative[..., 3:])

    def _derivative(self, drivers: Array) -> Array:
        """d(follower)/d(drivers), (..., n, 6, 3 + width)."""
        rotation, arms, turn, own = self._pose(drivers)
        spin = spin_matrices(drivers[..., :3])
        moves = np.concatenate([-skew(arms) @ spin, rotation @ self._modes[:, :3]], axis=-1)
        spins = np.concatenate([spin, rotation @ spin_matrices(turn) @ self._modes[:, 3:]], axis=-1)
        return np.concatenate([moves, np.linalg.solve(spin_matrices(own), spins)], axis=-2)

    def place(self, u: Array, large: bool) -> sparse.csr_array:
        """Set the followers' slots of ``u``, and return the derivative of u by its other slots."""
        drivers = u[self.drivers]
        if large:
            _, arms, _, own = self._pose(drivers)
            motion, derivative = np.hstack([arms - self._arms, own]), self._derivative(drivers)
        else:
            motion, derivative = (self._at_rest @ drivers[..., None])[..., 0], self._at_rest
        motion[:, :3] += u[self._origins]
        u[self.followers] = motion
        u[GROUND] = 0.0
        carried = np.broadcast_to(np.eye(6, 3), (len(motion), 6, 3))
        return self._matrix(np.concatenate([carried, derivative], axis=2))

    def structure(self) -> sparse.csr_array:
        """A matrix that is nonzero wherever the derivative can be."""
        return self._matrix(np.ones(self._rows.shape))

    def _matrix(self, blocks: Array) -> sparse.csr_array:
        others = np.flatnonzero(~self.is_follower)
        rows = np.concatenate([others, self._rows[self._used]])
        columns = np.concatenate([others, self._columns[self._used]])
        values = np.concatenate([np.ones(len(others)), blocks[self._used]])
        return sparse.csr_array((values, (rows, columns)), shape=(len(self.is_follower),) * 2)

    def stiffness(self, u: Array, force: Array) -> Array:
        """What the ``force`` on the followers adds to the tangent of the ``drivers``.

        It differences the exact derivative, which is linear in all but angles.
        """
        width, step = self.drivers.shape[1], 1e-5
        changes = step * np.stack([np.eye(width), -np.eye(width)])[:, :, None, :]
        carried = np.where(self.followers == GROUND, 0.0, force[self.followers])
        pulled = np.einsum("ni,sjnik->snjk", carried, self._derivative(u[self.drivers] + changes))
        stiffness = (pulled[0] - pulled[1]) / (2 * step)
        return (stiffness + stiffness.swapaxes(1, 2)) / 2
