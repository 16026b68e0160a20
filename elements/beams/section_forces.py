"""Section integration: from the strains of a section to its forces and tangent.

The first six strains are (ε₀, v″, w″, φ″, ½φ′², φ′). A fibre at (y, z) from the centroid and r
from the shear centre has

    ε = ε₀ − y·v″ − z·w″ − ω·φ″ + (r² − r₀²)·½φ′² − ψ·φ′,        γ = g·φ′

where r₀ is the polar radius and g its St Venant shear at a unit rate of twist. ψ is zero unless
the section varies; then ψ = ω′ + y′·z − z′·y, with y and z from the shear centre.
"""

from collections.abc import Callable

import numpy as np

from elements.beams.stations import Stations, same_law
from elements.sections.section import Section
from fem import InputError, Material, Site
from fem.arrays import Array, Indices
from fem.threads import share_out

_BLOCK = 256

STRAINS = 6
AXIAL, BEND_V, BEND_W, WARPING, WAGNER, TWIST = range(STRAINS)


def fibre_shapes(stations: Stations, distances: Array) -> Array:
    """(ε, γ) of each fibre at a unit of each strain, (n, g, strains, fibres, 2); or (1, 1, ...).

    ``distances`` (n, g) place the Gauss points along their cells.
    """

    def columns(section: Section) -> list[Array]:
        fibres, torsion = stations.fibres(section), section._torsion
        (yc, zc), (ys, zs) = section.centroid, section.shear_center
        y, z = fibres.y - ys, fibres.z - zs
        wagner = y**2 + z**2 - section.polar_radius**2
        omega, shear = fibres.along_plates(torsion.omega), torsion.fibre_shear(fibres)
        return [yc - fibres.y, zc - fibres.z, wagner, shear, omega, y, z]

    table = np.moveaxis(stations.at_points(columns), 2, 0)
    bend_v, bend_w, wagner, shear, omega, y, z = table
    shapes = np.zeros((*y.shape[:2], STRAINS, y.shape[2], 2))
    shapes[:, :, :TWIST, :, 0] = np.stack([np.ones_like(y), bend_v, bend_w, -omega, wagner], axis=2)
    shapes[:, :, TWIST, :, 1] = shear
    if stations.varies:
        run = (distances[:, -1] - distances[:, 0])[:, None, None]
        domega, dy, dz = (table[4:, :, -1:] - table[4:, :, :1]) / run
        shapes[:, :, TWIST, :, 0] = -(domega + dy * z - dz * y)
    return shapes


class _Batch:
    """The fibres of one law. All sums over them are matrix products."""

    def __init__(
        self,
        site: Site,
        law: Material,
        form: str,
        gauss: int,
        shapes: Array,
        area: Array,
        stress: Array,
    ) -> None:
        count, size = area.shape[-1], 2 if form == "fibre" else 1
        initial = np.stack([stress, 0 * stress], axis=-1) if size == 2 else stress
        self.points = site.points(law, form, (gauss, count), initial)
        lead, strains = shapes.shape[:2], shapes.shape[2]
        self.elastic = np.zeros((*lead, strains, strains))
        """The stiffness of the shear that the law does not follow."""
        if size == 1:
            shear = shapes[..., 1]
            self.elastic = law.shear_modulus * (shear * area[:, :, None]) @ shear.swapaxes(-1, -2)
        used = shapes[..., :size]
        weighted = used * area[:, :, None, :, None]
        self._to_strains = used.reshape(*lead, strains, -1).copy()
        self._to_forces = weighted.reshape(*lead, strains, -1).swapaxes(-1, -2).copy()
        self._to_tangent: Array | None = None
        if lead == (1, 1) and strains <= 16:  # A larger table costs more than it saves.
            products = np.einsum("ngsfi,ngtfj->ngfijst", weighted, used)
            self._to_tangent = products.reshape(*lead, -1, strains**2)

    def respond(self, strains: Array) -> tuple[Array, Array]:
        stress, tangent = self.points.update(_times(strains, self._to_strains))
        rows = (*strains.shape[:2], -1)
        forces = _times(stress.reshape(rows), self._to_forces)
        if self._to_tangent is not None:
            return forces, _times(tangent.reshape(rows), self._to_tangent)
        size = 1 if tangent.ndim == 3 else 2
        weighted = self._to_forces.reshape(*self._to_forces.shape[:2], -1, size, strains.shape[2])
        moduli = tangent.reshape(*tangent.shape[:3], size, size, 1)
        stiff = sum(moduli[..., i, :, :] * weighted[..., i, None, :] for i in range(size))
        stiff = np.reshape(stiff, (*rows, strains.shape[2]))
        return forces, (stiff.swapaxes(-1, -2) @ self._to_strains.swapaxes(-1, -2)).reshape(rows)


