"""The continuous beam that the transfer-matrix method analyses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fem import arrays
from fem.arrays import Array
from fem.errors import InputError
from solvers.transfer.section import IShape


class PointLoad(NamedTuple):
    at: float
    force: float
    height: float


class UniformLoad(NamedTuple):
    start: float
    end: float
    intensity: float
    height: float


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
        self.supports: Array = np.cumsum([0.0, *lengths])
        self.clamped = [arrays.one_of("end", end, ("fork", "clamped")) != "fork" for end in ends]
        shear_modulus = arrays.positive("E", E) / 2.6 if G is None else G
        self.shape = IShape.checked(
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
        self.point_loads: list[PointLoad] = []
        self.uniform_loads: list[UniformLoad] = []
        self.braces: list[float] = []

    @property
    def length(self) -> float:
        return float(self.supports[-1])

    @property
    def plastic_moment(self) -> float:
        return self.shape.plastic_moment

    def load(self, at: float, force: float, height: float = 0.0) -> None:
        """Add a downward ``force``, ``at`` from the left end and ``height`` above the centroid."""
        self.point_loads.append(
            PointLoad(
                self.position("at", at),
                arrays.number("force", force),
                arrays.number("height", height),
            )
        )

    def uniform_load(
        self, intensity: float, height: float = 0.0, start: float = 0.0, end: float | None = None
    ) -> None:
        """Add a downward load per unit length, by default on the whole beam."""
        first = self.position("start", start)
        last = self.length if end is None else self.position("end", end)
        if last <= first:
            raise InputError(f"The load ends at {last:g} and starts at {first:g}. Swap them.")
        self.uniform_loads.append(
            UniformLoad(
                first, last, arrays.number("intensity", intensity), arrays.number("height", height)
            )
        )

    def brace(self, at: float) -> None:
        """Hold sway and twist, but not deflection, ``at`` from the left end."""
        self.braces.append(self.position("at", at))

    def position(self, name: str, value: float) -> float:
        """``value``, checked to lie on the beam."""
        place = arrays.number(name, value)
        if not -1e-9 <= place / self.length <= 1 + 1e-9:
            raise InputError(f"{name} is {place:g}, but the beam runs from 0 to {self.length:g}.")
        return min(max(place, 0.0), self.length)

    def load_points(self) -> list[float]:
        """Where a load acts, starts or ends."""
        ends = [place for load in self.uniform_loads for place in (load.start, load.end)]
        return [*(load.at for load in self.point_loads), *ends]
