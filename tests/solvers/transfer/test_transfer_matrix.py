import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from fem import InputError, MechanismError
from solvers import ContinuousBeam, transfer_matrix

SECTION = {"depth": 8, "width": 8, "web": 0.288, "flange": 0.433}
STEEL = {"E": 30000, "G": 11500, "fy": 36}
PROPPED = ("fork", "clamped")
EIy, GJ, EIw, Mp = 30000 * 36.963, 11500 * 0.49323, 30000 * 528.92, 1075.55


def beam_of(spans, loads=(), uniform=0.0, height=0.0, **options):
    beam = ContinuousBeam(spans, **SECTION | STEEL | options)
    for at in loads:
        beam.load(at, 1, height)
    if uniform:
        beam.uniform_load(uniform, height)
    return beam


def uniformly_bent(length, **options):
    """Loads so near the supports that the moment between them is the load factor."""
    beam = beam_of(length, **options)
    for at in (0.001 * length, 0.999 * length):
        beam.load(at, 1000 / length)
    return beam


def elastic(beam, **options):
    return transfer_matrix(beam, yielding="none", **options).factor


@pytest.mark.parametrize("length", [40, 400, 40000])
def test_uniform_moment_matches_the_closed_form(length):
    wave = np.pi / length
    exact = wave * np.sqrt(EIy * (GJ + wave**2 * EIw))
    assert elastic(uniformly_bent(length)) == approx(exact, rel=5e-5)


def test_braces_shorten_the_buckle():
    beam = uniformly_bent(900)
    beam.brace(300)
    beam.brace(600)
    assert elastic(beam) == approx(elastic(uniformly_bent(300)), rel=1e-5)


@pytest.mark.parametrize(("loads", "uniform", "coefficient"), [([1e4], 0, 16.94), ([], 5e-5, 28.3)])
def test_a_long_beam_matches_prandtl(loads, uniform, coefficient):
    load = elastic(beam_of(2e4, loads, uniform))
    assert load * 2e4**2 / np.sqrt(EIy * GJ) == approx(coefficient, rel=1e-3)


@pytest.mark.parametrize(
    ("at", "height", "hinge", "whole", "hinged"),
    [(144, 0, 144, 12.846, 2.4953), (144, 4, 144, 9.4863, 2.2946), (336, 4, 480, 17.705, 12.222)],
)
def test_the_hinge_models_match_finite_elements(at, height, hinge, whole, hinged):
    beam = beam_of(480, [at], height=height, ends=PROPPED)
    assert elastic(beam, segments=16) == approx(whole, rel=1e-3)
    for model, tolerance in (("release", 1e-3), ("spring", 3e-3), ("soft", 3e-3)):
        assert elastic(beam, hinges=[hinge], hinge_model=model) == approx(hinged, rel=tolerance)


def test_two_equal_spans_buckle_like_one_with_a_hinge_at_the_clamp():
    assert elastic(beam_of([480, 480], uniform=1 / 480, height=4)) == approx(15.116, rel=1e-3)


def test_the_load_rests_at_the_first_hinge_and_then_rises():
    resting = transfer_matrix(beam_of(480, [240], ends=PROPPED), yielding="hinges")
    assert (resting.factor, resting.hinges) == (approx(16 / 3 * Mp / 480, rel=1e-4), (480,))
    rising = transfer_matrix(beam_of(420, [210], ends=PROPPED), yielding="hinges")
    assert (rising.factor, rising.buckled) == (approx(14.269, rel=1e-3), True)


@pytest.mark.parametrize("yielding", ["hinges", "spread"])
@pytest.mark.parametrize(
    ("spans", "ends", "first", "last"),
    [
        (20, PROPPED, 8, 6 + 4 * np.sqrt(2)),
        (20, ("clamped", "clamped"), 12, 16),
        ([20, 20, 20], ("fork", "fork"), 10, 6 + 4 * np.sqrt(2)),
        (20, ("fork", "fork"), 8, 8),
    ],
)
def test_a_stocky_beam_collapses_as_plastic_theory_says(spans, ends, first, last, yielding):
    found = transfer_matrix(beam_of(spans, uniform=Mp / 400, ends=ends), yielding=yielding)
    assert (found.factor, found.buckled) == (approx(last, rel=1e-4), False)
    # Yield next to a support sheds moment to the span, which delays the hinge a little.
    assert 0.9999 < found.first_hinge / first < (1.0001 if yielding == "hinges" else 1.06)


