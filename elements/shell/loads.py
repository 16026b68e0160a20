"""Mass, weight and pressure of shell cells, on six DOFs a node."""

import numpy as np

from elements.shell.surface import Surface, tangents_at
from fem.arrays import Array
from fem.rotations import skew


def mass_matrices(surface: Surface, inertia: Array, lumped: bool) -> Array:
    """``inertia`` (3, n, g) is the mass per area with its first and second moments.

    The wall's own rotary inertia acts about all three axes, so that drilling has some too.
    """
    mass, first, _ = inertia
    carried = np.divide(first**2, mass, out=np.zeros_like(mass), where=mass > 0)
    mass, first, carried, own = (
        _products(surface, density, lumped)
        for density in (mass, first, carried, inertia[2] - carried)
    )
    cells, count = mass.shape[:2]
    matrices = np.zeros((cells, count, 6, count, 6))
    for i in range(3):
        matrices[:, :, i, :, i], matrices[:, :, 3 + i, :, 3 + i] = mass, own
    if first.any():
        arms = -skew(surface.directors)
        coupling = np.einsum("nab,nbij->naibj", first, arms)
        matrices[:, :, :3, :, 3:] = coupling
        matrices[:, :, 3:, :, :3] = coupling.transpose(0, 3, 4, 1, 2)
        matrices[:, :, 3:, :, 3:] += np.einsum("nab,naki,nbkj->naibj", carried, arms, arms)
    return matrices.reshape(cells, 6 * count, 6 * count)


def weight(surface: Surface, inertia: Array, acceleration: Array) -> tuple[Array, Array]:
    """Nodal forces and moments, and the arm ⊗ force of a centre of mass that is off the nodes."""
    mass, first = (_products(surface, density, False).sum(axis=2) for density in inertia[:2])
    arms = first[..., None] * surface.directors
    force = np.concatenate([mass[..., None] * acceleration, np.cross(arms, acceleration)], axis=2)
    return force.reshape(len(force), -1), arms[..., None] * acceleration


def pressure_forces(surface: Surface, pressure: Array, u: Array | None) -> tuple[Array, Array]:
    """Forces from a nodal ``pressure`` on the surface moved by ``u``, and their derivative.

    The derivative is left empty if ``u`` is None.
    """
    cell, (cells, count) = surface.cell, pressure.shape
    points, weights = cell.load_rule
    moves = 0.0 if u is None else u.reshape(cells, count, 6)[..., :3]
    tangents = tangents_at(cell, surface.nodes + moves, points)
    shapes = cell.values(points)
    shares = -(pressure @ shapes.T * weights)[:, None] * shapes.T
    force = np.zeros((cells, count, 6))
    force[..., :3] = shares @ np.cross(tangents[:, :, 0], tangents[:, :, 1])
    if u is None:
        return force.reshape(cells, -1), np.empty(0)
    slopes = cell.slopes(points)[..., None]
    levers = slopes[:, 1] * tangents[:, :, None, 0] - slopes[:, 0] * tangents[:, :, None, 1]
    levers = (shares @ levers.reshape(cells, len(points), -1)).reshape(cells, count, count, 3)
    derivative = np.zeros((cells, count, 6, count, 6))
    derivative[:, :, :3, :, :3] = skew(levers).swapaxes(2, 3)
    return force.reshape(cells, -1), derivative.reshape(cells, 6 * count, 6 * count)


def _products(surface: Surface, density: Array, lumped: bool) -> Array:
    """∫ density·N_a·N_b dA, or its row sums on the diagonal."""
    points, weights = surface.cell.load_rule
    shapes = surface.cell.values(points)
    products = (shapes.T * (density * surface.at(points).area * weights)[:, None]) @ shapes
    if not lumped:
        return products
    # Scaling the diagonal keeps every mass positive, where row sums of distorted cells may not.
    diagonal = np.einsum("naa->na", products)
    total = diagonal.sum(axis=1, keepdims=True)
    scale = np.divide(
        products.sum(axis=(1, 2))[:, None], total, np.zeros_like(total), where=total != 0
    )
    return (scale * diagonal)[:, :, None] * np.eye(len(shapes.T))
