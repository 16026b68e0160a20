"""One load case, as forces on the slots and their change with displacement."""

import functools
from collections.abc import Callable

import numpy as np

from fem.arrays import Array, Indices
from fem.element import ElementLoad
from fem.errors import InputError
from fem.groups import Group
from fem.layout import GROUND, Layout
from fem.names import ROTATIONS, load_name
from fem.rotations import from_spins, rotation_matrices, true_moments

Follower = Callable[[Array], tuple[Array, Array]]


class LoadCase:
    """Forces of fixed direction, whose arms may turn; moments about fixed axes; followers."""

    def __init__(self, layout: Layout, coordinates: Array, groups: list[Group]) -> None:
        self.layout, self.coordinates, self.groups = layout, coordinates, groups
        self.force = np.zeros(len(layout))
        """The load on the undeformed model."""
        self.followers: list[tuple[Indices, Follower]] = []
        """Slots (n, d), with the function from their u to the change of load and its derivative."""
        self._arms = np.zeros((len(coordinates), 3, 3))
        self._on_groups: dict[int, list[ElementLoad]] = {}
        self._on_members: dict[int, list[Array]] = {}
        """For a group, tables with an intensity and an offset for each cell."""
        self._point_loads: list[tuple[Indices, Array, Array]] = []
        self.symmetric = True

    def add_nodal(self, nodes: Indices, dof: str, values: Array) -> None:
        """Add ``values`` on one DOF of ``nodes``."""
        nodes, values = nodes[values != 0], values[values != 0]
        slots = self.layout.table[nodes, self.layout.names.index(dof)]
        for node in nodes[slots == GROUND][:1].tolist():
            self.layout.require(node, dof, f"The load {load_name(dof)}")
        if any(dof in group.element.member_dofs for group in self.groups):
            for node in nodes.tolist():
                if len(self.layout.slots(node, dof)) > 1:
                    raise InputError(
                        f"Members meet at an angle at {self.layout.describe_node(node)}, each "
                        f"with its own {dof}, so {load_name(dof)} has no one place to act. "
                        "Load a node on one of the members."
                    )
        np.add.at(self.force, slots, values)

    def add_offset(self, nodes: Indices, force: Array, offset: Array) -> None:
        """Move a ``force`` that was added at ``nodes`` to ``offset`` from them."""
        self._point_loads.append((nodes, force, offset))
        if not offset.any():
            return
        moments = np.cross(offset, force)
        moments[np.abs(moments) < 1e-13 * np.abs(offset).max() * np.abs(force).max()] = 0.0
        for dof, values in zip(ROTATIONS, moments.T, strict=True):
            self.add_nodal(nodes, dof, values)
        np.add.at(self._arms, nodes, offset[:, :, None] * force[:, None, :])

    def add_to_members(self, cells: Indices, intensity: Array, offset: Array) -> Indices:
        """Hand a line load to the elements on ``cells``. Returns the cells that none took."""
        left = []
        for cell in cells.tolist():
            if (found := self._members.get(frozenset(cell))) is None:
                left.append(cell)
                continue
            index, row = found
            tables = self._on_members.setdefault(index, [])
            for table in tables:
                if not table[row, :6].any() or (table[row, 6:] == offset).all():
                    break
            else:
                tables.append(table := np.zeros((len(self.groups[index].cells), 9)))
            table[row, :6] += intensity
            table[row, 6:] = offset
        return np.array(left, dtype=np.intp).reshape(-1, 2)

    @functools.cached_property
    def _members(self) -> dict[frozenset[int], tuple[int, int]]:
        """(group, row) for each line whose element spreads line loads itself."""
        members: dict[frozenset[int], tuple[int, int]] = {}
        for index, group in reversed(list(enumerate(self.groups))):
            nothing = np.zeros((len(group.cells), 3))
            if group.cell_type == "line" and group.element.line_load(nothing, nothing, nothing):
                members |= {
                    frozenset(c): (index, row) for row, c in enumerate(group.cells.tolist())
                }
        return members

    def add_to_group(self, index: int, load: ElementLoad) -> None:
        """Add a load that the element of a group has worked out."""
        group = self.groups[index]
        self._on_groups.setdefault(index, []).append(load)
        np.add.at(self.force, group.slots, load.force)
        if load.arms is not None:
            np.add.at(
                self._arms,
                self.layout.node[group.slots[:, group.rotation_columns[:, 0]]],
                load.arms,
            )
        if load.following is not None:
            self.add_follower(group.slots, load.following)

    def add_follower(self, slots: Indices, follower: Follower) -> None:
        """Add a change of load with displacement, which need not have a potential."""
        self.followers.append((slots, follower))
        self.symmetric = False

    def finish(self) -> None:
        """Work out what was collected, once all loads are in."""
        for index, tables in self._on_members.items():
            for table in tables:
                load = self.groups[index].element.line_load(*np.hsplit(table, 3))
                assert load is not None
                self.add_to_group(index, load)
        self._add_section_shares()

        slots = self.layout.rotations
        moments = self.force[slots]
        fixed = moments - _moment(self._arms)
        noise = 1e-12 * (np.abs(self._arms).max() + np.abs(moments).max())
        fixed[np.abs(fixed) <= noise] = 0.0
        turning = (fixed.any(axis=1) | self._arms.any(axis=(1, 2))) & (slots != GROUND).any(axis=1)
        if turning.any():
            arms, fixed, moments = self._arms[turning], fixed[turning], moments[turning]
            self.followers.append(
                (slots[turning], functools.partial(_turned, arms, fixed, moments))
            )
            self.symmetric &= not fixed.any()

    def _add_section_shares(self) -> None:
        """Let elements add what point forces do on their own DOFs, such as distortion."""
        if not self._point_loads:
            return
        nodes, force, offset = (
            np.concatenate(item) for item in zip(*self._point_loads, strict=True)
        )
        while len(nodes):  # Each round takes one load of every loaded node.
            loaded, first = np.unique(nodes, return_index=True)
            table = np.zeros((len(self.coordinates), 2, 3))
            table[loaded, 0], table[loaded, 1] = force[first], offset[first]
            total, users = np.zeros(len(self.layout)), np.zeros(len(self.layout))
            for group in self.groups:
                at, here = np.isin(group.cells, loaded), table[group.cells]
                shares = group.element.point_load(at, here[:, :, 0], here[:, :, 1])
                if shares is not None:
                    np.add.at(total, group.slots, shares)
                    np.add.at(users, group.slots, 1.0)
            if not users.any():
                return
            self.force += total / np.maximum(users, 1.0)
            nodes, force, offset = (
                np.delete(item, first, axis=0) for item in (nodes, force, offset)
            )

    def on_group(self, index: int, u: Array, large: bool) -> Array | float:
        """The loads that lie on the cells of a group, with true moments."""
        columns = self.groups[index].rotation_columns
        total: Array | float = 0.0
        for load in self._on_groups.get(index, ()):
            force = load.force.copy()
            if large and load.arms is not None:
                force[:, columns] += _moment(
                    rotation_matrices(u[:, columns]) @ load.arms - load.arms
                )
            if large and load.following is not None:
                change = np.array(load.following(u)[0])
                change[:, columns] = true_moments(u[:, columns], change[:, columns])
                force += change
            total = total + force
        return total


def _moment(arms: Array) -> Array:
    """Σ arm × force from Σ arm ⊗ force."""
    return arms[..., [1, 2, 0], [2, 0, 1]] - arms[..., [2, 0, 1], [1, 2, 0]]


def _turned(arms: Array, fixed: Array, at_rest: Array, rotations: Array) -> tuple[Array, Array]:
    """The change of nodal moments under ``rotations``, and its derivative."""
    moments, derivative = fixed.copy(), np.zeros(arms.shape)
    if arms.any():
        turned = rotation_matrices(rotations) @ arms
        moments += _moment(turned)
        derivative += turned - np.einsum("nii->n", turned)[:, None, None] * np.eye(3)
    from_spins(rotations, (0,), moments, derivative)
    return moments - at_rest, derivative
