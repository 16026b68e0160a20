"""A pin-ended bar."""

import numpy as np

from elements import plausibility
from fem import Element, InputError, Material, Part, Site, arrays
from fem.arrays import Array, norms
from fem.material import require_law
from fem.names import TRANSLATIONS

_ENDS = np.array([[1.0, -1.0], [-1.0, 1.0]])


class Truss(Element):
    """A bar of any uniaxial law, with engineering strain.

    With l₀ and l the stress-free and current lengths and e the current direction,
    ε = l/l₀ − 1, N = A·σ(ε), and the tangent of one end is (A·Et/l₀)·e⊗e + (N/l)·(I − e⊗e).
    """

    dofs = TRANSLATIONS
    batched = True

    def __init__(self, part: Part, area: float, material: Material) -> None:
        super().__init__(part)
        if hasattr(area, "A"):
            raise InputError("Truss takes an area, not a section. Pass section.A.")
        self.area = arrays.positive("area", area)
        self.material = require_law("material", material)
        plausibility.check_law(self.material)

    def setup(self, site: Site) -> None:
        self._chords = site.coordinates[:, 1] - site.coordinates[:, 0]
        self._lengths = norms(self._chords)
        if not self._lengths.all():
            raise InputError("A Truss has zero length. Join nodes in one place with a Spring.")
        self._points = site.points(self.material, "uniaxial")

    def respond(self, u: Array, large: bool) -> tuple[Array, Array]:
        change = u[:, 3:] - u[:, :3]
        chords = self._chords + large * change
        lengths = norms(chords)
        stretch = np.sum(change * (chords + self._chords), axis=1) / (lengths + self._lengths)
        stress, modulus = self._points.update(stretch / self._lengths)
        along = chords / lengths[:, None]
        pull = self.area * stress[:, None] * along
        stiffness = _end_matrices(along, modulus / self._lengths, large * stress / lengths)
        return np.hstack([-pull, pull]), self.area * stiffness

    def geometric_stiffness(self, u: Array) -> Array:
        self.respond(u, large=False)
        along, across = self._chords / self._lengths[:, None], self._points.stress / self._lengths
        return self.area * _end_matrices(along, 0 * across, across)

    def mass(self, lumped: bool) -> Array:
        shares = np.eye(2) / 2 if lumped else (np.eye(2) + 1) / 6
        total = self.material.density * self.area * self._lengths
        return total[:, None, None] * np.kron(shares, np.eye(3))

    def fields(self, u: Array, end_forces: Array) -> dict[str, Array]:
        return {"N": np.repeat(self.area * self._points.stress[:, None], 2, axis=1)}


def _end_matrices(along: Array, axial: Array, across: Array) -> Array:
    """Matrices (n, 6, 6) from the stiffnesses along and across each bar."""
    projector = along[:, :, None] * along[:, None, :]
    block = (axial - across)[:, None, None] * projector + across[:, None, None] * np.eye(3)
    return (_ENDS[:, None, :, None] * block[:, None, :, None, :]).reshape(-1, 6, 6)
