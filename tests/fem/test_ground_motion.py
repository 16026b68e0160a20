import numpy as np
import pytest

from fem import GroundMotion, InputError


def test_units_convert_by_their_definitions():
    motion = GroundMotion([0.0, -1.0, 0.5], 0.01, "g")
    assert motion.to("gal").peak == pytest.approx(-980.665)
    assert motion.to("m/s²").to("mm/s^2").peak == pytest.approx(-9806.65)
    assert motion.to("in/sec/sec").peak == pytest.approx(-386.0886)
    assert motion.to("cm/s2").unit == "gal"
    assert (np.float64(2) * motion).peak == -2


def test_integrals_are_exact_between_samples_and_the_ground_coasts_after_the_end():
    ramp = GroundMotion(6 * np.linspace(0, 1, 11), 0.1, "m/s2")
    t = np.array([0.0, 0.123, 0.77, 1.0])
    assert ramp.at(t) == pytest.approx(np.array([t**3, 3 * t**2, 6 * t]))
    u, v, a = ramp.at([2.0, 3.0])
    assert (*v, *a, u[1] - u[0]) == pytest.approx((3.3, 3.3, 0, 0, 3.3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1.0], 0.01, "g"), "at least two"),
        (([1.0, np.nan], 0.01, "g"), "NaN"),
        (([1.0, 2.0], 0, "g"), "dt must be positive"),
        (([1.0, 2.0], 0.01, "m/s"), "Unknown unit"),
    ],
)
def test_bad_motions_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        GroundMotion(*arguments)
