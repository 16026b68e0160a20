"""A shear-deformable beam in one file. See docs/tutorials/new-element.md."""

import numpy as np

from fem import Element, Model, check_element, member_axes, rotation_matrices, spin_matrices
from materials import Bilinear

NEXT, LAST = [1, 2, 0], [2, 0, 1]


class ShearBeam(Element):
    """A solid rectangular Timoshenko beam with yielding fibres and large rotations."""

    dofs = ("ux", "uy", "uz", "rx", "ry", "rz")

    def __init__(self, part, width, depth, material, up=(0, 0, 1)):
        super().__init__(part)
        self.width, self.depth, self.material, self.up = width, depth, material, up

    def setup(self, site):
        self.chord = site.coordinates[:, 1] - site.coordinates[:, 0]
        self.length = np.linalg.norm(self.chord, axis=1, keepdims=True)
        self.axes = member_axes(self.chord, self.up)
        place, weight = np.polynomial.legendre.leggauss(8)
        y, z = np.repeat(place, 8) * self.width / 2, np.tile(place, 8) * self.depth / 2
        self.areas = np.outer(weight, weight).ravel() * self.width * self.depth / 4
        self.levers = np.array([1 + 0 * y, z, -y])  # A fibre's strain is ε + z·κy − y·κz.
        self.fibres = site.points(self.material, "uniaxial", per_cell=(64,))
        E, G = self.material.elasticity()[0, 0], self.material.shear_modulus
        A, Iy, Iz = self.levers**2 @ self.areas
        shear = 1 / (1.2 / (G * A) + self.length**2 / (12 * E * np.array([Iz, Iy])))
        self.moduli = np.hstack([shear, G * A**4 / (40 * (Iy + Iz)) + 0 * self.length])

    def respond(self, u, large):
        ends = u.reshape(-1, 2, 6)
        turns = large * ends[:, :, 3:]
        chord = self.chord + large * (ends[:, 1, :3] - ends[:, 0, :3])
        a, b = np.moveaxis(self.axes[:, None] @ rotation_matrices(-turns), 1, 0)
        rates = np.zeros((len(u), 6, 2, 6))  # Of the strains, times the length, by moves and spins.
        rates[:, :3, 0, :3], rates[:, :3, 1, :3] = -(a + b) / 2, (a + b) / 2
        rates[:, :3, :, 3:] = np.cross(np.stack([a, b], axis=2), chord[:, None, None]) / 2
        bend = (np.cross(b[:, NEXT], a[:, LAST]) - np.cross(b[:, LAST], a[:, NEXT])) / 2
        rates[:, 3:, 0, 3:], rates[:, 3:, 1, 3:] = -bend, bend
        rates[..., 3:] = np.einsum("nsei,neij->nsej", rates[..., 3:], spin_matrices(turns))
        rates = rates.reshape(-1, 6, 12)
        if large:
            stretch = np.einsum("nij,nj->ni", (a + b) / 2, chord) - self.length * [1, 0, 0]
            turn = np.sum(b[:, NEXT] * a[:, LAST] - b[:, LAST] * a[:, NEXT], axis=2) / 2
            strains = np.hstack([stretch, turn]) / self.length
        else:
            strains = np.einsum("nsd,nd->ns", rates, u) / self.length
        stress, _ = self.fibres.update(strains[:, [0, 4, 5]] @ self.levers)
        self.forces = np.empty_like(strains)
        self.forces[:, [0, 4, 5]] = (stress * self.areas) @ self.levers.T
        self.forces[:, 1:4] = self.moduli * strains[:, 1:4]
        return np.einsum("nsd,ns->nd", rates, self.forces), None

    def mass(self, lumped):
        A, Iy, Iz = self.levers**2 @ self.areas
        node = np.zeros((len(self.axes), 6, 6))
        node[:, :3, :3], node[:, 3:, 3:] = (
            A * np.eye(3),
            self.axes.mT * [Iy + Iz, Iy, Iz] @ self.axes,
        )
        return np.kron(np.eye(2) / 2, node) * self.material.density * self.length[:, :, None]

    def fields(self, u, end_forces):
        return dict(zip(("N", "Vy", "Vz", "T", "My", "Mz"), self.forces.T, strict=True))


if __name__ == "__main__":
    steel = Bilinear(E=200e3, fy=400, hardening=0.01, density=7.85e-9)
    print(check_element(ShearBeam(Model().line((0, 0, 0), (900, 600, 300), n=2), 50, 200, steel)))
