"""Strain histories for the benchmarks of the steel laws."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from materials import Coupon, Nishimura


def through(corners: ArrayLike, steps: int) -> NDArray[np.float64]:
    """Strains from zero through ``corners``, given in per cent, with ``steps`` steps to each."""
    points = np.r_[0.0, corners] / 100
    places = np.arange(steps * (len(points) - 1) + 1) / steps
    return np.interp(places, np.arange(len(points)), points)


def cycles(amplitudes: ArrayLike) -> NDArray[np.float64]:
    """The corners of one full cycle at each amplitude."""
    return np.outer(np.asarray(amplitudes), [1.0, -1.0]).ravel()


def simulated(law: Nishimura, corners: ArrayLike, steps: int) -> Coupon:
    """The test record that ``law`` would give."""
    strain = through(corners, steps)
    return Coupon(strain, law.simulate(strain))


def tension_test(law: Nishimura) -> Coupon:
    """A tension test past the tensile strength, but within the range of the law."""
    return simulated(law, [100 * min(law.peak_strain, 0.4)], 4000)
