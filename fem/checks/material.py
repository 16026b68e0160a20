"""The checks of a law."""

import copy
from collections.abc import Iterable

import numpy as np

from fem.arrays import Array, positive
from fem.checks.histories import Answers, Histories, divided, listed
from fem.checks.report import NotApplicable, Report
from fem.compilation import KernelError
from fem.errors import InputError
from fem.kernel_errors import run_failure
from fem.material import COMPONENTS, Material, require_law
from fem.point_kernels import index_remedy
from fem.user_code import uncompiled


def check_material(
    law: Material, *, strain: float | None = None, skip: str | Iterable[str] = ()
) -> Report:
    """Test every form of ``law`` on random cyclic histories, and return a report to print.

    A fault raises an ``InputError`` that says what is wrong and at which strain. The histories
    reach 40 times ``strain``, by default the law's elastic limit. ``skip`` names checks to leave
    out; docs/extending.md lists them.
    """
    report = Report.skipping(skip, [*_FIRST, *_THEN])
    scale = None if strain is None else positive("strain", strain)
    name = type(require_law("law", law)).__name__
    if not law.forms:
        raise InputError(f"{name} has no kernel. Give it a method {', or '.join(COMPONENTS)}.")
    for form in law.forms:
        own = copy.copy(law)  # With its own parameters, which a faulty kernel may spoil.
        vars(own).pop("packed", None)
        histories, title = Histories(own, form, scale), f"{name}, {form}"
        if report.run(title, histories, _FIRST):
            report.run(title, histories, _THEN)
    return report.concluded()


def _indices(h: Histories) -> str | None:
    """Plain Python checks the indices that the compiled code of this project's laws does not."""
    kernel = h.law.kernel(h.form)
    assert kernel is not None
    plain = uncompiled(kernel, everything=True)
    try:
        strains, states, _ = h.samples
    except KernelError as error:
        return f"An index is out of range.\n{error.detail}\n{index_remedy(h.law, h.form)}"
    outputs = np.zeros(h.size), np.zeros((h.size, h.size))
    for strain, state in zip(strains[::7].copy(), states[::7].copy(), strict=True):
        try:
            with np.errstate(all="ignore"):
                if h.size == 1:
                    plain(strain[0], h.law.packed.copy(), state)
                else:
                    plain(strain, h.law.packed.copy(), state, *outputs)
        except IndexError as error:
            detail = run_failure(error, kernel)
            return f"An index is out of range.\n{detail}\n{index_remedy(h.law, h.form)}"
        except (ArithmeticError, ValueError):  # Compiled code goes on with NaN or infinity.
            continue
    return None


def _finite(h: Histories) -> str | None:
    found = _sampled(h)[2]
    for name, values in zip(found._fields, found, strict=True):
        bad = ~np.isfinite(values.reshape(len(values), values[0].size)).all(axis=1)
        if bad.any():
            return (
                f"The {name} is not set, or is not a finite number, {h.place(int(np.argmax(bad)))}."
                " Set every entry on every branch, and look for a division by zero. If the law is"
                " not meant for such strains, pass a smaller strain=."
            )
    return None


def _purity(h: Histories) -> str | None:
    strain, old, found = _sampled(h)
    before = np.asarray(h.law.parameters(), dtype=float).ravel()
    if not np.array_equal(before, h.law.packed):
        return (
            f"The kernel changes parameters[{np.argmax(before != h.law.packed)}], which all "
            "points share. Keep whatever changes in state."
        )
    given, spare = strain.copy(), [np.zeros_like(values) for values in found]
    with np.errstate(all="ignore"):
        h.law.update(h.form, given, old.copy(), spare[2], spare[0], spare[1])
    if not np.array_equal(given, strain, equal_nan=True):
        return "The kernel changes strain, which belongs to the element. Work on local variables."
    again = h.step(strain[::-1], old[::-1])
    for first, second in zip(found, again, strict=True):
        same = np.isclose(first, second[::-1], rtol=1e-9, atol=1e-12 * _largest(first))
        if not (same | np.isnan(first)).all():
            return (
                "The same step gives two different answers. A kernel may depend only on strain, "
                "parameters and state: keep history in state, never in a global."
            )
    return None


def _sampled(h: Histories) -> tuple[Array, Array, Answers]:
    try:
        return h.samples
    except KernelError:
        raise NotApplicable("the kernel does not run") from None


def _largest(values: Array) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))


def _virgin(h: Histories) -> str | None:
    stress = h.step(np.zeros((1, h.size))).stress[0]
    if not np.abs(stress).max() <= 1e-9 * h.modulus * h.scale:
        return (
            f"The virgin law has a stress of {listed(stress)} at zero strain. It must be zero: "
            "elements give residual stresses."
        )
    if not np.linalg.eigvalsh(h.elasticity + h.elasticity.T)[0] > 1e-9 * h.modulus:
        return (
            "The tangent at zero strain is not positive, so some strain meets no resistance. "
            "Linear, buckling and modal analyses take that tangent as the elastic modulus."
        )
    if "uniaxial" in h.law.forms:
        own, expected = 1 / np.linalg.inv(h.elasticity)[0, 0], h.law.elasticity()[0, 0]
        if abs(own - expected) > 1e-4 * abs(expected):
            return (
                f"Its modulus in simple tension is {own:.6g}, but that of the uniaxial form is "
                f"{expected:.6g}. Beams and shells of this law would disagree."
            )
    return None


