"""The Shell element."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from elements import plausibility
from elements.shell import centre, kinematics, loads, sampling
from elements.shell.cells import CELLS
from elements.shell.layers import RULES, Layers, Wall
from elements.shell.output import nodal_fields
from elements.shell.sampling import Function
from elements.shell.strains import Strains
from elements.shell.surface import Surface, normals, require_one_side
from fem import Element, ElementLoad, InputError, Material, Part, Site, arrays
from fem.arrays import Array, norms, point_text
from fem.geometry import xyz
from fem.material import require_law
from fem.names import MOTIONS
from fem.points import Points
from fem.rotations import from_spins


class Shell(Element):
    """A shear-deformable shell for large rotations and small strains, on any surface cells.

    With x the surface through the nodes and d the nodes' turned normals, the strain at height z
    is ε + z·κ and the transverse shear is γ, each less its stress-free value:

        ε_αβ = ½·x,α · x,β      κ_αβ = ½·(x,α · d,β + x,β · d,α)      γ_α = x,α · d

    ε and γ are assumed strains of the MITC family (Dvorkin and Bathe; Bucalem and Bathe; Lee,
    Lee and Bathe; Ko, Lee and Bathe). Transverse shear stays elastic. See docs/theory/shell.md.

    ``thickness`` is a number or a function of x, y, z. For layers, give a list of thicknesses
    and a list of laws, from the bottom to the top, where the normal points.
    ``offset`` goes from the nodes to the mid-surface, along the normal.
    ``residual_stress`` is the stress along local x, or (σx, σy, τxy), or a function that gives
    either. Functions see the model as drawn, without imperfections.
    ``direction``, a vector or a function, is projected on the surface to give local x. It
    defaults to that of the builder that made the part, or else to global x.
    ``points`` and ``rule`` ("simpson" or "lobatto") integrate through each layer.
    """

    dofs = MOTIONS
    cell_types = tuple(CELLS)
    batched = True

    def __init__(
        self,
        part: Part,
        thickness: float | Function | Sequence[float | Function],
        material: Material | Sequence[Material],
        *,
        offset: float | Function = 0.0,
        residual_stress: ArrayLike | Function | None = None,
        direction: ArrayLike | Function | None = None,
        points: int = 5,
        rule: str = "simpson",
    ) -> None:
        super().__init__(part)
        self.thickness = tuple(
            t if callable(t) else arrays.positive("thickness", t) for t in _listed(thickness)
        )
        laws = tuple(require_law("material", law) for law in _listed(material))
        self.materials = laws * len(self.thickness) if len(laws) == 1 else laws
        if len(self.materials) != len(self.thickness) or not self.thickness:
            raise InputError(
                f"Shell got {len(self.thickness)} thicknesses and {len(laws)} laws. Give one of "
                "each for every layer."
            )
        for law in laws:
            if "plane_stress" not in law.forms:
                raise InputError(
                    f"Shell needs a law with a plane_stress form, which {type(law).__name__} "
                    "lacks. Use one such as Elastic or Bilinear."
                )
            plausibility.check_law(law)
        self.offset = offset if callable(offset) else arrays.number("offset", offset)
        layup = list(zip(self.thickness, self.materials, strict=True))
        if self.offset or layup != layup[::-1]:
            require_one_side(part)
        self.residual_stress: Any = residual_stress
        if residual_stress is not None and not callable(residual_stress):
            self.residual_stress = arrays.finite("residual_stress", residual_stress).tolist()
        self.direction: Any = getattr(residual_stress, "direction", direction)
        if direction is not None and self.direction is not direction:
            raise InputError("welding_stress sets local x along the welds. Leave out direction.")
        if direction is not None and not callable(direction):
            self.direction = arrays.direction("direction", direction)
        self.points, self.rule = arrays.count("points", points), arrays.one_of("rule", rule, RULES)
        if points < 3 or points % 2 == 0:
            raise InputError(f"points must be odd and at least 3, but is {points}.")

    def internal_dofs(self, cell_type: str) -> int:
        return 6 if cell_type == "quad8" else 0

    def setup(self, site: Site) -> None:
        cell = self._cell = CELLS[site.cell_type]
        self._eight = site.cell_type == "quad8"
        drawn = self._all_nodes(site.perfect)
        positions = cell.values(cell.points) @ drawn
        thickness = np.array([sampling.scalars("thickness", t, positions) for t in self.thickness])
        if thickness.min() <= 0:
            where = positions.reshape(-1, 3)[np.argmin(thickness.min(axis=0))]
            raise InputError(
                f"thickness must be positive, but is {thickness.min():g} at {point_text(where)}."
            )
        plausibility.check_size("A shell's thickness", thickness.max(), self.part, 1)
        layers = Layers(
            self.materials, thickness, sampling.scalars("offset", self.offset, positions)
        )
        directions = self._directions(site, drawn, positions)
        self._surface = Surface(cell, self._all_nodes(site.coordinates), directions[:, 0])
        spread = np.ptp(directions, axis=1).max() / np.abs(directions).max()
        varying = directions if spread > 1e-6 else None
        self._strains = Strains(self._surface, layers.stiffness(), varying)
        residual, self._jumps = self.residual_stress, np.zeros(len(drawn), dtype=bool)
        if residual is not None:
            residual, self._jumps, worst = sampling.residual_stresses(residual, cell, drawn)
            # The means over a coarse cell would hide a stress beyond yield.
            for law in layers.laws:
                Points(law, "plane_stress", (1,), worst)
        self._wall = Wall(layers, site, self.points, self.rule, residual)

    def _directions(self, site: Site, drawn: Array, positions: Array) -> Array:
        """What local x is projected from at each material point."""
        cell, given = self._cell, self.direction
        if callable(given):
            given = arrays.called("direction", given, *np.moveaxis(positions, -1, 0))
            given = xyz("direction", given, positions.shape[:-1])
        elif given is None and "direction" in site.cell_data:
            given = cell.values(cell.points) @ self._all_nodes(site.cell_data["direction"])
        directions = np.broadcast_to(
            [1.0, 0, 0] if given is None else given, positions.shape
        ).copy()
        across = np.cross(directions, normals(cell, drawn, cell.centre))
        upright = (norms(across) <= 0.02 * norms(directions)).any(axis=1)
        if upright.any() and (given is not None or self.residual_stress is not None):
            raise InputError(
                f"Local x is undefined at {point_text(drawn[np.argmax(upright)].mean(axis=0))}, "
                "where the shell's direction (global x by default) is its normal. Give Shell a "
                "direction= that lies in the surface."
            )
        directions[upright] = 0.0, 1.0, 0.0
        return directions

    def respond(self, u: Array, large: bool) -> tuple[Array, Array]:
        return self._evaluate(u, large, material=True)

    def geometric_stiffness(self, u: Array) -> Array:
        tangent = self._evaluate(u, large=False, material=False)[1]
        return (tangent + tangent.swapaxes(1, 2)) / 2

    def _evaluate(self, u: Array, large: bool, material: bool) -> tuple[Array, Array]:
        table, vectors = self._strains.table, self._strains.vectors
        nodal = centre.nine_node_motion(u, large) if self._eight else np.ascontiguousarray(u, float)
        cells, size = u.shape
        moved, factors = np.empty_like(vectors), np.empty((cells, len(table.left), 6))
        strains = np.empty((cells, self._strains.count))
        measured = vectors, nodal, bool(large), moved, factors, strains
        kinematics.measure.over(cells, *table, *measured, cost=30.0 * table.left.size)
        self._stresses, moduli = self._wall.respond(strains, self._strains.areas)

        force: Array = np.empty((cells, size))
        tangent: Array = np.empty((cells, size, size))
        state = moved, factors, self._stresses, moduli, material, bool(large or not material)
        kinematics.respond.over(cells, *table, *state, force, tangent, cost=60.0 * size**2)
        if self._eight:
            force, tangent = centre.from_nine_nodes(u if large else None, force, tangent)
        if large:
            from_spins(u, tuple(range(3, size, 6)), force, tangent)
        return force, tangent

    def mass(self, lumped: bool) -> Array:
        matrices = loads.mass_matrices(self._surface, self._wall.layers.inertia(), lumped)
        return centre.TO_NINE.T @ matrices @ centre.TO_NINE if self._eight else matrices

    def body_load(self, acceleration: Array) -> ElementLoad:
        force, arms = loads.weight(self._surface, self._wall.layers.inertia(), acceleration)
        if self._eight:
            force, arms = centre.weight_on_eight_nodes(force, arms)
        return ElementLoad(force, arms if arms.any() else None)

    def pressure_load(self, pressure: Array, follows: bool) -> ElementLoad:
        pressure = self._all_nodes(pressure)
        at_rest = loads.pressure_forces(self._surface, pressure, None)[0]

        def following(u: Array) -> tuple[Array, Array]:
            nodal = centre.nine_node_motion(u, False) if self._eight else u
            force, slope = loads.pressure_forces(self._surface, pressure, nodal)
            change = force - at_rest, slope
            return centre.from_nine_nodes(None, *change) if self._eight else change

        force = at_rest @ centre.TO_NINE if self._eight else at_rest
        return ElementLoad(force, following=following if follows else None)

    def fields(self, u: Array, end_forces: Array) -> dict[str, Array]:
        areas = self._strains.areas
        section = self._stresses[:, : 6 * areas.shape[1]].reshape(*areas.shape, 6)
        shear = self._strains.shear_forces(self._stresses)
        fields = nodal_fields(
            self._cell, self._wall, section / areas[..., None], shear, self._jumps
        )
        return {name: values[:, : self.nodes_per_cell] for name, values in fields.items()}

    def _all_nodes(self, values: Array) -> Array:
        return centre.with_centre(values) if self._eight else values


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) or np.ndim(value) == 1 else [value]
