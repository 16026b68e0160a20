"""The box girder whose section distorts."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from elements.beams.arc_beam import ArcBeam
from elements.beams.arc_section import ArcSection, Theory
from elements.beams.arc_stations import ArcStations
from elements.beams.arc_strains import ENDS
from elements.beams.corner_stresses import corner_stresses, yield_moments
from elements.beams.stations import section_at
from elements.sections.section import Sections
from fem import InputError, Material, Part, Site, Skin
from fem.arrays import Array
from fem.errors import warn
from fem.names import MOTIONS

_MOST_CORNERS = 12


class BoxBeam(ArcBeam):
    """``CurvedBeam`` for a section with one closed cell, which distorts. Straight or curved.

    Each node also has ``distortion``, the opening θ of the cell's lower corner on the −y side, and
    ``distortion_rate``, θ′. A cell of N > 4 walls adds ``distortion_2`` and so on, N − 3 in all.
    A fibre that a unit θ moves by V and warps by −Ψ·θ′ gains, on an arc of curvature k,

        ε = −(R/ρ)·(Ψ·θ″ + k·V·θ)

    and the plates bend across as an elastic frame (Takami, Uekou and Hamada, *Modified Beam Theory
    Considering Cross-Sectional Distortion*). Fixing ``distortion`` is a rigid diaphragm, and a
    ``Spring`` on it an elastic one. Forces bring their distortional share from where they act.

    ``classical=True`` has the assumptions of hand calculation: no torsional warping, ρ = R, and
    a frame of beams with E·t³/12 that do not twist.
    """

    def __init__(
        self,
        part: Part,
        section: Sections,
        material: Material,
        up: ArrayLike = (0, 0, 1),
        *,
        elastic_torsion: bool = False,
        classical: bool = False,
    ) -> None:
        super().__init__(part, section, material, up, elastic_torsion)
        self.classical = bool(classical)
        self._has_warping &= not classical
        count = section_at(section, 0.5).distortion.count
        if count + 3 > _MOST_CORNERS:
            raise InputError(
                f"BoxBeam takes a cell of up to {_MOST_CORNERS} corners, and this one has "
                f"{count + 3}. Draw rounded corners as sharp ones, or use shell_member."
            )
        numbers = ["", *(f"_{k}" for k in range(2, count + 1))][:count]
        self._angles = tuple(f"distortion{number}" for number in numbers)
        self._rates = tuple(f"distortion_rate{number}" for number in numbers)
        self.dofs = (*MOTIONS, "warp", *self._angles, *self._rates)
        self.member_dofs, self.directed_dofs = self.dofs[6:], self._angles  # type: ignore[misc]

    @property
    def _theory(self) -> Theory:
        return Theory(self.material, distorts=True, classical=self.classical)

    def _make_stations(self, site: Site) -> ArcStations:
        stations = super()._make_stations(site)
        cells = {
            (section.distortion.count, section.distortion.joints.tobytes())
            for row in stations.inner + stations.ends
            for section in row
        }
        if len(cells) > 1:
            raise InputError(
                "A box that varies along a member must keep its corners, and the same one lowest "
                "on the −y side. Where they change, start a new part at a diaphragm."
            )
        self._elastic_limit = (
            stations.table(stations.ends, yield_moments) if site.yielding else np.inf
        )
        return stations

    def _frame(self) -> Array:
        stations, strains = self._stations, self._stations.strains
        frame = stations.table(stations.inner, lambda section: section.distortion.frame_stiffness)
        places = np.eye(len(strains))[strains.distortion(0)]
        return places.T @ frame @ places

    def _shares(self, sections: list[ArcSection], places: Array) -> Array:
        """What a unit force along x, y and z at ``places`` (y, z) does on θ and on the rates."""
        modes = len(self._angles)
        shares = np.zeros((len(places), 3, 1 + 2 * modes))
        owners = np.array([id(section) for section in sections])
        for section in dict.fromkeys(sections):
            own = owners == id(section)
            moves, warps = section.distortion.under_loads(places[own], section.warping.at_ends)
            shares[own, 1:, :modes], shares[own, 0, modes:] = moves, -warps
        return shares

    def _line_shares(self, forces: Array, offset: Array) -> Array:
        rows, loaded = self._stations.inner, np.flatnonzero(forces.any(axis=(1, 2)))
        across = self._line.axes(np.array([0.5]), self.up)[loaded, 0, 1:]
        sections = [rows[k % len(rows)][len(rows[0]) // 2] for k in loaded.tolist()]
        shares = np.zeros((*forces.shape[:2], len(self.dofs) - 6))
        places = (across @ offset[loaded, :, None])[..., 0]
        shares[loaded] = forces[loaded] @ self._shares(sections, places)
        return shares

    def point_load(self, at: NDArray[np.bool_], force: Array, offset: Array) -> Array:
        rows, axes, modes = self._stations.ends, self._axes[at], len(self._angles)
        sections = [rows[k % len(rows)][end] for k, end in np.argwhere(at).tolist()]
        shares = self._shares(sections, (axes[:, 1:] @ offset[at][..., None])[..., 0])
        shares = np.einsum("nij,nj,nik->nk", axes, force[at], shares)
        load = np.zeros((*at.shape, len(self.dofs)))
        load[at, 6:] = shares[:, [modes, *range(modes), *range(modes + 1, 2 * modes + 1)]]
        return load.reshape(len(at), -1)

    @functools.cached_property
    def _output(self) -> tuple[Array, Array, Array]:
        """At both ends: the strains for each DOF, ``corner_stresses`` and the frame's moments."""
        stations = self._stations
        strains = self._interpolation.at(ENDS)[:, :, : stations.strains.linear]
        moments = stations.table(stations.ends, lambda section: section.distortion.moments)
        return strains, stations.table(stations.ends, corner_stresses), moments

    def fields(self, u: Array, end_forces: Array) -> dict[str, Array]:
        """Beside those of any beam: at both ends and each of ``section.distortion.points``, the
        elastic ``beam_stress`` and ``distortional_stress``, their sum ``corner_stress``, and the
        ``transverse_moment``."""
        found, modes = super().fields(u, end_forces), len(self._angles)
        to_strains, to_stresses, to_moments = self._output
        deformations = self._corotation.deformations(u, self._large)
        strains = (to_strains @ deformations[:, None, :, None])[..., 0]
        ends = end_forces.reshape(len(u), 2, -1)[..., 7 + modes :] * [[-1.0], [1.0]]
        inputs = np.dstack([strains, found["N"], found["Mz"], -found["My"], ends])
        beam, distortional = np.moveaxis((to_stresses @ inputs[:, :, None, :, None])[..., 0], 2, 0)
        angles = u.reshape(len(u), 2, -1)[..., 7 : 7 + modes, None]
        moments = (to_moments @ angles)[..., 0]
        if (np.abs(moments) > self._elastic_limit).any():
            self._elastic_limit = np.inf
            warn(
                "The plates of a BoxBeam bend across beyond their yield stress, which it does not "
                "follow: from here on it is too strong. Add diaphragms, or use shell_member."
            )
        for k, name in enumerate(self._angles):
            found[name.replace("distortion", "distortional_bimoment")] = ends[..., k]
        return found | {
            "beam_stress": beam,
            "distortional_stress": distortional,
            "corner_stress": beam + distortional,
            "transverse_moment": moments,
        }

    def skin(self) -> Skin | None:
        skin, stations = super().skin(), self._stations
        assert skin is not None

        def edges(section: ArcSection) -> Array:
            """(x, y, z) of both edges of each strip: the first at a unit θ′, the others at θ."""
            plate, span = stations.strips(section.section)
            first, last = section.warping.at_ends[plate, :, None, 1:].swapaxes(0, 1)
            warping = first + span[..., None] * (last - first)
            moves = section.distortion.along_plates(np.column_stack([plate, plate]), span)
            return np.concatenate([-warping[:, :, None], moves[:, :, :2]], axis=2)

        table, axes = (
            np.moveaxis(stations.table(stations.ends, edges), -1, 0),
            self._axes[:, :, None],
        )
        shapes = dict(zip(self._angles, table[..., 1:] @ axes[..., 1:, :], strict=True))
        shapes |= zip(self._rates, table[..., :1] * axes[..., :1, :], strict=True)
        return replace(skin, shapes=skin.shapes | shapes)
