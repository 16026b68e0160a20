"""What every yielding law must do, in every form."""

import dataclasses
import pickle

import numpy as np
import pytest

from fem import ConvergenceError
from materials import (
    Bilinear,
    Elastic,
    LocalBuckling,
    Multilinear,
    Nishimura,
    TwoSurface,
    VoceChaboche,
    drive,
)

MISES = {
    "perfect": Bilinear(2e5, 400),
    "mixed": Bilinear(2e5, 400, 0.02, isotropic=0.4),
    "power": Multilinear.power_law(2e5, 300, 0.2, plateau_end=0.015),
    "softening": Multilinear([0.002, 0.01, 0.03, 0.04], [400, 450, 380, 380]),
    "SS400": Nishimura.grade("SS400"),
    "LYR590": Nishimura.grade("LYR590", nu=0.5),
    "VLY": Nishimura.grade("VLY", nu=0.0),
    "slow two-surface": TwoSurface(206920, 269.683, 431.5, 502, 1060),
    "quick two-surface": TwoSurface(2e5, 210, 440, 2000, 9e4),
    "voce": VoceChaboche(205000, 355, 120, 10, 100, 200, (2e4, 2e3), (180, 0)),
}
ALL = MISES | {"buckling": LocalBuckling(2e5, 235, 500, 10), "elastic": Elastic(2e5)}
SIZES = {"uniaxial": 1, "fibre": 2, "plane_stress": 3}


def update(law, form, strain, old):
    new, stress = old.copy(), np.empty_like(strain)
    tangent = np.empty(strain.shape + strain.shape[1:])
    law.update(form, strain, old, new, stress, tangent)
    return stress, tangent, new


def random_history(seed, steps=40):
    random = np.random.default_rng(seed)
    return np.cumsum(random.normal(size=steps) * 10 ** random.uniform(-4.5, -2, steps))


def refined(corners, steps):
    places = np.arange(1, steps * len(corners) + 1) / steps
    return np.interp(places, np.arange(len(corners) + 1), [0, *corners])


@pytest.mark.parametrize(("name", "form"), [(n, f) for n, law in ALL.items() for f in law.forms])
def test_ten_thousand_random_paths_give_finite_stresses_and_exact_tangents(name, form):
    law, size, paths, random = ALL[name], SIZES[form], 10_000, np.random.default_rng(3)
    old, strain = np.tile(law.initial_state(form), (paths, 1)), np.zeros((paths, size))
    for _ in range(7):
        strain = strain + random.normal(size=strain.shape) * 10 ** random.uniform(
            -6, -1, (paths, 1)
        )
        stress, tangent, new = update(law, form, strain, old)
        assert all(np.isfinite(values).all() for values in (stress, tangent, new))
        direction = random.normal(size=strain.shape)
        expected = np.einsum("pij,pj->pi", tangent, direction)
        # A kink within the difference lies on one side only.
        gaps = [
            np.abs((update(law, form, strain + h * direction, old)[0] - stress) / h - expected)
            for h in (1e-10, -1e-10)
        ]
        assert np.minimum(*(gap.max(axis=1) for gap in gaps)).max() < 1e-3 * law.E
        if law.symmetric:
            assert np.abs(tangent - tangent.transpose(0, 2, 1)).max() < 1e-9 * law.E
        old = new


@pytest.mark.parametrize("name", [*MISES, "elastic"])
@pytest.mark.parametrize("seed", range(3))
def test_multiaxial_forms_equal_the_uniaxial_law_under_uniaxial_stress(name, seed):
    law, history = ALL[name], random_history(seed)
    expected = pytest.approx(law.simulate(history), abs=1e-6, rel=0)
    assert drive(law, strain=history, shear_stress=0)["stress"] == expected
    assert drive(law, strain_x=history)["stress_x"] == expected
    assert drive(law, strain_y=history)["stress_y"] == expected


@pytest.mark.parametrize("name", ["perfect", "SS400", "quick two-surface", "voce"])
def test_pure_shear_is_the_uniaxial_law_with_three_times_the_shear_modulus(name):
    law, history = MISES[name], np.array([0.01, -0.01, 0.02, 0.012, 0.018, 0.005, 0.03])
    expected = dataclasses.replace(law, E=3 * law.shear_modulus).simulate(history)
    shear = np.sqrt(3) * history
    for stress in (
        drive(law, shear_strain=shear)["shear_stress"],
        drive(law, strain_xy=shear)["stress_xy"],
    ):
        assert np.sqrt(3) * stress == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("name", MISES)
