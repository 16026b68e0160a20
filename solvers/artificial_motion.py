"""Seeded ground motions that match a response spectrum."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from fem import GroundMotion, InputError
from fem.arrays import Array, finite, positive
from fem.errors import warn
from solvers.oscillator import damping_ratio
from solvers.spectra import elastic_peaks

_PERIODS_PER_DECADE = 80
_GOAL, _ACCEPTED = 0.02, 0.1
_MOST_SAMPLES = 100_000


def generate_motion(
    periods: ArrayLike,
    accelerations: ArrayLike,
    unit: str,
    *,
    duration: float = 30.0,
    dt: float = 0.01,
    damping: float = 0.05,
    seed: int = 0,
) -> GroundMotion:
    """A motion whose pseudo-acceleration spectrum passes through the given points.

    The target is straight between them on logarithmic axes. Noise of random phase builds up over
    the first tenth of ``duration``, holds to its middle and then dies away. Its Fourier
    amplitudes are scaled towards the target, and then each oscillator's peak is corrected in
    time by least squares. The ground ends at rest where it began.
    """
    dt, duration = positive("dt", dt), positive("duration", duration)
    grid, target = _target(periods, accelerations, dt, duration)
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number, zero or more, but is {seed!r}.")
    if duration / dt > _MOST_SAMPLES:
        raise InputError(f"At most {_MOST_SAMPLES} samples are generated. Use a longer dt.")
    matcher = _Matcher(grid, target, damping_ratio(damping), dt, round(duration / dt) + 1, unit)
    values, misfit = matcher.corrected(matcher.shaped_noise(np.random.default_rng(seed)))
    if misfit > _ACCEPTED:
        warn(
            f"The generated motion misses the spectrum by up to {misfit:.0%}. Use a longer "
            "duration, a smoother spectrum, more damping or another seed."
        )
    return GroundMotion(values, dt, unit)


def _target(
    periods: ArrayLike, accelerations: ArrayLike, dt: float, duration: float
) -> tuple[Array, Array]:
    given, values = finite("periods", periods), finite("accelerations", accelerations)
    if given.ndim != 1 or given.shape != values.shape or len(given) < 2:
        raise InputError("Give two or more periods, and one spectral acceleration for each.")
    if np.diff(given).min() <= 0 or values.min() <= 0:
        raise InputError("The periods must rise, and the accelerations must be positive.")
    if given[0] < 4 * dt * (1 - 1e-9) or given[-1] > duration / 3 * (1 + 1e-9):
        raise InputError(
            f"A motion of {duration:g} s at steps of {dt:g} s can match periods from {4 * dt:g} "
            f"to {duration / 3:.3g} s, but these run from {given[0]:g} to {given[-1]:g} s. Leave "
            "out the others, or change dt or duration."
        )
    count = math.ceil(_PERIODS_PER_DECADE * math.log10(given[-1] / given[0])) + 1
    grid = np.geomspace(given[0], given[-1], count)
    return grid, np.exp(np.interp(np.log(grid), np.log(given), np.log(values)))


class _Matcher:
    def __init__(
        self, periods: Array, target: Array, damping: float, dt: float, samples: int, unit: str
    ) -> None:
        self._periods, self._damping, self._dt, self._unit = periods, damping, dt, unit
        self._omega = 2 * np.pi / periods
        self._displacements = target / self._omega**2
        self._times = dt * np.arange(samples)
        s = np.linspace(0, 1, samples)
        self._envelope = np.minimum((s / 0.1) ** 2, np.exp(-5 * np.maximum(s - 0.5, 0)))
        self._envelope *= np.minimum(20 * (1 - s), 1)
        self._drift = np.array([np.ones(samples), 1 - s])  # End velocity and displacement.

    def _peaks(self, values: Array) -> tuple[Array, Array]:
        """Each oscillator's signed peak over its target, and the time of the peak."""
        motion = GroundMotion(values, self._dt, self._unit)
        peaks = elastic_peaks(motion, self._periods, self._damping)
        return peaks[0] / self._displacements, peaks[3]

    def _without_drift(self, values: Array) -> Array:
        shapes = self._drift * self._envelope
        return values - np.linalg.solve(self._drift @ shapes.T, self._drift @ values.T).T @ shapes

    def shaped_noise(self, random: np.random.Generator) -> Array:
        size = 2 * len(self._times)
        omega = 2 * np.pi * np.fft.rfftfreq(size, self._dt)

        def spread(values: Array) -> Array:
            return np.interp(omega, self._omega[::-1], values[::-1])

        inside = np.minimum(omega / self._omega[-1], self._omega[0] / np.maximum(omega, 1e-30))
        amplitudes = spread(self._displacements * self._omega**1.5) * np.minimum(inside, 1) ** 3
        waves = amplitudes * np.exp(2j * np.pi * random.random(len(omega)))
        for _ in range(6):
            values = self._without_drift(self._envelope * np.fft.irfft(waves)[: size // 2])
            waves /= spread(np.abs(self._peaks(values)[0]))
        return values

    def corrected(self, values: Array) -> tuple[Array, float]:
        """The best motion found, and its largest misfit."""
        omega, zeta = self._omega[:, None], self._damping
        damped, best = omega * math.sqrt(1 - zeta**2), (values, math.inf)
        for _ in range(40):
            ratios, times = self._peaks(values)
            misfit = float(np.abs(np.abs(ratios) - 1).max())
            if misfit < best[1]:
                best = values, misfit
            if misfit < _GOAL:
                break
            # A peak is linear in the samples, through the impulse response before it.
            lag = np.maximum(times[:, None] - self._times, 0)
            rows = -np.exp(-zeta * omega * lag) * np.sin(damped * lag) * self._dt / damped
            rows /= self._displacements[:, None]
            shapes = self._without_drift(rows * self._envelope)
            coupling = rows @ shapes.T
            coupling += 0.02 * np.diag(np.diag(coupling))
            values = values + np.linalg.solve(coupling, np.sign(ratios) - ratios) @ shapes
        return best
