"""Calibration of any law to coupon tests."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem import AnalysisWarning, ConvergenceError, InputError, Material
from fem.arrays import Array, count
from fem.errors import warn
from materials.comparison import Fit, compared, coupon_list, strain_from_zero
from materials.coupon import Coupon
from materials.features import elastic_constants, necking_row, turning_points, weights
from materials.search_space import Space, search_space

_ROUGH_ROWS = 600  # Of each coupon, while many starts are compared.


def fit(
    law: type[Material] | Material,
    coupons: Coupon | Iterable[Coupon],
    *,
    start: Mapping[str, Any] | None = None,
    fixed: Mapping[str, Any] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    tries: int = 16,
) -> Fit:
    """The constants of a class of laws that give the least ``misfit`` on one or more coupons.

    Built-in laws need no guess. For a law of your own, E and fy are read off the tests and
    other constants start at their defaults, at ``start``, or at the values of a law passed in
    place of the class. ``fixed`` holds constants, and ``bounds`` gives them (low, high). The
    search is least squares from ``tries`` starting points, and gives the same law every time.
    """
    from scipy.optimize import least_squares

    tests = coupon_list(coupons)
    space = search_space(law, tests, start or {}, fixed or {}, bounds or {})
    for test in tests:
        _warn_of_necking(test)
    first = np.array([item.first_share for _, item in space.unknowns])
    scatter = np.random.default_rng(0).normal(0, 0.2, (count("tries", tries) - 1, len(first)))
    rough, exact = _Residuals(space, [_thinned(test) for test in tests]), _Residuals(space, tests)

    def descend(residuals: _Residuals, point: Array, tolerance: float) -> Any:
        # The cube is shifted off zero, because steps are relative to the size of the point.
        options = {"ftol": tolerance, "diff_step": 1e-6, "max_nfev": 80, "gtol": 1e-14}
        found = least_squares(lambda x: residuals(x - 1), point + 1, bounds=(1, 2), **options)
        return found.cost, found.x - 1

    with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
        space.law(first).simulate([0.0])  # Bad arguments are named here, not taken for bad points.
        starts = np.clip(np.vstack([first, first + scatter]), 1e-3, 1 - 1e-3)
        found = [descend(rough, point, 1e-3) for point in starts]
        leaders = sorted(found, key=lambda item: item[0])[:3]
        cost, best = min((descend(exact, x, 1e-5) for _, x in leaders), key=lambda item: item[0])
        idle = _reset_idle(exact, best, first, cost)

    names = np.array([name for name, _ in space.unknowns])
    if space.cyclic and not any(map(_reverses, tests)):
        warn(
            "No coupon yields in both directions, so the law is fitted to monotonic loading "
            "alone and its hysteresis is arbitrary. Add a cyclic test."
        )
    elif idle.any():
        warn(
            f"The coupons say nothing of {', '.join(dict.fromkeys(names[idle]))}; the first guess "
            "stands. Add a test with larger strains, or give the value in fixed."
        )
    natural = np.array([item.low == 0 for _, item in space.unknowns])
    edge = ~idle & ((best > 1 - 1e-3) | ((best < 1e-3) & ~natural))
    return compared(space.law(best), tests, dict.fromkeys(names[edge].tolist()))


class _Residuals:
    """The terms whose squares add up to the squared misfit, at a point of a Space."""

    def __init__(self, space: Space, coupons: list[Coupon]) -> None:
        self.space = space
        self.strains = [strain_from_zero(coupon) for coupon in coupons]
        self.measured = np.concatenate([coupon.stress for coupon in coupons])
        weight = np.concatenate([weights(strain) for strain in self.strains])
        self.scale = np.sqrt(weight / (weight @ self.measured**2))

    def __call__(self, point: Array) -> Array:
        try:
            law = self.space.law(point)
            stress = np.concatenate([law.simulate(strain) for strain in self.strains])
        except (InputError, ConvergenceError):
            return np.append(np.zeros_like(self.measured), 1e3)
        return np.append(self.scale * (stress - self.measured), self.space.penalty(law))


def _reset_idle(residuals: _Residuals, best: Array, first: Array, cost: float) -> NDArray[np.bool_]:
    """Put unknowns that have no effect back to their start, and say which they are."""
    idle, reference = np.zeros(len(best), dtype=bool), residuals(best)
    for k in range(len(best)):
        moved = best.copy()
        moved[k] += 0.1 if best[k] < 0.5 else -0.1
        if np.abs(residuals(moved) - reference).max() < 1e-12:
            moved[k] = first[k]
            idle[k] = True
            if 0.5 * np.sum(residuals(moved) ** 2) <= cost + 1e-14:
                best[k] = first[k]
    return idle


def _reverses(coupon: Coupon) -> bool:
    E, fy = elastic_constants(coupon)
    return len(turning_points(coupon.strain - coupon.stress / E, 0.5 * fy / E)) > 2


def _warn_of_necking(coupon: Coupon) -> None:
    row, end = necking_row(coupon), int(np.argmax(coupon.strain))
    falls = end > row and coupon.stress[end] < 0.97 * coupon.stress[row]
    if falls and coupon.strain[row] > 0.02 and not _reverses(coupon):
        warn(
            f"{coupon.name} goes on past its tensile strength at row {row}, where necking makes "
            f"the stress fall. Fit Coupon(coupon.strain[:{row}], coupon.stress[:{row}]) instead."
        )


def _thinned(coupon: Coupon) -> Coupon:
    """Rows at even distances along the strain path, and its turning points."""
    if len(coupon.strain) <= _ROUGH_ROWS:
        return coupon
    travel = np.r_[0.0, np.cumsum(np.abs(np.diff(coupon.strain)))]
    even = np.searchsorted(travel, np.linspace(0, travel[-1], _ROUGH_ROWS, endpoint=False))
    rows = np.union1d(even, turning_points(coupon.strain, 0.01 * float(np.ptp(coupon.strain))))
    return Coupon(coupon.strain[rows], coupon.stress[rows])
