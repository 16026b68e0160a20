"""All strains of a group of shell cells, as one table of terms.

The table starts with (εx, εy, γxy, κx, κy, 2κxy) at each material point. The rest are elastic:
transverse shear, then drilling. Each of those is scaled so that its energy is half its square.
"""

from dataclasses import replace

import numpy as np

from elements.shell.cells import QUAD, QUAD9, TRIANGLE, interpolation, pairs
from elements.shell.layers import Stiffness
from elements.shell.membrane import membrane_strains
from elements.shell.surface import Surface, strain_transform
from elements.shell.terms import DIRECTOR, DRILL, Terms, tabulate
from fem.arrays import Array

# Drilling stiffness of a cell, in units of its bending stiffness: for the mean of its nodes, and
# for their differences. At that scale it neither locks a thin shell nor lets facets hinge.
_MEAN_DRILLING, _UNEVEN_DRILLING = 2.0, 0.3
# A quadrilateral is at most this much stiffer in shear than in bending. More would only lock
# distorted cells of a very thin shell, and cost digits.
_SHEAR_CEILING = 2000.0
# MITC3+ all but drops the twisting part of a triangle's shear. This much keeps its rank.
_CURL_SHARE = 0.1


class Strains:
    """``directions`` (n, g, 3), if given, turns local x at each material point towards it."""

    def __init__(self, surface: Surface, stiffness: Stiffness, directions: Array | None) -> None:
        cell = surface.cell
        self._surface, self._stiffness = surface, stiffness
        metric = surface.at(cell.points)
        self.areas = metric.area * cell.weights
        """What each material point stands for, (n, g)."""
        membrane = membrane_strains(surface, stiffness.compliance, stiffness.thickness)
        self._inverse = metric.inverse
        if directions is not None:
            along = np.einsum("ngij,ngj->ngi", metric.axes, directions)
            c, s = np.moveaxis(along / np.linalg.norm(along, axis=-1, keepdims=True), -1, 0)
            turn = np.stack([c, s, -s, c], axis=-1).reshape(*c.shape, 2, 2)
            membrane = replace(membrane, weights=strain_transform(turn) @ membrane.weights)
            self._inverse = turn @ self._inverse
        shear, self._to_shear = self._triangle_shear() if cell is TRIANGLE else self._quad_shear()
        drilling, arms = self._drilling()

        section = 6 * np.arange(len(cell.points) + 1)
        first_drilling = section[-1:] + shear.weights.shape[2]
        self.count = int(first_drilling[0]) + len(cell.nodes)
        """The number of strains in a cell."""
        self.table = tabulate(
            [
                (membrane, section[:-1]),
                (self._curvatures(), section[:-1] + 3),
                (shear, section[-1:]),
                (drilling, first_drilling),
            ]
        )
        self.vectors = np.stack([surface.nodes, surface.directors, *arms], axis=1)
        """The four stress-free fields, (n, 4, k, 3)."""

    def shear_forces(self, strains: Array) -> Array:
        """Qx and Qy at the material points, (n, g, 2)."""
        count = self.areas.shape[1]
        scaled = strains[:, 6 * count : 8 * count].reshape(-1, count, 2)
        if self._to_shear.ndim == 2:
            return self._to_shear[..., None] * scaled
        return np.einsum("nij,ngj->ngi", self._to_shear, scaled)

    def _curvatures(self) -> Terms:
        """κ_αβ from x,α · d,β, with no assumption."""
        cell = self._surface.cell
        slopes, count = cell.slopes(cell.points), len(cell.points)
        left, right = slopes[:, [0, 1, 0, 1]], slopes[:, [0, 1, 1, 0]]
        weights = strain_transform(self._inverse)[..., [0, 1, 2, 2]]
        flat = 4 * count, -1
        return Terms(left.reshape(flat), right.reshape(flat), DIRECTOR, weights)

    def _quad_shear(self) -> tuple[Terms, Array]:
        """γ_ξ = x,ξ · d is tied on the edges along ξ, and interpolated from there; so is γ_η."""
        cell = self._surface.cell
        if cell is QUAD:
            tied, powers = pairs([0], [-1, 1]), pairs([0], [0, 1])
        else:
            tied, powers = pairs([-(3**-0.5), 3**-0.5], [-1, 0, 1]), pairs([0, 1], [0, 1, 2])
        size = len(tied)
        spread = np.zeros((len(cell.points), 2, 2 * size))
        spread[:, 0, :size] = interpolation(tied, powers, cell.points)
        spread[:, 1, size:] = interpolation(tied, powers, cell.points[:, ::-1])
        left = np.vstack([cell.slopes(tied)[:, 0], cell.slopes(tied[:, ::-1])[:, 1]])
        right = cell.values(np.vstack([tied, tied[:, ::-1]]))
        floor = self.areas.sum(axis=1) / (_SHEAR_CEILING * self._stiffness.bending)
        root = np.sqrt(self.areas / (1 / self._stiffness.shear + floor[:, None]))
        weights = (root[..., None, None] * self._inverse) @ spread
        terms = Terms(left, right, DIRECTOR, weights.reshape(len(root), 1, -1, 2 * size))
        return terms, root / self.areas

    def _triangle_shear(self) -> tuple[Terms, Array]:
        """The MITC3 field, in series with the flexibility of the rotation bubble of MITC3+."""
        stiffness, inverse, area = self._stiffness, self._inverse[:, 0], self.areas[:, :, None]
        slopes = TRIANGLE.slopes(TRIANGLE.centre)[0]
        left = np.vstack([slopes, slopes[1] - slopes[0]])
        right = TRIANGLE.values(np.array([(0.5, 0), (0, 0.5), (0.5, 0.5)]))

        gradients = inverse @ slopes
        spread = 27**2 / 180 * gradients @ gradients.swapaxes(1, 2)
        nu = (-stiffness.compliance[:, 0, 1] / stiffness.compliance[:, 0, 0])[:, None, None]
        trace = np.einsum("nii->n", spread)[:, None, None] * np.eye(2)
        bubble = stiffness.bending[:, None, None] * ((1 - nu) * trace + (1 + nu) * spread) / 2
        flexibility = np.eye(2) / stiffness.shear[:, :, None] + np.linalg.inv(bubble) / 4
        root = np.linalg.cholesky(area * np.linalg.inv(flexibility))

        # γ = mean + curl·(η − 1/3, 1/3 − ξ); the two parts do no work on each other.
        curl = np.array([-1.0, 1.0, -1.0])
        scaled = root.swapaxes(1, 2) @ inverse
        mean = scaled @ (np.eye(2, 3) + np.outer([1 / 3, -1 / 3], curl))
        arms = (TRIANGLE.load_rule[0] - TRIANGLE.centre)[:, ::-1] * [1, -1]
        size = np.sqrt(_CURL_SHARE * np.sum((scaled @ arms.T) ** 2, axis=(1, 2)) / 3)
        weights = np.concatenate([mean, size[:, None, None] * curl], axis=1)
        return Terms(left, right, DIRECTOR, weights[:, None]), root / area

    def _drilling(self) -> tuple[Terms, Array]:
        """Each node's turn about the normal, against that of the surface: ½·x,α · R(n × g^α)."""
        cell, stiffness = self._surface.cell, self._stiffness
        count = len(cell.nodes)
        points = cell.points if cell is QUAD9 else cell.centre.repeat(count, axis=0)
        metric = self._surface.at(points)
        duals = metric.inverse.swapaxes(-1, -2) @ metric.axes
        arms = np.cross(metric.normal[:, :, None], duals) / 2

        shares = cell.load_rule[1] / cell.load_rule[1].sum()
        ceiling = self.areas.sum(axis=1) / stiffness.compliance[:, 2, 2]
        mean = 1 / (1 / (_MEAN_DRILLING * stiffness.bending) + 1 / ceiling)
        uneven = _UNEVEN_DRILLING * stiffness.bending
        weights = np.sqrt(shares)[:, None] * (
            np.sqrt(mean)[:, None, None] * shares
            + np.sqrt(uneven)[:, None, None] * (np.eye(count) - shares)
        )
        left = cell.slopes(points).swapaxes(0, 1).reshape(2 * count, count)
        right, fields = np.tile(np.eye(count), (2, 1)), DRILL + np.arange(2).repeat(count)
        return Terms(left, right, fields, np.tile(weights[:, None], 2)), np.moveaxis(arms, 2, 0)
