"""What an analysis found, step by step."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Array, Indices, one_of, skew_terms
from fem.element import Element, Skin
from fem.errors import InputError
from fem.exports import Exports, File
from fem.layout import Layout
from fem.names import MOTIONS, load_name
from fem.part import Nodes, Part, node_id, node_ids
from fem.rotations import rotation_matrices
from fem.shape import Shape, single_value

MEMBER_FORCES = ("N", "Vy", "Vz", "T", "My", "Mz", "bimoment")


@dataclass(frozen=True)
class CriticalPoint:
    """A place on the path where the number of negative eigenvalues of the tangent changes."""

    kind: str
    """"limit" where the load turns, "bifurcation" where it does not."""
    load_factor: float
    step: int
    """The first step at or past it."""
    negative_eigenvalues: int
    """Their number just past it."""


@dataclass(frozen=True, eq=False)
class Block:
    """The cells of one element and cell type, and where their fields are."""

    element: int
    """The index in ``model.elements``."""
    kind: str
    cell_type: str
    cells: Indices
    group: int
    rows: slice
    slots: Indices
    """The slot of each entry of the cells' ``u``."""
    dofs: tuple[str, ...]
    skin: Skin | None
    up: Array | None = None
    """Towards the z axis of its members, if it has one."""
    description: str = ""
    """Its section and law, in words."""


@dataclass(frozen=True, eq=False)
class Step:
    """One converged step."""

    load_factor: float
    u: Array
    """Every slot, with rotations summed over full turns."""
    turns: Array
    reactions: Array
    """On the result's ``reaction_slots``."""
    fields: list[dict[str, Array]]
    """For each group."""
    iterations: int = 0
    negative_eigenvalues: int = 0
    residual: float = 0.0
    """The plain 2-norm of the forces that were left out of balance."""


@dataclass(frozen=True, eq=False)
class EndState:
    """All that a later stage needs to go on from the last step."""

    signature: str
    z: Array
    q: Array
    turns: Array
    material_states: list[Array]
    factors: dict[str, float]
    """The factor on each case."""
    direction: dict[str, float]
    """The cases that the load factor scaled."""
    load_factor: float
    largest_forces: float = 0.0
    """The size of the internal forces at their largest, for the convergence test."""
    load_counts: dict[str, int] = field(default_factory=dict)
    """The number of loads in each case that acts."""


