import io
from dataclasses import dataclass

import numpy as np
import pytest

from fem import AnalysisWarning, InputError, Material
from materials import (
    Bilinear,
    Coupon,
    Elastic,
    LocalBuckling,
    Multilinear,
    Nishimura,
    TwoSurface,
    VoceChaboche,
    fit,
    fit_three_tests,
    misfit,
    read_coupon,
)
from materials.command_line import main

SS400 = Nishimura.grade("SS400")
CYCLES = [0.5, -0.5, 1, -1, 1.5, -1.5, 2, -2, 3, -3]


def record(law, corners=CYCLES, steps=40, noise=0.0):
    places = np.arange(steps * len(corners) + 1) / steps
    strain = np.interp(places, np.arange(len(corners) + 1), [0, *corners]) / 100
    scatter = np.random.default_rng(0).normal(0, noise, len(strain))
    return Coupon(strain, law.simulate(strain) + scatter)


def three_records(noise=0.0):
    unloading = [0.3, -0.1, 0.6, 0.2, 1, 0.6, 2, 1.6, 3, 2.6]
    return [record(SS400, corners, 600, noise) for corners in ([20], unloading, CYCLES)]


@dataclass(frozen=True)
class Saturating(Material):
    E: float
    limit: float
    sharpness: float = 2.0

    @staticmethod
    def uniaxial(strain, parameters, state):
        E, limit, n = parameters[0], parameters[1], parameters[2]
        base = 1 + abs(E * strain / limit) ** n
        return E * strain / base ** (1 / n), E / base ** (1 + 1 / n)


def test_misfit_is_the_root_of_summed_means():
    short, long = Coupon([0, 0.001], [0, 100]), Coupon([0.5, 0.504], [0, 800])
    assert misfit(Elastic(2e5), [short, long]) == pytest.approx(100 * 100 / np.hypot(100, 800))


@pytest.mark.parametrize(
    "law",
    [
        Elastic(2e5),
        Bilinear(2e5, 400, 0.02),
        TwoSurface(2e5, 250, 450, 900, 3e4),
        VoceChaboche(205000, 355, 120, 10, 100, 200, (2e4, 2e3), (180, 10)),
        Nishimura.grade("SM490"),
    ],
    ids=lambda law: type(law).__name__,
)
def test_known_constants_are_found_with_no_guess(law):
    result = fit(type(law), record(law), tries=4)
    assert result.error < 0.01
    assert result.law.packed == pytest.approx(law.packed, rel=0.02)


def test_multilinear_and_local_buckling_can_be_fitted():
    assert fit(Multilinear, record(SS400, [10], 300), tries=1).error < 0.6
    coupon = record(LocalBuckling(2e5, 300, 400, 10), [0.3, -0.5])
    result = fit(LocalBuckling, coupon, fixed={"width": 400, "thickness": 10}, tries=2)
    assert result.law.fy == pytest.approx(300, rel=1e-4)


def test_a_law_of_ones_own():
    coupon = record(Saturating(2e5, 500, 3), [2], 200)
    with pytest.raises(InputError, match="no first guess for limit"):
        fit(Saturating, coupon)
    for result in (
        fit(Saturating, coupon, start={"limit": 300}, tries=1),
        fit(Saturating(1.9e5, 300), coupon, tries=1),
    ):
        assert result.law.packed == pytest.approx([2e5, 500, 3], rel=1e-3)


def test_fixed_constants_and_bounds_are_kept():
    coupon = record(Bilinear(2e5, 400, 0.02))
    result = fit(
        Bilinear, coupon, fixed={"E": 21e4, "density": 1}, bounds={"fy": (300, 380)}, tries=1
    )
    assert (result.law.E, result.law.density) == (21e4, 1)
    assert result.law.fy == pytest.approx(380, rel=1e-3)
    assert result.on_bounds == ("fy",)


def test_constants_that_the_data_cannot_give_are_pointed_out():
    with pytest.warns(AnalysisWarning, match="hysteresis is arbitrary"):
        fit(TwoSurface, record(SS400, [5]), tries=1)
    with pytest.warns(AnalysisWarning, match="say nothing of fy, hardening"):
        fit(Bilinear, record(Elastic(2e5), [0.1]), start={"fy": 300}, tries=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: fit("Bilinear", c), "needs a law"),
        (lambda c: fit(Bilinear, "test.csv"), "read_coupon"),
        (lambda c: fit(Bilinear, []), "empty"),
        (lambda c: fit(Bilinear, c, fixed={"Fy": 1}), "Did you mean 'fy'"),
        (lambda c: fit(Bilinear, c, fixed={"fy": -1}), "fy must be positive"),
        (lambda c: fit(Bilinear, c, bounds={"fy": (2, 1)}), "low, high"),
        (lambda c: fit(Bilinear, Coupon(c.strain, -c.stress)), "tension as positive"),
        (lambda c: fit(Bilinear, Coupon([0, 0], [0, 1])), "never changes"),
        (lambda c: fit_three_tests(c, c, c), "must be a tension test"),
    ],
)
def test_bad_requests_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call(record(SS400))


