"""Drive one material point by strain, by stress, or by a mix of the two."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fem import ConvergenceError, InputError, Material
from fem.arrays import Array, count, finite, one_of
from fem.errors import warn
from fem.material import require_law

_NAMES = {
    "uniaxial": (("strain", "stress"),),
    "fibre": (("strain", "stress"), ("shear_strain", "shear_stress")),
    "plane_stress": (
        ("strain_x", "stress_x"),
        ("strain_y", "stress_y"),
        ("strain_xy", "stress_xy"),
    ),
}
_LONGEST_MOVE = 0.02  # Of strain in one iteration: a plateau has no slope to go by.


def drive(law: Material, *, steps: int = 1, **targets: ArrayLike) -> dict[str, Array]:
    """Take one point of ``law`` from the virgin state through a list of targets.

    The names of the targets pick the form of the law:

    - uniaxial: ``strain`` or ``stress``;
    - fibre: also ``shear_strain`` or ``shear_stress``;
    - plane stress: ``strain_x`` or ``stress_x``, and likewise ``_y`` and ``_xy``.

    A list is followed in ``steps`` steps from each target to the next, starting at zero. A single
    number is applied beforehand and held. A component with no target is free of stress. Shear
    strain is the engineering one, γ.

    Returns every strain, stress and state variable by name, with one value for each step.
    """
    form = _form(targets)
    names, point = _NAMES[form], _Point(require_law("law", law), form, targets)
    path, lead = _path(names, targets, count("steps", steps))
    columns = [name for pair in zip(*names, strict=True) for name in pair]
    columns += law.state_names(form)
    rows = np.empty((len(path), len(columns)))
    for step, target in enumerate(path):
        if not point.reach(target):
            wanted = [pair[free] for pair, free in zip(names, point.free.tolist(), strict=True)]
            text = ", ".join(f"{n} = {value:g}" for n, value in zip(wanted, target, strict=True))
            raise ConvergenceError(
                f"{type(law).__name__} cannot reach {text}. The stress may be more than it can "
                "carry: lower it, or drive by strain.",
                dict(zip(columns, rows[lead:step].T, strict=True)),
            )
        rows[step] = np.concatenate([point.strain[0], point.stress[0], point.old[0]])
    if message := law.range_warning(form, point.old):
        warn(message)
    return dict(zip(columns, rows[lead:].T, strict=True))


def _form(targets: dict[str, ArrayLike]) -> str:
    known = {form: [name for pair in pairs for name in pair] for form, pairs in _NAMES.items()}
    for name in targets:
        one_of("target", name, known["fibre"] + known["plane_stress"])
    for form, names in known.items():
        if targets.keys() <= set(names):
            for strain, stress in _NAMES[form]:
                if strain in targets and stress in targets:
                    raise InputError(f"Give {strain} or {stress}, not both.")
            return form
    raise InputError(
        f"The targets {', '.join(targets)} mix the fibre form with plane stress. In plane stress "
        "every name ends in _x, _y or _xy."
    )


def _path(
    names: tuple[tuple[str, str], ...], targets: dict[str, ArrayLike], steps: int
) -> tuple[Array, int]:
    """The target of every step, and the number of steps that apply the held values."""
    given = [finite(f"{a} or {b}", targets.get(a, targets.get(b, 0.0))) for a, b in names]
    shapes = {values.shape for values in given if values.ndim}
    if len(shapes) != 1 or len(min(shapes)) != 1:
        raise InputError(
            "Give at least one target as a flat list, such as strain=[0.01, -0.01]. All lists "
            "must have the same length."
        )
    (legs,) = min(shapes)
    held = np.array([0.0 if values.ndim else float(values) for values in given])
    corners = np.vstack([0 * held, held, np.transpose([np.broadcast_to(v, legs) for v in given])])
    share = np.arange(1, steps + 1)[:, None] / steps
    path = (1 - share) * corners[:-1, None] + share * corners[1:, None]
    return path.reshape(-1, len(names)), steps


class _Point:
    """One point whose strain is unknown in the ``free`` components."""

    def __init__(self, law: Material, form: str, targets: dict[str, ArrayLike]) -> None:
        self.law, self.form = law, form
        self.free = np.array([strain not in targets for strain, _ in _NAMES[form]])
        self.block = np.ix_(self.free, self.free)
        self.elasticity = law.elasticity(form)[self.block]
        size = len(self.free)
        self.old = law.initial_state(form)[None]
        self.new, self.tangent = self.old.copy(), np.zeros((1, size, size))
        self.strain, self.stress = np.zeros((1, size)), np.zeros((1, size))

    def _residual(self, unknown: Array, target: Array) -> Array:
        self.strain[0, self.free] = unknown
        self.law.update(self.form, self.strain, self.old, self.new, self.stress, self.tangent)
        return (self.stress[0] - target)[self.free]

    def reach(self, target: Array) -> bool:
        """Take one step to ``target`` by Newton's method, and commit it if it converges."""
        unknown = self.strain[0, self.free]
        self.strain[0] = target
        residual = self._residual(unknown, target)
        for _ in range(200):
            if not np.isfinite(self.stress).all():
                break
            rounding = 1e-15 * self.elasticity.max(initial=0) * np.abs(self.strain).max()
            if np.abs(residual).max(initial=0) <= 1e-11 * np.abs(self.stress).max() + rounding:
                self.old, self.new = self.new, self.old
                return True
            unknown, residual = self._search(unknown, residual, target)
        return False

    def _search(self, start: Array, residual: Array, target: Array) -> tuple[Array, Array]:
        """Move along the Newton direction, but not far past the point of least energy."""
        move = np.linalg.solve(self.tangent[0][self.block] + 1e-12 * self.elasticity, -residual)
        if move @ residual >= 0:
            move = np.linalg.solve(self.elasticity, -residual)
        move *= min(1.0, _LONGEST_MOVE / np.abs(move).max())
        allowed, low, high, share = -0.5 * (move @ residual), 0.0, 1.0, 1.0
        for _ in range(60):
            residual = self._residual(unknown := start + share * move, target)
            if not move @ residual <= allowed:
                high = share
            elif share < 1 and move @ residual < -allowed:
                low = share
            else:
                break
            share = 0.5 * (low + high)
        return unknown, residual
