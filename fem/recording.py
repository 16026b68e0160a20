"""Copies converged steps of a system into a result, and restores a system from one."""

import textwrap
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fem.arrays import Array, one_of
from fem.element import Element
from fem.errors import InputError
from fem.layout import GROUND
from fem.material import Material
from fem.result import Block, EndState, Result, Step
from fem.rotations import true_moments
from fem.system import System, Trial

Record = Iterable[str] | None
"""The fields to keep. None keeps the elements' own, stresses and plastic strains."""


def field_list(record: Record) -> list[str] | None:
    """``record`` as a sorted list of names, or None."""
    if record is None or isinstance(record, str):
        return None if record is None else [record]
    names = [*record] if isinstance(record, Iterable) else [record]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f'record is a list of fields, such as ["My"] or [], not {record!r}.')
    return sorted(names)


class Recorder:
    """Builds the ``result`` of one analysis."""

    def __init__(self, system: System, record: Record = None) -> None:
        self._system = system
        self._wanted = field_list(record)
        layout, supported = system.layout, system.constraints.supported_nodes
        slots = np.flatnonzero(np.isin(layout.node, supported) & layout.shared)
        coordinates = system.coordinates[: layout.node_count]
        blocks, elements = blocks_of(system), system.model.elements
        self.result = Result(layout, coordinates, blocks, slots, elements, large=system.large)
        rotations = layout.rotations[supported]
        self._turning = rotations[(rotations != GROUND).all(axis=1)]

    def step(
        self, trial: Trial, load_factor: float, iterations: int = 0, negative_eigenvalues: int = 0
    ) -> Step:
        """``trial`` as a step. It must be the trial that the system evaluated last."""
        system, placement = self._system, trial.placement
        reactions = system.constraints.reactions(placement, trial.imbalance)
        if system.large:
            turning = self._turning
            reactions[turning] = true_moments(placement.u[turning], reactions[turning])
        fields = [
            {} if self._wanted == [] else self._fields(k, trial) for k in range(len(system.groups))
        ]
        if self._wanted and not self.result.steps:
            offered = {name: None for k in range(len(fields)) for name in self._offered(k, trial)}
            for name in self._wanted:
                one_of("field", name, offered)
        kept = reactions[self.result.reaction_slots]
        return Step(
            float(load_factor), placement.total, placement.turns, kept, fields, iterations,
            negative_eigenvalues, float(np.linalg.norm(trial.residual)),
        )  # fmt: skip

    def _offered(self, index: int, trial: Trial) -> dict[str, tuple[bool, object]]:
        """Each field of a group: whether it is kept by default, and its array or reader."""
        system, group = self._system, self._system.groups[index]
        element = group.element
        u = (trial.placement.total if element.counts_turns else trial.placement.u)[group.slots]
        forces, columns = np.array(trial.cell_forces[index]), group.rotation_columns
        if system.large and not element.counts_turns:
            forces[:, columns] = true_moments(u[:, columns], forces[:, columns])
        for factor, case in zip(trial.factors, system.cases, strict=True):
            forces -= factor * case.on_group(index, u, system.large)
        offered: dict[str, tuple[bool, object]] = {
            name: (_is_usual(name), read)
            for name, read in element.point_fields(group.site.point_sets).items()
        }
        return offered | {
            name: (True, values) for name, values in element.fields(u, forces).items()
        }

    def _fields(self, index: int, trial: Trial) -> dict[str, Array]:
        return {
            name: np.array(source() if callable(source) else source)
            for name, (usual, source) in self._offered(index, trial).items()
            if (usual if self._wanted is None else name in self._wanted)
        }


def blocks_of(system: System) -> list[Block]:
    """A block for each element and cell type, in the order of the groups."""
    blocks = []
    for index, group in enumerate(system.groups):
        kind, whole = type(group.element).__name__, group.element.skin()
        given, words = np.asarray(getattr(group.element, "up", ())), _description(group.element)
        up = given.astype(float) if given.shape == (3,) else None
        for element, rows in group.members:
            skin = whole and replace(
                whole,
                offsets=whole.offsets[rows],
                shapes={name: shape[rows] for name, shape in whole.shapes.items()},
            )
            cells = group.cell_type, group.cells[rows], index, rows, group.slots[rows]
            blocks.append(Block(element, kind, *cells, tuple(group.element.dofs), skin, up, words))
    return blocks


def _description(element: Element) -> str:
    """The usual settings of an element, where they are not functions or long tables."""
    words = []
    for name in ("section", "thickness", "area", "material"):
        value = getattr(element, name, None)
        if isinstance(value, int | float):
            words.append(f"{name} {value:g}")
        elif isinstance(value, Material) or hasattr(value, "plates"):
            words.append(textwrap.shorten(repr(value).strip("<>"), 160, placeholder=" …"))
    return "; ".join(words)


def _is_usual(name: str) -> bool:
    strains = "plastic_strain", "plastic_shear_strain", "equivalent_plastic_strain"
    return name.startswith(("stress", "shear_stress", *strains))


def end_state(
    system: System,
    q: Array,
    factors: Array,
    direction: Array,
    load_factor: float,
    largest_forces: float = 0.0,
) -> EndState:
    """The converged state of ``system``, for a later stage."""
    names = system.model.cases
    return EndState(
        system.signature,
        system.converged.z[: len(system.converged.z) - len(names)],
        q,
        system.converged.turns,
        [points.old.copy() for points in system.point_sets],
        dict(zip(names, factors.tolist(), strict=True)),
        {name: weight for name, weight in zip(names, direction.tolist(), strict=True) if weight},
        load_factor,
        largest_forces,
        {name: _load_count(system, name) for name, f in zip(names, factors, strict=True) if f},
    )


def _load_count(system: System, case: str) -> int:
    return sum(load.case == case for load in system.model._loads)


def end_state_of(start: Result) -> EndState:
    """The state in which ``start`` ended."""
    state = getattr(start, "end_state", None)
    if not isinstance(state, EndState):
        raise InputError("start must be the result of a static analysis with a converged step.")
    return state


def restore(system: System, start: Result) -> EndState:
    """Put ``system`` in the state in which ``start`` ended."""
    state = end_state_of(start)
    if state.signature != system.signature:
        raise InputError(
            "start comes from a model with other nodes, elements, supports or imperfections, or "
            "from a run with other options. Between stages only loads may be added: define all "
            "else, prescribed motions too, before the first stage."
        )
    for case, count in state.load_counts.items():
        if _load_count(system, case) != count:
            raise InputError(
                f"The loads of case {case!r} have changed since start, in which it acts, and a "
                'case is scaled as a whole. Give new loads their own, as in case="sway".'
            )
    own = [system.size, len(system.converged.z) - len(system.cases)]
    shapes = [points.old.shape for points in system.point_sets]
    if [len(state.q), len(state.z)] != own or [s.shape for s in state.material_states] != shapes:
        raise InputError(
            "The saved state does not suit these elements and laws, which may have changed "
            "since it was written. Run the earlier stage again."
        )
    for points, saved in zip(system.point_sets, state.material_states, strict=True):
        points.old[:] = saved
    factors = system.factors(state.factors)
    near = replace(system.converged, z=np.concatenate([state.z, factors]), turns=state.turns)
    system.converged = system.constraints.place(state.q, factors, near, system.large)
    return state
