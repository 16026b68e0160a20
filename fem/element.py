"""The Element contract: one object for a whole group of cells, held as arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.arrays import Array, Indices
from fem.errors import InputError
from fem.material import Material
from fem.part import Part
from fem.points import Points


@dataclass
class Site:
    """Where a group of n cells of k nodes stands in one analysis."""

    cell_type: str
    nodes: Indices
    """Node ids, (n, k)."""
    coordinates: Array
    """Stress-free positions with all imperfections, (n, k, 3)."""
    perfect: Array
    """Positions as drawn, (n, k, 3)."""
    imperfection: Array
    """The part of the imperfection that came from mode shapes, laid out like ``u``."""
    cell_data: dict[str, Array]
    """The part's ``cell_data`` for these cells."""
    yielding: bool
    """False if this analysis treats every law as elastic."""
    point_sets: list[Points] = field(default_factory=list)
    deviation: Callable[[Array], Array] | None = None
    """If some imperfections are functions: their sum at any points as drawn, (..., 3)."""

    def points(
        self,
        law: Material,
        form: str,
        per_cell: tuple[int, ...] = (),
        initial_stress: ArrayLike | None = None,
    ) -> Points:
        """Material points of shape (n, *per_cell), whose state the analysis keeps."""
        points = Points(law, form, (len(self.nodes), *per_cell), initial_stress)
        self.point_sets.append(points)
        return points


@dataclass
class ElementLoad:
    """A load on n cells, as it acts on their DOFs."""

    force: Array
    """Work-equivalent forces in the stress-free position, laid out like ``u``."""
    arms: Array | None = None
    """The sum of arm ⊗ force over forces whose arm turns with a node, (n, k, 3, 3)."""
    following: Callable[[Array], tuple[Array, Array]] | None = None
    """For a load that follows the cells: from ``u``, the change of ``force`` and its derivative."""


@dataclass(frozen=True, eq=False)
class Skin:
    """The real section of n line cells, as s flat strips, for pictures and exports."""

    offsets: Array
    """Global vectors from each node to both edges of each strip, (n, 2, s, 2, 3). They turn
    with the node."""
    thickness: Array
    """Of each strip, (s,)."""
    shapes: dict[str, Array] = field(default_factory=dict)
    """What a unit of a further DOF, such as warp, adds to ``offsets``."""
    strip_of_point: Indices | None = None
    """For the last axis of the point fields, the strip that each point lies in."""


