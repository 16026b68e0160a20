from dataclasses import dataclass, replace

import numpy as np
import pytest

from elements import TorsionTube, TubeDamper
from fem import AnalysisWarning, InputError, Material, Model, read_record
from materials import Bilinear, Nishimura
from solvers import DisplacementControl, Oscillator, static

SIZES = {"length": 150, "arm": 200}
LYR590, VLY = (Nishimura.grade(name, "tf/cm2") for name in ("LYR590", "VLY"))
PATH = np.array([0.01, 12.0, 8.0, -20.0, -18.0, -25.0, 30.0])


def single(steel, radius=25, thickness=3.5):
    return TorsionTube(steel, radius=radius, thickness=thickness, **SIZES)


def hybrid(wall):
    return single([LYR590, VLY], [25, 27.5], [2.5, wall])


def test_stiffness_and_strength_are_those_of_a_thin_tube():
    tube = single(Bilinear(2100, 2.4, nu=0.25))
    twisting = 840 * 2 * np.pi * 25**3 * 3.5 / 150
    torque = 2 * np.pi * 25**2 * 3.5 * 2.4 / np.sqrt(3)
    assert tube.elasticity()[0, 0] == pytest.approx(twisting / 200**2)
    assert tube.simulate([50, -50]) == pytest.approx([torque / 200, -torque / 200])


def test_bonded_layers_add_the_von_mises_shear_of_each_steel():
    expected = 0.0
    for steel, radius, wall in ((LYR590, 25, 2.5), (VLY, 27.5, 2.0)):
        in_shear = replace(steel, E=3 * steel.E / 2.6)
        shear = in_shear.simulate(radius * PATH / 30000 / np.sqrt(3)) / np.sqrt(3)
        expected += 2 * np.pi * radius**2 * wall * shear / 200
    assert hybrid(2.0).simulate(PATH) == pytest.approx(expected, rel=1e-8)


def test_tangent_matches_differences():
    tube = hybrid(2.0)
    old = np.tile(tube.initial_state("uniaxial"), (3, 1))
    for y in PATH:
        new, force, tangent = old.copy(), np.empty((3, 1)), np.empty((3, 1, 1))
        tube.update("uniaxial", y + np.array([[0], [1e-4], [-1e-4]]), old, new, force, tangent)
        assert tangent[0, 0, 0] == pytest.approx((force[1, 0] - force[2, 0]) / 2e-4, rel=1e-4)
        old[:] = new[0]


def test_layers_of_unlike_laws_and_a_law_in_plain_python():
    @dataclass(frozen=True)
    class Cubic(Material):
        interpreted = True

        @staticmethod
        def uniaxial(strain, parameters, state):
            return 2000 * strain + 1e6 * strain**3, 2000 + 3e6 * strain**2

    steel = Bilinear(2100, 2.4, 0.02)
    both = single([Cubic(), steel]).simulate(PATH)
    assert both == pytest.approx(single(Cubic()).simulate(PATH) + single(steel).simulate(PATH))


def test_the_element_reports_each_layer_along_a_skew_direction():
    model, axes = Model(), [[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]]
    base, deck = model.node((0, 0, 0)), model.node((0, 0, 0), merge=False)
    damper = model.add(TubeDamper(deck, "ux", hybrid(2.0), to=base, axes=axes))
    model.fix(base)
    model.fix(deck, "uy")
    model.load(deck, fx=1.0)
    result = static(model, DisplacementControl(deck, "ux", 50.0, steps=5))
    force, shear, plastic, spent = (
        result.field(damper, name)[0]
        for name in ("force", "shear_stress", "plastic_shear_strain", "monotonic_plastic_strain")
    )
    assert force == pytest.approx(hybrid(2.0).simulate([30.0])[0])
    assert result.reaction(base, "fx") == pytest.approx(-0.6 * force)
    assert shear @ (2 * np.pi * np.array([25, 27.5]) ** 2 * [2.5, 2] / 200) == pytest.approx(force)
    assert plastic == pytest.approx(np.sqrt(3) * spent)


def test_a_layer_beyond_the_range_of_its_law_warns():
    with pytest.warns(AnalysisWarning, match="peak of its monotonic curve"):
        hybrid(2.0).simulate([400.0])


@pytest.mark.parametrize(
    ("name", "displacements", "forces"),
    [
        ("elcentro_chopra.csv", [33.86, 24.69, 10.13, 9.33], [166.3, 189.6]),
        ("RSN6_IMPVALL.I_I-ELC180-hor1.AT2", [26.68, 22.12, 15.33, 13.30], [171.6, 197.0]),
    ],
)
def test_el_centro_agrees_with_a_separate_program(shared_data, name, displacements, forces):
    motion, mass = read_record(shared_data / "records" / name), 4819.48 / 980.665
    responses = [
        Oscillator(mass, mass * (2 * np.pi / 2.57) ** 2, tube, damping=0.02).respond(
            motion, length_unit="cm", dt=0.004
        )
        for tube in (None, single(VLY), hybrid(2.0), hybrid(3.5))
    ]
    assert [r.peak_displacement for r in responses] == pytest.approx(displacements, rel=0.01)
    assert [r.peak_force for r in responses[2:]] == pytest.approx(forces, rel=0.01)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: single([]), "no layer"),
        (lambda: single("VLY"), "must be a law"),
        (lambda: single([VLY, VLY], [1, 2, 3]), "radius has shape"),
        (lambda: single(VLY, 3.5, 25), "thicker than half"),
        (lambda: TubeDamper(0, "ux", VLY), "must be a TorsionTube"),
        (lambda: TubeDamper(0, "rx", single(VLY)), "Unknown translation"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()
