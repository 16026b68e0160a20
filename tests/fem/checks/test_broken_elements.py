"""Each check of an element catches a class that was broken in its own way."""

import numpy as np
import pytest

import docs.examples.shear_beam as tutorial
from elements import Spring, Truss
from fem import InputError, Model, check_element
from materials import Bilinear


def specimen(kind, length=1.0, stress=1.0):
    line = Model().line((0, 0, 0), length * np.array([900, 600, 300]), 2)
    steel = Bilinear(2e5 * stress, 400 * stress, 0.01, density=1.0)
    sizes = [50 * length, 200 * length] if "rx" in kind.dofs else [100 * length**2]
    return kind(line, *sizes, steel)


def faults(kind, **units):
    with pytest.raises(InputError) as caught:
        check_element(specimen(kind, **units))
    (found,) = caught.value.report.faults.values()
    return found


class Prestressed(Truss):
    def respond(self, u, large):
        force, tangent = super().respond(u, large)
        return force + 1e-6 * tangent[:, 0] * self._lengths[:, None], tangent


class Remembers(Truss):
    worst = 0.0

    def respond(self, u, large):
        self.worst = max(self.worst, np.abs(u).max() / self._lengths[0])
        return super().respond(u / (1 + self.worst), large)


class ChangesU(Truss):
    def respond(self, u, large):
        u[:, 3:] -= u[:, :3]
        u[:, :3] = 0
        return super().respond(u, large)


class NoStressStiffness(Truss):
    def respond(self, u, large):
        tangent = super().respond(u, False)[1]
        return super().respond(u, large)[0], tangent


class AlwaysElasticTangent(Truss):
    def respond(self, u, large):
        behaviour, self._points.behaviour = self._points.behaviour, "increment"
        tangent = super().respond(u, large)[1]
        self._points.behaviour = behaviour
        return super().respond(u, large)[0], tangent


class IgnoresLarge(Truss):
    def respond(self, u, large):
        return super().respond(u, False)


class AlwaysLarge(Truss):
    def respond(self, u, large):
        return super().respond(u, True)


class Grounded(Truss):
    def respond(self, u, large):
        force, tangent = super().respond(u, large)
        bed = 1e-5 * self.material.E * self.area / self._lengths[0]
        return force + bed * u, tangent + bed * np.eye(6)


class Unbalanced(Truss):
    symmetric = False

    def respond(self, u, large):
        return super().respond(u, large)[0] * [1, 1, 1, 1.01, 1.01, 1.01], None


class Pushes(Truss):
    def respond(self, u, large):
        return tuple(-values for values in super().respond(u, large))


class SoftensInTension(Truss):
    def geometric_stiffness(self, u):
        return -super().geometric_stiffness(u)


class LumpsTwice(Truss):
    def mass(self, lumped):
        return super().mass(lumped) * (1 + lumped)


class NegativeMass(Truss):
    def mass(self, lumped):
        return super().mass(False) - 0.9 * super().mass(True)


class OneFieldForAll(Truss):
    def fields(self, u, end_forces):
        return {"N": end_forces.max()}


class NoTorsion(tutorial.ShearBeam):
    def setup(self, site):
        super().setup(site)
        self.moduli[:, 2] = 0.0


class LeftHanded(tutorial.ShearBeam):
    def respond(self, u, large):
        signs = np.tile([1, 1, 1, 1, -1, 1], 2)
        return signs * super().respond(signs * u, large)[0], None


class TrueMoments(tutorial.ShearBeam):
    def respond(self, u, large):
        force = super().respond(u, large)[0].reshape(-1, 2, 6)
        spins = tutorial.spin_matrices(large * u.reshape(-1, 2, 6)[:, :, 3:])
        force[:, :, 3:] = np.linalg.solve(spins.mT, force[:, :, 3:, None])[..., 0]
        return force.reshape(u.shape), None


BROKEN = [
    (Prestressed, "rest", "It must be zero"),
    (Remembers, "purity", "never on self"),
    (ChangesU, "purity", "respond changes u"),
    (NoStressStiffness, "tangent", "with large displacements"),
    (AlwaysElasticTangent, "tangent", "after yielding"),
    (TrueMoments, "symmetry", "spin_matrices"),
    (AlwaysLarge, "linearity", "not linear in u"),
    (Grounded, "rigid-body motion", "rigid translation along x"),
    (LeftHanded, "rigid-body motion", "rigid rotation about y"),
    (Unbalanced, "rigid-body motion", "not in balance"),
    (IgnoresLarge, "large rotation", "respond ignores large"),
    (NoTorsion, "spurious modes", "1 motion(s) without resistance besides its 6"),
    (Pushes, "spurious modes", "negative stiffness"),
    (SoftensInTension, "geometric stiffness", "Tension stiffens"),
    (LumpsTwice, "mass", "It must be one number"),
    (NegativeMass, "mass", "negative kinetic energy"),
    (OneFieldForAll, "fields", "one row for each of the 2 cells"),
]


@pytest.mark.parametrize(("kind", "check", "words"), BROKEN)
def test_a_fault_is_named_in_any_units(kind, check, words):
    found = faults(kind)
    assert words in found[check]
    assert set(faults(kind, length=1e-3, stress=1e6)) == set(found)


@pytest.mark.parametrize(
    ("kind", "check"),
    [(NoStressStiffness, "tangent"), (TrueMoments, "symmetry"), (NoTorsion, "spurious modes")],
)
def test_one_fault_raises_no_other_alarm(kind, check):
    assert set(faults(kind)) == {check}


def test_an_intended_property_can_be_skipped():
    report = check_element(specimen(IgnoresLarge), skip="large rotation")
    assert "not checked: large rotation (skipped)" in str(report)


def test_the_element_that_was_passed_in_is_left_as_it_was():
    element = specimen(Truss)
    before = dict(vars(element))
    check_element(element)
    assert vars(element) == before


@pytest.mark.parametrize(
    ("subject", "words"),
    [
        (Truss, "an element on a part"),
        (Model(), "has elements"),
        (Spring(0, "ux", 1.0), "its model"),
    ],
)
def test_a_wrong_call_is_explained(subject, words):
    with pytest.raises(InputError, match=words):
        check_element(subject)
