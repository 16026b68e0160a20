"""How well a law matches coupon tests."""

import dataclasses
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem import AnalysisWarning, InputError, Material
from fem.arrays import Array
from fem.errors import warn
from fem.exports import File
from fem.material import require_law
from materials.coupon import Coupon, require_coupon
from materials.features import weights


@dataclass(frozen=True)
class Fit:
    """A calibrated ``law``, its ``error`` over all ``coupons`` and its ``errors``, in per cent."""

    law: Material
    coupons: tuple[Coupon, ...]
    error: float
    errors: tuple[float, ...]
    on_bounds: tuple[str, ...] = ()
    """Constants that ended on a limit of the search."""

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

    def plot(self, path: File | None = None) -> Any:
        """A matplotlib figure of each test and the law's answer to it, saved if given a path."""
        from matplotlib import pyplot
        from matplotlib.figure import Figure

        columns = min(len(self.coupons), 3)
        rows = -(-len(self.coupons) // columns)
        make: Any = pyplot.figure if path is None else Figure
        figure = make(figsize=(5 * columns, 4 * rows), layout="constrained")
        for k, (coupon, error) in enumerate(zip(self.coupons, self.errors, strict=True)):
            axes, strain = figure.add_subplot(rows, columns, k + 1), strain_from_zero(coupon)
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


def compared(law: Material, coupons: list[Coupon], on_bounds: Iterable[str] = ()) -> Fit:
    """The record of how well ``law`` matches ``coupons``."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        terms = np.array([_mean_squares(law, coupon) for coupon in coupons])
    if caught:  # One warning for all the coupons.
        warn(str(caught[0].message))
    error, errors = terms[:, 0].sum() / terms[:, 1].sum(), terms[:, 0] / terms[:, 1]
    each = tuple((100 * np.sqrt(errors)).tolist())
    return Fit(law, tuple(coupons), float(100 * np.sqrt(error)), each, tuple(on_bounds))


def misfit(law: Material, coupons: Coupon | Iterable[Coupon]) -> float:
    """The error of ``law`` in per cent: 100·√(ΣA/ΣB), summed over the coupons.

    A and B are the means of (σ_law − σ_test)² and of σ_test² over the strain travelled.
    """
    return compared(require_law("law", law), coupon_list(coupons)).error


def coupon_list(coupons: Coupon | Iterable[Coupon]) -> list[Coupon]:
    several = isinstance(coupons, Iterable) and not isinstance(coupons, str)
    items: Any = coupons if several else [coupons]
    listed = [require_coupon("Each coupon", item) for item in items]
    if not listed:
        raise InputError("coupons is empty. Give at least one test.")
    return listed


def strain_from_zero(coupon: Coupon) -> Array:
    return coupon.strain - coupon.strain[0]


def _mean_squares(law: Material, coupon: Coupon) -> tuple[float, float]:
    weight, stress = weights(coupon.strain), law.simulate(strain_from_zero(coupon))
    return float(weight @ (stress - coupon.stress) ** 2), float(weight @ coupon.stress**2)


def _short(value: Any) -> str:
    if isinstance(value, tuple | list | np.ndarray):
        return f"[{', '.join(map(_short, value))}]"
    return f"{value:.7g}" if isinstance(value, float) else repr(value)
