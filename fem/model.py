"""The model: parts, elements, supports, constraints, loads and imperfections."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fem import arrays
from fem.arrays import Array, norms
from fem.element import Element
from fem.errors import InputError
from fem.geometry import Geometry
from fem.loads import Gravity, LineLoad, Load, NodalLoad, Pressure
from fem.names import BUILT_IN_DOFS, MOTIONS, load_name
from fem.part import Nodes, Part, mean_offsets, node_id
from fem.records import Equation, Link, Release, Support, Tie
from fem.shape import Imperfection, Shape

AnyElement = TypeVar("AnyElement", bound=Element)
DEFAULT_CASE = "default"


class Model(Geometry):
    """A structure, in any consistent units. An analysis reads it and never changes it.

    Nodes merge when they are closer than ``merge_tolerance`` times the size of the model.
    Wherever ``nodes`` is asked for, an id, a part, an edge or a list of those will do.
    """

    def __init__(self, merge_tolerance: float = 1e-6) -> None:
        super().__init__(merge_tolerance)
        self._elements: dict[int, Element] = {}
        self._dof_names = dict.fromkeys(BUILT_IN_DOFS)
        self._cases: dict[str, None] = {}
        self._supports: list[Support] = []
        self._relations: list[Tie | Equation] = []
        self._links: list[Link] = []
        self._releases: list[Release] = []
        self._loads: list[Load] = []
        self._imperfections: list[Imperfection] = []

    @property
    def elements(self) -> tuple[Element, ...]:
        """The elements, in the order they were added."""
        return tuple(self._elements.values())

    @property
    def cases(self) -> tuple[str, ...]:
        """The names of the load cases."""
        return tuple(self._cases)

    def add(self, elements: AnyElement) -> AnyElement:
        """Add a group of elements, and return it."""
        if not isinstance(elements, Element):
            raise InputError(
                f"add takes elements, such as WarpingBeam(part, section, steel), not {elements!r}."
            )
        if not hasattr(elements, "part"):
            name = type(elements).__name__
            raise InputError(f"{name}.__init__ must call super().__init__(part).")
        if isinstance(elements.dofs, str):
            raise InputError(f'dofs must be a tuple of names, such as ("{elements.dofs}",).')
        if id(elements) in self._elements:
            raise InputError(f"{elements!r} is in the model already. Add it once.")
        self._ids(elements.part)
        if elements.borrows_dofs:
            self._dofs(elements.dofs)
        self._elements[id(elements)] = elements
        self._dof_names |= dict.fromkeys(elements.dofs)
        elements.part.up = getattr(elements, "up", elements.part.up)
        return elements

    def fix(self, nodes: Nodes, *dofs: str, axes: ArrayLike | None = None) -> None:
        """Hold ``dofs`` at zero; all that the nodes have, if none is named.

        ``axes`` gives three rows x, y, z for a skew support. A name also holds its numbered
        kin: distortion holds distortion_2.
        """
        ids, frame = self._ids(nodes), self._frame(axes)
        self._supports += [Support(ids, dof, frame) for dof in self._dofs(dofs) or ["*"]]

    def prescribe(
        self,
        nodes: Nodes,
        *,
        axes: ArrayLike | None = None,
        case: str = DEFAULT_CASE,
        **motions: ArrayLike,
    ) -> None:
        """Move DOFs by the given amounts times the load factor, as in ``uz=-10``.

        The DOFs are held even while their case is not applied.
        """
        ids, frame = self._ids(nodes), self._frame(axes)
        if not self._dofs(motions):
            raise InputError("prescribe needs a motion, such as uz=-10.")
        values = {dof: arrays.per_item(dof, value, ids.shape) for dof, value in motions.items()}
        self._supports += [
            Support(ids, dof, frame, values[dof], self._case(case)) for dof in values
        ]

    def tie(self, nodes: Nodes, *dofs: str, axes: ArrayLike | None = None) -> None:
        """Make each of ``dofs`` equal at all ``nodes``.

        On one node, ``tie(node, "warp")`` joins the warping of members that meet at an angle.
        """
        ids, frame = self._ids(nodes), self._frame(axes)
        if not dofs:
            raise InputError('tie needs the DOFs to make equal, as in tie(nodes, "ux").')
        self._relations += [Tie(ids, dof, frame) for dof in self._dofs(dofs)]

    def constrain(self, *terms: tuple[Nodes, str, float]) -> None:
        """Keep a sum of (node, dof, coefficient) terms at zero.

        Like a tie, a term in ``warp`` joins the warping of the members at that node.
        """
        if not terms or not all(isinstance(term, tuple) and len(term) == 3 for term in terms):
            raise InputError(
                'constrain takes terms such as (node, "ux", 1.0), (other, "ux", -2.0).'
            )
        self._dofs(term[1] for term in terms)
        checked = [
            (node_id(self._ids(node)), dof, arrays.number("A coefficient", coefficient))
            for node, dof, coefficient in terms
        ]
        self._relations.append(Equation(tuple(checked)))

    def link(
        self,
        master: Nodes,
        nodes: Nodes,
        *,
        free: Iterable[str] = (),
        axes: ArrayLike | None = None,
        shapes: dict[str, ArrayLike] | None = None,
    ) -> None:
        """Make ``nodes`` move with ``master`` as a rigid body, through any rotation.

        ``free`` names motions that the nodes keep, along ``axes`` that turn with the master.
        ``shapes`` maps a further DOF of the master, such as warp, to the six motions that a
        unit of it gives each node.
        """
        leader, ids = node_id(self._ids(master)), self._ids(nodes)
        loose = tuple(arrays.one_of("motion", name, MOTIONS) for name in _as_names(free))
        followers = ids != leader
        if not followers.any():
            raise InputError("A link needs at least one node besides its master.")
        modes = {
            name: arrays.per_item(f"The shape of {name}", shape, (len(ids), 6))[followers]
            for name, shape in (shapes or {}).items()
        }
        self._dof_names |= dict.fromkeys(modes)
        self._links.append(Link(leader, ids[followers], loose, arrays.triad("axes", axes), modes))

    def release(self, part: Part, nodes: Nodes, *dofs: str) -> None:
        """Disconnect ``dofs``, in the member's axes, between ``part`` and ``nodes``: a hinge.

        At a node inside the part, the element that ends there is released.
        """
        self._check_owner(part)
        if not dofs:
            raise InputError('release needs the DOFs to free, as in release(part, part.end, "ry").')
        names = self._dofs(dofs)
        if not any(element.part is part for element in self._elements.values()):
            raise InputError("Add the part's elements before releasing it: they set its axes.")
        for node in self._ids(nodes).tolist():
            axes, lines = part.axes(node), part.cells["line"]
            first, last = lines[np.argmax(2 * (lines[:, 1] == node) + (lines[:, 0] == node))]
            self._releases.append(Release((int(first), int(last)), node, names, axes))

    def load(
        self,
        nodes: Nodes,
        *,
        offset: ArrayLike | None = None,
        axes: ArrayLike | None = None,
        case: str = DEFAULT_CASE,
        **components: ArrayLike,
    ) -> None:
        """Put fx, fy, fz, mx, my, mz or bimoment on each node, in fixed directions.

        ``offset`` is the vector from the node to the load, and turns with the node. Both are in
        global axes, unless ``axes`` gives three rows x, y, z, such as ``arc.axes(node)``.
        """
        ids = self._ids(nodes)
        values = self._components(components, self._dof_names, ids.shape, axes)
        if offset is not None and np.size(offset) < 3:
            raise InputError(
                "offset is a global vector, such as (0, 0, 200). For a place (y, z) in a section, "
                "give offset=(0, y, z) and axes=part.axes(node)."
            )
        frame = arrays.triad("axes", axes)
        arms = None if offset is None else arrays.per_item("offset", offset, (len(ids), 3)) @ frame
        self._loads.append(NodalLoad(self._case(case), ids, values, arms))

    def line_load(
        self,
        part: Part,
        *,
        offset: ArrayLike | None = None,
        axes: ArrayLike | None = None,
        case: str = DEFAULT_CASE,
        **components: float,
    ) -> None:
        """Put fx, fy, fz, mx, my or mz per unit length on a line, an arc or an edge.

        ``offset`` is a global vector; or (y, z) in the member's axes, which follow an arc.
        ``axes`` gives three rows x, y, z that stand in for the global ones.
        """
        self._check_owner(part)
        cells = {name: rows for name, rows in part.cells.items() if name in ("line", "line3")}
        if not cells:
            raise InputError("line_load needs a line, an arc or part.edge(...) of a surface.")
        values = self._components(components, MOTIONS, (), axes)
        intensity = np.array([values.get(dof, 0.0) for dof in MOTIONS])
        if offset is not None and np.size(offset) == 2:
            arms = mean_offsets(part, arrays.vector("offset", offset, 2))
            self._loads += [
                LineLoad(self._case(case), {"line": cell[None]}, intensity, arm)
                for cell, arm in zip(cells["line"], arms, strict=True)
            ]
            return
        arm = np.zeros(3) if offset is None else arrays.vector("offset", offset)
        arm = arm @ arrays.triad("axes", axes)
        self._loads.append(LineLoad(self._case(case), cells, intensity, arm))

    def pressure(
        self,
        part: Part,
        value: float | Callable[[Array, Array, Array], Any],
        *,
        follows: bool = False,
        case: str = DEFAULT_CASE,
    ) -> None:
        """Push on a surface against its normal: with a number, or a function of x, y, z.

        The load keeps its direction and size, unless it ``follows`` the deformed surface.
        """
        self._check_owner(part)
        surfaces = ("triangle", "quad", "quad8", "quad9")
        cells = {name: rows for name, rows in part.cells.items() if name in surfaces}
        if not cells:
            raise InputError("pressure needs a surface. On a line or an edge use line_load.")
        given = value if callable(value) else arrays.number("The pressure", value)
        self._loads.append(Pressure(self._case(case), cells, given, follows))

    def gravity(self, acceleration: ArrayLike, *, case: str = DEFAULT_CASE) -> None:
        """Load all mass with a uniform acceleration, such as (0, 0, -9810) in mm/s²."""
        pull = arrays.vector("acceleration", acceleration)
        self._loads.append(Gravity(self._case(case), pull))

    def add_imperfection(
        self, shape: Shape | Callable[[Array, Array, Array], Any], amplitude: float | None = None
    ) -> None:
        """Add a stress-free deviation: a mode shape, or a function from x, y, z to dx, dy, dz.

        ``amplitude`` scales it to that largest translation; a negative one reverses it.
        """
        imperfection = Imperfection.of(shape, self.coordinates)
        if amplitude is not None:
            largest = norms(imperfection.translations(self.coordinates))[self._nodes.attached].max()
            if largest <= imperfection.negligible(self.coordinates):
                raise InputError(
                    "The shape moves no node, so it has no largest translation to scale. For a "
                    "pure twist leave out amplitude and pass 0.01 * shape, for 0.01 radians."
                )
            imperfection = imperfection.scaled(arrays.number("amplitude", amplitude) / largest)
        self._imperfections.append(imperfection)

    def _dofs(self, names: Iterable[str]) -> tuple[str, ...]:
        names = list(names)
        if any(isinstance(name, list | tuple | set) for name in names):
            raise InputError(
                'Each DOF is an argument of its own, as in fix(node, "uy", "uz"). Unpack a list '
                "with a star: fix(node, *dofs)."
            )
        remedy = "For a DOF of your own element, add the element first."
        return tuple(arrays.one_of("DOF", name, self._dof_names, remedy) for name in names)

    def _case(self, name: str) -> str:
        if not isinstance(name, str):
            raise InputError(f'A load case is named by text, such as "dead", not {name!r}.')
        self._cases[name] = None
        return name

    @staticmethod
    def _frame(axes: ArrayLike | None) -> Array | None:
        return None if axes is None else arrays.triad("axes", axes)

    @staticmethod
    def _components(
        given: dict[str, Any],
        dofs: Iterable[str],
        shape: tuple[int, ...],
        axes: ArrayLike | None = None,
    ) -> dict[str, Array]:
        if not given:
            raise InputError("The load has no component. Give one, such as fz=-1000.")
        known = {load_name(dof): dof for dof in dofs}
        values: dict[str, Array] = {}
        for name, value in given.items():
            dof, size = (
                known[arrays.one_of("load", name, known)],
                arrays.per_item(name, value, shape),
            )
            terms = arrays.skew_terms(dof, MOTIONS, axes if dof in MOTIONS else None)
            values |= {other: values.get(other, 0.0) + c * size for other, c in terms.items()}
        return values

    def __repr__(self) -> str:
        cells: dict[str, int] = {}
        for element in self._elements.values():
            number = sum(len(element.part.cells.get(kind, ())) for kind in element.cell_types)
            cells[type(element).__name__] = cells.get(type(element).__name__, 0) + number
        listed = ", ".join(f"{number} {name}" for name, number in cells.items()) or "no elements"
        cases = ", ".join(self._cases) or "none"
        return f"<Model of {len(self._nodes)} nodes: {listed}; load cases: {cases}>"


def _as_names(names: str | Iterable[str]) -> Iterable[str]:
    return [names] if isinstance(names, str) else dict.fromkeys(names)
