import numpy as np
import pytest

from elements import PointMass, Section, Spring, Truss, WarpingBeam
from fem import AnalysisWarning, InputError, MechanismError, Model
from materials import Bilinear, Elastic
from solvers import modal, static

E, LENGTH = 205000.0, 3000.0
SECTION = Section.from_constants(A=4000, Iy=2e7, Iz=5e6, J=1e7, Iw=0)


def squares(result):
    return (2 * np.pi * result.frequencies) ** 2


def beam_model(n, density=7.85e-9, along=(1, 0, 0)):
    model = Model()
    beam = model.line((0, 0, 0), LENGTH * np.array(along), n=n)
    model.add(WarpingBeam(beam, SECTION, Elastic(E, density=density)))
    return model, beam


def test_two_storeys_have_the_golden_frequencies_and_share_all_the_mass():
    model = Model()
    lower, upper = model.node((0, 0, 1)), model.node((0, 0, 2))
    model.add(Spring(lower, "ux", 6.0))
    model.add(Spring(upper, "ux", 6.0, to=lower))
    for node in (lower, upper):
        model.add(PointMass(node, 2.0, dofs="ux"))
    result, golden = modal(model, 2), (1 + np.sqrt(5)) / 2
    assert squares(result) == pytest.approx([3 / golden**2, 3 * golden**2])
    assert result.shapes[0].displacement(lower, "ux") == pytest.approx(1 / golden)
    assert result.participating_share[:, 0] == pytest.approx(0.5 + np.array([1, -1]) / np.sqrt(5))
    assert result.total_mass == pytest.approx([4, 0, 0])
    with pytest.warns(AnalysisWarning, match="only 2 modes"):
        modal(model, 3)


@pytest.mark.parametrize("n", [10, 60])
def test_a_cantilever_has_the_tabulated_participating_mass(n):
    model, beam = beam_model(n)
    model.fix(beam.start)
    shares = modal(model, 6).participating_share[:, 1]
    assert shares[shares > 1e-6][:3] == pytest.approx([0.6131, 0.1883, 0.0647], abs=2e-4)


def test_a_mass_on_a_link_beyond_a_massless_skew_beam():
    along, arm = np.array([0.6, 0.8, 0]), 500.0
    model, beam = beam_model(2, 0.0, along)
    model.fix(beam.start)
    tip = model.node((LENGTH + arm) * along)
    model.link(beam.end, tip)
    model.add(PointMass(tip, 2.0, inertia=7e5 * np.outer(along, along)))
    reach = LENGTH**3 / 3 + arm * LENGTH**2 + arm**2 * LENGTH
    expected = [E * 5e6 / reach / 2, E * 2e7 / reach / 2, E / 2.6 * 1e7 / LENGTH / 7e5]
    assert squares(modal(model, 3)) == pytest.approx(sorted(expected), rel=0.05)
    assert squares(modal(model, 2)) == pytest.approx(expected[:2])


@pytest.mark.parametrize("n", [12, 80])
def test_a_free_beam_has_six_zero_frequencies_first(n):
    result = modal(beam_model(n)[0], 7)
    assert not result.frequencies[:6].any() and np.isinf(result.periods[0])
    expected = (4.730041 / LENGTH) ** 4 * E * 5e6 / (7.85e-9 * 4000)
    assert squares(result)[6] == pytest.approx(expected, rel=1e-3)
    assert result.participating_share[:6].sum(axis=0) == pytest.approx([1, 1, 1])


def test_compression_lowers_the_frequency_until_the_column_buckles():
    model, beam = beam_model(8)
    model.fix(beam.start, "ux", "uy", "uz", "rx")
    model.fix(beam.end, "uy", "uz")
    model.load(beam.end, fx=-0.75 * np.pi**2 * E * 5e6 / LENGTH**2)
    unloaded = modal(model).frequencies
    assert modal(model, held="default").frequencies == pytest.approx(unloaded / 2, rel=1e-3)
    assert modal(model, start=static(model)).frequencies == pytest.approx(unloaded / 2, rel=5e-3)
    with pytest.raises(InputError, match="unstable"):
        modal(model, held={"default": 1.5})


def test_a_yielded_spring_vibrates_elastically():
    model = Model()
    node = model.node((0, 0, 0))
    model.add(Spring(node, "ux", Bilinear(100.0, 1.0, 0.1)))
    model.add(PointMass(node, 4.0, dofs="ux"))
    model.load(node, fx=3.0)
    assert squares(modal(model, start=static(model))) == pytest.approx([25])


def test_refusals():
    model, beam = beam_model(2, 0.0)
    model.fix(beam.start)
    with pytest.raises(InputError, match="density="):
        modal(model)
    model = Model()
    bar = model.line((0, 0, 0), (1, 0, 0))
    model.add(Truss(bar, 1.0, Elastic(1.0)))
    model.add(PointMass(bar.start, 1.0))
    with pytest.raises(MechanismError, match="node 1"):
        modal(model)
    for options in ({"mass": -1}, {"mass": 1, "inertia": (1, -1, 1)}, {"mass": 1, "dofs": "rx"}):
        with pytest.raises(InputError):
            PointMass(0, **options)
