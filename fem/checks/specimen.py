"""The cells of one element, set up on their own, with motions that suit their size and laws."""

import contextlib
from collections.abc import Iterator

import numpy as np

from fem.arrays import Array, norms
from fem.checks.histories import elastic_limit
from fem.derivatives import answer
from fem.element import Site
from fem.groups import Group
from fem.names import MOTIONS, TRANSLATIONS
from fem.points import Behaviour
from fem.rigid_motions import RigidMotions


class Specimen:
    """A ``group`` at ``coordinates``. Its points are elastic, with no residual stress.

    Forces times ``scales``, and motions over them, have one unit whatever the DOF.
    """

    def __init__(self, group: Group, coordinates: Array) -> None:
        self.group, self.element = group, group.element
        element, (count, nodes) = group.element, group.cells.shape
        inner = element.internal_dofs(group.cell_type)
        self.names = np.array([*element.dofs] * nodes + [""] * inner)
        self.zero = np.zeros((count, len(self.names)))
        positions = coordinates[group.cells]
        group.slots = np.arange(self.zero.size).reshape(self.zero.shape)
        group.site = Site(
            group.cell_type, group.cells, positions.copy(), positions.copy(), self.zero.copy(),
            group.cell_data, True,
        )  # fmt: skip
        element.setup(group.site)
        self.point_sets = group.site.point_sets
        for points in self.point_sets:
            points.behaviour = "increment"
        self.lengths = norms(np.ptp(positions, axis=1))
        powers = np.isin(self.names, TRANSLATIONS) - 1.0 * (self.names == "warp")
        self.scales = np.where(self.lengths > 0, self.lengths, 1.0)[:, None] ** powers
        self.stiffness = self.respond(self.zero, False)[1]
        """At rest."""
        self._scale_further_dofs()
        self.energy = np.abs(np.einsum("nii->ni", self.scaled(self.stiffness))).max(axis=1)
        """For each cell, about the work of straining it by 1."""
        self.motions = RigidMotions(element.dofs, positions, len(self.names))
        self.rigid = self.motions.small()
        self.rigid[:, :, :3] *= np.where(self.lengths > 0, self.lengths, 1.0)[:, None, None]

    def _scale_further_dofs(self) -> None:
        """Size a DOF of unknown unit so that it takes as much work as the usual ones."""
        diagonal = np.einsum("nii->ni", self.stiffness)
        known = np.isin(self.names, (*MOTIONS, "warp"))
        work = (diagonal * self.scales**2)[:, known].clip(0)
        if (work.max(axis=1, initial=0.0) > 0).all():
            typical = np.nanmedian(np.where(work > 0, work, np.nan), axis=1, keepdims=True)
            stiff = ~known & (diagonal > 0)
            self.scales[stiff] = np.sqrt(typical / np.where(stiff, diagonal, 1.0))[stiff]

    def force(self, u: Array, large: bool) -> Array:
        """The internal force, as an array of its own."""
        return np.array(answer(self.element, u.copy(), large)[0])

    def respond(self, u: Array, large: bool) -> tuple[Array, Array]:
        """Force and tangent as a solver gets them, as arrays of their own."""
        force, tangent = self.group.respond(u.copy(), large, self.scales.ravel())
        return np.array(force), np.array(tangent)

    def scaled(self, matrices: Array) -> Array:
        """``matrices`` with every entry in one unit."""
        return matrices * self.scales[:, :, None] * self.scales[:, None, :]

    def strains(self, force: Array) -> Array:
        """About the strain that it takes to give each entry of ``force``."""
        energy = np.where(self.energy > 0, self.energy, 1.0)
        return np.nan_to_num(np.abs(force) * self.scales / energy[:, None], nan=np.inf)

    def motion(self, size: float, seed: int) -> Array:
        """A random ``u`` that strains the cells by about ``size``."""
        return size * self.scales * np.random.default_rng(seed).uniform(-1, 1, self.zero.shape)

    def yielding_size(self) -> float | None:
        """The size of a motion that takes the laws well past their elastic limit, if any."""
        self.force(self.motion(1e-3, 1), False)
        sizes = []
        for points in self.point_sets:
            strain = np.abs(points.stress).max() / points.elasticity.max()
            if strain > 0 and not points.law.is_linear:
                sizes.append(8e-3 * elastic_limit(points.law, points.form) / strain)
        return min(sizes, default=None)

    @contextlib.contextmanager
    def behaving(self, behaviour: Behaviour) -> Iterator[None]:
        """Let the points answer in another way, and take back what they commit meanwhile."""
        virgin = [points.old.copy() for points in self.point_sets]
        for points in self.point_sets:
            points.behaviour = behaviour
        try:
            yield
        finally:
            for points, state in zip(self.point_sets, virgin, strict=True):
                points.behaviour, points.old[:] = "increment", state

    def label(self, column: int) -> str:
        """A column of ``u``, as messages name it."""
        stride = len(self.element.dofs)
        if not self.names[column]:
            return f"internal DOF {column - stride * self.group.cells.shape[1]}"
        return f"{self.names[column]} of node {column // stride}"
