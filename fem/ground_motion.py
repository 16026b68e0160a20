"""Ground motions: accelerations at equal steps of time, with their unit."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Array, finite, number, one_of, positive
from fem.errors import InputError

UNITS = {
    "g": 9.80665,
    "gal": 0.01,
    "m/s2": 1.0,
    "mm/s2": 0.001,
    "in/s2": 0.0254,
    "ft/s2": 0.3048,
}
"""Each unit of acceleration in m/s²."""
LENGTH_UNITS = {"m": "m/s2", "cm": "gal", "mm": "mm/s2", "in": "in/s2", "ft": "ft/s2"}
"""The unit of acceleration that goes with each unit of length."""

PER_SECOND_SQUARED = r"(?: ?/ ?s(?:ec)?(?: ?/ ?s(?:ec)?|(?:\^|\*\*)?2|s)|[ .·*]?s\^?[-−]2)"


def unit_name(unit: Any) -> str:
    """The key in ``UNITS`` for any usual spelling, such as m/s², m/s^2 or cm/sec/sec."""
    if isinstance(unit, str):
        unit = unicodedata.normalize("NFKC", unit).strip().lower()
        if found := re.fullmatch(f"(m|cm|mm|in|ft){PER_SECOND_SQUARED}", unit):
            unit = LENGTH_UNITS[found[1]]
    return one_of("unit of acceleration", unit, UNITS)


@dataclass(frozen=True, eq=False, repr=False)
class GroundMotion:
    """Accelerations ``values`` in ``unit``, every ``dt`` seconds from time zero.

    The acceleration is linear between samples, and returns to zero one step after the last.
    A motion can be scaled, as in ``1.5 * motion``.
    """

    values: Array
    dt: float
    unit: str

    __array_ufunc__ = None  # Lets a numpy number on the left reach __rmul__.

    def __post_init__(self) -> None:
        values = finite("The ground acceleration", self.values)
        if values.ndim != 1 or len(values) < 2:
            raise InputError("A ground motion needs a flat list of at least two accelerations.")
        values.flags.writeable = False
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "dt", positive("dt", self.dt))
        object.__setattr__(self, "unit", unit_name(self.unit))

    def __len__(self) -> int:
        return len(self.values)

    @property
    def times(self) -> Array:
        """The time of each sample."""
        return self.dt * np.arange(len(self), dtype=float)

    @property
    def duration(self) -> float:
        """The time of the last sample."""
        return self.dt * (len(self) - 1)

    @property
    def peak(self) -> float:
        """The acceleration of largest size, with its sign."""
        return float(self.values[np.argmax(np.abs(self.values))])

    def to(self, unit: str) -> GroundMotion:
        """The same motion in g, gal, m/s2, mm/s2, in/s2 or ft/s2."""
        name = unit_name(unit)
        return GroundMotion(self.values * (UNITS[self.unit] / UNITS[name]), self.dt, name)

    def at(self, times: ArrayLike) -> Array:
        """Three rows: displacement, velocity and acceleration at ``times``, starting from rest.

        The integrals are exact, with no baseline correction, in ``unit`` times s² and s.
        """
        a, h = np.append(self.values, [0.0, 0.0]), self.dt
        v = np.append(0.0, np.cumsum(h * (a[:-1] + a[1:]) / 2))
        u = np.append(0.0, np.cumsum(h * v[:-1] + h * h * (2 * a[:-1] + a[1:]) / 6))
        wanted = finite("times", times)
        k = np.clip(wanted / h, 0, len(self)).astype(np.intp)
        t, slope = wanted - k * h, (a[k + 1] - a[k]) / h
        return (wanted >= 0) * np.array(
            [
                u[k] + t * (v[k] + t * (a[k] / 2 + t * slope / 6)),
                v[k] + t * (a[k] + t * slope / 2),
                a[k] + t * slope,
            ]
        )

    def __mul__(self, factor: float) -> GroundMotion:
        return replace(self, values=number("The factor", factor) * self.values)

    __rmul__ = __mul__

    def __repr__(self) -> str:
        samples = f"{len(self)} samples every {self.dt:g} s"
        return f"<GroundMotion: {samples}, peak {self.peak:.6g} {self.unit}>"


def require_motion(motion: Any) -> GroundMotion:
    """``motion``, if it is a ``GroundMotion``."""
    if not isinstance(motion, GroundMotion):
        raise InputError(
            f"A ground motion is needed, not a {type(motion).__name__}. Get one from "
            "read_record(path), generate_motion(...) or GroundMotion(values, dt, unit)."
        )
    return motion


def in_model_units(motion: Any, length_unit: str | None) -> GroundMotion:
    """``motion`` in the model's unit of length, per second squared."""
    require_motion(motion)
    if length_unit is None:
        raise InputError(
            f"The ground motion is in {motion.unit}, and the model's units are not known. Give "
            'its unit of length, as in length_unit="mm"; time is in seconds.'
        )
    return motion.to(LENGTH_UNITS[one_of("length_unit", length_unit, LENGTH_UNITS)])
