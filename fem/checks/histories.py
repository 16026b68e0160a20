"""Drives many points of a law along strain histories that suit its own scale."""

import functools
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.material import COMPONENTS, Material

_PATHS, _LEGS, _STEPS = 24, 6, 10
_SMALL_STRAIN = 1e-3


class Answers(NamedTuple):
    """What a law gives for many points, one a row."""

    stress: Array
    tangent: Array
    state: Array


def answers(law: Material, form: str, strain: Array, old: Array | None = None) -> Answers:
    """One step from ``old``, by default the virgin state. What a kernel does not set is NaN."""
    count, size = strain.shape
    old = np.tile(law.initial_state(form), (count, 1)) if old is None else old
    stress, tangent = np.full((count, size), np.nan), np.full((count, size, size), np.nan)
    new = old.copy()
    with np.errstate(all="ignore"):
        law.update(form, np.array(strain, order="C"), np.array(old), new, stress, tangent)
    return Answers(stress, tangent, new)


def elastic_limit(law: Material, form: str) -> float:
    """About the strain at which the law leaves its first slope, in whatever unit it has."""
    modulus = law.elasticity(form)[0, 0]
    for decade in 10.0 ** np.arange(-7, 7):  # No further than needed: a law may fail out there.
        sizes = decade * np.repeat(np.geomspace(1, 10, 24), 2) * np.tile([1, -1], 24)
        strain = sizes[:, None] * np.eye(COMPONENTS[form])[0]
        excess = answers(law, form, strain).stress[:, 0] - modulus * sizes
        bent = ~(np.abs(excess) <= 0.02 * np.abs(modulus * sizes))
        if bent.any():
            size = abs(sizes[np.argmax(bent)])
            return float(size) if size > 1e-7 else _SMALL_STRAIN
    return _SMALL_STRAIN


class Histories:
    """Steps of random cyclic paths out to 2, 8 and 40 times ``scale``, one a row."""

    def __init__(self, law: Material, form: str, scale: float | None) -> None:
        self.law, self.form, self.size = law, form, COMPONENTS[form]
        self.elasticity = law.elasticity(form)
        self._scale = scale

    @functools.cached_property
    def scale(self) -> float:
        """The strain that was given, or else the elastic limit."""
        return self._scale or elastic_limit(self.law, self.form)

    @functools.cached_property
    def modulus(self) -> float:
        """What tangents are small against."""
        return float(np.abs(self.elasticity).max() or np.abs(self.samples[2].tangent).max() or 1)

    def step(self, strain: Array, old: Array | None = None) -> Answers:
        """``answers`` of this law and form."""
        return answers(self.law, self.form, strain, old)

    def follow(self, paths: Array) -> tuple[Array, Answers]:
        """The old states and the answers along ``paths`` (steps, points, size), step by step."""
        states = [np.tile(self.law.initial_state(self.form), (paths.shape[1], 1))]
        found = []
        for strain in paths:
            found.append(self.step(strain, states[-1]))
            states.append(found[-1].state)
        return np.concatenate(states[:-1]), Answers(*map(np.concatenate, zip(*found, strict=True)))

    @functools.cached_property
    def samples(self) -> tuple[Array, Array, Answers]:
        """The strain, the old state and the answers of every step."""
        random = np.random.default_rng(0)
        corners = random.uniform(-1, 1, (_LEGS + 1, _PATHS, self.size))
        corners[:, ::2] = corners[:, ::2, :1] * random.uniform(-1, 1, (_PATHS // 2, self.size))
        corners[0], corners[1, :6, 0] = 0.0, [1, 1, 1, -1, -1, -1]
        corners *= self.scale * np.resize([2.0, 8.0, 40.0], _PATHS)[:, None]
        paths = divided(corners, _STEPS)
        return paths.reshape(-1, self.size), *self.follow(paths)

    def place(self, row: int) -> str:
        """Where a row of ``samples`` lies, for a message."""
        strain, old, _ = self.samples
        names = self.law.state_names(self.form)
        state = [f"{name} = {value:.4g}" for name, value in zip(names, old[row], strict=True)]
        start = "the virgin state" if row < _PATHS or not state else ", ".join(state[:3])
        more = ", ..." if row >= _PATHS and len(state) > 3 else ""
        return f"at strain {listed(strain[row])}, coming from {start}{more}"


def divided(corners: Array, steps: int) -> Array:
    """The path through ``corners`` (along the first axis), in ``steps`` steps from each."""
    share = (np.arange(1, steps + 1) / steps)[:, None, None]
    legs = (1 - share) * corners[:-1, None] + share * corners[1:, None]
    return legs.reshape(-1, *corners.shape[1:])


def listed(values: Array) -> str:
    """One number, or several in brackets."""
    text = ", ".join(f"{value:.6g}" for value in values)
    return text if len(values) == 1 else f"({text})"