def test_plane_stress_does_not_depend_on_the_axes(name):
    x, y, xy = (random_history(seed, 15) / 2 for seed in range(3))
    c, s = np.cos(0.7), np.sin(0.7)
    turn = np.array(
        [[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]]
    )

    def stresses(x, y, xy):
        path = drive(MISES[name], strain_x=x, strain_y=y, strain_xy=xy)
        return np.array([path["stress_x"], path["stress_y"], path["stress_xy"]])

    assert turn.T @ stresses(*turn @ [x, y, xy]) == pytest.approx(stresses(x, y, xy), abs=1e-6)


@pytest.mark.parametrize("name", ["mixed", "power", "SS400", "quick two-surface", "voce"])
def test_fibre_and_plane_stress_converge_on_one_answer_along_a_square_path(name):
    normal, shear = np.array([[1, 1, -1, -1, 1], [0, 1.7, 1.7, -1.7, -1.7]]) / 100
    fibre = drive(MISES[name], strain=normal, shear_strain=shear, steps=400)
    plate = drive(MISES[name], strain_x=normal, strain_xy=shear, steps=100)
    assert fibre["stress"][399::400] == pytest.approx(plate["stress_x"][99::100], abs=5)
    assert fibre["shear_stress"][399::400] == pytest.approx(plate["stress_xy"][99::100], abs=5)


@pytest.mark.parametrize("name", ALL)
def test_a_tiny_unloading_does_not_overshoot(name):
    law = ALL[name]
    interrupted = law.simulate([0, 0.010, 0.005, 0.0051, 0.003])
    assert interrupted[-1] == pytest.approx(law.simulate([0, 0.010, 0.003])[-1], abs=1e-7)


@pytest.mark.parametrize("name", ["SS400", "slow two-surface", "quick two-surface"])
def test_a_reversal_that_barely_yields_does_not_overshoot(name):
    law = MISES[name]
    state = drive(law, strain=[0.05, 0.04])
    radius = state.get("elastic_radius", [law.fy])[-1]
    edge = 0.04 + 2 * radius / law.E
    assert law.simulate([0.05, 0.04, edge + 1e-9, 0.038])[-1] == pytest.approx(
        law.simulate([0.05, 0.038])[-1], abs=0.01
    )


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("seed", range(4))
def test_step_size_and_repeated_points_do_not_matter(name, seed):
    law, corners = ALL[name], random_history(seed)
    expected = pytest.approx(law.simulate(corners), abs=1e-6)
    assert law.simulate(refined(corners, 57))[56::57] == expected
    assert law.simulate(np.repeat([0, *corners], 2))[3::2] == expected


@pytest.mark.parametrize("form", SIZES)
@pytest.mark.parametrize("name", MISES)
def test_a_point_exactly_at_yield_is_elastic(name, form):
    law = MISES[name]
    stress = law.fy * np.eye(SIZES[form])[:1]
    strain, old = stress @ np.linalg.inv(law.elasticity(form)), law.initial_state(form)[None]
    found, tangent, new = update(law, form, strain, old)
    assert found == pytest.approx(stress, abs=1e-9)
    assert (tangent[0] == law.elasticity(form)).all()
    assert (new == old).all()


@pytest.mark.parametrize("name", [*MISES, "buckling"])
def test_plastic_strains_are_reported(name):
    path = drive(ALL[name], strain=[0.01, -0.01], steps=5)
    plastic = path["strain"] - path["stress"] / ALL[name].E
    assert path["plastic_strain"] == pytest.approx(plastic, abs=1e-12)
    travelled = np.abs(np.diff(plastic, prepend=0)).cumsum()
    assert path["equivalent_plastic_strain"] == pytest.approx(travelled, abs=1e-12)


@pytest.mark.parametrize("name", ALL)
def test_laws_survive_copying_with_a_density(name):
    law = dataclasses.replace(ALL[name], density=7.85e-9)
    assert pickle.loads(pickle.dumps(law)) == law
    assert hash(law) == hash(dataclasses.replace(law))


@pytest.mark.parametrize("name", MISES)
def test_a_strain_that_is_not_finite_gives_no_number(name):
    law = MISES[name]
    for form, size in SIZES.items():
        old = law.initial_state(form)[None]
        assert np.isnan(update(law, form, np.full((1, size), np.nan), old)[0]).all()


def test_a_stress_beyond_the_strength_keeps_the_steps_before_it():
    with pytest.raises(ConvergenceError, match="cannot reach stress = 450") as caught:
        drive(MISES["perfect"], stress=[450], steps=3)
    assert caught.value.result["stress"] == pytest.approx([150, 300])


@pytest.mark.parametrize("name", MISES)
def test_a_little_shear_changes_the_normal_stress_little(name):
    history = refined([0.02, -0.01, 0.005, -0.03, 0.01, 0.04], 30)
    shear = 3e-5 * np.random.default_rng(0).normal(size=len(history))
    stress = drive(MISES[name], strain=history, shear_strain=shear)["stress"]
    assert stress == pytest.approx(MISES[name].simulate(history), abs=0.01 * np.abs(stress).max())
