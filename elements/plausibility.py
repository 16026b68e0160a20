"""Warnings for sizes and laws that no steel structure has: mostly units that were mixed."""

import numpy as np

from fem import Material, Part
from fem.errors import warn

_REMEDY = "Give all input in one set of units, such as N and mm, or kN and m."


def check_law(law: Material) -> None:
    """Warn of a yield strain that only E and fy in different units, or exchanged, would give."""
    E, fy = getattr(law, "E", None), getattr(law, "fy", None)
    if isinstance(E, int | float) and isinstance(fy, int | float) and not 2e-5 * E < fy < 0.1 * E:
        warn(
            f"{type(law).__name__} has E = {E:g} and fy = {fy:g}, but steels yield at about "
            f"E/1000. {_REMEDY} Strains are plain numbers, not per cent. For a law that never "
            "yields, use Elastic."
        )


def check_size(name: str, size: float, part: Part, limit: float) -> None:
    """Warn if ``size``, across an element, is over ``limit`` times the size of its whole model."""
    if part.owner is None:
        return
    extent = float(np.linalg.norm(np.ptp(part.owner.coordinates, axis=0)))
    if size > limit * extent:
        warn(f"{name} is {size:.4g}, but the whole model measures {extent:.4g}. {_REMEDY}")


def check_slenderness(what: str, length: float, across: str, size: float, limit: float) -> None:
    """Warn if ``length`` is over ``limit`` times ``size``."""
    if length > limit * size:
        warn(f"{what} measures {length:.4g}, but its {across} is only {size:.4g}. {_REMEDY}")
