"""The force-displacement law of a steel tube that is twisted through an arm."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem import InputError, Material, compiled
from fem.arrays import Array, per_item, positive
from fem.material import require_law

_ROOT3 = math.sqrt(3.0)
_LEVER, _STRAIN_RATE, _MODULUS, _COMPLIANCE, _PARAMETERS, _STATES, _HEAD = range(7)


@dataclass(frozen=True)
class TorsionTube(Material):
    """A thin tube of one ``material``, or of bonded layers if that is a list, as a uniaxial law.

    Its strain is the displacement y of the tip of the ``arm``, and its stress is the force F
    there. Each layer has a ``radius`` to the middle of its wall, and a ``thickness``:

        γ = radius·y/(arm·length),        F = Σ 2π·radius²·thickness·τ(γ)/arm.

    The arm is rigid and turns little. The steel follows von Mises: τ = σ/√3 and γp = √3·εp,
    with σ and εp from its uniaxial form, and G from its ``nu``.

    The state of each layer is ``plastic_shear_strain`` and that of its steel. With several
    layers the names end in _1, _2 and so on.
    """

    material: Material | Sequence[Material]
    _: KW_ONLY
    radius: ArrayLike
    thickness: ArrayLike
    length: float
    arm: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.material, list | tuple):
            object.__setattr__(self, "material", tuple(self.material))
        if not self.layers:
            raise InputError("The tube has no layer. Give it a material, or a list of them.")
        for steel in self.layers:
            require_law("material", steel).elasticity("uniaxial")
        for name in ("radius", "thickness"):
            values = per_item(name, getattr(self, name), (len(self.layers),))
            positive(name, values.min())
            object.__setattr__(self, name, tuple(values.tolist()))
        positive("length", self.length)
        positive("arm", self.arm)
        if np.any(np.divide(self.thickness, self.radius) > 0.5):
            raise InputError(
                "A wall is thicker than half its radius, so its strain is far from uniform. "
                "Divide it into thinner layers."
            )

    @property
    def layers(self) -> tuple[Material, ...]:
        """The steel of each layer."""
        return self.material if isinstance(self.material, tuple) else (self.material,)

    @property
    def interpreted(self) -> bool:  # type: ignore[override]
        return any(steel.interpreted for steel in self.layers)

    @property
    def levers(self) -> Array:
        """The force from a unit τ in each layer."""
        return 2 * np.pi * np.square(self.radius) * np.asarray(self.thickness) / self.arm

    def parameters(self) -> ArrayLike:
        packed: list[float] = []
        for steel, lever, rate in zip(self.layers, self.levers, shear_rates(self), strict=True):
            modulus = steel.elasticity()[0, 0]
            compliance = 1 / (3 * steel.shear_modulus) - 1 / modulus
            sizes = len(steel.packed), len(steel.state_names("uniaxial"))
            packed += [lever / _ROOT3, rate / _ROOT3, modulus, compliance, *sizes, *steel.packed]
        return packed

    def kernel(self, form: str) -> Callable[..., Any] | None:
        if form != "uniaxial":
            return None
        return _side_by_side(tuple(steel.kernel(form) for steel in self.layers), self.interpreted)

    def state_names(self, form: str) -> tuple[str, ...]:
        return tuple(
            layer_name(self, name, layer)
            for layer, steel in enumerate(self.layers)
            for name in ("plastic_shear_strain", *steel.state_names(form))
        )

    def initial_state(self, form: str) -> Array:
        return np.concatenate([[0.0, *steel.initial_state(form)] for steel in self.layers])

    def range_warning(self, form: str, states: Array) -> str | None:
        for steel in self.layers:
            end = 1 + len(steel.state_names(form))
            if message := steel.range_warning(form, states[:, 1:end]):
                return message
            states = states[:, end:]
        return None


def shear_rates(tube: TorsionTube) -> Array:
    """γ of each layer for a unit displacement."""
    return np.divide(tube.radius, tube.arm * tube.length)


def layer_name(tube: TorsionTube, name: str, layer: int) -> str:
    """The name of a state variable of the layer with that index."""
    return name if len(tube.layers) == 1 else f"{name}_{layer + 1}"


@functools.cache
def _side_by_side(kernels: tuple[Any, ...], interpreted: bool) -> Callable[..., Any]:
    """One kernel for layers whose parameters and states follow each other."""
    first = _twisted(kernels[0], interpreted)
    if len(kernels) == 1:
        return lambda y, parameters, state: first(y, parameters, state)
    others = _side_by_side(kernels[1:], interpreted)
    rest = others if interpreted else compiled(others)

    def layers(y: float, parameters: Array, state: Array) -> tuple[float, float]:
        force, stiffness = first(y, parameters, state)
        used, spent = _HEAD + int(parameters[_PARAMETERS]), 1 + int(parameters[_STATES])
        more_force, more_stiffness = rest(y, parameters[used:], state[spent:])
        return force + more_force, stiffness + more_stiffness

    return layers


@functools.cache
def _twisted(kernel: Any, interpreted: bool) -> Callable[..., Any]:
    """The kernel of one layer, from the uniaxial ``kernel`` of its steel."""
    plain = getattr(kernel, "py_func", kernel)
    uniaxial = plain if interpreted else compiled(plain)

    def layer(y: float, parameters: Array, state: Array) -> tuple[float, float]:
        # Shear differs from tension only in its elastic part, so the tensile strain ε with the
        # same plastic strain solves ε + c·σ(ε) = γ/√3, where c = 1/(3G) − 1/E.
        E, c, rate = parameters[_MODULUS], parameters[_COMPLIANCE], parameters[_STRAIN_RATE]
        own = parameters[_HEAD : _HEAD + int(parameters[_PARAMETERS])]
        new = state[1 : 1 + int(parameters[_STATES])]
        old, target, plastic = new.copy(), rate * y, state[0] / _ROOT3
        strain = plastic + (target - plastic) / (1 + c * E)
        for _ in range(50):
            stress, tangent = uniaxial(strain, own, new)
            gap, size = strain + c * stress - target, abs(strain) + abs(plastic)
            if abs(gap) <= 1e-12 * size:
                if abs(strain - stress / E - plastic) > 1e-13 * size:
                    state[0] = _ROOT3 * (strain - stress / E)
                slope = tangent / (1 + c * tangent)
                lever = parameters[_LEVER]
                return lever * (stress - slope * gap), lever * slope * rate
            strain -= gap / (1 + c * tangent)
            for k in range(len(new)):
                new[k] = old[k]
        return math.nan, math.nan

    return layer if interpreted else compiled(layer)