@dataclass(eq=False, repr=False)
class Result(Exports):
    """Displacements, reactions and element fields at every converged step.

    Methods read the last step unless ``step=`` is given. In a path, step 0 is the start.
    """

    layout: Layout
    coordinates: Array
    """Stress-free node positions, with imperfections."""
    blocks: list[Block]
    reaction_slots: Indices
    elements: tuple[Element, ...] = ()
    steps: list[Step] = field(default_factory=list)
    critical_points: list[CriticalPoint] = field(default_factory=list)
    completed: bool = True
    reason: str = ""
    """Why the analysis ended."""
    end_state: EndState | None = None
    large: bool = True
    """Whether the analysis followed large displacements."""

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def load_factors(self) -> Array:
        """The load factor at each step."""
        return np.array([step.load_factor for step in self.steps])

    @property
    def peak_load_factor(self) -> float:
        """The load factor of largest size, with its sign."""
        return self._step(self.peak_step).load_factor

    @property
    def peak_step(self) -> int:
        """The step of ``peak_load_factor``."""
        self._step(-1)
        return int(np.argmax(np.abs(self.load_factors)))

    @property
    def iterations(self) -> Indices:
        """The Newton iterations spent on each step, failed attempts included."""
        return np.array([step.iterations for step in self.steps])

    @property
    def residuals(self) -> Array:
        """The 2-norm of the forces and moments that each step left out of balance."""
        return np.array([step.residual for step in self.steps])

    @property
    def negative_eigenvalues(self) -> Indices:
        """Their number in the tangent at each step. Under dead load, 0 means stable."""
        return np.array([step.negative_eigenvalues for step in self.steps])

    def displacement(
        self, node: Nodes, dof: str, step: int = -1, *, axes: ArrayLike | None = None
    ) -> float:
        """The value of one DOF, in global or in the given ``axes``."""
        u, index = self._step(step).u, self._node(node)
        terms = skew_terms(dof, MOTIONS, axes).items()
        return float(sum(c * single_value(self.layout, u, index, name) for name, c in terms))

    def history(self, node: Nodes, dof: str, *, axes: ArrayLike | None = None) -> Array:
        """That value at each step."""
        self.displacement(node, dof, axes=axes)
        terms = skew_terms(dof, MOTIONS, axes)
        slots = [self.layout.slots(self._node(node), name)[0] for name in terms]
        return np.array([step.u[slots] for step in self.steps]) @ list(terms.values())

    def shape(self, step: int = -1) -> Shape:
        """All displacements, with ``translations`` and ``rotations`` as tables."""
        found = self._step(step)
        return Shape(self.layout, found.u - found.turns)

    def rotation(self, node: Nodes, step: int = -1) -> Array:
        """The rotation matrix of a node."""
        return rotation_matrices(self.shape(step).rotations[self._node(node)])

    def reaction(
        self, nodes: Nodes, name: str, step: int = -1, *, axes: ArrayLike | None = None
    ) -> float:
        """The sum of what the supports apply to ``nodes``, in global or in the given ``axes``."""
        return float(self._step(step).reactions @ self._reaction_weights(nodes, name, axes))

    def reaction_history(self, nodes: Nodes, name: str, *, axes: ArrayLike | None = None) -> Array:
        """That sum at each step."""
        weights = self._reaction_weights(nodes, name, axes)
        return np.array([step.reactions @ weights for step in self.steps])

    def field_names(self, element: Element | Part | int) -> tuple[str, ...]:
        """The fields that were recorded for an element, or for the element on a part."""
        return tuple(self._step(-1).fields[self._blocks(element)[0].group])

    def field(
        self, element: Element | Part | int, name: str, step: int = -1, cell_type: str | None = None
    ) -> Array:
        """A field such as "My", "stress" or "plastic_strain", with one row a cell."""
        return self._field(self._block(element, cell_type), name, step)

    def field_history(
        self, element: Element | Part | int, name: str, cell_type: str | None = None
    ) -> Array:
        """A field at each step."""
        block = self._block(element, cell_type)
        return np.array([self._field(block, name, step) for step in range(len(self))])

    def member_force(
        self, element: Element | Part | int, node: Nodes, name: str, step: int = -1
    ) -> float:
        """N, Vy, Vz, T, My, Mz or bimoment at a node, in the deformed section's axes.

        Inside a member it is read just before the node; ``field`` gives both sides.
        """
        index, cells = self._node(node), self._blocks(element)[0].cells
        values = self.field(element, name, step)
        if values.shape != cells.shape or index not in cells:
            raise InputError(f"{name} has no value at node {index} of that element. Use field().")
        return float(values[cells == index][0])

    def forces_to_csv(
        self,
        path: File,
        element: Element | Part | int | None = None,
        steps: int | Iterable[int] | None = -1,
    ) -> None:
        """Write a row for each end of each member, with its forces; ``steps=None`` for all steps.

        ``element`` picks one element, which may also be a shell.
        """
        from fem.files.tables import write_forces

        write_forces(self, path, element, steps)

    def _step(self, step: int) -> Step:
        if not isinstance(step, int | np.integer) or not -len(self) <= step < len(self):
            raise InputError(f"There is no step {step!r}: the result has {len(self)} steps.")
        return self.steps[step]

    def _node(self, node: Nodes) -> int:
        return node_id(node, self.layout.node_count)

    def _reaction_weights(self, nodes: Nodes, name: str, axes: ArrayLike | None) -> Array:
        weights = np.zeros(len(self.reaction_slots))
        for other, weight in skew_terms(name, [*map(load_name, MOTIONS)], axes).items():
            weights[self._reaction_columns(nodes, other)] = weight
        return weights

    def _reaction_columns(self, nodes: Nodes, name: str) -> Indices:
        layout, slots = self.layout, self.reaction_slots
        names = [load_name(dof) for dof in layout.names]
        wanted = names.index(one_of("reaction", name, names))
        here = np.isin(layout.node[slots], node_ids(nodes, layout.node_count))
        if not here.any():
            raise InputError(
                "None of these nodes has a support or a prescribed motion, so there is no "
                'reaction. For a spring to the ground, read field(spring, "force").'
            )
        return np.flatnonzero(here & (layout.name[slots] == wanted))

    def _field(self, block: Block, name: str, step: int) -> Array:
        fields = self._step(step).fields[block.group]
        remedy = "Other state variables are kept if the analysis names them in record=."
        return fields[one_of("field", name, fields, remedy)][block.rows]

    def _block(self, element: Any, cell_type: str | None) -> Block:
        blocks = {block.cell_type: block for block in self._blocks(element)}
        if cell_type is None and len(blocks) > 1:
            raise InputError(f"The part mixes {' and '.join(blocks)} cells. Give cell_type=.")
        return blocks[one_of("cell type", cell_type or next(iter(blocks)), blocks)]

    def _blocks(self, element: Any) -> list[Block]:
        if isinstance(element, int | np.integer):
            indices = [int(element)]
        elif self.elements:
            indices = [k for k, e in enumerate(self.elements) if e is element or e.part is element]
        else:
            indices = self._lookalikes(element)
        if len(indices) > 1:
            raise InputError(
                "Several elements lie on that part. Pass the element itself, or its index in "
                f"model.elements: one of {', '.join(map(str, indices))}."
            )
        blocks = [block for block in self.blocks if block.element in indices]
        if not blocks:
            raise InputError(f"{element!r} is not an element of this result, or the part of one.")
        return blocks

    def _lookalikes(self, element: Any) -> list[int]:
        """A loaded result holds no elements, and knows them by their cells, class and DOFs."""
        part = element.part if isinstance(element, Element) else element
        if not isinstance(part, Part):
            return []
        blocks = [
            b for b in self.blocks if np.array_equal(b.cells, part.cells.get(b.cell_type, ()))
        ]
        if part is not element:
            blocks = [
                b for b in blocks if (b.kind, b.dofs) == (type(element).__name__, element.dofs)
            ]
        indices = sorted({block.element for block in blocks})
        if not indices or part.owner is None:
            return indices
        nodes = blocks[0].cells
        gap = np.abs(part.owner.coordinates[nodes] - self.layout.coordinates[nodes]).max()
        if gap > 1e-6 * self.layout.size:
            return []
        return [
            k for k, e in enumerate(part.owner.elements) if e is element and k in indices
        ] or indices

    def __repr__(self) -> str:
        peak = f", peak load factor {self.peak_load_factor:.6g}" if self.steps else ""
        state = "" if self.completed else "INCOMPLETE, "
        return f"<Result: {state}{len(self)} steps{peak}; {self.reason}>"
