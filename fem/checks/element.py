"""The checks of an element: its entry point, and those of ``respond`` as a function."""

from collections.abc import Generator, Iterable

import numpy as np

from fem.arrays import Array
from fem.checks import mechanics
from fem.checks.report import NotApplicable, Report
from fem.checks.specimen import Specimen
from fem.derivatives import answer, differenced_tangent
from fem.element import Element
from fem.errors import InputError
from fem.groups import make_groups
from fem.model import Model


def check_element(subject: Element | Model, *, skip: str | Iterable[str] = ()) -> Report:
    """Test an element on the cells of its part, or every element of a model.

    Returns a report to print. A fault raises an ``InputError`` that says what is wrong and in
    which DOF. Each cell is tested alone, so a few skew and unequal ones do best; supports, loads
    and imperfections play no part. ``skip`` names checks to leave out; see docs/extending.md.
    """
    report = Report.skipping(skip, [*_FIRST, *_THEN])
    elements, coordinates = _located(subject)
    for group in make_groups(elements):
        title = f"{type(group.element).__name__}, {group.cell_type} cells"
        if title in report.passed:
            title += f" (element {group.members[0][0]} of the model)"
        specimen = Specimen(group, coordinates)
        if report.run(title, specimen, _FIRST):
            report.run(title, specimen, _THEN)
    return report.concluded()


def _located(subject: Element | Model) -> tuple[tuple[Element, ...], Array]:
    if isinstance(subject, Model) and subject.elements:
        return subject.elements, subject.coordinates
    if not isinstance(subject, Element):
        raise InputError(
            "check_element needs an element on a part, such as Truss(model.line(...), area, law), "
            f"or a model that has elements, but got {subject!r}."
        )
    if not hasattr(subject, "part"):
        raise InputError(f"{type(subject).__name__}.__init__ must call super().__init__(part).")
    if subject.part.owner is None:
        raise InputError(
            f"{type(subject).__name__} was made from node ids, so it does not know its model. Add "
            "it to the model, and pass the model."
        )
    return (subject,), subject.part.owner.coordinates


def _at_rest(s: Specimen) -> str | None:
    if not np.isfinite(s.stiffness).all():
        return "The tangent at u = 0 is not a finite number. Look for a division by zero."
    for large in (False, True):
        force = s.force(s.zero, large)
        strains = s.strains(force)
        if strains.max() > 1e-10:
            cell, column = np.unravel_index(np.argmax(strains), strains.shape)
            return (
                f"At u = 0 with large={large}, cell {cell} has a force of {force[cell, column]:.4g}"
                f" on {s.label(int(column))}. It must be zero; give a prestress to site.points."
            )
    return None


def _purity(s: Specimen) -> str | None:
    small = s.motion(1e-4, 1)
    for large in (False, True):
        given = small.copy()
        first = np.array(answer(s.element, given, large)[0])
        if not np.array_equal(given, small):
            return "respond changes u, which the analysis goes on using. Work on a copy."
        for size in (0.1, -0.1, 0.01):
            s.force(s.motion(size, 2), large)
        if s.strains(s.force(small, large) - first).max() > 1e-12:
            return (
                "The same u gives other forces after a trial elsewhere, so iterations that are "
                "thrown away would leave their mark. Keep history in a law, through site.points, "
                "and never on self."
            )
    return None


def _states(s: Specimen) -> Generator[tuple[str, Array, float, bool], None, None]:
    """Words, u, the size of its strains and ``large``, with the points set to suit."""
    yield "with small displacements", s.motion(1e-2, 1), 1e-2, False
    yield "with large displacements", s.motion(2e-2, 2), 2e-2, True
    for axis in s.motions.axes()[:1]:
        yield "after a large rotation", s.motions.turned(0.9 * axis) + s.motion(2e-2, 3), 2e-2, True
    if size := s.yielding_size():
        for large in (False, True):
            with s.behaving("law"):
                for step, u in enumerate([s.motion(size, 1), s.motion(size, 4)]):
                    yield ("after yielding", "on reversal after yielding")[step], u, size, large
                    s.force(u, large)
                    for points in s.point_sets:
                        points.commit()


