"""The sections of a member at the ends and the Gauss points of its cells."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from elements.sections.fibres import Fibres
from elements.sections.section import Section, Sections
from fem import InputError, Material
from fem.arrays import Array, Indices
from fem.errors import warn
from fem.fingerprint import fingerprint


def section_at(sections: Sections, position: float) -> Section:
    """The section at one position."""
    found = sections(position) if callable(sections) else sections
    if not isinstance(found, Section):
        raise InputError(
            "section must be a Section, such as Section.i_shape(...), or a function that gives "
            f"one at each position from 0 to 1; but it gave {found!r}."
        )
    return found


class Stations:
    """Tables with a row for each cell; with a single row and column if the section is constant.

    ``positions`` (n, 2) are those of the cells' ends, and ``points`` run from 0 to 1 in a cell.
    """

    def __init__(self, sections: Sections, positions: Array, points: Array) -> None:
        self.varies = callable(sections)
        # Ends are read just inside their cell, so that a section may step at a node.
        inside = np.array([1e-9, *points, 1 - 1e-9])
        places = positions[:, :1] + np.diff(positions) * inside if self.varies else np.zeros((1, 3))
        rows = [[section_at(sections, place) for place in row] for row in places.tolist()]
        self._ends, self._inner = [[row[0], row[-1]] for row in rows], [row[1:-1] for row in rows]
        self.first = rows[0][0]
        if not all(_alike(self.first, section) for row in rows for section in row):
            raise InputError(
                "A section that varies along a member must keep the same plates, laws and residual "
                "stress pattern. Where those change, start a new part."
            )
        if self.varies:
            _warn_of_a_step(sections, places, rows)
        self._fibres: dict[Section, Fibres] = {}
        self._division = self.first._division if self.first.plates else ()

    def at_points(self, value: Callable[[Section], Any]) -> Array:
        """``value`` of the section at each Gauss point, (n, g, ...) or (1, 1, ...)."""
        return np.array([[value(section) for section in row] for row in self._inner], dtype=float)

    def at_ends(self, value: Callable[[Section], Any]) -> Array:
        """``value`` of the section at each end, (n, 2, ...) or (1, 2, ...)."""
        return np.array([[value(section) for section in row] for row in self._ends], dtype=float)

    def fibres(self, section: Section) -> Fibres:
        """The fibres of one of the sections, divided as those of the first."""
        if not self.varies:
            return section.fibres
        if section not in self._fibres:
            self._fibres[section] = section._fibres_for(self._division)
        return self._fibres[section]

    def poles(self) -> Array:
        """(y, z) of the points that the chord joins, at each end."""
        return self.at_ends(lambda section: section.shear_center)

    @functools.cached_property
    def strip_of_fibre(self) -> tuple[Indices, Indices]:
        """The first fibre of each strip across the thickness, and the strip of each fibre."""
        fibres = self.fibres(self.first)
        return np.unique(fibres.plate + fibres.position, return_index=True, return_inverse=True)[1:]

    def strips(self, section: Section) -> tuple[Indices, Array]:
        """The plate and the span of each strip, with trimmed ends drawn to the junction."""
        fibres, first = self.fibres(section), self.strip_of_fibre[0]
        plate, span = fibres.plate[first], fibres.span[first].copy()
        span[np.diff(plate, prepend=-1) > 0, 0], span[np.diff(plate, append=-1) != 0, 1] = 0, 1
        return plate, span


def same_law(first: Material | None, second: Material | None) -> bool:
    """Whether two laws are equal. One that holds an array has no hash and no ``==``."""
    return first is second or fingerprint(first) == fingerprint(second)


def _warn_of_a_step(sections: Sections, places: Array, rows: list[list[Section]]) -> None:
    """Halve each stretch that changes much faster than the rest of its cell: a step stays whole."""

    def sizes(section: Section) -> Array:
        return np.log([section.A, section.Iy, section.Iz])

    table = np.array([[sizes(section) for section in row] for row in rows])
    changes = np.abs(np.diff(table, axis=1)).max(axis=2)
    slopes = changes / np.abs(np.diff(places))
    sudden = (changes > 0.01) & (slopes > 1.5 * np.median(slopes, axis=1, keepdims=True))
    for cell, k in np.argwhere(sudden):
        ends, values = places[cell, k : k + 2].copy(), table[cell, k : k + 2].copy()
        for _ in range(12):
            middle = sizes(section_at(sections, float(ends.mean())))
            nearer = np.argmin(np.abs(values - middle).max(axis=1))
            ends[nearer], values[nearer] = ends.mean(), middle
        if np.ptp(values, axis=0).max() > changes[cell, k] / 4:
            warn(
                f"The section steps at position {ends.mean():.4g}, inside an element, which gives "
                "it a wrong stiffness. Put the step at a node, or start a new part there."
            )
            return


def _alike(first: Section, second: Section) -> bool:
    return len(first.plates) == len(second.plates) and all(
        (a.index, len(a.residual)) == (b.index, len(b.residual))
        and same_law(a.material, b.material)
        for a, b in zip(first.plates, second.plates, strict=True)
    )
