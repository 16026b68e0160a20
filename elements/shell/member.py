"""A beam's section, swept along its line into shells."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from elements.sections.plate import Plate
from elements.sections.section import Sections
from elements.shell.cells import CELLS
from elements.shell.element import Shell
from elements.shell.infill import infill
from elements.shell.panels import directed, require_model
from elements.shell.sheet import Sheet
from elements.shell.sweep import Sweep, cells_per_element, plated_section_at
from fem import InputError, Material, Model, Part, arrays
from fem.arrays import Array, Indices
from fem.errors import warn
from fem.material import require_law


@dataclass(frozen=True, eq=False)
class ShellMember:
    """What ``shell_member`` built."""

    plates: list[Part]
    """A surface for each of ``section.plates``: u runs along the member, and v from the plate's
    start to its end. The normal is x × v."""
    transverse: list[Part]
    """The diaphragms, then the stiffeners."""

    def ring(self, position: float) -> Indices:
        """The nodes of the section at ``position``, from 0 to 1 along the member."""
        rows = [
            _grid(plate)[np.argmax(_grid(plate)[:, 0] == plate.at(position, 0))]
            for plate in self.plates
        ]
        ids = np.unique(np.concatenate(rows))
        return ids[ids >= 0]


def shell_member(
    model: Model,
    part: Part,
    section: Sections,
    material: Material,
    up: ArrayLike = (0, 0, 1),
    *,
    cell: str = "quad9",
    across: int | Callable[[Plate], int] | None = None,
    along: int | None = None,
    ties: Iterable[float] = (0.0, 1.0),
    diaphragms: Mapping[float, float] | None = None,
    stiffeners: Mapping[float, float] | None = None,
    **options: Any,
) -> ShellMember:
    """Add shells in place of ``WarpingBeam(part, section, material, up)``.

    Each plate keeps its thickness, law and residual stress, and gets ``across`` cells: a number,
    or a function of the plate. Each element of the line gets ``along`` cells. By default the
    widest plate has eight intervals between nodes, and cells are up to twice as long as that.

    At each position of ``ties``, from 0 to 1, the section follows the line's node as a beam's
    would: rigid, but for the warping that the node's ``warp`` gives it. Supports, loads and
    beams on those nodes act on the whole section.

    ``diaphragms`` fill closed cells, and ``stiffeners`` the pockets of the outline; each maps
    positions to thicknesses. Other ``options``, such as ``points``, go to ``Shell``.
    """
    require_model(model)
    is_line = isinstance(part, Part) and "line" in part.cells and part.grid is not None
    if not is_line or part.owner is not model:
        raise InputError(f"shell_member needs a line or an arc of this model, but got {part!r}.")
    require_law("material", material)
    step = 2 if arrays.one_of("cell type", cell, CELLS) in ("quad8", "quad9") else 1
    fills = _fills("diaphragms", diaphragms, True) + _fills("stiffeners", stiffeners, False)
    masters = {part.at(position): position for position in arrays.finite("ties", [*ties]).tolist()}

    plates = plated_section_at(section, 0.5).plates
    size = max(plate.length for plate in plates) * step / 8
    counts = [_cells_across(plate, across, size, step) for plate in plates]
    if along is None:
        along = cells_per_element(part, 2 * size, [position for position, _, _ in fills])
    sweep = Sweep.along(part, section, up, step * arrays.count("along", along))
    stations = [
        step * _joint(position, along * len(part.cells["line"])) for position, _, _ in fills
    ]

    if cell == "triangle":
        warn(
            "Triangles are too stiff when a flange or a web bends in its own plane: by about 20% "
            "on the default mesh. Use quadrilaterals, or refine until the result settles."
        )
    walls = [_plate(model, sweep, k, count, step, cell) for k, count in enumerate(counts)]
    for master, position in masters.items():
        _tie(model, sweep, walls, master, round(position * (len(sweep.origins) - 1)))
    shells = [_shell(sweep, k, wall, material, options) for k, wall in enumerate(walls)]
    for station, (_, thickness, closed) in zip(stations, fills, strict=True):
        fill = _transverse(model, sweep, walls, station, closed)
        shells.append(Shell(fill, thickness, material, direction=sweep.axes[station, 1], **options))
    for shell in shells:
        model.add(shell)
    part.up = arrays.direction("up", up)
    return ShellMember(walls, [shell.part for shell in shells[len(walls) :]])


def _grid(part: Part) -> Indices:
    assert part.grid is not None
    return part.grid


def _fills(name: str, given: Any, closed: bool) -> list[tuple[float, float, bool]]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{name} maps positions to thicknesses, as in {name}={{0.5: 10}}.")
    return [
        (
            arrays.number("A position", position),
            arrays.positive(f"A thickness of {name}", t),
            closed,
        )
        for position, t in (given or {}).items()
    ]


def _cells_across(plate: Plate, across: Any, size: float, step: int) -> int:
    if across is not None:
        return arrays.count("across", across(plate) if callable(across) else across)
    share = plate.length / size
    return max(math.ceil(share - 1e-6), (4 if share * step > 1 else 2) // step)


def _joint(position: float, cells: int) -> int:
    joint = min(max(round(position * cells), 0), cells)
    if abs(position * cells - joint) > 0.01:
        raise InputError(
            f"No cells meet at position {position:g}; the nearest joint is at {joint / cells:.6g}. "
            "Use that, or divide the line to suit."
        )
    return joint


def _plate(model: Model, sweep: Sweep, index: int, count: int, step: int, cell: str) -> Part:
    points = sweep.surface(index, step * count)
    part = model.surface(
        lambda u, v: np.moveaxis(points, -1, 0), (len(points) - 1) // step, count, cell
    )
    return directed(part, np.broadcast_to(sweep.axes[:, None, 0], points.shape))


def _tie(model: Model, sweep: Sweep, parts: list[Part], master: int, station: int) -> None:
    # A plate through the line needs a node of its own there, since that node may warp.
    if any(master in _grid(part)[station] for part in parts):
        twin = model.node(model.coordinates[master], merge=False)
        for part in parts:
            for ids in (_grid(part), *part.cells.values()):
                ids[ids == master] = twin
    rows = [_grid(part)[station] for part in parts]
    shapes = np.vstack([sweep.warping(station, k, len(row) - 1) for k, row in enumerate(rows)])
    nodes, first = np.unique(np.concatenate(rows), return_index=True)
    # The member before this one may have tied the same nodes already.
    tied = [node for link in model._links if link.master == master for node in link.nodes]
    if (fresh := ~np.isin(nodes, tied)).any():
        model.link(master, nodes[fresh], shapes={"warp": shapes[first[fresh]]})


def _transverse(model: Model, sweep: Sweep, parts: list[Part], station: int, closed: bool) -> Part:
    rows = [_grid(part)[station] for part in parts]
    ring = np.unique(np.concatenate(rows))
    walls = np.searchsorted(ring, np.vstack([np.column_stack([r[:-1], r[1:]]) for r in rows]))
    origin, plane = sweep.origins[station], sweep.axes[station, 1:]
    further, triangles = infill((model.coordinates[ring] - origin) @ plane.T, walls, closed)
    added = [model.node(point, merge=False) for point in origin + further @ plane]
    return Part({"triangle": np.append(ring, added).astype(np.intp)[triangles]}, owner=model)


@dataclass(frozen=True, eq=False)
class _Wall:
    """One plate at every station, read at points of its surface."""

    sheet: Sheet
    plates: tuple[Plate, ...]

    def thickness(self, x: Array, y: Array, z: Array) -> Array:
        stations = np.linspace(0, 1, len(self.plates))
        values = [plate.thickness for plate in self.plates]
        return np.interp(self.sheet.locate(x, y, z)[..., 0], stations, values)

    def residual_stress(self, x: Array, y: Array, z: Array) -> Array:
        u, v = np.moveaxis(self.sheet.locate(x, y, z), -1, 0)
        nearest = np.round(np.clip(u, 0, 1) * (len(self.plates) - 1))
        stress = np.zeros_like(v)
        for station, plate in enumerate(self.plates):
            # Where centre lines overlap at a junction, the other plate carries the stress.
            first, last = plate.solid
            here = (nearest == station) & (v >= first) & (v <= last)
            stress[here] = plate.residual_stress(v[here])
        return stress


def _shell(sweep: Sweep, index: int, part: Part, law: Material, options: dict[str, Any]) -> Shell:
    plates = tuple(section.plates[index] for section in sweep.sections)
    if len({plate.material for plate in plates}) > 1:
        raise InputError("A plate must keep its law along the member. Sweep each piece alone.")
    wall = _Wall(Sheet.of(part), plates[:1] if len(set(plates)) == 1 else plates)
    varies = len({plate.thickness for plate in plates}) > 1
    own = plates[0].material or law
    return Shell(
        part,
        wall.thickness if varies else plates[0].thickness,
        replace(own, density=law.density) if law.density and not own.density else own,
        residual_stress=wall.residual_stress if any(p.residual for p in plates) else None,
        **options,
    )
