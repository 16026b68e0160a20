"""The checks of an element that follow from how a free body moves."""

import numpy as np

from fem.arrays import Array
from fem.checks.report import NotApplicable
from fem.checks.specimen import Specimen
from fem.derivatives import overrides, square
from fem.names import TRANSLATIONS

_RIGID = [f"{verb} {axis}" for verb in ("translation along", "rotation about") for axis in "xyz"]


def _require_free_body(s: Specimen, turning: bool = True) -> None:
    if s.group.cells.shape[1] == 1:
        raise NotApplicable("a cell of one node acts against the ground")
    if turning and s.element.borrows_dofs:
        raise NotApplicable("it acts on chosen DOFs, in a fixed direction")


def rigid_motion(s: Specimen) -> str | None:
    """Small rigid motions give no force, and the forces of any motion are in balance."""
    _require_free_body(s, turning=False)
    kinds = 3 if s.element.borrows_dofs else 6
    for k, words in enumerate(_RIGID[:kinds]):
        force = s.force(1e-3 * s.rigid[:, :, k], False)
        if found := _strained(s, force, 1e-11):
            return (
                f"A small rigid {words} {found} Look for a wrong sign: rotations are right-handed, "
                'so ry = −∂uz/∂x. If the element rests on the ground, skip="rigid-body motion".'
            )
    work = np.einsum("nd,ndk->nk", s.force(s.motion(1e-3, 1), False), s.rigid[:, :, :kinds])
    excess = np.abs(work) - 1e-11 * s.energy[:, None]
    if excess.max() <= 0:
        return None
    cell, kind = np.unravel_index(np.argmax(excess), excess.shape)
    return f"The forces of cell {cell} are not in balance: they do work in a rigid {_RIGID[kind]}."


def large_rotation(s: Specimen) -> str | None:
    """A rigid rotation of any size gives no force."""
    _require_free_body(s)
    if not s.motions.axes():
        raise NotApplicable("its DOFs cannot describe one")
    for axis in s.motions.axes():
        for angle in (0.3, -2.5):
            u = s.motions.turned(angle * axis)
            force = s.force(u, True)
            if found := _strained(s, force, 1e-9):
                ignored = np.array_equal(force, s.force(u, False))
                return (
                    f"A rigid rotation of {abs(angle)} rad {found} "
                    + "respond ignores large, so the element cannot buckle. " * ignored
                    + "With large=True, measure strains in axes that turn with the cell. For an "
                    'element that is meant for small rotations, skip="large rotation".'
                )
    return None


def _strained(s: Specimen, force: Array, limit: float) -> str | None:
    strains = s.strains(force)
    if strains.max() <= limit:
        return None
    cell, column = np.unravel_index(np.argmax(strains), strains.shape)
    return f"gives cell {cell} a force of {force[cell, column]:.4g} on {s.label(int(column))}."


def spurious_modes(s: Specimen) -> str | None:
    """Every motion of a cell that is not rigid takes work."""
    if not s.stiffness.any():
        if overrides(s.element, "mass") or overrides(s.element, "damping"):
            raise NotApplicable("it has no stiffness")
        return "The element has no stiffness at all."
    _require_free_body(s)
    for cell, stiffness in enumerate(s.scaled(s.stiffness)):
        # With a unit diagonal, bending counts as much as stretching however slender the cell is.
        weights = np.sqrt(np.abs(stiffness.diagonal()) + 1e-10 * s.energy[cell]) + 1e-300
        rigid = s.rigid[cell] / s.scales[cell, :, None]
        basis, sizes, _ = np.linalg.svd(rigid)
        rank = int((sizes > 1e-9).sum())
        others = np.linalg.svd(weights[:, None] * basis[:, :rank])[0][:, rank:]
        unit = stiffness / np.outer(weights, weights)
        values, vectors = np.linalg.eigh(others.T @ (unit + unit.T) @ others / 2)
        if len(values) and values[0] < 1e-11:
            shares = np.abs(others @ vectors[:, 0])
            moving = [s.label(k) for k in np.flatnonzero(shares > 0.4 * shares.max())[:4]]
            if values[0] < -1e-9:
                return (
                    f"Cell {cell} has negative stiffness, mostly in {', '.join(moving)}. The force "
                    "must be the one that holds the cell at u, so it points along u."
                )
            return (
                f"Cell {cell} has {(values < 1e-11).sum()} motion(s) without resistance besides "
                f"its {rank} rigid ones; one is mostly {', '.join(moving)}. Add integration "
                "points or stiffness, or take a DOF that it does not use out of dofs."
            )
    return None


def geometric_stiffness(s: Specimen) -> str | None:
    """When a stressed cell turns, its forces turn with it."""
    _require_free_body(s)
    if not s.motions.axes():
        raise NotApplicable("its DOFs cannot describe a rotation")
    if not overrides(s.element, "geometric_stiffness"):
        raise NotApplicable("it is derived from respond")
    u = s.motion(1e-3, 1)
    force, matrices = s.force(u, False), s.group.geometric_stiffness(u, s.scales.ravel()).copy()
    pulls = s.motions.six(force)[..., :3]
    for axis in s.motions.axes():
        turn = s.rigid[:, :, 3:] @ axis
        found = s.motions.six((matrices @ turn[:, :, None])[:, :, 0])[..., :3]
        expected = np.cross(axis, pulls)
        gaps = np.nan_to_num(np.abs(found - expected), nan=np.inf)
        if gaps.max() > 1e-4 * np.abs(pulls).max():
            cell, node, k = np.unravel_index(np.argmax(gaps), gaps.shape)
            return (
                f"When cell {cell} turns under stress, the force on {TRANSLATIONS[k]} of node "
                f"{node} must change at the rate {expected[cell, node, k]:.5g}, but "
                f"geometric_stiffness gives {found[cell, node, k]:.5g}. Tension stiffens. Mend "
                "it, or leave the method out to have it derived."
            )
    return None


def mass(s: Specimen) -> str | None:
    """Mass matrices are symmetric, never negative, and weigh the same lumped or not."""
    if not overrides(s.element, "mass"):
        raise NotApplicable("it has no method mass, so modal, transient and gravity refuse it")
    along = [1.0 * (s.names == name) for name in TRANSLATIONS if name in s.names]
    totals = []
    for lumped in (False, True):
        matrices = square(s.element, "mass", s.element.mass(lumped), s.zero.shape)
        scaled = s.scaled(matrices)
        noise = 1e-9 * np.abs(scaled).max()
        if not np.abs(scaled - scaled.swapaxes(1, 2)).max() <= noise:
            return f"mass(lumped={lumped}) is not symmetric, or is not a finite number."
        if np.linalg.eigvalsh(scaled).min() < -noise:
            return f"mass(lumped={lumped}) gives some motion a negative kinetic energy."
        totals += [matrices @ motion @ motion for motion in along]
    if not np.any(totals):
        raise NotApplicable("it has no mass in translation; its law may lack a density")
    low, high = np.min(totals, axis=0), np.max(totals, axis=0)
    cell = int(np.argmax(high - low - 0.02 * high))
    if high[cell] - low[cell] > 0.02 * high[cell]:
        return (
            f"The mass of cell {cell} is between {low[cell]:.5g} and {high[cell]:.5g}, depending "
            "on the direction and on lumped. It must be one number."
        )
    return None
