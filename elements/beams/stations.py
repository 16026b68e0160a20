"""The sections of a member at the ends and the Gauss points of its cells."""

from collections.abc import Callable
from typing import Any

import numpy as np

from elements.sections.fibres import Fibres
from elements.sections.section import Section
from fem import InputError
from fem.arrays import Array

Sections = Section | Callable[[float], Section]
"""One section, or a function that gives it at each position from 0 to 1 along the part."""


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
        if len({_make_up(section) for row in rows for section in row}) > 1:
            raise InputError(
                "A section that varies along a member must keep the same plates, laws and residual "
                "stress pattern. Where those change, start a new part."
            )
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


def _make_up(section: Section) -> tuple[Any, ...]:
    return tuple((plate.index, plate.material, len(plate.residual)) for plate in section.plates)
