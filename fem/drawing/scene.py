"""A whole result as one mesh of triangles and lines, with values on its vertices."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from fem.arrays import Array, Indices, norms, one_of
from fem.drawing.frames import Frames
from fem.drawing.patch import Patch
from fem.names import MOTIONS, ROTATIONS, TRANSLATIONS
from fem.result import Block

_SHOWN_MOTION, _SHOWN_TURN = 0.08, 0.45
"""What magnification aims at: a share of the model's size, and radians."""


class Scene:
    """Cells are cut as finely as about ``vertices`` allows; not at all if that is None."""

    def __init__(self, source: Any, vertices: int | None = 200_000, sections: bool = True) -> None:
        self.frames = Frames(source)
        self.result = result = self.frames.result
        groups = [[*blocks] for _, blocks in itertools.groupby(result.blocks, lambda b: b.group)]
        pieces = None
        if vertices is not None:
            sections = sections and _vertex_count(result.blocks, 1, True) <= 10 * vertices
            fitting = (
                n for n in (8, 4, 2) if _vertex_count(result.blocks, n, sections) <= vertices
            )
            pieces = next(fitting, 1)
        self.patches = [Patch(result, blocks, pieces, sections) for blocks in groups]

    def _gathered(self, local: Callable[[Patch], Indices]) -> Indices:
        firsts = np.cumsum([0, *map(len, self.patches)])
        pairs = zip(firsts, self.patches, strict=False)
        return np.vstack([first + patch.spread(local(patch)) for first, patch in pairs])

    @functools.cached_property
    def triangles(self) -> Indices:
        return self._gathered(lambda patch: patch.stencil.triangles)

    @functools.cached_property
    def lines(self) -> Indices:
        """Bars; and dots, whose ends are equal."""
        return self._gathered(lambda patch: patch.stencil.lines)

    @functools.cached_property
    def edges(self) -> tuple[Indices, Indices]:
        """Those that outline the faces, and those between cells."""
        edges = self._gathered(lambda patch: patch.stencil.edges)
        outline = np.concatenate([patch.is_outline for patch in self.patches])
        return edges[outline], edges[~outline]

    @functools.cached_property
    def rest(self) -> Array:
        """The stress-free vertices."""
        return np.vstack([patch.points(rigid=self.frames.are_large) for patch in self.patches])

    def points(self, frame: int, scale: float = 1.0, rigid: bool | None = None) -> Array:
        """The vertices in a frame. ``rigid`` sections keep their shape however far they turn."""
        u = scale * self.frames.wrapped(frame)
        rigid = self.frames.are_large if rigid is None else rigid
        return np.vstack([patch.points(u, rigid) for patch in self.patches])

    def scale(self, *frames: int) -> float:
        """A round magnification that shows the frames; 1 if their motion is plain to see."""
        layout, size = self.result.layout, self.size
        columns = [k for k, name in enumerate(layout.names) if name in (*ROTATIONS, "distortion")]
        angles, reach = layout.table[:, columns], 1e-300
        for frame in frames:
            moves = self.points(frame, rigid=False) - self.points(frame, 0.0, rigid=False)
            turns = self.frames.u(frame)[angles]
            reach = max(reach, norms(moves).max() / size / _SHOWN_MOTION)
            reach = max(reach, norms(turns).max() / _SHOWN_TURN)
        if self.frames.are_modes:
            return 1 / reach
        if not 1e-14 < reach < np.inf or (self.frames.are_large and reach > 0.4):
            return 1.0
        power = 10.0 ** np.floor(np.log10(1.2 / reach))
        return float(max(n * power for n in (1, 2, 3, 5) if n == 1 or n * power <= 1.2 / reach))

    @functools.cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.rest, axis=0))) or 1.0

    def names(self, frame: int) -> list[str]:
        """All that ``values`` can give."""
        fields = [name for patch in self.patches for name in self._fields(patch, frame)]
        dofs = [dof for patch in self.patches for dof in patch.block.dofs]
        return list(dict.fromkeys(["displacement", *fields, *TRANSLATIONS, *dofs]))

    def values(self, name: str, frame: int) -> Array:
        """A field, a DOF or "displacement" at each vertex; NaN on elements without it."""
        remedy = "Other state variables are kept if the analysis names them in record=."
        one_of("field", name, self.names(frame), remedy)
        moves = None
        if name == "displacement" or name in TRANSLATIONS:
            moves = self.points(frame) - self.rest
        if name in TRANSLATIONS and moves is not None:
            return moves[:, TRANSLATIONS.index(name)]
        values = np.concatenate([self._on_patch(patch, name, frame) for patch in self.patches])
        return norms(moves) if moves is not None and np.isnan(values).all() else values

    def _on_patch(self, patch: Patch, name: str, frame: int) -> Array:
        found, fields = None, self._fields(patch, frame)
        if name in fields:
            found = patch.at_vertices(fields[name]())
        elif name in patch.block.dofs:
            found = patch.at_vertices(patch.nodal(self.frames.u(frame), name))
        return np.full(len(patch), np.nan) if found is None else found

    def _fields(self, patch: Patch, frame: int) -> dict[str, Callable[[], Array]]:
        own = self.frames.fields(frame, patch.block.group)
        fields: dict[str, Callable[[], Array]] = {
            name: functools.partial(own.__getitem__, name)
            for name, values in own.items()
            if values.shape[:1] == (len(patch.cells),) and name not in MOTIONS
        }
        if "stress" in fields:
            shear = own.get("shear_stress", 0.0)
            fields.setdefault("von_mises", lambda: np.sqrt(own["stress"] ** 2 + 3 * shear**2))
        plastic = [name for name in ("equivalent_plastic_strain", "plastic_strain") if name in own]
        if plastic:
            fields.setdefault("yield", lambda: np.abs(own[plastic[0]]))
        return fields


def _vertex_count(blocks: list[Block], pieces: int, sections: bool) -> int:
    def each(block: Block) -> int:
        if block.skin and sections:
            return 2 * len(block.skin.thickness) * (pieces + 1)
        return (pieces + 1) ** 2 if block.cell_type.startswith("quad") else pieces + 1

    return sum(len(block.cells) * each(block) for block in blocks)
