"""What can be read off a noisy test record without a law."""

import numpy as np

from fem import InputError
from fem.arrays import Array, Indices
from fem.errors import warn
from materials.coupon import Coupon


def weights(strain: Array) -> Array:
    """Trapezoid weights for a mean over the strain travelled."""
    travel = np.abs(np.diff(strain))
    return (np.r_[travel, 0.0] + np.r_[0.0, travel]) / (2 * travel.sum())


def initial_slope(strain: Array, stress: Array) -> float:
    """The slope of the first loading, between 5% and 20% of the greatest stress.

    That is below yield even in a steel that hardens fourfold. A record too coarse to have rows
    there gives the secant to its first row beyond.
    """
    level = np.abs(stress - stress[0])
    last = int(np.argmax(level >= 0.2 * level.max()))
    first = int(np.flatnonzero(level[: last + 1] <= 0.05 * level.max())[-1])
    rows = slice(first, last if last - first > 1 else last + 1)
    # Strain carries the noise, so it is the quantity regressed.
    centred = stress[rows] - stress[rows].mean()
    spread = centred @ (strain[rows] - strain[rows].mean())
    return float(centred @ centred / spread) if spread else np.inf


def elastic_constants(coupon: Coupon) -> tuple[float, float]:
    """E, and the stress at which the plastic strain first reaches 0.2% (else the greatest)."""
    strain, stress = coupon.strain - coupon.strain[0], coupon.stress
    E = initial_slope(strain, stress)
    if not 0 < E < np.inf:
        raise InputError(
            f"At the start of {coupon.name} the stress does not rise with the strain. Take "
            "tension as positive in both, and begin the record at no load."
        )
    yielded = np.abs(strain - stress / E) >= 0.002
    fy = float(abs(stress[np.argmax(yielded)]) if yielded.any() else np.abs(stress).max())
    # With yield known, a longer stretch of the first loading gives a better modulus.
    rows = int(np.argmax(np.abs(stress) >= 0.6 * fy))
    chosen = np.flatnonzero(np.abs(stress[:rows]) >= 0.1 * fy)
    if len(chosen) > 3 and np.ptp(stress[chosen]) > 0.2 * fy:
        compliance = np.polyfit(stress[chosen], strain[chosen], 1)[0]
        E = float(1 / compliance) if compliance > 0 else E
    return E, fy


def turning_points(values: Array, threshold: float) -> Indices:
    """The first row, the last, and each row after which ``values`` go back by ``threshold``."""
    rows, extreme, sign, series = [0], 0, 0.0, values.tolist()
    for row, value in enumerate(series):
        change = value - series[extreme]
        if sign * change > 0:
            extreme = row
        elif abs(change) > threshold:
            rows += [extreme] if sign else []
            extreme, sign = row, 1.0 if change > 0 else -1.0
    return np.array([*rows, len(series) - 1])


def necking_row(coupon: Coupon) -> int:
    """The row of the tensile strength, the greatest engineering stress."""
    return int(np.argmax(coupon.stress * np.exp(-coupon.strain)))


def bounding_line(coupon: Coupon, E: float) -> tuple[float, float]:
    """Intercept and slope of the tangent to stress against plastic strain, at necking."""
    strain, stress, row = coupon.strain - coupon.strain[0], coupon.stress, necking_row(coupon)
    plastic = strain - stress / E
    if plastic[row] < 0.01 or (stress[:row] < -0.2 * stress[row]).any():
        raise InputError(
            f"{coupon.name} is no tension test that hardens up to a tensile strength. Use "
            "TwoSurface.from_strength(E, fy, fu), or fit(TwoSurface, coupon)."
        )
    slope = stress[row] / (1 - stress[row] / E)  # Necking begins where dσ/dε = σ.
    if strain.max() < 1.01 * strain[row]:
        near = np.flatnonzero(plastic[: row + 1] >= 0.9 * plastic[row])
        near = np.union1d(near, [row - 1])
        measured = np.polyfit(plastic[near], stress[near], 1)[0]
        if measured > 1.25 * slope:
            warn(
                f"{coupon.name} ends at strain {strain[row]:.3g}, before its tensile strength. "
                "The bound is the tangent at its end, and too steep for larger strains."
            )
            slope = measured
    return float(stress[row] - slope * plastic[row]), float(slope)
