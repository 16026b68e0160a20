"""What a modal analysis found."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.exports import Exports
from fem.result import Result
from fem.shape import Shape


@dataclass(frozen=True, eq=False, repr=False)
class ModalResult(Exports):
    """Natural ``frequencies`` in cycles per unit of time, rising, with their mode ``shapes``."""

    frequencies: Array
    """Zero for a motion that nothing resists."""
    shapes: list[Shape]
    """Each has a largest translation of 1; or rotation, if it moves no node."""
    reference: Result
    """The state about which the model vibrates."""
    modal_masses: Array
    """φᵀ·M·φ of each shape."""
    participation_factors: Array
    """φᵀ·M·r/(φᵀ·M·φ) for a translation r along x, y and z; one row a mode."""
    total_mass: Array
    """Along x, y and z, with the mass on the supports."""

    @property
    def periods(self) -> Array:
        """The inverses of the frequencies."""
        with np.errstate(divide="ignore"):
            return 1 / self.frequencies

    @property
    def participating_mass(self) -> Array:
        """The effective mass along x, y and z; one row a mode."""
        return self.participation_factors**2 * self.modal_masses[:, None]

    @property
    def participating_share(self) -> Array:
        """``participating_mass`` over the total mass."""
        return self.participating_mass / np.where(self.total_mass > 0, self.total_mass, np.inf)

    def __repr__(self) -> str:
        return f"<Modes at frequencies {', '.join(f'{f:.6g}' for f in self.frequencies)}>"
