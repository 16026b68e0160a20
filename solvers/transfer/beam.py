"""The continuous beam that the transfer-matrix method analyses."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fem import arrays
from fem.errors import InputError
from solvers.transfer.section import IShape
from solvers.transfer.spans import PointLoad, Spans, UniformLoad


class ContinuousBeam:
    """A doubly symmetric I-beam of perfectly plastic steel over one span or more.

    Inner supports are forks: they hold deflection, sway and twist. Each of the two ``ends`` is a
    "fork" or "clamped", in both planes and in warping.

    ``residual`` is the compressive stress at the flange tips over ``fy``. It falls linearly to
    a tension at the web, which the web shares. Yielded steel resists buckling with
    ``yielded_modulus`` times E, the modulus of its strain-hardened bands.
    """

    def __init__(
        self,
        spans: ArrayLike,
        *,
        depth: float,
        width: float,
        web: float,
        flange: float,
        E: float,
        fy: float,
        G: float | None = None,
        ends: Sequence[str] = ("fork", "fork"),
        residual: float = 0.0,
        yielded_modulus: float = 0.03,
    ) -> None:
        lengths = [arrays.positive("A span", span) for span in arrays.finite("spans", spans).flat]
        if not lengths:
            raise InputError("spans is empty. Give the length of each span.")
        if isinstance(ends, str) or len(ends) != 2:
            raise InputError('ends names the two end supports, as in ("fork", "clamped").')
        supports = np.cumsum([0.0, *lengths])
        clamped = [arrays.one_of("end", end, ("fork", "clamped")) != "fork" for end in ends]
        shear_modulus = arrays.positive("E", E) / 2.6 if G is None else G
        shape = IShape.checked(
            depth=depth,
            width=width,
            web=web,
            flange=flange,
            E=E,
            G=shear_modulus,
            fy=fy,
            residual=residual,
            yielded_modulus=yielded_modulus,
        )
        self._spans = Spans(shape, supports, clamped)

    @property
    def length(self) -> float:
        """Of all spans together."""
        return self._spans.length

    @property
    def plastic_moment(self) -> float:
        """About the strong axis."""
        return self._spans.shape.plastic_moment

    def load(self, at: float, force: float, height: float = 0.0) -> None:
        """Add a downward ``force``, ``at`` from the left end and ``height`` above the centroid."""
        self._spans.point_loads.append(
            PointLoad(
                self._spans.position("at", at),
                arrays.number("force", force),
                arrays.number("height", height),
            )
        )

    def uniform_load(
        self, intensity: float, height: float = 0.0, start: float = 0.0, end: float | None = None
    ) -> None:
        """Add a downward load per unit length, by default on the whole beam."""
        first = self._spans.position("start", start)
        last = self.length if end is None else self._spans.position("end", end)
        if last <= first:
            raise InputError(f"The load ends at {last:g} and starts at {first:g}. Swap them.")
        self._spans.uniform_loads.append(
            UniformLoad(
                first, last, arrays.number("intensity", intensity), arrays.number("height", height)
            )
        )

    def brace(self, at: float) -> None:
        """Hold sway and twist, but not deflection, ``at`` from the left end."""
        self._spans.braces.append(self._spans.position("at", at))


def spans_of(beam: ContinuousBeam) -> Spans:
    """What ``beam`` has been given."""
    if not isinstance(beam, ContinuousBeam):
        raise InputError(f"transfer_matrix takes a ContinuousBeam, not {beam!r}.")
    return beam._spans