def test_a_record_that_goes_on_past_necking_is_pointed_out():
    necking = Multilinear([0.002, 0.15, 0.25], [400, 600, 500])
    with pytest.warns(AnalysisWarning, match="past its tensile strength at row 150"):
        fit(Bilinear, record(necking, [24], 240), tries=1)


def test_three_noisy_tests_give_a_law_that_predicts_another_history():
    law = fit_three_tests(*three_records(noise=1.0)).law
    assert (law.fy, law.eps_st) == pytest.approx((SS400.fy, SS400.eps_st), rel=0.02)
    assert law.e / law.d == pytest.approx(SS400.e / SS400.d, rel=0.15)
    assert misfit(law, record(SS400, [2, -1, 1, -3, 0.5, -0.5, 4])) < 3


def test_published_error_and_tabulated_steel(shared_data):
    first, second = (read_coupon(shared_data / "coupons" / f"example_{k}.csv") for k in (1, 2))
    published = VoceChaboche(195580, 335.31, 107.2, 17.2, 110.78, 197.2, 20060.19, 138.01)
    assert misfit(published, first) == pytest.approx(5.84, abs=0.005)
    assert misfit(Nishimura.grade("SM490"), [first, second]) == pytest.approx(7.62, abs=0.05)


@pytest.mark.parametrize(
    ("kind", "names", "reference"),
    [
        (Nishimura, ["example_1", "example_2"], 5.73),
        (Nishimura, ["s355_heb500_web_cyclic"], 5.72),
        (VoceChaboche, ["example_2"], 4.57),
        (TwoSurface, ["example_1"], 6.63),
    ],
)
def test_real_coupons_are_fitted_as_well_as_by_another_program(shared_data, kind, names, reference):
    coupons = [read_coupon(shared_data / "coupons" / f"{name}.csv") for name in names]
    assert fit(kind, coupons).error < reference + 0.3


def table_of(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)


def test_the_shell_simulates_fits_and_reads_its_own_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    constants = ["--set", "E=2e5", "fy=400", "hardening=0.01"]
    assert (
        main(["simulate", "Bilinear", *constants, "--to", "0.01", "-1e-2", "--plot", "a.png"]) == 0
    )
    text = capsys.readouterr().out
    assert table_of(text)[[50, 100], 1] == pytest.approx([416, -416])
    (tmp_path / "test.csv").write_text(text)
    assert (
        main(["fit", "test.csv", "--law", "Bilinear", "--save", "law.json", "--plot", "b.png"]) == 0
    )
    assert "error 0.00%" in capsys.readouterr().out
    assert all((tmp_path / name).read_bytes()[1:4] == b"PNG" for name in ("a.png", "b.png"))
    assert main(["simulate", "law.json", "--like", "test.csv"]) == 0
    assert table_of(capsys.readouterr().out) == pytest.approx(table_of(text), abs=0.01)
    assert main(["simulate", "SS400", "--to", "0.05", "--steps", "1"]) == 0
    assert table_of(capsys.readouterr().out)[1, 1] == pytest.approx(393.60, abs=0.05)


def test_the_shell_takes_the_three_tests(tmp_path, capsys):
    paths = [str(tmp_path / f"{k}.csv") for k in range(3)]
    for path, coupon in zip(paths, three_records(), strict=True):
        np.savetxt(path, np.c_[coupon.strain, coupon.stress])
    columns = ["--strain", "0", "--stress", "1", "--values", "true"]
    assert main(["fit", *paths, "--three-tests", *columns]) == 0
    assert "fy=269.68" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "none.csv"], "cannot be read"),
        (["fit", "test.csv"], "--strain-unit 'plain'"),
        (["fit", "test.csv", "--law", "Voce"], "Known: "),
        (["simulate", "Bilinear", "--to", "0.01"], "needs --set E=... fy=..."),
        (["simulate", "SS400", "--to", "2"], "not per cent"),
        (["simulate", "SS400", "--set", "fy", "--to", "0.01"], "NAME=VALUE"),
    ],
)
def test_the_shell_reports_errors_in_its_own_terms(
    tmp_path, monkeypatch, capsys, arguments, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "test.csv").write_text("strain,stress\n0,0\n0.1,200\n1,400\n")
    assert main(arguments) == 1
    assert message in capsys.readouterr().err
