"""Where ``fit`` looks for the constants of a law, and where it starts."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem import InputError, Material
from fem.arrays import Array, finite, one_of, vector
from materials.bilinear import Bilinear
from materials.coupon import Coupon
from materials.features import elastic_constants
from materials.multilinear import Multilinear
from materials.nishimura import Nishimura
from materials.two_surface import TwoSurface
from materials.voce_chaboche import VoceChaboche

Constants = dict[str, Any]
Ranges = dict[str, "Range | list[Range]"]


@dataclass(frozen=True)
class Range:
    """One unknown, searched on a logarithmic scale if ``low`` is positive.

    ``unit`` gives its unit from the constants before it, which keeps dependent ones valid.
    """

    start: float
    low: float
    high: float
    unit: Callable[[Constants], float] | None = None

    def value(self, share: float, constants: Constants) -> float:
        """The value at ``share`` of the way from ``low`` to ``high``."""
        unit = self.unit(constants) if self.unit else 1.0
        if self.low > 0:
            return unit * self.low * (self.high / self.low) ** share
        return unit * (self.low + share * (self.high - self.low))

    @property
    def first_share(self) -> float:
        start = min(max(self.start, self.low), self.high)
        if self.low > 0:
            return math.log(start / self.low) / math.log(self.high / self.low)
        return (start - self.low) / (self.high - self.low)


@dataclass
class Space:
    """The laws that ``make`` gives, as points of a unit cube."""

    make: Callable[..., Material]
    ranges: Ranges
    fixed: Constants = field(default_factory=dict)
    cyclic: bool = False
    """Whether some constants act only after a reversal."""
    penalty: Callable[[Any], float] = lambda law: 0.0

    @property
    def unknowns(self) -> list[tuple[str, Range]]:
        """Each axis of the cube, with the name of its constant."""
        lists = {n: r if isinstance(r, list) else [r] for n, r in self.ranges.items()}
        return [(name, item) for name, items in lists.items() for item in items]

    def law(self, point: Array) -> Material:
        constants, shares = dict(self.fixed), iter(point.tolist())
        for name, item in self.ranges.items():
            if isinstance(item, list):
                constants[name] = [part.value(next(shares), constants) for part in item]
            else:
                constants[name] = item.value(next(shares), constants)
        return self.make(**constants)


def search_space(
    law: type[Material] | Material,
    coupons: list[Coupon],
    start: Mapping[str, Any],
    fixed: Mapping[str, Any],
    bounds: Mapping[str, tuple[float, float]],
) -> Space:
    """The space of a class of laws, or around one law, with the user's wishes put in."""
    kind = law if isinstance(law, type) else type(law)
    if not issubclass(kind, Material):
        raise InputError(f"fit needs a law such as Nishimura, but got {law!r}.")
    fields = {item.name: item for item in dataclasses.fields(kind) if item.init}
    space = _default_space(kind, coupons)
    known = ["E", "fy", "nu", "density"] if kind is Multilinear else list(fields)
    values = {} if isinstance(law, type) else {name: getattr(law, name) for name in known}
    for name in (*start, *fixed, *bounds):
        one_of(f"constant of {kind.__name__}", name, known)
    if space is None:
        space = _own_space(kind, fields, coupons, values)
    for name, value in values.items():
        if name in space.ranges:
            space.ranges[name] = _around(name, value, space.ranges[name])
        else:
            space.fixed[name] = value
    for name, value in start.items():
        space.ranges[name] = _around(name, value, space.ranges.get(name))
    for name, limits in bounds.items():
        space.ranges[name] = _within(name, limits, space.ranges.get(name))
    space.ranges = {name: item for name, item in space.ranges.items() if name not in fixed}
    space.fixed.update(fixed)
    missing = [
        name
        for name in known
        if name in fields and name not in space.ranges | space.fixed and required(fields[name])
    ]
    if missing:
        raise InputError(
            f"fit has no first guess for {', '.join(missing)} of {kind.__name__}. Give it as "
            f"start={{{missing[0]!r}: ...}}, or hold it with fixed={{{missing[0]!r}: ...}}."
        )
    if not space.unknowns:
        raise InputError("Every constant is fixed, so nothing is left to fit. Use misfit.")
    return space


def required(item: dataclasses.Field[Any]) -> bool:
    """Whether a constant has no default."""
    return item.default is dataclasses.MISSING and item.default_factory is dataclasses.MISSING


def _around(name: str, value: Any, usual: Range | list[Range] | None) -> Range | list[Range]:
    """A range that starts at ``value``: the ``usual`` one, widened to hold it, if there is one."""
    values = finite(f"The start of {name}", value)
    if values.ndim:
        return [_starting_at(float(item), None) for item in values.ravel()]
    if isinstance(usual, list):
        return [_starting_at(float(values), None)]
    return _starting_at(float(values), usual)


def _starting_at(value: float, usual: Range | None) -> Range:
    if usual and not usual.unit:
        return Range(value, min(usual.low, value), max(usual.high, value))
    if value > 0:
        return Range(value, value / 100, value * 100)
    reach = 10 * abs(value) or 1.0
    return Range(value, value - reach if value else 0.0, value + reach)


