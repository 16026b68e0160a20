"""The shell's named results, with one value for each node of each cell."""

import numpy as np
from numpy.typing import NDArray

from elements.shell.cells import Cell
from elements.shell.layers import Wall
from fem.arrays import Array

_RESULTANTS = ("Nx", "Ny", "Nxy", "Mx", "My", "Mxy", "Qx", "Qy")
_FACE_STRESSES = tuple(
    f"{face}_stress_{axis}" for face in ("bottom", "top") for axis in ("x", "y", "xy")
)


def nodal_fields(
    cell: Cell, wall: Wall, section: Array, shear: Array, jumps: NDArray[np.bool_]
) -> dict[str, Array]:
    """Fields from the resultants ``section`` (n, g, 6) and ``shear`` (n, g, 2).

    Values are extrapolated from the material points. A cell that has yielded, or in which the
    residual stress ``jumps``, gives each node those of its nearest point instead, so that no
    stress lies outside the yield surface.
    """
    moments = section[..., 3:] - wall.layers.offset[..., None] * section[..., :3]
    faces = [points.stress[:, :, side] for points in wall.points for side in (0, -1)]
    values = np.concatenate([section[..., :3], moments, shear, *faces], axis=2)
    nodal = cell.to_nodes() @ values

    plastic = np.zeros(section.shape[:2])
    for points in wall.points:
        if (strain := points.fields().get("equivalent_plastic_strain")) is not None:
            plastic = np.maximum(plastic, _largest(strain))
    rough = plastic.any(axis=1) | jumps
    nodal[rough] = values[rough]

    columns = np.moveaxis(nodal, 2, 0)
    x, y, xy = columns[8::3], columns[9::3], columns[10::3]
    fields = dict(zip(_RESULTANTS, columns[:8], strict=True))
    fields |= zip(_FACE_STRESSES, [*columns[8:11], *columns[-3:]], strict=True)
    fields["von_mises"] = np.sqrt((x * x - x * y + y * y + 3 * xy * xy).max(axis=0))
    fields["plastic_strain"] = np.broadcast_to(plastic, nodal.shape[:2])
    return fields


def _largest(values: Array) -> Array:
    """The maximum along a short last axis, which numpy finds faster along the first."""
    return np.ascontiguousarray(np.moveaxis(values, -1, 0)).max(axis=0)