def _tangent(h: Histories) -> str | None:
    strain, old, found = h.samples
    slopes = []
    for step in h.scale * np.array([1e-5, 1e-4, 1e-3, 1e-6]):
        ahead, behind = (
            np.stack([h.step(strain + move, old).stress for move in sign * np.eye(h.size)], -1)
            for sign in (step, -step)
        )
        here = found.stress[..., None]  # At a kink only the one-sided slopes mean anything.
        slopes += [(ahead - behind) / (2 * step), (ahead - here) / step, (here - behind) / step]
    errors = np.nan_to_num(np.abs(np.array(slopes) - found.tangent), nan=np.inf).min(axis=0)
    sizes = np.abs(found.tangent).max(axis=(1, 2), keepdims=True)
    excess = errors / (1e-6 * h.modulus + 1e-4 * sizes)
    if excess.max() <= 1:
        return None
    row, i, j = np.unravel_index(np.argmax(excess), excess.shape)
    entry = "The tangent" if h.size == 1 else f"tangent[{i}, {j}]"
    return (
        f"{entry} is {found.tangent[row, i, j]:.6g}, but the stress changes at the rate "
        f"{slopes[0][row, i, j]:.6g}, {h.place(int(row))}. It is wrong in "
        f"{(excess > 1).any(axis=(1, 2)).sum()} of {len(excess)} steps, so Newton's method will be "
        "slow or fail. Mend it, or leave it out to get it by differences."
    )


def _symmetry(h: Histories) -> str | None:
    if h.size == 1 or not h.law.symmetric:
        raise NotApplicable("one stress" if h.size == 1 else "the class has symmetric = False")
    tangent = h.samples[2].tangent
    gaps = np.abs(tangent - tangent.swapaxes(1, 2))
    row, i, j = np.unravel_index(np.argmax(gaps), gaps.shape)
    if gaps[row, i, j] <= 1e-5 * h.modulus:
        return None
    return (
        f"tangent[{i}, {j}] is {tangent[row, i, j]:.6g} but tangent[{j}, {i}] is "
        f"{tangent[row, j, i]:.6g}, {h.place(int(row))}. Shear strain is γ, twice the tensor "
        "component. If the law is meant to be unsymmetric, set symmetric = False on the class."
    )


def _linearity(h: Histories) -> str | None:
    if not h.law.is_linear:
        raise NotApplicable("the class does not claim is_linear")
    strain, _, found = h.samples
    gaps = np.abs(found.stress - strain @ h.elasticity.T).max(axis=1)
    if gaps.max() <= 1e-6 * h.modulus * h.scale:
        return None
    return (
        f"The stress is not the modulus times the strain {h.place(int(np.argmax(gaps)))}. Remove "
        "is_linear = True, which lets elements bypass the kernel."
    )


def _rest(h: Histories) -> str | None:
    strain, _, found = h.samples
    again = h.step(strain, found.state).stress
    gaps = np.nan_to_num(np.abs(again - found.stress).max(axis=1), nan=np.inf)
    row = int(np.argmax(gaps))
    if gaps[row] <= 1e-6 * h.modulus * h.scale:
        return None
    return (
        f"A step of zero length changes the stress from {listed(found.stress[row])} to "
        f"{listed(again[row])}, {h.place(row)}. The new state does not match the stress; note "
        "that strain is the total strain, not its increment."
    )


def _overshoot(h: Histories) -> str | None:
    """A reversal of a hundredth of the elastic limit, at several places, must leave no trace."""
    places = np.array([3.0, 2.0, 1.0, 0.0, -2.0])
    corners = np.zeros((5, 2, len(places)))
    corners[1], corners[2:] = 5.0, places
    corners[3, 1] += 0.01
    corners[4] -= 1.0
    corners = np.concatenate([corners, -corners], axis=2) * h.scale
    paths = divided(corners.reshape(5, -1, 1) * np.eye(h.size)[0], 10)
    stress = h.follow(paths)[1].stress[:, 0]
    plain, disturbed = stress.reshape(len(paths), 2, -1)[-1]
    k = int(np.argmax(np.abs(disturbed - plain)))
    if abs(disturbed[k] - plain[k]) <= 0.02 * np.abs(stress).max():
        return None
    return (
        f"The strains {listed(corners[:, 1, k])} end at a stress of {disturbed[k]:.5g}, but at "
        f"{plain[k]:.5g} without the tiny reversal. Results will depend on noise in the loading. "
        "Let a short reversal return to the curve that it left."
    )


# The later checks mean nothing until these pass.
_FIRST = {"indices": _indices, "finite": _finite, "purity": _purity}
_THEN = {
    "virgin state": _virgin,
    "tangent": _tangent,
    "symmetry": _symmetry,
    "linearity": _linearity,
    "zero step": _rest,
    "overshoot": _overshoot,
}
