"""What an element may leave out: its tangent and its stress stiffness, both from ``respond``."""

from typing import Any

import numpy as np

from fem.arrays import Array
from fem.element import Element, Site
from fem.errors import InputError
from fem.names import MOTIONS
from fem.rotations import skew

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


def rigid_motions(dofs: tuple[str, ...], coordinates: Array, width: int) -> Array:
    """Unit translations, and small turns about each cell's centre, as ``u``: (n, width, 6)."""
    count, nodes = coordinates.shape[:2]
    whole = np.tile(np.eye(7, 6), (count, nodes, 1, 1))
    whole[:, :, :3, 3:] = -skew(coordinates - coordinates.mean(axis=1, keepdims=True))
    rows = [MOTIONS.index(name) if name in MOTIONS else 6 for name in dofs]
    motions = np.zeros((count, width, 6))
    motions[:, : nodes * len(dofs)] = whole[:, :, rows].reshape(count, -1, 6)
    return motions


def stress_stiffness(element: Element, site: Site, u: Array, scales: Array) -> Array:
    """The rate at which the large-displacement tangent changes along a small ``u``.

    Material points hold their stresses and give no stiffness, which leaves exactly their stress
    stiffness. Forces that do not pass through points also bring the change of the cell's shape
    under its own deformation, which fades as the mesh is refined.
    """
    element.respond(u, False)
    stresses = [points.stress.copy() for points in site.point_sets]

    def hold(factors: Array) -> None:
        for points, stress in zip(site.point_sets, stresses, strict=True):
            points.held = (stress.T * factors).T

    try:
        hold(np.zeros(len(u)))
        deformation = _deformation(element, site, u, scales)
        strain = np.abs(deformation / scales).max(axis=1)
        for points, stress in zip(site.point_sets, stresses, strict=True):
            largest = np.abs(stress).reshape(len(u), -1).max(axis=1)
            strain = np.maximum(strain, largest / points.elasticity.max())
        factors = _PROBE / np.where(strain > 0, strain, 1.0)
        sides = []
        for signed in (factors, -factors):
            hold(signed)
            moved = signed[:, None] * deformation
            tangent = answer(element, moved, True)[1]
            if tangent is None:
                tangent = differenced_tangent(element, moved, True, 1e-2 * _PROBE * scales)
            sides.append(np.array(tangent))
    finally:
        for points in site.point_sets:
            points.held = None
    matrices = (sides[0] - sides[1]) / (2 * factors[:, None, None])
    if not np.isfinite(matrices).all():
        raise InputError(
            f"The stress stiffness of {type(element).__name__} cannot be derived, because respond "
            "fails when its laws have no stiffness. Give it a method geometric_stiffness(u)."
        )
    return matrices


def _deformation(element: Element, site: Site, u: Array, scales: Array) -> Array:
    """``u`` less the rigid motion of each cell, unless the cell resists that, as a bed does."""
    motions = rigid_motions(element.dofs, site.coordinates, u.shape[1]) / scales[:, :, None]
    sizes = np.linalg.norm(motions, axis=1, keepdims=True)
    motions = motions / np.where(sizes > 0, sizes, 1.0)
    fitted = motions @ (np.linalg.pinv(motions, 1e-9) @ (u / scales)[:, :, None])
    rigid = scales * fitted[:, :, 0]
    whole, left = (
        np.abs(scales * answer(element, motion, False)[0]).max(axis=1) for motion in (u, rigid)
    )
    return u - rigid * (left <= 1e-4 * whole)[:, None]
