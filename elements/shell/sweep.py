"""The rows of nodes of a swept section: where they stand on the line, and their axes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from elements.sections.section import Section, Sections
from fem import InputError, Part
from fem.arrays import Array, norms
from fem.part import line_data, member_axes


@dataclass(frozen=True, eq=False)
class Sweep:
    """Evenly spaced stations along a line or an arc."""

    origins: Array
    axes: Array
    sections: list[Section]

    @classmethod
    def along(cls, line: Part, section: Sections, up: ArrayLike, per_element: int) -> "Sweep":
        """``per_element`` intervals in each element of ``line``, on the arc that it stands for."""
        ends, tangents = line.owner.coordinates[line.cells["line"]], line_data(line)["tangents"]
        if norms(tangents[1:, 0] - tangents[:-1, 1]).max(initial=0.0) > 1e-6:
            raise InputError("The line has a corner. Sweep each straight or curved piece alone.")
        places = np.arange(len(ends) * per_element + 1) / per_element
        cell = np.minimum(places.astype(int), len(ends) - 1)
        share, (first, last) = (places - cell)[:, None], tangents[cell].swapaxes(0, 1)
        angle = 2 * np.arcsin(norms(last - first) / 2)[:, None]

        def sine_ratio(part: Array, whole: Array) -> Array:
            return part * np.sinc(part * whole / np.pi) / np.sinc(whole / np.pi)

        def turned(part: Array) -> Array:
            return sine_ratio(1 - part, angle) * first + sine_ratio(part, angle) * last

        chords = norms(ends[cell, 1] - ends[cell, 0])[:, None] * sine_ratio(share, angle / 2)
        sections = [plated_section_at(section, s) for s in (places / len(ends)).tolist()]
        if len({len(each.plates) for each in sections}) > 1:
            raise InputError("A section that varies along the member must keep the same plates.")
        origins = ends[cell, 0] + chords * turned(share / 2)
        return cls(origins, member_axes(turned(share), up), sections)

    def surface(self, plate: int, intervals: int) -> Array:
        """The positions (stations, intervals + 1, 3) of the nodes of one plate."""
        across = np.linspace(0, 1, intervals + 1)
        local = np.array([section.plates[plate].points(across) for section in self.sections])
        return self.origins[:, None] + local @ self.axes[:, 1:]

    def warping(self, station: int, plate: int, intervals: int) -> Array:
        """The six motions of a plate's nodes under a unit rate of twist."""
        section, across = self.sections[station], np.linspace(0, 1, intervals + 1)
        omega = np.interp(across, [0, 1], section.sectorial_coordinates[plate])
        arms = section.plates[plate].points(across) - section.shear_center
        return -np.hstack([np.outer(omega, self.axes[station, 0]), arms @ self.axes[station, 1:]])


def plated_section_at(section: Sections, position: float) -> Section:
    """The section at ``position``, which must have plates."""
    found = section(position) if callable(section) else section
    if not isinstance(found, Section) or not found.plates:
        raise InputError(
            f"A shell member needs a Section with plates, such as Section.i_shape(...), but got "
            f"{found!r}."
        )
    return found


def cells_per_element(line: Part, size: float, positions: list[float]) -> int:
    """Enough to keep cells within ``size``, and more if that puts joints at all ``positions``."""
    ends = line.owner.coordinates[line.cells["line"]]
    least = math.ceil(norms(ends[:, 1] - ends[:, 0]).max() / size - 1e-6)
    for count in range(least, 2 * least + 12):
        places = np.multiply(positions, count * len(ends))
        if np.all(np.abs(places - np.round(places)) <= 0.01):
            return count
    return least
