"""The shell through its thickness: layers of material points, and their resultants."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from fem import Kernel, Material, Site
from fem.arrays import Array

RULES = ("simpson", "lobatto")


@dataclass(frozen=True, eq=False)
class Stiffness:
    """Elastic constants of the wall: cell means, but for ``shear``."""

    thickness: Array
    compliance: Array
    """Membrane strains from unit membrane forces, (n, 3, 3)."""
    bending: Array
    """About the neutral surface."""
    shear: Array
    """Transverse, at each material point, (n, g)."""


class Layers:
    """Layers of ``laws``, listed along the normal, at g points of n cells.

    ``thickness`` is (layers, n, g); ``offset`` (n, g) goes from the nodes to the mid-surface.
    """

    def __init__(self, laws: tuple[Material, ...], thickness: Array, offset: Array) -> None:
        self.laws, self.thickness, self.offset = laws, thickness, offset
        bottom = offset - thickness.sum(axis=0) / 2
        self.middles = bottom + np.cumsum(thickness, axis=0) - thickness / 2

    def stiffness(self) -> Stiffness:
        """Transverse shear follows the equilibrium stress of cylindrical bending.

        That gives 5/6·G·t for one layer, and G·d²/c for thin faces at d on a soft core c.
        """
        t = self.thickness
        elastic = np.array([law.elasticity("plane_stress") for law in self.laws])
        moduli = (elastic[:, 0, 0] + elastic[:, 1, 1])[:, None, None] / 2
        z = self.middles - (moduli * t * self.middles).sum(axis=0) / (moduli * t).sum(axis=0)
        bending = (moduli * t * (z**2 + t**2 / 12)).sum(axis=0)
        below = np.cumsum(moduli * t * z, axis=0) - moduli * t * z
        shear_moduli = np.array([law.shear_modulus for law in self.laws])[:, None, None]
        energy = np.zeros_like(bending)
        for place, weight in zip(*legendre.leggauss(3), strict=True):
            flow = below + moduli * ((z + place * t / 2) ** 2 - (z - t / 2) ** 2) / 2
            energy += (weight * t / 2 * (flow / bending) ** 2 / shear_moduli).sum(axis=0)
        compliance = np.linalg.inv(np.einsum("ln,lij->nij", t.mean(axis=2), elastic))
        return Stiffness(t.sum(axis=0).mean(axis=1), compliance, bending.mean(axis=1), 1 / energy)

    def inertia(self) -> Array:
        """Mass per area, with its first and second moments about the nodes' surface."""
        mass = np.array([law.density for law in self.laws])[:, None, None] * self.thickness
        second = self.middles**2 + self.thickness**2 / 12
        return np.array([mass, mass * self.middles, mass * second]).sum(axis=1)


class Wall:
    """The material points of ``layers`` in one analysis.

    A layer that stays elastic needs only its two faces, whatever ``count`` and ``rule``.
    """

    def __init__(
        self, layers: Layers, site: Site, count: int, rule: str, residual_stress: Array | None
    ) -> None:
        self.layers = layers
        self._rules = [
            _rule(count, rule) if site.yielding and not law.is_linear else _FACES
            for law in layers.laws
        ]
        initial = None if residual_stress is None else residual_stress[:, :, None]
        self.points = [
            site.points(law, "plane_stress", (layers.offset.shape[1], rule.shape[1]), initial)
            for law, rule in zip(layers.laws, self._rules, strict=True)
        ]

    def respond(self, strains: Array, areas: Array) -> tuple[Array, Array]:
        """What works on each of ``strains``, and the moduli (n, g, 6, 6), both times ``areas``."""
        stresses, moduli = strains.copy(), np.zeros((*areas.shape, 6, 6))
        stresses[:, : 6 * areas.shape[1]] = 0.0
        layers = self.layers
        for points, rule, middle, thickness in zip(
            self.points, self._rules, layers.middles, layers.thickness, strict=True
        ):
            local, cost = np.empty((*points.shape, 3)), float(areas.shape[1] * rule.size)
            _spread.over(len(areas), strains, rule, middle, thickness, local, cost=5 * cost)
            arrays = *points.update(local), rule, middle, thickness, areas, stresses, moduli
            _integrate.over(len(areas), *arrays, cost=40 * cost)
        return stresses, moduli


# Rows: height over the layer's thickness, weight, and lever arm for the moment.
_FACES = np.array([[-1 / 2, 1 / 2], [1 / 2, 1 / 2], [-1 / 6, 1 / 6]])


def _rule(count: int, name: str) -> Array:
    if name == "simpson":
        places, weights = np.linspace(-1, 1, count), 2.0 + 2 * (np.arange(count) % 2)
        weights[[0, -1]] = 1.0
    else:
        polynomial = legendre.Legendre.basis(count - 1)
        places = np.concatenate([[-1], np.sort(polynomial.deriv().roots().real), [1]])
        weights = 1 / polynomial(places) ** 2
    return np.array([places / 2, weights / weights.sum(), places / 2])


@Kernel
def _spread(
    first: int, last: int, strains: Array, rule: Array, middle: Array, thickness: Array, out: Array
) -> None:
    for e in range(first, last):
        for g in range(out.shape[1]):
            for p in range(out.shape[2]):
                z = middle[e, g] + rule[0, p] * thickness[e, g]
                for i in range(3):
                    out[e, g, p, i] = strains[e, 6 * g + i] + z * strains[e, 6 * g + 3 + i]


@Kernel
def _integrate(
    first: int,
    last: int,
    stress: Array,
    tangent: Array,
    rule: Array,
    middle: Array,
    thickness: Array,
    areas: Array,
    resultants: Array,
    moduli: Array,
) -> None:
    for e in range(first, last):
        for g in range(stress.shape[1]):
            t = thickness[e, g]
            for p in range(stress.shape[2]):
                z, lever = middle[e, g] + rule[0, p] * t, middle[e, g] + rule[2, p] * t
                volume = rule[1, p] * t * areas[e, g]
                for i in range(3):
                    force = volume * stress[e, g, p, i]
                    resultants[e, 6 * g + i] += force
                    resultants[e, 6 * g + 3 + i] += lever * force
                    for j in range(3):
                        modulus = volume * tangent[e, g, p, i, j]
                        moduli[e, g, i, j] += modulus
                        moduli[e, g, i, 3 + j] += modulus * z
                        moduli[e, g, 3 + i, j] += lever * modulus
                        moduli[e, g, 3 + i, 3 + j] += lever * modulus * z
