import numpy as np
import pytest

from elements import Section, Shell, Spring, WarpingBeam
from fem import Model, check_element, check_material
from materials import Bilinear, Nishimura
from tests.fem.checks.catalogue import ELEMENTS, LAWS, element_of, law_of, tube_of

STEEL = law_of(Bilinear)
ALWAYS = {"indices", "finite", "purity", "virgin state", "tangent", "zero step", "overshoot"}


def twisted(u, v):
    return 0.5 * u + 0.1 * u * v, 0.4 * v + 0.05 * u, 0.1 * u * u - 0.1 * u * v


def parts(kind, model):
    if "quad" in kind.cell_types:
        cells = [cell for cell in kind.cell_types if cell != "line"]
        return [model.surface(twisted, 1, 1, cell, merge=False) for cell in cells]
    if kind.__name__ == "CompositeGirder":
        return [model.line((1, 2, 3), (3, 2, 3), 2)]
    line = model.line((1, 2, 3), (2, 2.6, 3.4), 2)
    curved = kind.__name__ in ("CurvedBeam", "BoxBeam")
    return [line, model.arc((0, 0, 0), (4, 0, 0), 20, 2)] if curved else [line]


@pytest.mark.parametrize("kind", LAWS)
def test_every_law_passes(kind):
    law = law_of(kind)
    report = check_material(law)
    assert len(report.passed) == len(law.forms)
    assert all(set(passed) >= ALWAYS for passed in report.passed.values())


@pytest.mark.parametrize(
    "law", [Nishimura.grade("VLY", "Pa"), Bilinear(E=2.0, fy=30.0), tube_of(STEEL)], ids=type
)
def test_laws_pass_in_any_unit_of_stress_and_strain(law):
    assert all(set(passed) >= ALWAYS for passed in check_material(law).passed.values())


@pytest.mark.parametrize("kind", ELEMENTS)
def test_every_element_passes(kind):
    model = Model()
    for part in parts(kind, model):
        model.add(element_of(kind, part, STEEL))
    for passed in check_element(model).passed.values():
        assert {"rest", "purity", "symmetry", "linearity", "fields"} <= set(passed)
        if "rx" in kind.dofs:
            assert {"rigid-body motion", "large rotation", "spurious modes", "mass"} <= set(passed)


@pytest.mark.parametrize(("length", "stress"), [(1e3, 1.0), (1.0, 1e6), (1e-3, 1e-3)])
def test_elements_pass_in_any_units_and_far_from_the_origin(length, stress):
    model, law = Model(), Bilinear(2e5 * stress, 300 * stress, 0.01, density=1.0)
    origin = np.array([500.0, -300.0, 200.0])
    line = model.line(length * origin, length * (origin + np.array([9, 5, 2])), 2)
    section = Section.channel(*length * np.array([0.2, 0.08, 0.004, 0.006]))
    model.add(WarpingBeam(line, section, law))
    plate = model.surface(lambda u, v: (length * (origin + np.dstack(twisted(u, v)))).T, 1, 1)
    model.add(Shell(plate, 1e-3 * length, law))
    model.add(Spring(line.start, "uz", law, to=line.end, axes=line.axes(line.start)))
    assert len(check_element(model).passed) == 3
