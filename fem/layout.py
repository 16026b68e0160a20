"""The meaning of each entry in a vector over all DOFs."""

import functools
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Indices, one_of, point_text
from fem.errors import InputError
from fem.names import ROTATIONS, TRANSLATIONS

GROUND = 0
"""The slot that stands in for every DOF a node lacks. It is always zero."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Each DOF has a slot. A node may have several of one name, one for each member there."""

    names: tuple[str, ...]
    coordinates: Array
    """Positions as drawn: the model's nodes, then one hidden node for each release."""
    node_count: int
    """The number of the model's own nodes."""
    node: Indices
    """The node of each slot, or the nearest one."""
    name: Indices
    """The index of each slot's name; −1 for one with none."""
    shared: np.ndarray
    """Whether a slot belongs to its node rather than to one cell or link."""

    def __len__(self) -> int:
        return len(self.node)

    @functools.cached_property
    def table(self) -> Indices:
        """The first slot of each (node, name); ``GROUND`` where there is none."""
        table = np.full((len(self.coordinates), len(self.names)), GROUND, dtype=np.intp)
        slots = np.flatnonzero(self.shared)[::-1]
        table[self.node[slots], self.name[slots]] = slots
        return table

    @functools.cached_property
    def translations(self) -> Indices:
        """The slots of ux, uy, uz for each node."""
        return self.table[:, [self.names.index(name) for name in TRANSLATIONS]]

    @functools.cached_property
    def rotations(self) -> Indices:
        """The slots of rx, ry, rz for each node."""
        return self.table[:, [self.names.index(name) for name in ROTATIONS]]

    @functools.cached_property
    def _further(self) -> dict[tuple[int, int], list[int]]:
        """The slots after the first, for each (node, name) that has several."""
        later = self.shared & (self.table[self.node, self.name] != np.arange(len(self)))
        further: dict[tuple[int, int], list[int]] = {}
        for slot in np.flatnonzero(later).tolist():
            further.setdefault((int(self.node[slot]), int(self.name[slot])), []).append(slot)
        return further

    @functools.cached_property
    def size(self) -> float:
        """The diameter of a sphere about the nodes' mean that holds them all; 1 for a point."""
        used = self.coordinates[np.unique(self.node[1:])]
        used = used - used[0]
        return 2 * float(np.linalg.norm(used - used.mean(axis=0), axis=1).max()) or 1.0

    def slots(self, node: int, dof: str) -> list[int]:
        """Every slot of ``dof`` at ``node``: none, one, or one for each member."""
        column = self.names.index(dof)
        first = int(self.table[node, column])
        return [] if first == GROUND else [first, *self._further.get((node, column), ())]

    def require(self, node: int, dof: str, purpose: str) -> list[int]:
        """Like ``slots``, but the node must have the DOF."""
        slots = self.slots(node, one_of("DOF", dof, self.names))
        if not slots:
            own = [name for name in self.names if self.slots(node, name)]
            has = f"it has only {', '.join(own)}" if own else "no element uses it"
            raise InputError(
                f"{purpose} needs {dof} at {self.describe_node(node)}, but {has}. Choose another "
                f"node or DOF, or add an element with stiffness in {dof} there."
            )
        return slots

    def describe_node(self, node: int) -> str:
        """A node as messages name it."""
        label = f"node {node}" if node < self.node_count else "the released end"
        return f"{label} at {point_text(self.coordinates[node])}"

    def describe(self, slot: int) -> str:
        """A DOF as messages name it."""
        name = self.names[self.name[slot]] if self.name[slot] >= 0 else "an inner DOF"
        if self.name[slot] >= 0 and not self.shared[slot]:
            name = f"the unconnected {name}"
        return f"{name} of {self.describe_node(int(self.node[slot]))}"

    def transfer(self, values: Array, source: "Layout") -> Array:
        """``values`` over the slots of ``source``, moved to these slots; zero where it has none."""
        own, other = self._keys(self.names), source._keys(self.names)
        _, here, there = np.intersect1d(own, other, return_indices=True)
        moved = np.zeros(len(self))
        moved[here] = values[there]
        moved[own < 0] = 0.0
        return moved

    def _keys(self, names: tuple[str, ...]) -> Indices:
        """A number for (node, name, shared, rank) that does not depend on the slot order."""
        index = np.array([names.index(name) if name in names else -1 for name in self.names] + [-1])
        node = np.where(self.node < self.node_count, self.node, self.node - self.node_count + 2**30)
        base = (node * 256 + index[self.name]) * 2 + self.shared
        order = np.argsort(base, kind="stable")
        rank = np.empty_like(base)
        rank[order] = np.arange(len(base)) - np.searchsorted(base[order], base[order])
        return np.where(index[self.name] >= 0, base * 4096 + rank, -1)
