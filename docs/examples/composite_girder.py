"""A girder whose slab slips, in one file. See docs/tutorials/new-dof.md."""

import math

import numpy as np

from fem import Element, InputError, Kernel, Model, check_element
from materials import Bilinear


@Kernel
def follow_chord(lengths, u, large, local, rates):
    """Stretch and end rotations against the chord, then the other DOFs; with their rates by u."""
    for e in range(len(u)):
        du, dw = u[e, 4] - u[e, 0], u[e, 5] - u[e, 1]
        x, z = lengths[e] + large * du, large * dw
        chord = math.hypot(x, z)
        turn = -math.atan2(z, x) if large else -dw / chord
        local[e, 0] = (du * (x + lengths[e]) + dw * z) / (chord + lengths[e])
        local[e, 1], local[e, 2] = u[e, 2] - turn, u[e, 6] - turn
        for start, sign in ((0, -1.0), (4, 1.0)):
            rates[e, 0, start], rates[e, 0, start + 1] = sign * x / chord, sign * z / chord
            for row in (1, 2):
                rates[e, row, start] = -sign * z / chord**2
                rates[e, row, start + 1] = sign * x / chord**2


class CompositeGirder(Element):
    """An elastic steel girder along x, under a slab at ``height``, joined by ``studs``."""

    dofs = ("ux", "uz", "ry", "slip")

    def __init__(self, part, EA_steel, EA_slab, EI, height, studs, mass=0.0):
        super().__init__(part)
        self.moduli, self.height = np.array([EA_steel, EA_slab, EI]), height
        self.studs, self.mass_per_length = studs, mass

    def internal_dofs(self, cell_type):
        return 2  # Parabolas of stretch and of slip.

    def setup(self, site):
        spans = site.coordinates[:, 1] - site.coordinates[:, 0]
        if not (np.abs(spans[:, 1:]).max(axis=1) < 1e-9 * spans[:, 0]).all():
            raise InputError("A CompositeGirder must be straight and run along +x.")
        self.lengths, L = spans[:, 0].copy(), spans[:, :1]
        s, weights = np.polynomial.legendre.leggauss(3)
        self.weights = L * weights / 2
        B = np.zeros((len(L), 3, 4, 7))  # Steel strain, slab strain, curvature and slip.
        B[..., 0, 0], B[..., 0, 5] = 1 / L, -4 * s / L
        B[..., 2, 1], B[..., 2, 2] = (3 * s - 1) / L, (3 * s + 1) / L
        B[..., 1, 3], B[..., 1, 4], B[..., 1, 6] = -1 / L, 1 / L, -4 * s / L
        B[..., 1, :] += B[..., 0, :] + self.height * B[..., 2, :]
        B[..., 3, 3], B[..., 3, 4], B[..., 3, 6] = (1 - s) / 2, (1 + s) / 2, 1 - s**2
        self.B, self.points = B, site.points(self.studs, "uniaxial", per_cell=(3,))

    def respond(self, u, large):
        picks = [0, 2, 6, 3, 7, 8, 9]
        local, rates = u[:, picks].copy(), np.tile(np.eye(10)[picks], (len(u), 1, 1))
        follow_chord(self.lengths, u, large, local, rates)
        strains = np.einsum("ngsq,nq->ngs", self.B, local)
        flow, slope = self.points.update(strains[..., 3])
        self.forces = np.dstack([self.moduli * strains[..., :3], flow])
        held = np.einsum("ng,ngs,ngsq->nq", self.weights, self.forces, self.B)
        moduli = np.dstack([self.moduli + 0 * slope[..., None], slope]) * self.weights[..., None]
        B = self.B.reshape(len(u), 12, 7) @ rates
        tangent = B.mT * moduli.reshape(-1, 1, 12) @ B
        if large:  # The forces turn with the chord.
            along, across = rates[:, :1], rates[:, 1:2] - np.eye(10)[2]
            chord, q = (self.lengths + local[:, 0])[:, None, None], held[:, :, None, None]
            tangent += q[:, 0] * chord * across.mT * across
            tangent -= (q[:, 1] + q[:, 2]) / chord * (along.mT * across + across.mT * along)
        return np.einsum("nqd,nq->nd", rates, held), tangent

    def mass(self, lumped):
        shares = np.diag([0.5, 0.5, 0, 0] * 2 + [0, 0])
        return self.mass_per_length * self.lengths[:, None, None] * shares

    def fields(self, u, end_forces):
        names = ("steel_force", "slab_force", "own_moments", "shear_flow")
        return {name: self.forces[..., k] for k, name in enumerate(names)}


if __name__ == "__main__":
    line, studs = Model().line((0, 0, 0), (8000, 0, 0), n=2), Bilinear(E=500, fy=400)
    print(check_element(CompositeGirder(line, 1.7e9, 5.4e9, 5.5e13, 260, studs, mass=5e-4)))