class Element:
    """Base of all elements. A subclass names its ``dofs`` and writes ``setup`` and ``respond``.

    ``u`` has a row for each cell: the ``dofs`` of its first node, those of the next, and so on,
    then any internal DOFs. All are in global axes, and rx, ry, rz are the components of the
    node's rotation vector. Forces are work-conjugate to ``u``.

    Each analysis works on its own shallow copy of the element, one for each cell type, so
    ``setup`` may store what it likes on ``self``. All history belongs in ``Site.points``.
    """

    dofs: tuple[str, ...] = ()
    """Names of the DOFs at each node. A new name needs no registration."""
    cell_types: ClassVar[tuple[str, ...]] = ("line",)
    """The meshio cell types that it takes from its part."""
    member_dofs: ClassVar[tuple[str, ...]] = ()
    """DOFs that are continuous along a member, but separate where members meet at an angle."""
    directed_dofs: ClassVar[tuple[str, ...]] = ()
    """Those ``member_dofs`` that would change sign if the member were drawn the other way."""
    symmetric: ClassVar[bool] = True
    """Whether the tangent is symmetric when the laws' tangents are."""
    counts_turns: ClassVar[bool] = False
    """Set it to get rotations summed over full turns, not as vectors of at most about π."""
    borrows_dofs: ClassVar[bool] = False
    """Set it if the user picks its ``dofs``, so that a name that no element has is an error."""
    rayleigh_damped: ClassVar[bool] = True
    """Whether stiffness-proportional damping acts on it. Clear it for a device meant to yield."""
    batched: ClassVar[bool] = False
    """Set it if ``setup`` reads its cells from the site alone. Elements of the class that
    differ only in their parts then run as one group."""

    def __init__(self, part: Part) -> None:
        name = type(self).__name__
        if not isinstance(part, Part):
            raise InputError(f"{name} needs a part, such as model.line(...), but got {part!r}.")
        if not any(cell_type in part.cells for cell_type in self.cell_types):
            halves = "line3" in part.cells and "line" in self.cell_types
            raise InputError(
                f"{name} needs cells of type {' or '.join(self.cell_types)}, but the part has "
                f"{' and '.join(part.cells) or 'none'}.{' Pass part.as_lines().' * halves}"
            )
        self.part = part

    def setup(self, site: Site) -> None:
        """Compute geometry and ask for material points, once an analysis."""
        raise NotImplementedError(f"{type(self).__name__} must define setup(site).")

    def respond(self, u: Array, large: bool) -> tuple[Array, Array | None]:
        """Internal force (n, d) and its derivative (n, d, d) at displacements ``u`` (n, d).

        Strains are linear in ``u`` unless ``large``. A tangent of None is made by differences.
        """
        raise NotImplementedError(f"{type(self).__name__} must define respond(u, large).")

    def geometric_stiffness(self, u: Array) -> Array:
        """Stress stiffness (n, d, d) of the undeformed cells, under the stress of a small ``u``.

        If a subclass leaves it out, it is derived from ``respond``.
        """
        raise self._lacks("geometric_stiffness(u)", "buckling")

    def mass(self, lumped: bool) -> Array:
        """Mass matrices (n, d, d) in the stress-free position."""
        raise self._lacks("mass(lumped)", "inertia or gravity")

    def damping(self) -> Array | None:
        """Viscous damping matrices (n, d, d), if it has any."""
        return None

    def fields(self, u: Array, end_forces: Array) -> dict[str, Array]:
        """Named output with one row a cell, just after ``respond(u)``.

        ``end_forces`` is the internal force less the loads on the cells, with true moments in
        global axes. Stresses and state variables are reported without being listed here, if
        the element has a single set of points.
        """
        return {}

    def point_fields(self, point_sets: list[Points]) -> dict[str, Callable[[], Array]]:
        """How to get each stress and state variable. Several sets join along their last axis."""
        sets = [points.fields() for points in point_sets]

        def joined(name: str) -> Callable[[], Array]:
            def read() -> Array:
                parts = [
                    fields[name] if name in fields else np.zeros(points.shape)
                    for fields, points in zip(sets, point_sets, strict=True)
                ]
                if len(parts) == 1:
                    return parts[0]
                if len({part.shape[:-1] for part in parts}) > 1 or parts[0].ndim == 1:
                    parts = [part.reshape(len(part), -1) for part in parts]
                return np.concatenate(parts, axis=-1)

            return read

        return {name: joined(name) for fields in sets for name in fields}

    def internal_dofs(self, cell_type: str) -> int:
        """The number of DOFs that each cell has to itself."""
        return 0

    def private_dofs(self) -> tuple[str, ...]:
        """Nodal DOFs that each cell keeps to itself: not shared, held or loaded at the node."""
        return ()

    def line_load(self, force: Array, moment: Array, offset: Array) -> ElementLoad | None:
        """The load from a force and a moment per length, each (n, 3), acting at ``offset``.

        None shares it between the nodes as Lagrange shape functions would.
        """
        return None

    def body_load(self, acceleration: Array) -> ElementLoad:
        """The weight of the cells under a uniform ``acceleration``."""
        mass = self.mass(lumped=False)
        along = dict(zip(("ux", "uy", "uz"), acceleration, strict=True))
        nodal = np.tile([along.get(name, 0.0) for name in self.dofs], self.nodes_per_cell)
        return ElementLoad(mass[:, :, : len(nodal)] @ nodal)

    def pressure_load(self, pressure: Array, follows: bool) -> ElementLoad:
        """The load from a ``pressure`` at each node (n, k), pushing against the cells' normals."""
        raise self._lacks("pressure_load(pressure, follows)", "pressure")

    def skin(self) -> Skin | None:
        """How to draw line cells as their real section. None draws the cells themselves."""
        return None

    def point_load(self, at: NDArray[np.bool_], force: Array, offset: Array) -> Array | None:
        """Forces on DOFs other than the usual six, from a force that acts off a node.

        ``at`` (n, k) marks the loaded corners; ``force`` and ``offset`` are (n, k, 3). The
        answer is laid out like ``u``.
        """
        return None

    nodes_per_cell: int
    """Set on the analysis's copy before ``setup``."""

    def _lacks(self, method: str, purpose: str) -> InputError:
        name = type(self).__name__
        return InputError(f"{name} cannot be used for {purpose}: give it a method {method}.")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.part!r})"
