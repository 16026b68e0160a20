import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import signal

from fem import AnalysisWarning, ConvergenceError, GroundMotion, InputError, Material
from materials import Bilinear, Elastic
from solvers import Oscillator, generate_motion, response_spectrum

NOISE = GroundMotion(np.random.default_rng(3).standard_normal(300) * np.hanning(300), 0.02, "m/s2")
STEP = GroundMotion(np.full(201, -1.0), 0.01, "m/s2")


def exact(period, damping, times):
    """u, v and absolute a under ``NOISE``, by SciPy's matrix exponential."""
    w = 2 * np.pi / period
    row = [-w * w, -2 * damping * w]
    system = [[0, 1], row], [[0], [-1]], [[1, 0], [0, 1], row], np.zeros((3, 1))
    return signal.lsim(system, np.interp(times, NOISE.times, NOISE.values), times)[1].T


def test_elastic_histories_match_the_exact_solution_in_any_unit():
    oscillator = Oscillator(3.0, 3 * (2 * np.pi / 0.8) ** 2, damping=0.05)
    response = oscillator.respond(NOISE.to("g"), length_unit="mm", dt=0.002)
    found = response.displacement, response.velocity, response.absolute_acceleration
    assert oscillator.period == pytest.approx(0.8)
    for ours, theirs in zip(found, 1000 * exact(0.8, 0.05, response.times), strict=True):
        assert np.abs(ours - theirs).max() < 1e-3 * np.abs(theirs).max()


def test_a_sudden_load_on_a_plastic_spring_reaches_the_ductility_that_energy_gives():
    oscillator = Oscillator(2.0, law=Bilinear(200.0, 1.25), area=2.0, length=4.0)
    response = oscillator.respond(STEP, length_unit="m", dt=0.001)
    assert response.peak_force == pytest.approx(2.5)
    assert response.peak_displacement == pytest.approx(0.025 / (2 * (1 - 0.8)), rel=1e-4)
    assert response.state("plastic_strain")[-1] == pytest.approx(1.5 * 0.025 / 4, rel=1e-3)


def test_a_stiff_plastic_spring_converges_in_steps_longer_than_its_period():
    block = Oscillator(1.0, law=Bilinear(1e9, 0.5)).respond(NOISE, length_unit="m", dt=0.02)
    assert block.peak_force == pytest.approx(0.5)
    assert block.absolute_acceleration == pytest.approx(-block.force, abs=1e-6)


def test_a_law_that_fails_keeps_the_steps_before():
    @dataclass(frozen=True)
    class Brittle(Material):
        interpreted = True

        @staticmethod
        def uniaxial(strain, parameters, state):
            return (strain if strain < 1 else math.nan), 1.0

    with pytest.raises(ConvergenceError, match="no equilibrium") as caught:
        Oscillator(1.0, law=Brittle()).respond(STEP, length_unit="m")
    assert caught.value.result.times[-1] == pytest.approx(np.pi / 2, abs=0.01)


def test_the_elastic_spectrum_finds_peaks_between_samples():
    periods, times = [0.05, 0.3, 2.0], np.arange(0, NOISE.duration, 0.001)
    spectrum = response_spectrum(NOISE.to("gal"), [0, *periods], 0.02, length_unit="mm")
    u, _, a = np.transpose([np.abs(exact(period, 0.02, times)).max(axis=1) for period in periods])
    assert spectrum.displacement[1:] == pytest.approx(1000 * u, rel=3e-3)
    assert spectrum.acceleration == pytest.approx(100 * np.append(abs(NOISE.peak), a), rel=3e-3)
    pseudo = 100 * u * (2 * np.pi / np.array(periods)) ** 2
    assert spectrum.pseudo_acceleration[1:] == pytest.approx(pseudo, rel=3e-3)


def test_inelastic_spectra_of_a_sudden_load_match_the_closed_form():
    options = {"damping": 0.0, "law": Bilinear(205000, 235)}
    by_strength = response_spectrum(STEP.to("gal"), [0.2, 0.5], strength=125, **options)
    by_ductility = response_spectrum(STEP, [0.2, 0.5], ductility=4, **options)
    assert by_strength.ductility == pytest.approx([2.5, 2.5], rel=2e-3)
    assert by_ductility.strength == pytest.approx([8 / 7, 8 / 7], rel=2e-3)
    assert by_ductility.ductility == pytest.approx([4, 4], rel=1e-4)


def test_generated_motions_match_repeat_and_end_at_rest():
    target = [0.2, 0.6, 2.0], [0.8, 1.0, 0.3]
    first, again, other = (
        generate_motion(*target, "g", duration=16, dt=0.02, seed=seed) for seed in (1, 1, 2)
    )
    assert np.array_equal(first.values, again.values)
    assert abs(np.corrcoef(first.values, other.values)[0, 1]) < 0.3
    periods = np.geomspace(0.2, 2.0, 137)
    wanted = np.exp(np.interp(np.log(periods), *np.log(target)))
    for motion in (first, other):
        spectrum = response_spectrum(motion, periods)
        assert spectrum.pseudo_acceleration == pytest.approx(wanted, rel=0.1)
        assert motion.at(16.0) == pytest.approx([0, 0, 0], abs=1e-9)


def test_a_spectrum_that_no_motion_has_warns():
    with pytest.warns(AnalysisWarning, match="misses the spectrum"):
        generate_motion([0.5, 0.55, 0.6], [1, 0.01, 1], "g", duration=5, dt=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Oscillator(1.0), "no spring"),
        (lambda: Oscillator(1.0, 1.0, damping=5), "0.05 for 5%"),
        (lambda: Oscillator(1.0, 1.0).respond(NOISE), "length_unit"),
        (lambda: Oscillator(1.0, 1.0).respond(NOISE.values, length_unit="m"), "read_record"),
        (lambda: Oscillator(1e-9, 1e9).respond(NOISE, length_unit="m"), "units of mass"),
        (lambda: response_spectrum(NOISE, [-1]), "negative"),
        (lambda: response_spectrum(NOISE, [1], ductility=2), "needs law="),
        (lambda: response_spectrum(NOISE, [1], law=Elastic(1), strength=1), "no yield point"),
        (lambda: generate_motion([0, 1], [1, 1], "g"), "can match periods from 0.04"),
        (lambda: generate_motion([2, 1], [1, 1], "g"), "must rise"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
