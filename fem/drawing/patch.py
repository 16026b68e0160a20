"""The cells of one group as vertices that move and carry values."""

import numpy as np

from fem.arrays import Array, Indices, norms
from fem.drawing.stencils import stencil_of, strip_stencil
from fem.element import Skin
from fem.names import ROTATIONS, TRANSLATIONS
from fem.result import Block, Result
from fem.rotations import rotation_matrices


class Patch:
    """Each cell has its own vertices, so that no field is averaged over a joint or a fold.

    Lines and quadrilaterals are cut into ``pieces``. With None, cells keep their own nodes.
    """

    def __init__(
        self, result: Result, blocks: list[Block], pieces: int | None, sections: bool
    ) -> None:
        first = self.block = blocks[0]
        self._layout = result.layout
        self.cells = np.concatenate([block.cells for block in blocks])
        self.elements = np.concatenate([np.full(len(b.cells), b.element) for b in blocks])
        self._slots = np.concatenate([block.slots for block in blocks])
        self._nodes = result.coordinates[self.cells]
        self.skin = _joined([b.skin for b in blocks if b.skin]) if sections and first.skin else None
        self.pieces, count = pieces or 2, self.cells.shape[1]
        if self.skin:
            self.stencil = strip_stencil(self.skin.offsets[0, 0], self.pieces)
        else:
            self.stencil = stencil_of(first.cell_type if pieces else "", count, self.pieces)
        turns, moves = (bool({*names} & {*first.dofs}) for names in (ROTATIONS, TRANSLATIONS))
        is_cut = bool(pieces or self.skin) and (first.cell_type, count) == ("line", 2)
        self._bends = is_cut and turns and moves
        self._tangents = self._end_tangents() if self._bends else None

    def __len__(self) -> int:
        return len(self.cells) * len(self.stencil.weights)

    def spread(self, local: Indices) -> Indices:
        """Rows of vertices in one cell, for all cells."""
        first = len(self.stencil.weights) * np.arange(len(self.cells))
        return (first[:, None, None] + local).reshape(-1, local.shape[1])

    @property
    def is_outline(self) -> np.ndarray:
        """For each edge, whether it bounds the patch rather than parts two cells."""
        sides = self.stencil.sides
        pairs = np.sort(self.cells[:, sides], axis=2)
        keys = np.where(sides[:, 0] < 0, -1, pairs @ [self._layout.node_count, 1])
        _, own, own_counts = np.unique(sides, axis=0, return_inverse=True, return_counts=True)
        _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
        users = counts[inverse].reshape(keys.shape) / own_counts[own.ravel()]
        return ((users != 2) | (sides[:, 0] < 0)).ravel()

    def nodal(self, u: Array, dof: str) -> Array:
        """A DOF at each node of each cell: the cell's own if it has it, as beyond a hinge."""
        dofs, count = self.block.dofs, self.cells.shape[1]
        if dof in dofs:
            return u[self._slots[:, dofs.index(dof) : count * len(dofs) : len(dofs)]]
        if dof in TRANSLATIONS:
            return u[self._layout.translations[self.cells, TRANSLATIONS.index(dof)]]
        return np.zeros(self.cells.shape)

    def points(self, u: Array | None = None, rigid: bool = True) -> Array:
        """The vertices at displacements ``u``. Unless ``rigid``, they are linear in ``u``."""
        u = np.zeros(len(self._layout)) if u is None else u
        moves = np.stack([self.nodal(u, dof) for dof in TRANSLATIONS], axis=-1)
        nodes, weights = self._nodes + moves, self.stencil.weights
        points = weights @ nodes
        if not self._bends and not self.skin:
            return points.reshape(-1, 3)
        rotations = np.stack([self.nodal(u, dof) for dof in ROTATIONS], axis=-1)
        if self._tangents is not None:
            # Cubics through the ends' directions, as beams bend.
            chords = np.diff(nodes, axis=1)
            across = _directions(chords if rigid else np.diff(self._nodes, axis=1))
            slopes = _turned(self._tangents, rotations, rigid) - chords
            slopes -= across * np.sum(slopes * across, axis=-1, keepdims=True)
            points += (weights * weights.prod(axis=1, keepdims=True) * [1, -1]) @ slopes
        if self.skin:
            offsets = self.skin.offsets.copy()
            for dof, shape in self.skin.shapes.items():
                offsets += self.nodal(u, dof)[:, :, None, None, None] * shape
            ends = _turned(offsets.reshape(len(offsets), 2, -1, 3), rotations, rigid)
            along = weights[:: ends.shape[2]]
            between = np.einsum("me,nevi->nmvi", along, ends)
            if rigid:  # Straight interpolation would shrink a section that turns.
                between = _directions(between) * (along @ norms(ends))[..., None]
            points += between.reshape(points.shape)
        return points.reshape(-1, 3)

    def _end_tangents(self) -> Array:
        """Stress-free directions times the length. A curved cell's are normal to its sections."""
        chords = np.repeat(np.diff(self._nodes, axis=1), 2, axis=1)
        if not self.skin:
            return chords
        spokes = self.skin.offsets.reshape(len(chords), 2, -1, 3)
        spread, along = spokes.swapaxes(2, 3) @ spokes, _directions(chords)
        # One flat wall leaves its normal open, which the chord then settles.
        bias = 1e-6 * np.einsum("...ii", spread)[..., None, None] * np.eye(3)
        normals = _directions(np.linalg.solve(spread + bias + 1e-300, along[..., None])[..., 0])
        return normals * norms(chords)[..., None]

    def at_vertices(self, values: Array) -> Array | None:
        """A field at each vertex; None if it does not have a row of numbers for each cell.

        Where a place has several values, as through a wall, it gets that of largest size.
        """
        count, weights = len(self.cells), self.stencil.weights
        if values.shape[:1] != (count,) or not values.size or values.dtype.kind not in "biuf":
            return None
        values = values.astype(float)
        strips = self.skin.strip_of_point if self.skin else None
        if self.skin and strips is not None and values.shape[1:][-1:] == strips.shape != (2,):
            by_strip = _by_strip(values.reshape(count, -1, len(strips)), strips, self.skin)
            stations = by_strip.shape[1]
            places = np.linspace(0, stations - 1, self.pieces + 1)
            shares = np.maximum(1 - np.abs(places[:, None] - np.arange(stations)), 0)
            return np.repeat((shares @ by_strip).ravel(), 2)
        is_surface = self.block.cell_type not in ("line", "line3")
        if values.shape[:2] == self.cells.shape and (values.ndim == 2 or is_surface):
            nodal = _largest(values.reshape(*self.cells.shape, -1))
            # Quadratic shapes overshoot, and would show a stress that no point has.
            low, high = nodal.min(axis=1, keepdims=True), nodal.max(axis=1, keepdims=True)
            return np.clip(nodal @ weights.T, low, high).ravel()
        return np.repeat(_largest(values.reshape(count, -1)), len(weights))


