"""Assumed membrane strains (εx, εy, γxy) at the material points of each cell shape."""

import numpy as np

from elements.shell.cells import QUAD, QUAD9, TRIANGLE, Cell, interpolation, pairs
from elements.shell.surface import Surface, strain_transform
from elements.shell.terms import POSITION, Terms
from fem.arrays import Array, Indices, norms

_EDGES = np.array([(0, -1), (0, 1), (-1, 0), (1, 0)], dtype=float)


def membrane_strains(surface: Surface, compliance: Array, thickness: Array) -> Terms:
    """``compliance`` (n, 3, 3) is the elastic strain from unit membrane forces."""
    if surface.cell is QUAD:
        return _four_nodes(surface, compliance, thickness)
    if surface.cell is QUAD9:
        return _nine_nodes(surface, thickness)
    left, right = _covariant(TRIANGLE, TRIANGLE.centre.repeat(3, axis=0), np.arange(3))
    return Terms(left, right, POSITION, strain_transform(surface.at(TRIANGLE.centre).inverse))


def _covariant(cell: Cell, points: Array, components: Indices) -> tuple[Array, Array]:
    """The products that give ε_ξξ, ε_ηη or 2·ε_ξη, one of them at each point."""
    slopes, each = cell.slopes(points), np.arange(len(points))
    halves = np.where(components == 2, 1.0, 0.5)[:, None]
    return halves * slopes[each, components % 2], slopes[each, np.minimum(components, 1)]


def _four_nodes(surface: Surface, compliance: Array, thickness: Array) -> Terms:
    """A mean strain and two modes of pure in-plane bending.

    They are fitted to the stretch of the four edges and the shear at the centre, which a warped
    cell can keep at zero as it bends (the tying points of MITC4+).
    """
    components = np.array([0, 0, 1, 1, 2])
    left, right = _covariant(QUAD, np.vstack([_EDGES, QUAD.centre]), components)
    hourglass = QUAD.nodes.prod(axis=1) / 4
    left, right = np.vstack([left, hourglass / 2]), np.vstack([right, hourglass])

    # The six products on the flat projection, under u = ε·x + q·ξη.
    centre = surface.at(QUAD.centre)
    plane = surface.nodes @ centre.axes[:, 0].swapaxes(1, 2)
    a, b = left @ plane, right @ plane
    by_strain = np.concatenate([2 * a * b, (a * b[..., ::-1]).sum(axis=-1, keepdims=True)], axis=-1)
    mode = 4 * hourglass
    by_mode = (left @ mode)[:, None] * b + (right @ mode)[:, None] * a
    design = np.concatenate([by_strain, by_mode], axis=-1)
    sides = norms(b[:, :4])
    collapsed = sides.min(axis=1) <= 1e-9 * sides.max(axis=1)
    design[collapsed, :, 3:] = 0.0
    fit = np.empty((len(design), 5, 5))
    fit[~collapsed] = np.linalg.inv(design[~collapsed, :5])
    fit[collapsed] = np.linalg.pinv(design[collapsed, :5])

    # Twist stretches the edges three times as much as the mean fibre. Taking that out makes an
    # outstand buckle at the right load, but would lock a cell whose warp nears its thickness.
    twist = np.concatenate([-design[:, 5:] @ fit, np.ones((len(fit), 1, 1))], axis=2)
    warp = np.einsum("k,nki,ni->n", hourglass, surface.nodes, centre.normal[:, 0])
    share = 2 / 3 / (1 + (10 * warp / thickness) ** 2)
    fit = fit @ (np.eye(5, 6) - share[:, None, None] * (components < 2)[:, None] * twist)

    strains = np.repeat(fit[:, None, :3], 4, axis=1)
    taper = centre.area / surface.at(QUAD.points).area
    for axis in range(2):
        tangent = centre.jacobian[:, 0, axis]
        stress = np.column_stack([tangent**2, tangent.prod(axis=1)])
        shape = np.einsum("nij,nj->ni", compliance, stress)
        shape /= np.einsum("ni,ni->n", shape, stress)[:, None]
        amount = np.einsum("ni,nis->ns", tangent, fit[:, 3:])
        across = taper * QUAD.points[:, 1 - axis]
        strains += across[:, :, None, None] * (shape[:, :, None] * amount[:, None])[:, None]
    return Terms(left, right, POSITION, strains)


def _nine_nodes(surface: Surface, thickness: Array) -> Terms:
    """MITC9, with the stretches tied on the edges, where neighbours share them.

    A flat cell takes the mean of the compatible strain and interpolates only what is left, so it
    passes the patch test on any mesh. That fades as the cell's rise passes its thickness, where
    it would add to the constraints on inextensional bending.
    """
    along = pairs([-(3**-0.5), 3**-0.5], [-1, 0, 1])
    points = np.vstack([along, along[:, ::-1], *3 * [QUAD.points]])
    components = np.repeat([0, 1, 2, 0, 1], [6, 6, 4, 4, 4])
    spread = np.zeros((9, 3, 16))
    powers = pairs([0, 1], [0, 1, 2])
    spread[:, 0, :6] = interpolation(along, powers, QUAD9.points)
    spread[:, 1, 6:12] = interpolation(along, powers, QUAD9.points[:, ::-1])
    spread[:, 2, 12:] = interpolation(QUAD.points, QUAD.powers, QUAD9.points)

    gauss, coarse = surface.at(QUAD9.points), surface.at(QUAD.points)
    areas = gauss.area * QUAD9.weights
    total = areas.sum(axis=1)[:, None, None]
    weighted = strain_transform(coarse.inverse) * coarse.area[..., None, None]
    mean = np.zeros((len(areas), 3, 24))
    mean[:, :, 12:] = weighted[..., [2, 0, 1]].transpose(0, 2, 3, 1).reshape(-1, 3, 12) / total
    rise = np.ptp(np.einsum("nki,ni->nk", surface.nodes, gauss.normal[:, 8]), axis=1)
    flatness = (1 / (1 + (rise / thickness) ** 2))[:, None, None, None]

    tied = strain_transform(surface.at(points[:16]).jacobian)[:, np.arange(16), components[:16]]
    plain = strain_transform(gauss.inverse) @ spread
    varying = plain - (np.einsum("ng,ngis->nis", areas, plain) / total)[:, None]
    strains = varying.reshape(-1, 27, 16) @ (np.eye(16, 24) - tied @ mean)
    strains = flatness * (strains.reshape(-1, 9, 3, 24) + mean[:, None])
    strains[..., :16] += (1 - flatness) * plain
    return Terms(*_covariant(QUAD9, points, components), POSITION, strains)
