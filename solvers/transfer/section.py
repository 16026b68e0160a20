"""The stiffnesses of an I-section as yield spreads through it."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem import arrays
from fem.arrays import Array
from fem.errors import InputError


class Rigidities(NamedTuple):
    """About the centroid: ∫Et y², ∫Et y² z, ∫Et y² z², and GJ plus the Wagner term ∫σ r²."""

    lateral: Array
    coupling: Array
    warping: Array
    torsion: Array


class Response(NamedTuple):
    """A section's state at rising sagging moments, from none to the plastic moment."""

    moments: Array
    curvatures: Array
    table: Rigidities

    def rigidities(self, moments: Array) -> Rigidities:
        found = Rigidities(*(np.interp(np.abs(moments), self.moments, row) for row in self.table))
        return found._replace(coupling=found.coupling * np.sign(moments))


@dataclass(frozen=True)
class IShape:
    """Three rectangles of perfectly plastic steel."""

    depth: float
    width: float
    web: float
    flange: float
    E: float
    G: float
    fy: float
    residual: float
    yielded_modulus: float

    @classmethod
    def checked(cls, **given: float) -> "IShape":
        shape = cls(
            **{
                name: arrays.positive(name, value, or_zero=name == "residual")
                for name, value in given.items()
            }
        )
        if shape.clear <= 0 or shape.web >= shape.width:
            raise InputError("The plates are thicker than the section. Check depth and width.")
        if shape.residual >= 1:
            raise InputError("residual is a share of fy. Give a value below 1, such as 0.3.")
        if not 1e-4 <= shape.yielded_modulus <= 1:
            raise InputError("yielded_modulus is a share of E. Give a value from 1e-4 to 1.")
        return shape

    @property
    def clear(self) -> float:
        return self.depth - 2 * self.flange

    @property
    def arm(self) -> float:
        """The distance between the flanges' centres."""
        return self.depth - self.flange

    @property
    def plastic_moment(self) -> float:
        return self.fy * (self.width * self.flange * self.arm + self.web * self.clear**2 / 4)


@functools.lru_cache(maxsize=32)
def response(shape: IShape) -> Response:
    """Bend the section's fibres with no axial force."""
    y2, z, area, lever, residual = _fibres(shape)
    E, fy = shape.E, shape.fy
    first_yield = ((fy + np.sign(z) * residual) / (E * np.abs(z))).min()
    plain_yield = 2 * fy / (E * shape.depth)
    # Flanges with no residual stress yield within a few per cent of curvature: hence the density.
    spreading = np.linspace(first_yield * (1 - 1e-9), 1.6 * plain_yield, 120, endpoint=False)
    curvatures = np.concatenate([[0], spreading, plain_yield * np.geomspace(1.6, 40, 40)])
    bent = residual - E * curvatures[:, None] * z
    shift, step = np.zeros((len(curvatures), 1)), fy / 2
    for _ in range(32):
        force = np.clip(bent + shift, -fy, fy) @ area
        shift -= step * np.sign(force)[:, None]
        step /= 2
    stress = np.clip(bent + shift, -fy, fy)
    tangent = E * np.where(np.abs(stress) < fy, 1, shape.yielded_modulus)
    GJ = shape.G * (2 * shape.width * shape.flange**3 + shape.arm * shape.web**3) / 3
    table = Rigidities(
        tangent @ (y2 * area),
        tangent @ (y2 * lever * area),
        tangent @ (y2 * lever**2 * area),
        GJ + stress @ ((y2 + z**2) * area),
    )
    moments = -stress @ (z * area)
    moments[[0, -1]] = 0, shape.plastic_moment
    return Response(moments, curvatures, table)


def _fibres(shape: IShape) -> list[Array]:
    """Mean y², z, area, the lever of warping, and residual stress."""
    strips, layers, web_layers = 50, 6, 200

    def middles(count: int) -> Array:
        return (np.arange(count) + 0.5) / count

    side, across, through = (
        grid.ravel() for grid in np.meshgrid([-1, 1], middles(strips), middles(layers) - 0.5)
    )
    flange_area, web_area = shape.width * shape.flange, shape.web * shape.clear
    tip = shape.residual * shape.fy
    tension = tip * flange_area / (flange_area + web_area)
    flanges = np.broadcast_arrays(
        (across**2 + 1 / (12 * strips**2)) * shape.width**2 / 4,
        side * shape.arm / 2 + through * shape.flange,
        flange_area / (strips * layers),
        side * shape.arm / 2,
        tension - (tension + tip) * across,
    )
    web = np.broadcast_arrays(
        shape.web**2 / 12,
        (middles(web_layers) - 0.5) * shape.clear,
        web_area / web_layers,
        0.0,
        tension,
    )
    return [np.concatenate(pair) for pair in zip(flanges, web, strict=True)]
