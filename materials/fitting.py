"""Calibration of any law to coupon tests."""

import dataclasses
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem import AnalysisWarning, ConvergenceError, InputError, Material
from fem.arrays import Array, count
from fem.errors import warn
from fem.material import require_law
from materials.coupon import Coupon, require_coupon
from materials.features import elastic_constants, necking_row, turning_points, weights
from materials.search_space import Space, search_space

_ROUGH_ROWS = 600  # Of each coupon, while many starts are compared.


@dataclass(frozen=True)
class Fit:
    """A calibrated ``law``, its ``error`` over all ``coupons`` and its ``errors``, in per cent."""

    law: Material
    coupons: tuple[Coupon, ...]
    error: float
    errors: tuple[float, ...]
    on_bounds: tuple[str, ...] = ()
    """Constants that ended on a limit of the search."""

    @classmethod
    def of(cls, law: Material, coupons: list[Coupon], on_bounds: Iterable[str] = ()) -> "Fit":
        """The record of how well ``law`` matches ``coupons``."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            terms = np.array([_mean_squares(law, coupon) for coupon in coupons])
        if caught:  # One warning for all the coupons.
            warn(str(caught[0].message))
        error, errors = terms[:, 0].sum() / terms[:, 1].sum(), terms[:, 0] / terms[:, 1]
        each = tuple((100 * np.sqrt(errors)).tolist())
        return cls(law, tuple(coupons), float(100 * np.sqrt(error)), each, tuple(on_bounds))

    @property
    def constants(self) -> dict[str, Any]:
        """The arguments that make the law."""
        names = [item.name for item in dataclasses.fields(self.law) if item.init]
        return {name: getattr(self.law, name) for name in (*names[1:], "density")}

    def __str__(self) -> str:
        arguments = [
            f"{name}={_short(value)}"
            for name, value in self.constants.items()
            if name != "density" or value
        ]
        lines = [f"{type(self.law).__name__}({', '.join(arguments)})", f"error {self.error:.2f}%"]
        if len(self.coupons) > 1:
            lines += [
                f"  {c.name}: {e:.2f}%" for c, e in zip(self.coupons, self.errors, strict=True)
            ]
        if self.on_bounds:
            lines.append(f"on a bound of the search: {', '.join(self.on_bounds)}")
        return "\n".join(lines)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A matplotlib figure of each test and the law's answer to it, saved if given a path."""
        from matplotlib import pyplot
        from matplotlib.figure import Figure

        columns = min(len(self.coupons), 3)
        rows = -(-len(self.coupons) // columns)
        make: Any = pyplot.figure if path is None else Figure
        figure = make(figsize=(5 * columns, 4 * rows), layout="constrained")
        for k, (coupon, error) in enumerate(zip(self.coupons, self.errors, strict=True)):
            axes, strain = figure.add_subplot(rows, columns, k + 1), _from_zero(coupon)
            with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
                stress = self.law.simulate(strain)
            axes.plot(100 * strain, coupon.stress, color="0.55", linewidth=1.6, label="test")
            axes.plot(100 * strain, stress, "C3", linewidth=0.8, label=type(self.law).__name__)
            axes.set_title(f"{coupon.name}: error {error:.2f}%", parse_math=False)
            axes.set(xlabel="true strain (%)", ylabel="true stress")
            axes.legend(loc="lower right")
        if path is not None:
            figure.savefig(path, dpi=130)
        return figure


def misfit(law: Material, coupons: Coupon | Iterable[Coupon]) -> float:
    """The error of ``law`` in per cent: 100·√(ΣA/ΣB), summed over the coupons.

    A and B are the means of (σ_law − σ_test)² and of σ_test² over the strain travelled.
    """
    return Fit.of(require_law("law", law), _listed(coupons)).error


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

    tests = _listed(coupons)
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
    return Fit.of(space.law(best), tests, dict.fromkeys(names[edge].tolist()))


class _Residuals:
    """The terms whose squares add up to the squared misfit, at a point of a Space."""

    def __init__(self, space: Space, coupons: list[Coupon]) -> None:
        self.space = space
        self.strains = [_from_zero(coupon) for coupon in coupons]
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


def _listed(coupons: Coupon | Iterable[Coupon]) -> list[Coupon]:
    several = isinstance(coupons, Iterable) and not isinstance(coupons, str)
    items: Any = coupons if several else [coupons]
    listed = [require_coupon("Each coupon", item) for item in items]
    if not listed:
        raise InputError("coupons is empty. Give at least one test.")
    return listed


def _from_zero(coupon: Coupon) -> Array:
    return coupon.strain - coupon.strain[0]


def _mean_squares(law: Material, coupon: Coupon) -> tuple[float, float]:
    weight, stress = weights(coupon.strain), law.simulate(_from_zero(coupon))
    return float(weight @ (stress - coupon.stress) ** 2), float(weight @ coupon.stress**2)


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


def _short(value: Any) -> str:
    if isinstance(value, tuple | list | np.ndarray):
        return f"[{', '.join(map(_short, value))}]"
    return f"{value:.7g}" if isinstance(value, float) else repr(value)
