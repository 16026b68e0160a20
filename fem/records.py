"""What a model remembers of its supports, constraints and releases."""

from dataclasses import dataclass, field

from fem.arrays import Array, Indices


@dataclass(frozen=True)
class Support:
    """``dof`` of ``nodes`` is held along ``axes``: at zero, or at ``values`` times a case."""

    nodes: Indices
    dof: str
    axes: Array | None = None
    values: Array | None = None
    case: str | None = None


@dataclass(frozen=True)
class Tie:
    """``dof`` along ``axes`` is equal at all ``nodes``."""

    nodes: Indices
    dof: str
    axes: Array | None = None


@dataclass(frozen=True)
class Equation:
    """The sum of coefficient times (node, dof) over ``terms`` is zero."""

    terms: tuple[tuple[int, str, float], ...]


@dataclass(frozen=True)
class Link:
    """``nodes`` move with ``master`` as a rigid body, but for ``free`` motions along ``axes``."""

    master: int
    nodes: Indices
    free: tuple[str, ...]
    axes: Array
    shapes: dict[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Release:
    """The end ``node`` of the line ``cell`` does not pass on ``dofs``, in the member's ``axes``."""

    cell: tuple[int, int]
    node: int
    dofs: tuple[str, ...]
    axes: Array
