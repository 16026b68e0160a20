"""The strains of an arc in terms of its deformations, with no locking.

The strains are interpolated, and the displacements follow by integration: ε₀ is constant, both
curvatures are linear, the twist is quadratic, and each distortion θ is cubic. There are as many
parameters a as deformations d. Integration gives d = C·a + ½·aᵀ·C₂·a, which is inverted to second
order. On a straight line this is the cubic beam.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from elements.beams.arc import POINTS, Arcs, RodMotion, interpolation
from elements.beams.corotation import Corotation
from elements.beams.section_forces import AXIAL, BEND_V, BEND_W, STRAINS, TWIST, WAGNER, WARPING
from elements.beams.straight import product
from elements.polynomials import gauss_rule, hermite
from fem.arrays import Array

ENDS = np.array([0.0, 1.0])


@dataclass(frozen=True)
class StrainList:
    """A section's strains: the beam's six; θ, θ′ and θ″ of each mode; then products."""

    modes: int

    def distortion(self, derivative: int) -> list[int]:
        """Where θ, θ′ or θ″ of each mode stands."""
        first = STRAINS + derivative * self.modes
        return list(range(first, first + self.modes))

    @property
    def rates(self) -> list[int]:
        """The strains that warp the section: the twist, and each θ′."""
        return [TWIST, *self.distortion(1)]

    @property
    def linear(self) -> int:
        """The number before the further products."""
        return STRAINS + 3 * self.modes

    def products(self) -> Iterator[tuple[int, int, int]]:
        """(strain, first, second) for each strain that is the product of two, or half a square."""
        pairs = [(a, b) for k, a in enumerate(self.rates) for b in self.rates[: k + 1]]
        pairs += [(a, b) for a in self.distortion(0) for b in (BEND_V, BEND_W)]
        yield WAGNER, *pairs[0]
        yield from ((k, *pair) for k, pair in enumerate(pairs[1:], self.linear))

    def __len__(self) -> int:
        return self.linear - 1 + len([*self.products()])


class ArcStrains:
    """``linear`` and ``quadratic`` are B and H at the Gauss points.

    ``planes`` (n or 1, g or 1, strains, 3) is what each strain takes from the ε, v″ and w″ of the
    arc, since its fibre shape is given without that part.
    """

    def __init__(self, arcs: Arcs, up: Array, strains: StrainList, planes: Array, gauss: int):
        self._arcs, self._list = arcs, strains
        points = gauss_rule(gauss)[0]
        first = self._by_parameters(points)
        second = np.zeros((*first.shape, first.shape[-1]))
        for strain, a, b in strains.products():
            second[:, :, strain] = product(first[:, :, a], first[:, :, b]) / (1 + (a == b))

        of_axis = first[:, :, :3] - planes.swapaxes(-1, -2) @ first
        of_axis = np.concatenate([of_axis, first[:, :, [TWIST]]], axis=2)
        spread = interpolation(points, POINTS)
        size = first.shape[-1]
        # The last columns are unit stretches at the Gauss points, for the second-order strains.
        columns = np.zeros((len(first), len(POINTS), 4, size + gauss))
        columns[..., :size] = np.einsum("pg,ngsa->npsa", spread, of_axis)
        columns[:, :, 0, size:] = spread
        self._rod = RodMotion(arcs, up, columns)

        slope, curvature = self._chord_measures(up)
        moves = self._rod.at_end[..., :size]
        change = slope @ self._rod.at_end
        shortening = -np.einsum("ngs,ngsab->ngab", planes[..., 0], second)
        bowing = np.einsum("nkg,ngab->nkab", change[..., size:], shortening)
        bowing += np.einsum("nki,niab->nkab", slope, self._rod.second_order()[..., :size, :size])
        bowing += moves.swapaxes(1, 2)[:, None] @ curvature @ moves[:, None]

        forward = np.tile(np.eye(size), (len(first), 1, 1))
        forward[:, :6] = change[..., :size]
        self._inverse = inverse = np.linalg.inv(forward)
        self.linear = first @ inverse[:, None]
        second -= np.einsum("ngsk,nkab->ngsab", self.linear[..., :6], bowing, optimize=True)
        self.quadratic = inverse.swapaxes(1, 2)[:, None, None] @ second @ inverse[:, None, None]

    def _by_parameters(self, points: Array) -> Array:
        """The linear strains at ``points`` for each parameter, (n, points, strains, a).

        Six are ε₀, the mean twist and the curvatures; the others are the ends' further DOFs.
        """
        modes, l = self._list.modes, self._arcs.lengths[:, None]
        further = 1 + 2 * modes
        table = np.zeros((len(l), len(points), len(self._list), 6 + 2 * further))
        table[:, :, AXIAL, 0] = 1 / l
        for strain, column in ((BEND_V, 2), (BEND_W, 3)):
            table[:, :, strain, column], table[:, :, strain, column + 2] = 1 / l, (points - 0.5) / l
        for order, strain in ((1, TWIST), (2, WARPING)):
            _, near, whole, far = hermite(points, order)[:, None] / l**order
            table[:, :, strain, [1, 6, 6 + further]] = np.stack([whole, l * near, l * far], axis=-1)
        for order in range(3):
            cubics = hermite(points, order)[:, None] / l**order
            cubics[1::2] *= l
            for k, strain in enumerate(self._list.distortion(order)):
                own = 7 + k + np.array([0, modes, further, further + modes])
                table[:, :, strain, own] = np.moveaxis(cubics, 0, -1)
        return table

    def _chord_measures(self, up: Array) -> tuple[Array, Array]:
        """Both derivatives of the six deformations by the motion of the far end."""
        triads, count = self._arcs.axes(ENDS, up), len(self._arcs.lengths)
        chord = Corotation(triads, np.zeros((count, 2, 3)), self._arcs.chords, 6, 12)
        self.drawn = chord.initial
        """The slopes and the twist that the ends have against the chord as drawn."""
        none = np.zeros((count, 6, 6))
        second = [chord.stress_stiffness(np.tile(unit, (count, 1)), none) for unit in np.eye(6)]
        return chord.linear_map[:, :, 6:], np.stack(second, axis=1)[..., 6:, 6:]

    def at(self, points: Array) -> Array:
        """B at other ``points``."""
        return self._by_parameters(points) @ self._inverse[:, None]

    def bubbles(self) -> Array:
        """``RodMotion.bubbles`` for a unit of each deformation, (n, POINTS, 6, d)."""
        return self._rod.bubbles()[..., : self._inverse.shape[1]] @ self._inverse[:, None]