def _within(name: str, limits: Any, usual: Range | list[Range] | None) -> Range | list[Range]:
    low, high = vector(f"The bounds of {name}", limits, 2).tolist()
    if low >= high:
        raise InputError(f"The bounds of {name} must be (low, high), but are {limits}.")
    if isinstance(usual, list):
        return [Range(item.start, low, high) for item in usual]
    return Range(usual.start if usual and not usual.unit else (low + high) / 2, low, high)


def _measured(coupons: list[Coupon]) -> dict[str, Range]:
    E, fy = np.median([elastic_constants(coupon) for coupon in coupons], axis=0).tolist()
    return {"E": Range(E, 0.8 * E, 1.15 * E), "fy": Range(fy, 0.3 * fy, 1.6 * fy)}


def _own_space(
    kind: type[Material], fields: Mapping[str, Any], coupons: list[Coupon], values: Constants
) -> Space:
    """For a law with no space of its own: every constant that has a value, and E and fy."""
    ranges: Ranges = {}
    for name, item in fields.items():
        value = values.get(name, item.default)
        numeric = np.asarray(value).dtype.kind in "fi" and np.size(value) > 0
        if name in ("E", "fy"):
            ranges[name] = _measured(coupons)[name]
        elif numeric and name not in ("nu", "density", *getattr(kind, "not_fitted", ())):
            ranges[name] = _around(name, value, None)
    if kind.is_linear and "E" in ranges:
        ranges["E"] = _starting_at(_measured(coupons)["E"].start, None)
    return Space(kind, ranges)


def _default_space(kind: type[Material], coupons: list[Coupon]) -> Space | None:
    if kind not in (Bilinear, Multilinear, Nishimura, TwoSurface, VoceChaboche):
        return None
    elastic = _measured(coupons)
    measured: Ranges = {**elastic}
    E = elastic["E"].start
    peak = max(float(np.abs(coupon.stress).max()) for coupon in coupons)
    if kind is Bilinear:
        return Space(kind, measured | {"hardening": Range(0.01, 0.0, 0.3)})
    if kind is Multilinear:
        travel = max(float(np.abs(np.diff(coupon.strain)).sum()) for coupon in coupons)
        plastic = travel * np.linspace(0, 1, 11) ** 2

        def through(E: float, fy: float, rises: list[float], **others: float) -> Material:
            return Multilinear.from_plastic(E, plastic, fy + np.cumsum([0, *rises]), **others)

        return Space(through, measured | {"rises": [Range(0.02 * peak, 0.0, 0.5 * peak)] * 10})
    if kind is TwoSurface:
        bounds: Ranges = {
            "K0": Range(1.3, 1.001, 8.0, lambda known: known["fy"]),
            "H0": Range(0.005 * E, 0.0, 0.05 * E),
            "h": Range(0.1 * E, 1e-3 * E, 10 * E),
        }
        return Space(kind, measured | bounds, cyclic=True)
    if kind is Nishimura:
        curves: Ranges = {
            "eps_st": Range(0.012, 0.0, 0.05),
            "E_st": Range(0.025 * E, 1e-3 * E, 0.2 * E),
            "b": Range(0.05, 1e-3, 2.0),
            "a": Range(1.0, 0.1, 20.0, lambda known: known["b"] * known["E_st"]),
            "c": Range(0.58, 0.1, 1.0),
            "n": Range(4.0, 0.2, 50.0),
            "d": Range(0.3, 0.01, 30.0),
            "e": Range(0.7, 0.05, 5.0, lambda known: known["d"]),
            "f": Range(5.0, 0.2, 200.0),
            "g": Range(-0.5, -5.0, 3.0),
        }
        # No steel's true stress peaks before 10%, though a fit to small cycles may want it to.
        return Space(
            kind, measured | curves, cyclic=True, penalty=lambda law: max(0.1 - law.peak_strain, 0)
        )
    hardening: Ranges = {
        "Q": Range(0.25 * peak, 0.0, peak),
        "b": Range(12.0, 0.5, 200.0),
        "C": [Range(0.1 * E, 5e-3 * E, 2 * E), Range(0.01 * E, 1e-4 * E, 0.2 * E)],
        "gamma": [Range(180.0, 20.0, 3000.0), Range(10.0, 0.1, 300.0)],
        "D": Range(0.3, 0.01, 0.8, lambda known: known["fy"]),
        "a": Range(0.9, 0.02, 1.0, _level_start),
    }
    # A softening law localises in a structure, so the fit is kept from it.
    return Space(
        kind,
        measured | hardening,
        cyclic=True,
        penalty=lambda law: 100 * max(-law.least_plastic_modulus, 0.0) / E,
    )


def _level_start(known: Constants) -> float:
    """The ``a`` at which VoceChaboche leaves the elastic range with no slope."""
    slope = known["Q"] * known["b"] + float(np.sum(known["C"]))
    return slope / known["D"] if known["D"] else 0.0
