"""The public face of a cross-section: how one is made and changed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from elements import plausibility
from elements.sections import residual, shapes
from elements.sections.constants import Constants
from elements.sections.plate import Plate, connected, warn_of_gaps
from elements.sections.properties import Properties
from fem import InputError, Material, arrays
from fem.errors import warn
from fem.material import require_law

_FLANGES = ("top", "bottom")


class Section(Properties):
    """A thin-walled cross-section in coordinates (y, z). It is immutable.

    A member's nodes lie on its origin. Named shapes have the origin at the centroid, take
    overall sizes for ``depth`` and ``width``, and thicknesses for ``web`` and ``flange``.
    """

    @classmethod
    def from_plates(cls, plates: Sequence[Sequence[float]]) -> Self:
        """Any open or closed section from centre lines (y1, z1, y2, z2, t) that meet or cross."""
        table = arrays.finite("plates", plates)
        if table.ndim != 2 or table.shape[1] != 5 or not len(table):
            raise InputError("plates must be a list of (y1, z1, y2, z2, thickness).")
        section = cls._of(
            [
                Plate((y1, z1), (y2, z2), arrays.positive(f"The thickness of plate {k}", t))
                for k, (y1, z1, y2, z2, t) in enumerate(table.tolist())
            ]
        )
        warn_of_gaps(section.plates)
        return section

    @classmethod
    def from_constants(
        cls,
        *,
        A: float,
        Iy: float,
        Iz: float,
        J: float,
        Iw: float = 0.0,
        Iyz: float = 0.0,
        shear_center: ArrayLike = (0.0, 0.0),
        beta_y: float = 0.0,
        beta_z: float = 0.0,
        beta_w: float = 0.0,
    ) -> Self:
        """A section for elastic analysis, with its origin at the centroid."""
        shapes.check_sizes(A=A, Iy=Iy, Iz=Iz, J=J)
        if arrays.number("Iyz", Iyz) ** 2 >= Iy * Iz:
            raise InputError("No section has Iyz² at or above Iy·Iz. Check all three.")
        y, z = arrays.vector("shear_center", shear_center, 2).tolist()
        wagner = arrays.finite("A Wagner term", [beta_y, beta_z, beta_w]).tolist()
        Iw = arrays.positive("Iw", Iw, or_zero=True)
        sizes = float(A), float(Iy), float(Iz), float(Iyz), float(J), Iw
        return cls((), Constants(*sizes, (0.0, 0.0), (y, z), *wagner))

    @classmethod
    def i_shape(
        cls,
        depth: float,
        width: float,
        web: float,
        flange: float,
        bottom_width: float | None = None,
        bottom_flange: float | None = None,
    ) -> Self:
        """An I-section; monosymmetric if the bottom flange has its own width or thickness."""
        lower = width if bottom_width is None else bottom_width
        thickness = flange if bottom_flange is None else bottom_flange
        shapes.check_sizes(depth=depth, width=width, web=web, flange=flange)
        shapes.check_sizes(bottom_width=lower, bottom_flange=thickness)
        top, bottom = (-width / 2, width / 2, flange), (-lower / 2, lower / 2, thickness)
        return cls._centred(shapes.flanged(depth, web, top, bottom))

    @classmethod
    def channel(cls, depth: float, width: float, web: float, flange: float) -> Self:
        """A channel whose flanges point along +y."""
        shapes.check_sizes(depth=depth, width=width, web=web, flange=flange)
        outstand = 0.0, width - web / 2, flange
        return cls._centred(shapes.flanged(depth, web, outstand, outstand))

    @classmethod
    def z_shape(cls, depth: float, width: float, web: float, flange: float) -> Self:
        """A Z whose top flange points along +y. ``width`` is that of one flange."""
        shapes.check_sizes(depth=depth, width=width, web=web, flange=flange)
        reach = width - web / 2
        return cls._centred(shapes.flanged(depth, web, (0.0, reach, flange), (-reach, 0.0, flange)))

    @classmethod
    def j_shape(
        cls,
        depth: float,
        width: float,
        web: float,
        flange: float,
        bottom_width: float | None = None,
    ) -> Self:
        """An I whose bottom flange, by default half as wide, stands out along +y only."""
        shapes.check_sizes(depth=depth, width=width, web=web, flange=flange)
        lower = (width + web) / 2 if bottom_width is None else bottom_width
        bottom = 0.0, arrays.positive("bottom_width", lower) - web / 2, flange
        return cls._centred(shapes.flanged(depth, web, (-width / 2, width / 2, flange), bottom))

    @classmethod
    def tee(cls, depth: float, width: float, web: float, flange: float) -> Self:
        """A tee with its flange on top."""
        shapes.check_sizes(depth=depth, width=width, web=web, flange=flange)
        return cls._centred(shapes.flanged(depth, web, (-width / 2, width / 2, flange), None))

    @classmethod
    def angle(cls, depth: float, width: float, thickness: float) -> Self:
        """An angle whose legs point along +z (``depth``) and +y (``width``)."""
        shapes.check_sizes(depth=depth, width=width, thickness=thickness)
        return cls._centred(shapes.angle(depth, width, thickness))

    @classmethod
    def box(cls, depth: float, width: float, web: float, flange: float) -> Self:
        """A rectangular tube."""
        shapes.check_sizes(depth=depth, width=width, web=web, flange=flange)
        return cls._centred(shapes.box(depth, width, web, flange))

    @classmethod
    def _of(cls, plates: list[Plate]) -> Self:
        pieces = connected(tuple(replace(plate, index=k) for k, plate in enumerate(plates)))
        worst = max(pieces, key=lambda plate: plate.length / plate.thickness)
        plausibility.check_slenderness("A plate", worst.length, "thickness", worst.thickness, 4000)
        return cls(pieces)

    @classmethod
    def _centred(cls, plates: list[Plate]) -> Self:
        section = cls._of(plates)
        return section.about(section.centroid)

    def about(self, point: ArrayLike) -> Self:
        """The same section with its origin, and so a member's nodes, at ``point`` (y, z)."""
        dy, dz = arrays.vector("point", point, 2).tolist()

        def moved(place: tuple[float, float]) -> tuple[float, float]:
            return place[0] - dy, place[1] - dz

        plates = tuple(replace(p, start=moved(p.start), end=moved(p.end)) for p in self.plates)
        given = self._given and replace(
            self._given, centroid=moved(self.centroid), shear_center=moved(self.shear_center)
        )
        return replace(self, plates=plates, _given=given)

    def with_materials(
        self,
        materials: Sequence[Material | None] | Callable[[Plate], Material | None] | None = None,
        **by_name: Material,
    ) -> Self:
        """Give plates their own laws. The others take the element's.

        Name them as ``web``, ``flange``, ``top`` or ``bottom``; or give ``materials``, a list with
        one for each plate of ``from_plates``, or a function of each of ``plates``.
        """
        self._require_plates("Materials by plate")
        names = {plate.name for plate in self.plates} - {""}
        for name in by_name:
            known = sorted(names | ({"flange"} if names & {*_FLANGES} else set()))
            arrays.one_of("plate", name, known, "Plates of from_plates take a list of laws.")
        count = self.plates[-1].index + 1
        if not (
            materials is None
            or callable(materials)
            or (isinstance(materials, Sequence) and len(materials) == count)
        ):
            raise InputError(f"materials must be a list of {count}: a law or None for each plate.")

        def law_of(plate: Plate) -> Material | None:
            if callable(materials):
                listed = materials(plate)
            else:
                listed = materials[plate.index] if materials else None
            flange = by_name.get("flange") if plate.name in _FLANGES else None
            law = by_name.get(plate.name) or flange or listed or plate.material
            return law and require_law(f"The material of plate {plate.index}", law)

        return replace(self, plates=tuple(replace(p, material=law_of(p)) for p in self.plates))

    def with_residual_stress(
        self, pattern: Any, compression: float | None = None, tension: float | None = None
    ) -> Self:
        """Add a residual stress, balanced so that it has no force, moment or bimoment.

        ``pattern`` is one of these; ``compression`` and ``tension`` are positive sizes.

        - "rolled": linear from ``tension``, by default as large as ``compression``, at junctions
          to ``compression`` at free edges and midway between junctions. An angle has
          ``compression`` at heel and toes, and ``tension`` at mid-leg.
        - "lehigh": linear from ``compression`` at free edges to an even tension in the web.
        - "welded": blocks of ``tension`` at the junctions, and ``compression`` elsewhere.
        - A function of y and z; or a table of (position, stress) for each plate, with
          positions from 0 to 1. Tension is positive.
        """
        self._require_plates("Residual stress")
        if isinstance(pattern, str):
            plates = self._named_pattern(pattern, compression, tension)
        elif compression is not None or tension is not None:
            raise InputError("compression and tension go with a named pattern. Leave them out.")
        elif callable(pattern):
            plates = residual.sampled(self.plates, pattern, self._fibre_counts[0])
        elif hasattr(pattern, "__len__"):
            plates = residual.tabulated(self.plates, pattern)
        else:
            raise InputError(f'pattern must be a name such as "rolled", not {pattern!r}.')
        is_named = isinstance(pattern, str)
        keeps_tension = is_named and pattern == "welded"
        plates, change = residual.balanced(plates, self.sectorial_coordinates, keeps_tension)
        if is_named and compression:
            left = -min(min(piece[2:]) for plate in plates for piece in plate.residual)
            if left < 0.05 * compression:
                raise InputError(
                    f"The {pattern} pattern cannot be in equilibrium on this section: balancing "
                    "leaves none of it. Use another pattern, or a table for each plate."
                )
            if left < 0.8 * compression:
                warn(
                    f"Balancing the {pattern} pattern makes its largest compression {left:.3g}, "
                    f"not {compression:g}; see section.fibres.residual_stress."
                )
        elif change > 0.05 and not is_named:
            warn(
                f"The residual stress is not in equilibrium. Balancing changed it by up to "
                f"{change:.0%} of its largest value; see section.fibres.residual_stress."
            )
        return replace(self, plates=plates)

    def _named_pattern(
        self, name: str, compression: float | None, tension: float | None
    ) -> tuple[Plate, ...]:
        arrays.one_of("residual stress pattern", name, ("rolled", "lehigh", "welded"))
        if compression is None or (tension is None and name == "welded"):
            needed = "compression= and tension=" if name == "welded" else "compression="
            raise InputError(f"The {name} pattern needs {needed}, as positive stresses.")
        low = arrays.positive("compression", compression, or_zero=True)
        if name == "lehigh":
            if tension is not None:
                raise InputError("The lehigh pattern finds its tension by equilibrium. Omit it.")
            return residual.lehigh(self.plates, low)
        high = low if tension is None else arrays.positive("tension", tension)
        return (residual.rolled if name == "rolled" else residual.welded)(self.plates, low, high)

    def with_fibres(self, along: int = 12, through: int = 2) -> Self:
        """Use at least ``along`` fibres along each plate, and ``through`` its thickness."""
        self._require_plates("Fibres")
        if np.any(np.array([arrays.count("along", along), arrays.count("through", through)]) % 2):
            raise InputError("along and through must be even: fibres are pairs of Gauss points.")
        return replace(self, _fibre_counts=(int(along), int(through)))


Sections = Section | Callable[[float], Section]
"""One section, or a function that gives it at each position from 0 to 1 along the part."""
