"""What an element may leave out: its tangent and its stress stiffness, both from ``respond``."""

from typing import Any

import numpy as np

from fem.arrays import Array
from fem.element import Element, Site
from fem.errors import InputError
from fem.rigid_motions import RigidMotions

_PROBE = 1e-3
"""The strain at which the change of the tangent with load is measured."""


def overrides(element: Element, method: str) -> bool:
    """Whether the element has its own ``method``."""
    return getattr(type(element), method) is not getattr(Element, method)


def square(element: Element, method: str, matrices: Any, shape: tuple[int, ...]) -> Array:
    """``matrices``, if there is one for each row of a ``u`` of that ``shape``."""
    if np.shape(matrices) != (*shape, shape[1]):
        raise InputError(
            f"{type(element).__name__}.{method} gave matrices of shape {np.shape(matrices)}. Give "
            f"one for each cell, of shape {(*shape, shape[1])} in all."
        )
    return np.asarray(matrices)


def answer(element: Element, u: Array, large: bool) -> tuple[Array, Array | None]:
    """What ``respond`` gives, with its shapes checked."""
    given: Any = element.respond(u, large)
    force, tangent = given if isinstance(given, tuple) and len(given) == 2 else (given, None)
    if getattr(force, "shape", None) != u.shape:
        found = f"shape {force.shape}" if hasattr(force, "shape") else type(force).__name__
        raise InputError(
            f"{type(element).__name__}.respond gave {found} for the forces. End it with `return "
            f"force, tangent`, where force is an array of the shape of u, {u.shape}."
        )
    return force, None if tangent is None else square(element, "respond", tangent, u.shape)


def differenced_tangent(element: Element, u: Array, large: bool, steps: Array) -> Array:
    """The tangent by central differences, with one column of all cells at a time."""
    tangent = np.empty((*u.shape, u.shape[1]))
    for column in range(u.shape[1]):
        change = np.zeros_like(u)
        change[:, column] = steps[:, column]
        ahead = np.array(answer(element, u + change, large)[0])
        behind = answer(element, u - change, large)[0]
        tangent[:, :, column] = (ahead - behind) / (2 * steps[:, column, None])
    return tangent


def stress_stiffness(element: Element, site: Site, u: Array, scales: Array) -> Array:
    """The stress stiffness under a small ``u``, from the large-displacement tangent.

    Material points hold their stresses and give no stiffness, which leaves exactly their share.
    For forces that bypass the points, the tangent also changes with the shape of the cell; most
    of that is taken out, and an error of the order of the strain at buckling is left.
    """
    element.respond(u, False)
    stresses = [points.stress.copy() for points in site.point_sets]
    rigid = RigidMotions(element.dofs, site.coordinates, u.shape[1])

    def tangent_at(shares: Array, motion: Array, large: bool) -> Array:
        for points, stress in zip(site.point_sets, stresses, strict=True):
            points.held = (stress.T * shares).T
        moved = shares[:, None] * motion
        tangent = answer(element, moved, large)[1]
        if tangent is None:
            return differenced_tangent(element, moved, large, 1e-2 * _PROBE * scales)
        return np.array(tangent)

    try:
        elastic = tangent_at(np.zeros(len(u)), u, False)
        deformation, turning = _apart(element, rigid, elastic, u, scales)
        strain = np.abs(deformation / scales).max(axis=1)
        for points, stress in zip(site.point_sets, stresses, strict=True):
            largest = np.abs(stress).reshape(len(u), -1).max(axis=1)
            strain = np.maximum(strain, largest / points.elasticity.max())
        shares = _PROBE / np.where(strain > 0, strain, 1.0)
        change = tangent_at(shares, deformation, True) - tangent_at(-shares, deformation, True)
    finally:
        for points in site.point_sets:
            points.held = None
    # A cell that turns carries its deformation along, which is no effect of stress.
    carrying = elastic @ rigid.carried(deformation) @ turning
    matrices = change / (2 * shares[:, None, None]) + carrying + carrying.swapaxes(1, 2)
    if not np.isfinite(matrices).all():
        raise InputError(
            f"The stress stiffness of {type(element).__name__} cannot be derived, because respond "
            "fails when its laws have no stiffness. Give it a method geometric_stiffness(u)."
        )
    return matrices


def _apart(
    element: Element, rigid: RigidMotions, elastic: Array, u: Array, scales: Array
) -> tuple[Array, Array]:
    """``u`` less its rigid motion, and the map (n, 3, d) from any motion to each cell's turn.

    A cell that resists rigid motion, as on a bed, keeps all of ``u``. The map is zero for a cell
    whose strains do not follow a rotation of any size.
    """

    def size(force: Array) -> Array:
        return np.abs(scales * force).max(axis=1)

    motions = rigid.small() / scales[:, :, None]
    lengths = np.linalg.norm(motions, axis=1, keepdims=True)
    lengths[:, :, 3:] = 1.0  # Turns are of order 1 as they are, or else move nothing.
    lengths[lengths == 0] = 1.0
    fit = np.linalg.pinv(motions / lengths, 1e-9) / lengths.swapaxes(1, 2) / scales[:, None]
    moved = (rigid.small() @ (fit @ u[:, :, None]))[:, :, 0]
    stiffest = size(np.einsum("nii->ni", elastic) * scales)
    resisted = size((elastic @ moved[:, :, None])[:, :, 0])
    free = resisted <= 1e-8 * stiffest * np.abs(moved / scales).max(axis=1)
    follows = free & bool(rigid.axes())
    for axis in rigid.axes():
        follows &= size(answer(element, rigid.turned(0.5 * axis), True)[0]) <= 1e-8 * stiffest
    return u - moved * free[:, None], fit[:, 3:] * follows[:, None, None]
