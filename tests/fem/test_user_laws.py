"""Laws as newcomers write them: without a tangent, with plain helpers, and with slips."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest

from fem import InputError, Material, check_material
from materials import Bilinear, drive

TABLE = {"limit": 400.0}


def clipped(value, limit):
    return math.copysign(min(abs(value), limit), value)


@dataclass(frozen=True)
class Plastic(Material):
    """Perfect plasticity, by von Mises in the fibre form, with no tangent and no decorator."""

    E: float
    fy: float

    state = ("plastic_strain", "plastic_shear_strain")

    def uniaxial(strain, parameters, state):
        E, fy = parameters
        stress = clipped(E * (strain - state[0]), fy)
        state[0] = strain - stress / E
        return stress

    def fibre(strain, parameters, state, stress):
        E, fy = parameters  # With ν = 1/2 the return to the surface is radial.
        normal, shear = E * (strain[0] - state[0]), E / 3 * (strain[1] - state[1])
        share = fy / max(fy, math.sqrt(normal**2 + 3 * shear**2))
        stress[0], stress[1] = share * normal, share * shear
        state[0], state[1] = strain[0] - stress[0] / E, strain[1] - 3 * stress[1] / E


def variant(**members):
    return type("Mine", (Plastic,), members)(2e5, 400.0)


def answers(law, form, strains):
    """Stress and tangent along a history."""
    size, old, found = strains.shape[1], law.initial_state(form)[None], []
    for strain in strains:
        new, stress, tangent = old.copy(), np.zeros((1, size)), np.zeros((1, size, size))
        law.update(form, strain[None], old, new, stress, tangent)
        old = new
        found.append(np.append(stress, tangent))
    return np.array(found)


@pytest.mark.parametrize("interpreted", [False, True])
@pytest.mark.parametrize(("form", "size"), [("uniaxial", 1), ("fibre", 2)])
def test_the_tangent_by_differences_is_the_consistent_one(form, size, interpreted):
    strains = np.random.default_rng(0).uniform(-0.005, 0.005, (60, size))
    expected = answers(Bilinear(2e5, 400.0, nu=0.5), form, strains)
    found = answers(variant(interpreted=interpreted), form, strains)
    assert found == pytest.approx(expected, abs=0.05)


def test_a_point_that_rests_on_its_yield_surface_is_elastic():
    found = answers(Plastic(2e5, 400.0), "uniaxial", np.array([[0.01], [0.01], [-0.01], [-0.01]]))
    assert found[:, 1] == pytest.approx([0, 2e5, 0, 2e5], abs=0.05)


def test_a_tangent_of_none_or_an_untouched_one_is_also_made_by_differences():
    def plane_stress(strain, parameters, state, stress, tangent):
        for k in range(3):
            stress[k] = parameters[0] * (strain[k] + 10 * strain[0] * strain[k])

    law = variant(
        uniaxial=lambda e, p, s: (p[0] * e + 1e6 * e * e, None), plane_stress=plane_stress
    )
    assert answers(law, "uniaxial", np.array([[0.01]]))[0] == pytest.approx([2100, 2.2e5])
    tangent = answers(law, "plane_stress", np.array([[0.01, 0.02, 0.03]]))[0, 3:]
    assert tangent / 2e5 == pytest.approx([1.2, 0, 0, 0.2, 1.1, 0, 0.3, 0, 1.1], abs=1e-6)


def test_such_a_law_passes_its_checks_and_can_be_driven_by_stress():
    law = Plastic(2e5, 400.0)
    assert len(check_material(law).passed) == 2
    found = drive(law, stress=200.0, shear_strain=[0.05], steps=20)
    assert found["shear_stress"][-1] == pytest.approx(200.0, rel=1e-3)


def test_an_interpreted_kernel_and_its_helpers_are_plain_python():
    seen = []

    def helper(strain):
        seen.append(strain)
        return TABLE["limit"] * strain

    law = variant(uniaxial=lambda e, p, s: (helper(e), 400.0), interpreted=True)
    assert law.simulate([0.5, 0.25]).tolist() == [200, 100]
    assert seen[-2:] == [0.5, 0.25]


def reads_a_dict(strain, parameters, state):
    stress = parameters[0] * strain
    return min(stress, TABLE["limit"]), parameters[0]


def polynomial(strain):
    return np.polyval((2e5, 0.0), strain)


def calls_a_helper_that_fails(strain, parameters, state):
    return polynomial(strain)


def returns_two_kinds(strain, parameters, state):
    if strain > 1:
        return 400.0
    return parameters[0] * strain, parameters[0]


def has_a_typo_on_one_branch(strain, parameters, state):
    if strain < 0:
        return math.sqroot(strain), 1.0
    return strain, 1.0


def imports(strain, parameters, state):
    import math

    return math.sin(strain), 1.0


def overruns_late(strain, parameters, state):
    if strain > 0.001:
        state[2] = strain
    return strain, 1.0


def miscounts(strain, parameters, state):
    E, fy, hardening = parameters
    return E * fy * hardening * strain


@pytest.mark.parametrize(
    ("kernel", "line", "cause"),
    [
        (reads_a_dict, 'min(stress, TABLE["limit"])', "TABLE is not defined as a number"),
        (calls_a_helper_that_fails, "return np.polyval(", "numpy.polyval"),
        (returns_two_kinds, "return ", "the same number of values"),
        (has_a_typo_on_one_branch, "math.sqroot(strain)", "no attribute 'sqroot'"),
        (imports, "import math", "Move the import"),
        (overruns_late, "state[2] = strain", "state has 2 (plastic_strain, plastic_shear_strain)"),
        (miscounts, "E, fy, hardening = parameters", "parameters has 2 entries"),
    ],
)
def test_a_failure_quotes_the_authors_line(kernel, line, cause):
    with pytest.raises(InputError) as caught:
        variant(uniaxial=kernel).simulate([0.002])
    lines = str(caught.value).splitlines()
    assert len(lines) == 5
    assert lines[0].startswith("The uniaxial kernel of Mine")
    assert "test_user_laws.py" in lines[1]
    assert line in lines[2]
    assert cause in str(caught.value)


def test_an_overrun_reaches_no_other_point():
    new, rest = np.zeros((3, 2)), (np.zeros((3, 1)), np.zeros((3, 1, 1)))
    with pytest.raises(InputError, match="index out of range"):
        variant(uniaxial=overruns_late).update("uniaxial", np.ones((3, 1)), 0 * new, new, *rest)
    assert not new.any()


def rebinds(strain, parameters, state, stress):
    stress = parameters[0] * strain
    state[0] = stress[0]


def fills_the_diagonal(strain, parameters, state, stress, tangent):
    stress[0], stress[1], tangent[0, 0], tangent[1, 1] = strain[0], strain[1], 1.0, 1.0


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"uniaxial": lambda self, strain, parameters, state: 0.0}, "@staticmethod"),
        ({"uniaxial": lambda self, strain, state: 0.0}, "no self"),
        ({"uniaxial": classmethod(lambda cls, e, p, s: 0.0)}, "@staticmethod"),
        ({"uniaxial": lambda e, p, s: None}, "returned None. End it with `return stress"),
        ({"uniaxial": lambda e, p, s: (e, 1.0, s)}, "written into state"),
        ({"fibre": rebinds}, r"does not set stress\[0\]"),
        ({"fibre": fills_the_diagonal}, r"does not set tangent\[0, 1\]"),
        ({"__annotations__": {"H": float}}, r"Write @dataclass\(frozen=True\) above class Mine"),
        ({"__init__": lambda self, E, fy: None}, "A law has no __init__"),
        (
            {"initial_state": lambda self, form: [0.0], "uniaxial": lambda e, p, s: e},
            "one for each",
        ),
    ],
)
def test_a_misshapen_class_is_explained(members, words):
    with pytest.raises(InputError, match=words):
        check_material(variant(**members))


def test_the_settings_of_a_class_forgive_a_missing_comma_and_explain_an_annotation():
    assert variant(state="one").state_names("uniaxial") == ("one",)
    assert variant(__annotations__={"note": ClassVar[str]}).E == 2e5
    with pytest.raises(InputError, match=r"Write `state = \.\.\.` without one"):
        variant(__annotations__={"state": tuple})
    with pytest.raises(InputError, match="spelt fibre"):
        type("Mine", (Material,), {"fiber": rebinds})
