"""What a buckling analysis found."""

from dataclasses import dataclass

from fem.arrays import Array
from fem.exports import Exports
from fem.result import Result
from fem.shape import Shape


@dataclass(frozen=True, eq=False, repr=False)
class Buckling(Exports):
    """Critical load ``factors`` in rising order, with their mode ``shapes``."""

    factors: Array
    shapes: list[Shape]
    """Each has a largest translation of 1; or rotation, if it moves no node."""
    reference: Result
    """The linear response to the loads that the factors multiply."""

    def __repr__(self) -> str:
        return f"<Buckling at load factors {', '.join(f'{f:.6g}' for f in self.factors)}>"
