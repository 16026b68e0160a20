"""Each check of a law catches a class that was broken in its own way."""

import math
from dataclasses import dataclass

import pytest

from fem import InputError, Material, check_material
from materials import Bilinear


def plastic(strain, parameters, state):
    E, fy, H = parameters[0], parameters[1], 0.01 * parameters[0]
    relative = E * (strain - state[0]) - H * state[0]
    if abs(relative) > fy * (1 + 1e-12):
        state[0] += math.copysign(abs(relative) - fy, relative) / (E + H)
        return E * (strain - state[0]), E * H / (E + H)
    return E * (strain - state[0]), E


def law(units=(2e5, 400.0), **members):
    defaults = {"state": ("plastic_strain", "other"), "interpreted": True, "uniaxial": plastic}
    fields = {"__annotations__": {"E": float, "fy": float}}
    return dataclass(frozen=True)(type("Mine", (Material,), fields | defaults | members))(*units)


def faults(subject, **options):
    with pytest.raises(InputError) as caught:
        check_material(subject, **options)
    assert len(str(caught.value).splitlines()) < 15
    return {k: text for found in caught.value.report.faults.values() for k, text in found.items()}


def plastic_modulus_as_tangent(strain, parameters, state):
    stress, tangent = plastic(strain, parameters, state)
    return stress, tangent if tangent == parameters[0] else 0.01 * parameters[0] * 1.001


def wrong_only_on_reversal(strain, parameters, state):
    before = state[0]
    stress, tangent = plastic(strain, parameters, state)
    return stress, parameters[0] if before > 0 > state[0] - before else tangent


def writes_past_the_state(strain, parameters, state):
    if strain < -0.004:
        state[2] = strain
    return plastic(strain, parameters, state)


def root_of_a_negative(strain, parameters, state):
    stress, tangent = plastic(strain, parameters, state)
    return stress + 0 * (strain + 0.01) ** 0.5, tangent


def hardens_its_parameters(strain, parameters, state):
    if strain > 0.01:
        parameters[1] *= 1.0001
    return plastic(strain, parameters, state)


REMEMBERED = [0.0]


def keeps_history_in_a_global(strain, parameters, state):
    return plastic(strain, parameters, REMEMBERED)


def starts_stressed(strain, parameters, state):
    return plastic(strain + 1e-4, parameters, state)


def has_a_gap(strain, parameters, state):
    return (parameters[0] * (strain - 1e-3), parameters[0]) if strain > 1e-3 else (0.0, 0.0)


def takes_strain_for_an_increment(strain, parameters, state):
    state[1] += strain
    return plastic(state[1], parameters, state)


def restarts_at_every_reversal(strain, parameters, state):
    start, start_stress, last, last_stress, sign = state
    if (strain - last) * sign < 0 or (sign == 0 and strain != 0):
        start, start_stress, sign = last, last_stress, math.copysign(1, strain - last)
    rise, room = parameters[0] * (strain - start), 1.5 * parameters[1] - sign * start_stress
    stress = start_stress + rise / (1 + (rise / room) ** 2) ** 0.5
    state[:] = start, start_stress, strain, stress, sign
    return stress


def hooke(coupling=0.0, factor=1.0):
    def fibre(strain, parameters, state, stress, tangent):
        tangent[:] = factor * parameters[0], 0
        tangent[1] = coupling * parameters[0], parameters[0] / 2.6
        stress[:] = tangent @ strain

    return fibre


def forgets_an_entry_in_compression(strain, parameters, state, stress, tangent):
    stress[:] = parameters[0] * strain
    tangent[0, 0] = tangent[1, 1] = parameters[0]
    if strain[0] >= 0:
        tangent[0, 1] = tangent[1, 0] = 0.0


def changes_its_strain(strain, parameters, state, stress, tangent):
    strain[1] /= 2
    hooke()(strain, parameters, state, stress, tangent)


@pytest.mark.parametrize(
    ("members", "check", "words"),
    [
        ({"uniaxial": plastic_modulus_as_tangent}, "tangent", "is 2002, but the stress changes"),
        ({"uniaxial": wrong_only_on_reversal}, "tangent", "at the rate 1980.2"),
        ({"uniaxial": writes_past_the_state}, "indices", "state[2] = strain"),
        ({"uniaxial": writes_past_the_state, "interpreted": False}, "indices", "state[2] = strain"),
        ({"uniaxial": root_of_a_negative}, "finite", "The stress is not set, or is not a finite"),
        ({"fibre": forgets_an_entry_in_compression}, "finite", "The tangent is not set"),
        ({"uniaxial": hardens_its_parameters}, "purity", "changes parameters[1]"),
        ({"uniaxial": keeps_history_in_a_global}, "purity", "two different answers"),
        ({"fibre": changes_its_strain}, "purity", "changes strain"),
        ({"uniaxial": starts_stressed}, "virgin state", "stress of 20 at zero strain"),
        ({"uniaxial": has_a_gap}, "virgin state", "meets no resistance"),
        ({"fibre": hooke(factor=1.1)}, "virgin state", "220000, but that of the uniaxial"),
        ({"fibre": hooke(coupling=0.1)}, "symmetry", "symmetric = False"),
        ({"is_linear": True}, "linearity", "Remove is_linear"),
        ({"uniaxial": takes_strain_for_an_increment}, "zero step", "not its increment"),
        ({"uniaxial": restarts_at_every_reversal, "state": tuple("abcde")}, "overshoot", "tiny"),
    ],
)
def test_a_fault_is_named_by_its_own_check_alone(members, check, words):
    found = faults(law(**members))
    assert words in found[check]
    assert set(found) - {"overshoot"} <= {check}


@pytest.mark.parametrize("units", [(2e11, 4e8), (0.5, 20.0), (3e9, 3e4)])
def test_the_verdict_does_not_depend_on_units(units):
    assert not check_material(law(units)).faults
    assert set(faults(law(units, uniaxial=plastic_modulus_as_tangent))) == {"tangent"}


def test_a_declared_or_skipped_property_is_reported_as_not_checked():
    report = check_material(
        law(fibre=hooke(0.1), symmetric=False, is_linear=True), skip="linearity"
    )
    assert "not checked: linearity (skipped)" in str(report)
    assert "not checked: symmetry (the class has symmetric = False)" in str(report)


def test_strain_bounds_the_histories():
    assert (
        "finite"
        in check_material(law(uniaxial=root_of_a_negative), strain=2e-4).passed["Mine, uniaxial"]
    )


def test_the_law_that_was_passed_in_is_left_as_it_was():
    subject = law(uniaxial=hardens_its_parameters)
    faults(subject)
    assert subject.packed.tolist() == [2e5, 400]


def test_indices_are_checked_in_compiled_code_of_the_project_too():
    class Forgetful(Bilinear):
        fibre = plane_stress = None

        def parameters(self):
            return super().parameters()[:-1]

    assert "parameters[_TANGENT]" in faults(Forgetful(2e5, 400, 0.01))["indices"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: check_material(Bilinear), "must be a law such as"),
        (lambda: check_material(law(uniaxial=None)), "has no kernel"),
        (lambda: check_material(law(), skip="tangents"), "Did you mean 'tangent'"),
    ],
)
def test_a_wrong_call_is_explained(call, words):
    with pytest.raises(InputError, match=words):
        call()
