"""Models of the classic shell problems, on any cell type.

``n`` counts the intervals between nodes, so that all cell types have about as many unknowns.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from elements import Shell
from fem import Model, Part
from materials import Elastic

CELL_TYPES = ("quad9", "quad8", "quad", "triangle")

# The DOFs that are held on a plane of symmetry, by the axis of its normal.
SYMMETRY = {"x": ("ux", "ry", "rz"), "y": ("uy", "rx", "rz"), "z": ("uz", "rx", "ry")}


def surface(
    model: Model, position: Callable[..., Any], nu: int, nv: int, cell: str, merge: bool = True
) -> Part:
    """A surface of ``nu`` x ``nv`` intervals between nodes."""
    step = 2 if cell in ("quad8", "quad9") else 1
    return model.surface(position, nu // step, nv // step, cell, merge=merge)


def cantilever(cell: str, n: int, length: float, **load: float) -> tuple[Model, Part]:
    """A clamped strip 1 wide and 0.1 thick, with a total ``load`` on its end."""
    model = Model()
    strip = surface(model, lambda u, v: (length * u, v, 0), n, 2, cell)
    model.add(Shell(strip, 0.1, Elastic(1.2e6, nu=0)))
    model.fix(strip.edge("u0"))
    model.line_load(strip.edge("u1"), **load)  # type: ignore[arg-type]
    return model, strip


def slit_annulus(cell: str, n: int) -> tuple[Model, Part]:
    """A ring cut along a radius; one lip is clamped and the other lifted."""

    def position(u: Any, v: Any) -> Any:
        return (6 + 4 * u) * np.cos(2 * np.pi * v), (6 + 4 * u) * np.sin(2 * np.pi * v), 0

    model = Model()
    ring = surface(model, position, n, 8 * n, cell, merge=False)
    model.add(Shell(ring, 0.03, Elastic(21e6, nu=0)))
    model.fix(ring.edge("v0"))
    model.line_load(ring.edge("v1"), fz=0.8)
    return model, ring


def hemisphere(
    cell: str, n: int, force: float, hole: float = 18.0, thickness: float = 0.04
) -> tuple[Model, Part]:
    """A quarter of a hemisphere of radius 10, pulled out at ``at(0, 0)`` and in at ``at(1, 0)``."""

    def position(u: Any, v: Any) -> Any:
        around, up = np.pi / 2 * u, np.radians(90 - hole) * v
        return 10 * np.cos(up) * np.cos(around), 10 * np.cos(up) * np.sin(around), 10 * np.sin(up)

    model = Model()
    if hole == 0 and cell == "triangle":
        grid = surface(Model(), position, n, n, cell)
        rows = grid.cells[cell]
        dome = model.mesh(grid.owner.coordinates, {cell: rows[np.diff(np.sort(rows)).all(axis=1)]})
        dome.grid = grid.grid
    else:
        dome = surface(model, position, n, n, cell)
    model.add(Shell(dome, thickness, Elastic(6.825e7)))
    model.fix(dome.edge("u0"), *SYMMETRY["y"])
    model.fix(dome.edge("u1"), *SYMMETRY["x"])
    model.fix(dome.at(0, 1), "uz")
    model.load(dome.at(0, 0), fx=force)
    model.load(dome.at(1, 0), fy=-force)
    return model, dome


def _barrel(model: Model, cell: str, n: int, radius: float, length: float, angle: float) -> Part:
    """A quarter of a barrel along x, with its planes of symmetry; ``at(0, 0)`` is the crown."""
    barrel = surface(
        model,
        lambda u, v: (length / 2 * u, radius * np.sin(angle * v), radius * np.cos(angle * v)),
        n,
        n,
        cell,
    )
    model.fix(barrel.edge("u0"), *SYMMETRY["x"])
    model.fix(barrel.edge("v0"), *SYMMETRY["y"])
    return barrel


def pinched_cylinder(
    cell: str, n: int, radius: float, thickness: float, E: float, force: float
) -> tuple[Model, Part]:
    """An octant of a cylinder as long as its diameter, between diaphragms."""
    model = Model()
    octant = _barrel(model, cell, n, radius, 2 * radius, np.pi / 2)
    model.add(Shell(octant, thickness, Elastic(E)))
    model.fix(octant.edge("v1"), *SYMMETRY["z"])
    model.fix(octant.edge("u1"), "uy", "uz", "rx")
    model.load(octant.at(0, 0), fz=-force / 4)
    return model, octant


def hinged_roof(cell: str, n: int, thickness: float) -> tuple[Model, Part]:
    """A quarter of a shallow roof, hinged along its straight edges, with 3000 at its centre."""
    model = Model()
    roof = _barrel(model, cell, n, 2540, 508, 0.1)
    model.add(Shell(roof, thickness, Elastic(3102.75)))
    model.fix(roof.edge("v1"), "ux", "uy", "uz")
    model.load(roof.at(0, 0), fz=-750)
    return model, roof


def scordelis_lo(cell: str, n: int) -> tuple[Model, Part]:
    """A quarter of a barrel vault under its own weight of 90 for each unit of area."""
    model = Model()
    roof = _barrel(model, cell, n, 25, 50, np.radians(40))
    model.add(Shell(roof, 0.25, Elastic(4.32e8, nu=0, density=360)))
    model.fix(roof.edge("u1"), "uy", "uz", "rx")
    model.gravity((0, 0, -1))
    return model, roof


def raasch_hook(cell: str, n: int) -> tuple[Model, Part]:
    """Two opposite arcs, 20 wide, with a unit shear along the width of the tip."""

    def position(u: Any, v: Any) -> Any:
        first = np.radians(60) * np.minimum(8 * u, 1)
        second = np.radians(60 - 150 * np.maximum(8 * u - 1, 0) / 7)
        x = 14 * np.sin(first) + 46 * (np.sin(np.pi / 3) - np.sin(second))
        y = 14 * (1 - np.cos(first)) + 46 * (np.cos(second) - np.cos(np.pi / 3))
        return x, y, 20 * v

    model = Model()
    hook = surface(model, position, 8 * n, n, cell)
    model.add(Shell(hook, 2.0, Elastic(3300, nu=0.35)))
    model.fix(hook.edge("u0"))
    model.line_load(hook.edge("u1"), fz=1 / 20)
    return model, hook


def z_section(cell: str, n: int) -> tuple[Model, Part]:
    """A Z-section cantilever twisted by shears on its flanges, each of ``n`` intervals.

    The part is the flange whose tip is at v = 0.
    """
    model, steel = Model(), Elastic(210e9)
    plates = [
        surface(model, lambda u, v: (10 * u, -1, v - 1), 8 * n, n, cell),
        surface(model, lambda u, v: (10 * u, 2 * v - 1, 0), 8 * n, n, cell),
        surface(model, lambda u, v: (10 * u, 1, v), 8 * n, n, cell),
    ]
    for plate in plates:
        model.add(Shell(plate, 0.1, steel))
        model.fix(plate.edge("u0"), "ux", "uy", "uz")
    model.line_load(plates[0].edge("u1"), fz=-0.6e6)
    model.line_load(plates[2].edge("u1"), fz=0.6e6)
    return model, plates[0]