def test_spread_of_yield_matches_the_monosymmetric_closed_form():
    """The elastic core is integrated on a plain grid, and the formula is about its shear centre."""
    y = (np.arange(400) + 0.5) / 100
    z = (np.arange(1600) + 0.5) / 200 - 4
    y, z = np.meshgrid(y, z)
    in_flange = np.abs(z) > 4 - 0.435
    steel = in_flange | (y < 0.14)
    y, z, in_flange, area = y[steel], z[steel], in_flange[steel], 1e-4
    tension = 10.8 * in_flange.mean() / (2 - in_flange.mean())
    residual = tension - in_flange * (tension + 10.8) * y / 4

    def stresses(shift):
        return np.clip(residual + shift - 36 * z / 4, -36, 36)

    stress = stresses(brentq(lambda shift: stresses(shift).sum(), -9, 9))
    moment = -(stress * z).sum() * area
    lateral = 30000 * np.where(np.abs(stress) < 36, 1, 0.03) * y**2 * area
    top, bottom, arm = lateral[z > 3.565].sum(), lateral[z < -3.565].sum(), 8 - 0.435
    center = arm / 2 * (top - bottom) / (top + bottom)
    wagner = (stress * (y**2 + (z - center) ** 2)).sum() * area
    torsion = 11500 * (16 * 0.435**3 + arm * 0.28**3) / 3 + wagner
    warping = top * bottom / (top + bottom) * arm**2
    wave = brentq(lambda k: k**2 * (top + bottom) * (torsion + k**2 * warping) - moment**2, 0, 1)
    assert top < 0.5 * bottom
    assert wagner < -0.5 * GJ
    beam = uniformly_bent(np.pi / wave, flange=0.435, web=0.28, residual=0.3)
    assert transfer_matrix(beam).factor == approx(moment, rel=2e-3)


def test_the_answer_is_the_same_in_other_units_mirrored_and_upside_down():
    def solve(length, force, sense):
        section = {name: value * length for name, value in SECTION.items()}
        steel = {name: value * force / length**2 for name, value in STEEL.items()}
        spans, ends = np.array([150, 250])[::sense] * length, ("fork", "clamped")[::sense]
        beam = ContinuousBeam(spans, **section, **steel, ends=ends, residual=0.3)
        beam.load((200 + 130 * sense) * length, sense * force, 2 * sense * length)
        beam.uniform_load(0.002 * sense * force / length, 4 * sense * length)
        return transfer_matrix(beam)

    plain, turned = solve(1, 1, 1), solve(0.0254, 4448, -1)
    assert plain.first_hinge < plain.factor < plain.collapse
    assert turned.factor == approx(plain.factor, rel=1e-5)


def test_inner_hinges_match_soft_segments():
    beam = beam_of([300, 200, 300], [100, 400], uniform=0.001, height=3, ends=["clamped"] * 2)
    hinges = [100, 300, 650]
    released = elastic(beam, hinges=hinges)
    assert released < 0.8 * elastic(beam)
    assert elastic(beam, hinges=hinges, hinge_model="soft") == approx(released, rel=5e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: beam_of([100, -1]), "span must be positive"),
        (lambda: beam_of(100, ends="fork"), "two end supports"),
        (lambda: beam_of(100, ends=("fork", "fixed")), "Known: fork, clamped"),
        (lambda: beam_of(100, flange=5), "thicker"),
        (lambda: beam_of(100, residual=10.8), "share of fy"),
        (lambda: beam_of(100, yielded_modulus=900), "share of E"),
        (lambda: beam_of(100, [120]), "runs from 0 to 100"),
        (lambda: beam_of(100).uniform_load(1, start=60, end=20), "Swap"),
        (lambda: transfer_matrix(beam_of([50, 50], [50])), "No load bends"),
        (lambda: transfer_matrix(beam_of(100)), "No load bends"),
        (lambda: transfer_matrix(beam_of(100, [50]), yielding=True), "Known: spread"),
        (lambda: transfer_matrix(beam_of(100, [50]), segments=1), "at least 4"),
        (lambda: transfer_matrix("beam"), "takes a ContinuousBeam"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_hinges_that_make_a_mechanism_are_refused():
    with pytest.raises(MechanismError):
        transfer_matrix(beam_of(100, [50], ends=PROPPED), hinges=[50, 100])
