"""One cell, or a few: rank, objectivity, tangent and patch tests."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from elements import Shell
from fem import Model, check_element
from fem.groups import differenced_tangent
from fem.system import System
from materials import Bilinear, Elastic
from solvers import linear

every_cell = pytest.mark.parametrize("cell", ["triangle", "quad", "quad8", "quad9"])

# MacNeal and Harder's five irregular quadrilaterals.
CORNERS = np.array(
    [(0, 0), (240, 0), (240, 120), (0, 120), (40, 20), (180, 30), (160, 80), (80, 80)]
)
QUADS = np.array([(0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7), (4, 5, 6, 7)])


def saddle(u, v):
    return u + 0.2 * u * v, v + 0.1 * u * u, 0.3 * u * u - 0.2 * v * v + 0.2 * u * v


def curved_group(cell, law, n=1, **options):
    model = Model()
    model.add(Shell(model.surface(saddle, n, n, cell), 0.05, law, **options))
    system = System(model, large=True, yielding=True)
    return system, system.groups[0]


def patch(cell, start=0, bow=0.0):
    """The patch, each cell listed from its corner ``start``; ``bow`` curves the inner edges."""
    corners = np.pad(CORNERS, ((0, 0), (0, 1)))[np.roll(QUADS, -start, axis=1)].astype(float)
    sides = (corners + np.roll(corners, -1, axis=1)) / 2
    inner = (np.abs(sides[..., :2] - (120, 60)) < (119, 59)).all(axis=-1)
    sides[inner] += bow * np.array([1.0, -0.7, 0.0])
    points = np.concatenate([corners, sides, sides.mean(axis=1, keepdims=True)], axis=1)
    if cell == "triangle":
        points = corners[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)
    points = points[:, : {"triangle": 3, "quad": 4, "quad8": 8, "quad9": 9}[cell]]
    model = Model()
    part = model.mesh(
        points.reshape(-1, 3), {cell: np.arange(points[..., 0].size).reshape(len(points), -1)}
    )
    model.add(Shell(part, 1.0, Elastic(200_000)))
    x, y, _ = model.coordinates.T
    return model, part, np.flatnonzero((x % 240 == 0) | (y % 120 == 0))


@every_cell
@pytest.mark.parametrize("n", [1, 2])
def test_a_doubly_curved_patch_has_exactly_six_zero_energy_modes(cell, n):
    system, _ = curved_group(cell, Elastic(1000.0), n)
    trial = system.evaluate(np.zeros(system.size), np.zeros(0))
    values = np.linalg.eigvalsh(system.pattern.matrix(trial.tangent).toarray())
    assert np.abs(values[:6]).max() < 1e-13 * values[-1]
    assert values[6] > 1e-8 * values[-1]


@every_cell
@pytest.mark.parametrize("angle", [0.4, 3.0, 7.5])
def test_a_rigid_motion_gives_no_force(cell, angle):
    _, group = curved_group(cell, Elastic(1000.0), offset=0.1)
    turn, points = angle * np.array([2, -1, 2]) / 3, group.site.coordinates
    moves = points @ Rotation.from_rotvec(turn).as_matrix().T - points + (5, 6, 7)
    nodal = np.concatenate([moves, np.broadcast_to(turn, moves.shape)], axis=2)
    u = np.zeros(group.slots.shape)
    u[:, : nodal[0].size] = nodal.reshape(len(u), -1)
    assert np.abs(group.element.respond(u, True)[0]).max() < 1e-11


@every_cell
@pytest.mark.parametrize("large", [False, True])
def test_the_tangent_is_the_derivative_of_the_force_while_yielding(cell, large):
    options = {"offset": 0.02, "residual_stress": (5.0, -3.0, 2.0)}
    _, group = curved_group(cell, Bilinear(1000.0, 60.0, hardening=0.05), **options)
    u = 0.1 * np.random.default_rng(1).normal(size=group.slots.shape)
    u[:, 3:48:6] += large
    tangent = group.element.respond(u, large)[1]
    assert group.site.point_sets[0].fields()["equivalent_plastic_strain"].max() > 0
    differences = differenced_tangent(group.element, u, large, np.full(u.shape, 1e-6))
    assert np.abs(tangent - differences).max() < 1e-7 * np.abs(tangent).max()
    assert np.abs(tangent - tangent.swapaxes(1, 2)).max() < 1e-12 * np.abs(tangent).max()


@every_cell
def test_following_pressure_has_its_exact_derivative(cell):
    _, group = curved_group(cell, Elastic(1000.0))
    random = np.random.default_rng(2)
    following = group.element.pressure_load(random.normal(size=group.cells.shape), True).following
    u, step = 0.1 * random.normal(size=(2, *group.slots.shape))
    change = (following(u + step)[0] - following(u - step)[0]) / 2
    np.testing.assert_allclose(np.einsum("nij,nj->ni", following(u)[1], step), change, atol=1e-13)


@every_cell
@pytest.mark.parametrize("bow", [0.0, 1.5])
def test_membrane_patch(cell, bow):
    model, part, boundary = patch(cell, bow=bow)
    x, y, _ = model.coordinates[boundary].T
    model.prescribe(boundary, ux=1e-3 * (x + y / 2), uy=1e-3 * (y + x / 2))
    model.fix(boundary, "uz")
    result = linear(model)
    for name, exact in {"Nx": 200 / 0.7, "Ny": 200 / 0.7, "Nxy": 200 / 2.6}.items():
        np.testing.assert_allclose(result.field(part, name), exact, rtol=1e-9)


@every_cell
@pytest.mark.parametrize("start", range(4))
def test_bending_patch_from_each_starting_corner(cell, start):
    model, part, boundary = patch(cell, start)
    x, y, _ = model.coordinates[boundary].T
    w = 1e-4 * (x * x + x * y + y * y) / 2
    model.prescribe(boundary, uz=w, rx=1e-4 * (y + x / 2), ry=-1e-4 * (x + y / 2))
    model.fix(boundary, "ux", "uy")
    result, bending = linear(model), 1e-4 * 200_000 / 12 / 0.91
    for name, exact in {"Mx": -1.3 * bending, "My": -1.3 * bending, "Mxy": -0.35 * bending}.items():
        np.testing.assert_allclose(result.field(part, name), exact, rtol=1e-7)
    np.testing.assert_allclose(result.field(part, "top_stress_x"), -7.8 * bending, rtol=1e-7)
    assert np.abs(result.field(part, "Qx")).max() < 1e-7


@every_cell
@pytest.mark.parametrize("reverse", [False, True])
def test_node_order_does_not_change_a_curved_cell(cell, reverse):
    _, group = curved_group(cell, Elastic(1000.0))
    points, count = group.site.coordinates[0], group.cells.shape[1]
    corners = [1, 0, 3, 2, 4, 7, 6, 5, 8] if reverse else [1, 2, 3, 0, 5, 6, 7, 4, 8]
    order = ([1, 0, 2] if reverse else [1, 2, 0]) if cell == "triangle" else corners[:count]
    matrices = []
    for nodes in (range(count), order):
        model = Model()
        model.add(Shell(model.mesh(points, {cell: [list(nodes)]}), 0.05, Elastic(1000.0)))
        system = System(model, large=False, yielding=False)
        full = system.pattern.matrix(system.evaluate(np.zeros(system.size), np.zeros(0)).tangent)
        shared = system.layout.shared[system.constraints.unknown_slots]
        k = full.toarray()
        coupling = k[shared][:, ~shared]
        matrices.append(
            k[shared][:, shared] - coupling @ np.linalg.solve(k[~shared][:, ~shared], coupling.T)
        )
    np.testing.assert_allclose(*matrices, atol=1e-10 * np.abs(matrices[0]).max())


@every_cell
@pytest.mark.parametrize("lumped", [False, True])
def test_mass_gives_the_inertia_of_an_offset_plate(cell, lumped):
    model = Model()
    part = model.surface(lambda u, v: (4 * u, 2 * v, 0), 8, 2, cell)
    model.add(Shell(part, 0.6, Elastic(1.0, density=5.0), offset=1.0))
    group = System(model, large=False, yielding=False).groups[0]
    mass, points = group.element.mass(lumped), group.site.coordinates

    def energy(shift, turn):
        nodal = np.concatenate(
            [shift + np.cross(turn, points), np.broadcast_to(turn, points.shape)], 2
        )
        u = np.zeros(group.slots.shape)
        u[:, : nodal[0].size] = nodal.reshape(len(u), -1)
        return np.einsum("ni,nij,nj", u, mass, u)

    assert energy((1, 0, 0), (0, 0, 0)) == pytest.approx(24)
    spin = 24 * (16 / 12 + 0.36 / 12)
    assert energy((-1, 0, 2), (0, 1, 0)) == pytest.approx(spin, rel=0.04 if lumped else 1e-12)
    assert np.linalg.eigvalsh(mass).min() > 0


@pytest.mark.parametrize("cell", ["triangle", "quad", "quad9"])
@pytest.mark.parametrize("thickness", [0.1, 0.02, 0.005, 0.001, 1e-4])
def test_a_dome_carries_an_even_stretch_whatever_its_rise_over_thickness(cell, thickness):
    model = Model()
    dome = model.surface(lambda u, v: (u, v, 0.02 * (u - 0.5) ** 2 + 0.03 * u * v), 1, 1, cell)
    model.add(Shell(dome, thickness, Elastic(0.7 / thickness)))
    x, y, z = 1e-3 * model.coordinates.T
    model.prescribe(np.arange(len(x)), ux=x, uy=y, uz=z, rx=0, ry=0, rz=0)
    np.testing.assert_allclose(linear(model).field(dome, "Nx"), 1e-3, rtol=2e-3)


@every_cell
def test_the_element_checker_finds_no_fault(cell):
    model = Model()
    laws = [Bilinear(1000.0, 2.0, hardening=0.02, density=1.0), Elastic(300.0, density=2.0)]
    model.add(Shell(model.surface(saddle, 1, 1, cell), [0.02, 0.03], laws, offset=0.01))
    assert check_element(model).passed