def _joined(skins: list[Skin]) -> Skin:
    first = skins[0]
    shapes = {name: np.concatenate([skin.shapes[name] for skin in skins]) for name in first.shapes}
    offsets = np.concatenate([skin.offsets for skin in skins])
    return Skin(offsets, first.thickness, shapes, first.strip_of_point)


def _directions(vectors: Array) -> Array:
    return vectors / np.maximum(norms(vectors), 1e-150)[..., None]


def _turned(vectors: Array, rotations: Array, rigid: bool) -> Array:
    """``vectors`` (n, 2, 3) or (n, 2, v, 3), turned with their ends' ``rotations`` (n, 2, 3)."""
    rows = vectors.reshape(len(vectors), 2, -1, 3)
    if rigid:
        return (rows @ rotation_matrices(rotations).swapaxes(-1, -2)).reshape(vectors.shape)
    return (rows + np.cross(rotations[:, :, None], rows)).reshape(vectors.shape)


def _largest(values: Array) -> Array:
    """Along the last axis, the value of largest size."""
    low, high = values.min(axis=-1), values.max(axis=-1)
    return np.where(-low > high, low, high)


def _by_strip(values: Array, strips: Indices, skin: Skin) -> Array:
    found = np.zeros((*values.shape[:2], len(skin.thickness)))
    for strip in np.unique(strips).tolist():
        found[..., strip] = _largest(values[..., strips == strip])
    return found
