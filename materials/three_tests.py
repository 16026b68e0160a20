"""The twelve constants of the Nishimura law from three tests, by the route of its authors.

Each equation of the law is fitted by itself to points that are read off the records.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from fem import InputError
from fem.arrays import Array, positive
from materials.comparison import Fit, compared
from materials.coupon import Coupon, require_coupon
from materials.features import elastic_constants, necking_row, turning_points, weights
from materials.nishimura import Nishimura


def fit_three_tests(
    monotonic: Coupon, unloading: Coupon, reversing: Coupon, *, offset: float = 3e-4
) -> Fit:
    """``Nishimura`` from a tension test, a test with many unloadings, and growing cycles.

    ``monotonic`` gives E, fy, eps_st, E_st, a and b. ``unloading`` gives c and n: each of its
    unloadings must go on until the plastic strain has gone back by ``offset``, which marks the
    end of the elastic range (0.03% in the source, 0.01% for very-low-yield steel).
    ``reversing`` gives d, e, f and g: its cycles must grow, so that each regains the stress of
    the one before.
    """
    tests = {"monotonic": monotonic, "unloading": unloading, "reversing": reversing}
    coupons = [require_coupon(name, coupon) for name, coupon in tests.items()]
    E, fy = elastic_constants(monotonic)
    fy, eps_st, E_st, a, b = _monotonic_constants(monotonic, E, fy)
    c, n = _range_constants(unloading, E, fy, positive("offset", offset))
    loops = list(_loops(reversing, E, fy))
    hardened = [loop for loop in loops if loop.spent > eps_st]
    if len(hardened) < 2:
        raise InputError(
            f"{reversing.name} has {len(hardened)} reversals beyond the plateau that regain the "
            "stress they left, and d, e, f and g need two. Give cycles that grow further, or use "
            "fit(Nishimura, coupons)."
        )
    d, e = _length_constants(loops)
    z = np.array([loop.spent for loop in hardened]) - eps_st
    slopes = np.maximum(E_st - a * z / (b * (b + z)), 0.0)
    shapes = [
        _shape(loop, slope, _elastic_range(fy, c, n, loop.plastic_range))
        for loop, slope in zip(hardened, slopes, strict=True)
    ]
    f, g = _regress(
        lambda f, g: f / (100 * z + (1 + np.exp(g)) * f) - shapes, [(5, -1)], (0.05, -6), (500, 4)
    )
    return compared(Nishimura(E, fy, eps_st, E_st, a, b, c, n, d, e, f, g), coupons)


def _regress(
    residuals: Callable[..., Any],
    starts: Sequence[Sequence[float]],
    low: Sequence[float],
    high: Sequence[float],
) -> list[float]:
    from scipy.optimize import least_squares

    options = {"bounds": (low, high), "x_scale": "jac", "gtol": 1e-14}
    found = [least_squares(lambda x: residuals(*x), start, **options) for start in starts]
    return min(found, key=lambda item: item.cost).x.tolist()


def _monotonic_constants(coupon: Coupon, E: float, fy: float) -> list[float]:
    rows = slice(0, necking_row(coupon) + 1)
    stress = coupon.stress[rows]
    plastic = coupon.strain[rows] - coupon.strain[0] - stress / E
    yielded = plastic > 0.25 * fy / E  # Leaves out the upper yield point.
    if yielded.sum() < 6 or plastic[-1] < 0.02 or stress.min() < -0.2 * fy:
        raise InputError(
            f"{coupon.name} must be a tension test to at least 2% strain. The order of the tests "
            "is monotonic, unloading, reversing."
        )
    plastic, stress = plastic[yielded], stress[yielded]
    weight = np.sqrt(weights(plastic))

    def residuals(level: float, eps_st: float, slope: float, ratio: float, b: float) -> Array:
        z = np.maximum(plastic - eps_st, 0.0)
        curve = level * fy + slope * E * (z + ratio * (b * np.log1p(z / b) - z))
        return weight * (curve - stress) / fy

    starts = [(1, eps_st, 0.02, 1, 0.05) for eps_st in (1e-4, 0.005, 0.012, 0.02, 0.03)]
    level, eps_st, slope, ratio, b = _regress(
        residuals, starts, (0.3, 0, 1e-4, 0, 1e-3), (1.5, 0.1, 0.5, 50, 5)
    )
    return [level * fy, eps_st, slope * E, ratio * slope * E * b, b]


def _branches(coupon: Coupon, E: float, fy: float) -> Iterator[tuple[Array, Array, float]]:
    """Plastic strain and stress between reversals, both made to rise, and the Δ at the start."""
    plastic = coupon.strain - coupon.strain[0] - coupon.stress / E
    corners = turning_points(coupon.strain, 0.5 * fy / E)
    for first, last in itertools.pairwise(corners):
        sign, rows = np.sign(coupon.strain[last] - coupon.strain[first]), slice(first, last + 1)
        travel = sign * (plastic[rows] - plastic[first])
        yield travel, sign * coupon.stress[rows], float(np.ptp(plastic[: first + 1]))


def _crossing(rising: Array, level: float, other: Array) -> float:
    """The value of ``other`` where ``rising`` first reaches ``level``."""
    row = max(int(np.argmax(rising >= level)), 1)
    return float(np.interp(level, rising[row - 1 : row + 1], other[row - 1 : row + 1]))


def _elastic_range(fy: float, c: float, n: float, plastic_range: Any) -> Any:
    return 2 * fy * (c + (1 - c) * (1 + 100 * plastic_range) ** -n)


def _range_constants(coupon: Coupon, E: float, fy: float, offset: float) -> list[float]:
    points, widest = [], offset
    for travel, stress, plastic_range in _branches(coupon, E, fy):
        # A reloading within the old range continues an interrupted branch, and tells nothing.
        if plastic_range > 1.01 * widest and travel.max() >= offset:
            points.append((plastic_range, _crossing(travel, offset, stress) - stress[0]))
        widest = max(widest, plastic_range)
    if len(points) < 2:
        raise InputError(
            f"{coupon.name} has {len(points)} unloadings that yield back by offset = {offset:g}, "
            "and c and n need two. Unload further, or lower offset."
        )
    ranges, sizes = np.transpose(points)
    return _regress(
        lambda c, n: (_elastic_range(fy, c, n, ranges) - sizes) / fy, [(0.6, 4)], (0.05, 0), (1, 99)
    )


class _Loop(NamedTuple):
    """A full transition: from the monotonic curve back to the same stress."""

    spent: float
    plastic_range: float
    length: float
    travel: Array
    stress: Array


def _loops(coupon: Coupon, E: float, fy: float) -> Iterator[_Loop]:
    spent, bound, on_curve = 0.0, 0.0, False
    for travel, stress, plastic_range in _branches(coupon, E, fy):
        if spent <= 0.25 * fy / E:
            spent, bound, on_curve = max(travel[-1], 0.0), stress[-1], True
            continue
        # Noise decides whether a plateau is regained exactly, so nearly will do there.
        level = bound * (1 - 1e-9 if stress[-1] >= bound * (1 - 1e-9) else 0.99)
        if stress[-1] < level:
            on_curve = False
            continue
        length = _crossing(stress, level, travel)
        if on_curve and length > 0:
            yield _Loop(spent, plastic_range, length, travel, stress)
        spent, bound, on_curve = spent + travel[-1] - length, stress[-1], True


def _length_constants(loops: list[_Loop]) -> list[float]:
    w, lengths = 100 * np.transpose([(loop.spent, loop.length) for loop in loops])
    d, ratio = _regress(
        lambda d, ratio: ratio * np.sqrt(w * (w + 2 * d)) - lengths,
        [(0.3, 0.7)],
        (1e-3, 0.01),
        (99, 9),
    )
    return [d, ratio * d]


def _shape(loop: _Loop, slope: float, elastic_range: float) -> float:
    """The p with which eq (5) fits one transition."""
    # Near its start the curve is vertical, and noise in strain would rule the fit.
    rows = (loop.travel > 0.02 * loop.length) & (loop.travel < loop.length)
    if not rows.any():
        raise InputError("The reversing test has no rows inside a transition. Record more rows.")
    share, risen = loop.travel[rows] / loop.length, loop.stress[rows] - loop.stress[0]
    curved = -2 * loop.stress[0] - elastic_range - slope * loop.length

    def residuals(p: float) -> Array:
        rise = slope * loop.travel[rows] + curved * share**p * (1 - p * np.log(share))
        return (elastic_range + rise - risen) / elastic_range

    return _regress(residuals, [(0.5,)], (0.01,), (1,))[0]
