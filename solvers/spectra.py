"""Elastic and inelastic response spectra."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem import ConvergenceError, GroundMotion, InputError, Kernel, Material
from fem.arrays import Array, finite, per_item, positive
from fem.errors import warn
from fem.ground_motion import UNITS, in_model_units, require_motion
from fem.material import require_law
from solvers.oscillator import Oscillator, OscillatorResponse, damping_ratio, integrate


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum:
    """Peak responses at ``periods``: accelerations in ``unit``, the rest in ``length_unit``."""

    periods: Array
    unit: str
    length_unit: str
    displacement: Array
    velocity: Array
    """Relative to the ground."""
    acceleration: Array
    """Absolute."""
    pseudo_acceleration: Array
    """ω² times the displacement."""
    strength: Array | None = None
    """Yield force over mass, for a spectrum with a law."""
    ductility: Array | None = None
    """Peak displacement over that at first yield."""

    def __repr__(self) -> str:
        kind, top = "Elastic" if self.strength is None else "Inelastic", self.acceleration.argmax()
        peak = f"{self.acceleration[top]:.4g} {self.unit} at {self.periods[top]:.3g} s"
        return f"<{kind} spectrum of {len(self.periods)} periods, peak {peak}>"


def response_spectrum(
    motion: GroundMotion,
    periods: ArrayLike,
    damping: float = 0.05,
    *,
    law: Material | None = None,
    strength: ArrayLike | None = None,
    ductility: float | None = None,
    length_unit: str = "m",
) -> Spectrum:
    """The peak response of oscillators with these natural ``periods``, while ``motion`` lasts.

    They are elastic unless a uniaxial ``law`` gives the shape of their loops. It is scaled to
    each period, and to a ``strength`` (yield force over mass, in the motion's unit), or to the
    highest strength that demands a ``ductility``.
    """
    unit, scaled = require_motion(motion).unit, in_model_units(motion, length_unit)
    to_unit = UNITS[scaled.unit] / UNITS[unit]
    listed, ratio = np.atleast_1d(finite("periods", periods)), damping_ratio(damping)
    if listed.ndim != 1 or not listed.size or listed.min() < 0:
        raise InputError("periods must be a flat list of seconds, none of them negative.")
    if (law is not None) != (strength is not None) + (ductility is not None):
        raise InputError("An inelastic spectrum needs law=, and either strength= or ductility=.")
    squares = (2 * np.pi / np.where(listed > 0, listed, np.inf)) ** 2
    u, v, a = np.abs(elastic_peaks(scaled, listed, ratio)[:3])
    if law is None:
        pseudo = np.where(listed > 0, squares * u, a)
        return Spectrum(listed, unit, length_unit, u, v, a * to_unit, pseudo * to_unit)

    if not listed.all() or not motion.peak:
        raise InputError("An inelastic spectrum needs periods above zero, and a motion.")
    family = _Family(require_law("law", law), scaled, ratio)
    if ductility is None:
        strengths = per_item("strength", strength, listed.shape) / to_unit  # type: ignore[arg-type]
        positive("strength", strengths.min())
    elif positive("ductility", ductility) < 1:
        raise InputError(f"ductility must be at least 1, but is {ductility:g}.")
    else:
        pairs = zip(squares, squares * u, strict=True)
        strengths = np.array([family.strength_for(ductility, *pair) for pair in pairs])
    last_states = []
    for k, pair in enumerate(zip(squares, strengths, strict=True)):
        r = family.respond(*pair)
        u[k], v[k], a[k] = np.abs([r.displacement, r.velocity, r.absolute_acceleration]).max(axis=1)
        last_states.append(r.states[-1].copy())
    if message := law.range_warning("uniaxial", np.array(last_states)):
        warn(message)
    accelerations = a * to_unit, squares * u * to_unit, strengths * to_unit
    return Spectrum(listed, unit, length_unit, u, v, *accelerations, squares * u / strengths)


class _Family:
    """Oscillators of unit mass with one law, by ω² and strength."""

    def __init__(self, law: Material, motion: GroundMotion, damping: float) -> None:
        self._law, self._motion, self._damping = law, motion, damping
        self._modulus = float(law.elasticity()[0, 0])
        self._yield_stress = self._modulus * self._yield_strain()

    def _yield_strain(self) -> float:
        """Where the virgin law leaves its elastic line in tension."""
        low, high = 1e-12, 1e12
        old = np.tile(self._law.initial_state("uniaxial"), (200, 1))
        for _ in range(5):
            strain = np.geomspace(low, high, len(old))[:, None].copy()
            stress, tangent = np.empty_like(strain), np.empty((len(old), 1, 1))
            self._law.update("uniaxial", strain, old, old.copy(), stress, tangent)
            first = int(np.argmin(np.abs(stress / strain / self._modulus - 1) < 1e-7))
            if first == 0:
                raise InputError(
                    f"{type(self._law).__name__} has no yield point to scale. Use a law such as "
                    "Bilinear, or leave out law= for the elastic spectrum."
                )
            low, high = strain[first - 1, 0], strain[first, 0]
        return low

    def respond(self, square: float, strength: float) -> OscillatorResponse:
        area = strength / self._yield_stress
        length = area * self._modulus / square
        oscillator = Oscillator(1.0, law=self._law, damping=self._damping, area=area, length=length)
        return integrate(oscillator, self._motion, None, None)

    def strength_for(self, ductility: float, square: float, elastic: float) -> float:
        """Demand does not always grow as strength falls, so search down from the top."""
        from scipy.optimize import brentq

        def excess(strength: float) -> float:
            return self.respond(square, strength).peak_displacement * square / strength - ductility

        high = 1.1 * elastic
        while excess(0.95 * high) < 0:
            high *= 0.95
            if high < 1e-5 * elastic:
                raise ConvergenceError(f"No strength demands a ductility of {ductility:g}.")
        while excess(high) > 0:
            high *= 1.1
        return float(brentq(excess, 0.95 * min(high, 1.1 * elastic), high, rtol=1e-6, xtol=1e-300))


def elastic_peaks(motion: GroundMotion, periods: Array, damping: float) -> Array:
    """Four rows: signed peaks of u, u̇ and absolute ü, and the time of the first."""
    peaks = np.zeros((4, len(periods)))
    _elastic_peaks(np.array(motion.values), motion.dt, np.array(periods), damping, peaks)
    peaks[2, periods == 0] = motion.peak
    return peaks


@Kernel
def _elastic_peaks(ground: Array, dt: float, periods: Array, zeta: float, peaks: Array) -> None:
    """Exact for a load that is linear in each step: a ramp's own motion plus a free vibration."""
    for p in range(len(periods)):
        if periods[p] == 0:
            continue
        # 100 looks a period find the peak within 0.05%; a stiff oscillator follows the samples.
        parts = math.ceil(min(100 * dt / periods[p], 200.0))
        h, w = dt / parts, 2 * math.pi / periods[p]
        damped, decay = w * math.sqrt(1 - zeta * zeta), math.exp(-zeta * w * h)
        cos, sin = decay * math.cos(damped * h), decay * math.sin(damped * h) / damped
        u = v = 0.0
        for i in range(len(ground) - 1):
            drift = (ground[i] - ground[i + 1]) / (dt * w * w)
            ramp = -(ground[i] / w + 2 * zeta * drift) / w
            x, y = u - ramp, v - drift
            for j in range(1, parts + 1):
                x, y = (
                    cos * x + sin * (zeta * w * x + y),
                    cos * y - sin * w * (w * x + zeta * y),
                )
                u, v = x + ramp + drift * h * j, y + drift
                a = -w * (w * u + 2 * zeta * v)
                if abs(u) > abs(peaks[0, p]):
                    peaks[0, p], peaks[3, p] = u, i * dt + j * h
                if abs(v) > abs(peaks[1, p]):
                    peaks[1, p] = v
                if abs(a) > abs(peaks[2, p]):
                    peaks[2, p] = a
