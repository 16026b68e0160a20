"""A continuous beam as the transfer-matrix method reads it."""

from dataclasses import dataclass, field
from typing import NamedTuple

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


@dataclass(frozen=True, eq=False)
class Spans:
    """Section, supports, loads and braces, with places measured from the left end."""

    shape: IShape
    supports: Array
    clamped: list[bool]
    """For each of the two ends."""
    point_loads: list[PointLoad] = field(default_factory=list)
    uniform_loads: list[UniformLoad] = field(default_factory=list)
    braces: list[float] = field(default_factory=list)

    @property
    def length(self) -> float:
        return float(self.supports[-1])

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