def _weights(s: Specimen, tangent: Array) -> Array:
    """What each entry of a tangent is small against: its diagonal terms."""
    diagonal = np.maximum(*(np.abs(np.einsum("nii->ni", k)) for k in (s.stiffness, tangent)))
    floor = 1e-6 * np.where(s.energy > 0, s.energy, 1.0)[:, None] / s.scales**2
    roots = np.sqrt(np.nan_to_num(diagonal) + floor)
    return roots[:, :, None] * roots[:, None, :]


def _tangent(s: Specimen) -> str | None:
    if answer(s.element, s.zero.copy(), False)[1] is None:
        raise NotApplicable("it is made by differences")
    for words, u, size, large in (states := _states(s)):
        tangent = s.respond(u, large)[1]
        errors, weights = np.full(tangent.shape, np.inf), _weights(s, tangent)
        for share in (1e-3, 1e-5, 1e-4, 1e-6):  # A point may yield within the longer steps.
            slopes = differenced_tangent(s.element, u, large, share * size * s.scales)
            errors = np.fmin(errors, np.abs(slopes - tangent) / weights)
            if errors.max() <= 2e-5:
                break
        else:
            states.close()
            cell, i, j = np.unravel_index(np.argmax(errors), errors.shape)
            return (
                f"In cell {cell} {words} (large={large}), the force on {s.label(int(i))} changes "
                f"with {s.label(int(j))} at the rate {slopes[cell, i, j]:.5g}, but the tangent has "
                f"{tangent[cell, i, j]:.5g}. {_suspect(words)}Mend it, or return None in its place "
                "to get it by differences."
            )
    return None


def _suspect(words: str) -> str:
    if "yielding" in words:
        return "Use the modulus that points.update gives, and run check_material on the law. "
    return "The terms from the stresses may be missing. " if "large" in words else ""


def _symmetry(s: Specimen) -> str | None:
    if not s.element.symmetric:
        raise NotApplicable("the class has symmetric = False")
    laws = all(points.law.symmetric or points.form == "uniaxial" for points in s.point_sets)
    for words, u, _, large in (states := _states(s)):
        if "yielding" in words and not (laws and answer(s.element, u, large)[1] is not None):
            continue
        tangent = s.respond(u, large)[1]
        gaps = np.abs(tangent - tangent.swapaxes(1, 2)) / _weights(s, tangent)
        if not gaps.max() <= 2e-5:
            states.close()
            cell, i, j = np.unravel_index(np.argmax(gaps), gaps.shape)
            turning = "Forces on rx, ry, rz are Tᵀm, with T from spin_matrices. "
            return (
                f"In cell {cell} {words}, the tangent couples {s.label(int(i))} to "
                f"{s.label(int(j))} by {tangent[cell, i, j]:.5g}, but the other way by "
                f"{tangent[cell, j, i]:.5g}, so the forces do not derive from an energy. "
                f"{turning * (large and bool(s.group.rotation_columns.size))}If that is meant, set "
                "symmetric = False on the class."
            )
    return None


def _linearity(s: Specimen) -> str | None:
    first, second = s.motion(1e-2, 1), s.motion(1e-2, 2)
    gaps = s.force(first - 3 * second, False) - s.force(first, False) + 3 * s.force(second, False)
    if not s.strains(gaps).max() <= 1e-9:
        return (
            "With large=False and elastic laws the force is not linear in u, so linear, buckling "
            "and modal would be wrong. Use linear strains unless large, and put a nonlinear "
            "response in a law."
        )
    change = s.respond(s.zero, True)[1] - s.stiffness
    if not (np.abs(change) / _weights(s, s.stiffness)).max() <= 2e-5:
        return "The stiffness at u = 0 is not the same with large=True as with large=False."
    return None


def _fields(s: Specimen) -> str | None:
    u = s.motion(1e-4, 1)
    for name, values in s.element.fields(u, s.force(u, False)).items():
        if np.shape(values)[:1] != (len(u),):
            return (
                f"The field {name} has shape {np.shape(values)}. It needs one row for each of "
                f"the {len(u)} cells."
            )
    return None


# The later checks mean nothing until these pass.
_FIRST = {"rest": _at_rest, "purity": _purity}
_THEN = {
    "tangent": _tangent,
    "symmetry": _symmetry,
    "linearity": _linearity,
    "rigid-body motion": mechanics.rigid_motion,
    "large rotation": mechanics.large_rotation,
    "spurious modes": mechanics.spurious_modes,
    "geometric stiffness": mechanics.geometric_stiffness,
    "mass": mechanics.mass,
    "fields": _fields,
}
