"""Influence lines: a result as a function of where a load stands.

A result is r = c·u + g·f, with u the displacements and f the load. Then r = (K⁻¹·c + g)·f, so one
solution gives r for every position of the load (Müller-Breslau's principle).
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fem import Element, InputError, Model, Part, Result, arrays
from fem.arrays import Array, Indices, norms, one_of
from fem.load_case import LoadCase
from fem.loads import NodalLoad
from fem.part import Nodes, node_id
from fem.recording import blocks_of
from fem.system import System
from solvers.stiffness import RestStiffness


def influence_lines(
    model: Model, nodes: Nodes, *, offset: ArrayLike | None = None, **load: ArrayLike
) -> InfluenceLines:
    """Put a load, such as ``fz=-1``, on each of ``nodes`` in turn, in a linear analysis.

    ``offset`` is as in ``model.load``. Along a line or an arc it may also be (y, z) in the
    member's axes, as for a lane. The model's own loads play no part.
    """
    system = System(model, large=False, yielding=False)
    ids = model._ids(nodes)
    values = model._components(load, system.layout.names, ids.shape)
    arms = None
    if offset is not None and np.size(offset) == 2 and isinstance(nodes, Part):
        across = np.array([nodes.axes(node)[1:] for node in ids.tolist()])
        arms = arrays.vector("offset", offset, 2) @ across
    elif offset is not None:
        arms = arrays.per_item("offset", offset, (len(ids), 3))
    # Each load acts on its own node alone, so one case holds them all.
    case = LoadCase(system.layout, system.coordinates, system.groups)
    NodalLoad("", ids, values, arms).apply(case)
    case.finish()
    return InfluenceLines(system, ids, case.force)


class InfluenceLines:
    """Reads as a ``Result`` does, but gives an array with a value for the load on each node.

    The stiffness is factored once. Each line costs one further solution.
    """

    def __init__(self, system: System, nodes: Indices, loads: Array) -> None:
        if not system.is_symmetric(system.factors([])):
            raise InputError(
                "Influence lines need a symmetric stiffness, which an element of this model "
                "lacks. Call linear for each position of the load."
            )
        self.nodes = nodes
        self.distances = np.append(0.0, norms(np.diff(system.coordinates[nodes], axis=0)).cumsum())
        """From the first of ``nodes``, along straight lines from each to the next."""
        self._system, self._loads = system, loads
        self._stiffness = RestStiffness(system, symmetric=True)
        layout, supported = system.layout, system.constraints.supported_nodes
        slots = np.flatnonzero(np.isin(layout.node, supported) & layout.shared)
        elements = system.model.elements
        self._names = Result(layout, system.coordinates, blocks_of(system), slots, elements)

    def displacement(self, node: Nodes, dof: str) -> Array:
        """The line of one DOF."""
        layout = self._system.layout
        slots = layout.require(node_id(node, layout.node_count), dof, "This result")
        first, *others = (self._line(np.eye(1, len(layout), slot)[0]) for slot in slots)
        if any(np.abs(line - first).max() > 1e-9 * np.abs(first).max() for line in others):
            raise InputError(
                f"Members meet at an angle at that node, and each has its own {dof}. Read it for "
                f'one member with member_force(element, node, "{dof}").'
            )
        return first

    def reaction(self, nodes: Nodes, name: str, *, axes: ArrayLike | None = None) -> Array:
        """The line of the sum of what the supports apply to ``nodes``: fx, my and so on."""
        system, constraints = self._system, self._system.constraints
        wanted, shares = (
            self._names.reaction_slots,
            self._names._reaction_weights(nodes, name, axes),
        )
        size = len(system.layout)
        weights = np.zeros(size)
        # Only a force on a constrained DOF goes to the supports without straining the model.
        for slot in np.setdiff1d(np.arange(1, size), constraints.unknown_slots).tolist():
            unit = np.eye(1, size, slot)[0]
            weights[slot] = constraints.reactions(constraints.rest, unit)[wanted] @ shares
        forces = np.zeros(size)
        with system.behaving("increment"):
            for group in system.groups:
                cells = group.respond(weights[group.slots], False, system.scales)[0]
                forces += np.bincount(group.slots.ravel(), cells.ravel(), size)
        return self._line(forces, -weights)

    def member_force(self, element: Element | Part | int, node: Nodes, name: str) -> Array:
        """The line of N, Vy, Vz, T, My, Mz or bimoment at a node.

        Inside a member it is read just before the node; ``field`` gives either side.
        """
        index = node_id(node, self._system.layout.node_count)
        places = np.argwhere(self._names._blocks(element)[0].cells == index)
        if not len(places):
            raise InputError(f"Node {index} is not on that element. Choose one of its nodes.")
        return self.field(element, name, *places[0].tolist())

    def field(self, element: Element | Part | int, name: str, cell: int, *index: int) -> Array:
        """The line of the entry ``[cell, *index]`` of ``result.field(element, name)``."""
        system, (block, *others) = self._system, self._names._blocks(element)
        if others:
            raise InputError("The part mixes cell types. Give each its own element.")
        group = system.groups[block.group]

        def entry(motion: Array) -> float:
            u = np.tile(motion, (len(group.cells), 1))
            forces = np.array(group.respond(u, False, system.scales)[0])
            own = group.element.fields(u, forces)
            at_points = group.element.point_fields(group.site.point_sets)
            one_of("field", name, at_points | own)
            values = (own[name] if name in own else at_points[name]())[block.rows]
            where = cell, *index
            fits = all(-size <= k < size for k, size in zip(where, values.shape, strict=False))
            if len(where) != values.ndim or not fits:
                raise InputError(f"{name} has the shape {values.shape}, so no entry {where}.")
            return float(values[where])

        with system.behaving("increment"):
            entry(np.zeros(block.slots.shape[1]))
            slots = block.slots[cell]
            sizes = system.scales[slots]
            slopes = np.array([entry(motion) for motion in np.diag(sizes)])
            mixture = -np.random.default_rng(0).random(len(slots))
            if abs(entry(mixture * sizes) - mixture @ slopes) > 1e-6 * np.abs(slopes).sum():
                raise InputError(
                    f"{name} is not proportional to the load, so it has no influence line. "
                    "Take the lines of its components."
                )
        return self._line(np.bincount(slots, slopes / sizes, len(system.layout)).astype(float))

    def _line(self, by_motion: Array, by_load: Array | float = 0.0) -> Array:
        rest, layout = self._system.constraints.rest, self._system.layout
        shape = rest.by_unknowns @ self._stiffness.factor.solve(rest.to_unknowns @ by_motion)
        work = (shape + by_load) * self._loads
        return np.bincount(layout.node, work, layout.node_count)[self.nodes].astype(float)

    def __repr__(self) -> str:
        return f"<InfluenceLines for a load on each of {len(self.nodes)} nodes>"