def _times(rows: Array, matrices: Array) -> Array:
    """Each of ``rows`` (n, g, a) times its matrix (n, g, a, b), or times the only one."""
    if matrices.shape[:2] == (1, 1):
        flat = rows.reshape(-1, rows.shape[2])
        product = np.empty((len(flat), matrices.shape[3]))
        blocks = -(-len(flat) // _BLOCK)
        share_out(
            _multiply,
            blocks,
            _BLOCK * (matrices.size / 4 + 4 * sum(matrices.shape)),
            flat,
            matrices[0, 0],
            product,
        )
        return product.reshape(*rows.shape[:2], -1)
    return (rows[:, :, None] @ matrices)[:, :, 0]


def _multiply(first: int, last: int, rows: Array, matrix: Array, product: Array) -> None:
    """In blocks of a fixed size, so that round-off does not depend on the number of threads."""
    for start in range(first * _BLOCK, last * _BLOCK, _BLOCK):
        np.matmul(rows[start : start + _BLOCK], matrix, out=product[start : start + _BLOCK])


class SectionForces:
    """The sections at the g Gauss points of a group's cells.

    ``shapes`` is as ``fibre_shapes`` gives it, with any further strains appended; None for a
    section from constants. ``elastic`` (n or 1, g or 1, strains, strains) is added stiffness.
    """

    def __init__(
        self,
        site: Site,
        stations: Stations,
        material: Material,
        gauss: int,
        shapes: Array | None,
        *,
        elastic: Array | None = None,
        elastic_torsion: bool = False,
        area: Array | None = None,
    ) -> None:
        self._batches: list[_Batch] = []
        self._order: Indices = np.empty(0, dtype=np.intp)
        self._elastic = elastic
        if shapes is None:
            if site.yielding and not material.is_linear:
                raise InputError(
                    f"A section from constants has no fibres for {type(material).__name__} to "
                    "yield in. Build it from plates, use Elastic, or pass yielding=False."
                )
            self._add(stations.at_points(lambda section: _elastic_matrix(section, material)))
            return
        if area is None:
            area = stations.at_points(lambda section: stations.fibres(section).area)
        stress = stations.at_points(lambda section: stations.fibres(section).residual_stress)
        laws = [plate.material or material for plate in stations.first.plates]
        firsts = [next(k for k, old in enumerate(laws) if same_law(old, law)) for law in laws]
        owners = np.array(firsts)[stations.fibres(stations.first).plate]
        for owner in np.unique(owners).tolist():
            law, own = laws[owner], owners == owner
            coupled = "fibre" in law.forms and not (elastic_torsion and "uniaxial" in law.forms)
            tables = shapes[:, :, :, own], area[..., own], stress[..., own]
            self._batches.append(
                _Batch(site, law, "fibre" if coupled else "uniaxial", gauss, *tables)
            )
            if not coupled:
                self._add(self._batches[-1].elastic)
        self._order = np.argsort(np.argsort(owners, kind="stable"))

    def _add(self, matrices: Array) -> None:
        self._elastic = matrices if self._elastic is None else self._elastic + matrices

    def respond(self, strains: Array) -> tuple[Array, Array]:
        """Forces (n, g, strains) and their derivative (n, g, strains, strains)."""
        parts = [batch.respond(strains) for batch in self._batches]
        if self._elastic is not None:
            flat = self._elastic.reshape(*self._elastic.shape[:2], -1)
            parts.append((_times(strains, self._elastic), flat))
        forces, tangent = parts[0]
        for more, stiffer in parts[1:]:
            forces += more
            tangent += stiffer
        if not self._batches:
            tangent = np.broadcast_to(tangent, (*strains.shape[:2], tangent.shape[2])).copy()
        return forces, tangent.reshape(*strains.shape, -1)

    def in_fibre_order(self, read: Callable[[], Array]) -> Callable[[], Array]:
        """A field that was joined law by law, in the order of ``section.fibres``."""
        return read if len(self._batches) < 2 else lambda: read()[..., self._order]


def _elastic_matrix(section: Section, material: Material) -> Array:
    """The stiffness of a section from constants.

    The stiffening by twist alone needs ∫r⁴ dA, which is not given. It takes the least value that
    the Wagner terms allow; buckling loads do not depend on it.
    """
    s, matrix = section, np.zeros((STRAINS, STRAINS))
    bending = np.array([[s.Iz, s.Iyz, 0], [s.Iyz, s.Iy, 0], [0, 0, s.Iw]])
    wagner = -np.array([s.beta_z * s.Iz, s.beta_y * s.Iy, s.beta_w * s.Iw])
    least = wagner[:2] @ np.linalg.solve(bending[:2, :2], wagner[:2]) + s.beta_w**2 * s.Iw
    matrix[AXIAL, AXIAL], matrix[BEND_V:WAGNER, BEND_V:WAGNER] = s.A, bending
    matrix[WAGNER, BEND_V:WAGNER] = matrix[BEND_V:WAGNER, WAGNER] = wagner
    matrix[WAGNER, WAGNER] = least
    matrix *= material.elasticity(material.forms[0])[0, 0]
    matrix[TWIST, TWIST] = material.shear_modulus * s.J
    return matrix
