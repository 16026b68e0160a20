"""``transfer_matrix``: the load at which a continuous beam buckles sideways or collapses."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem import arrays
from fem.errors import InputError, MechanismError
from solvers.transfer.beam import ContinuousBeam, spans_of
from solvers.transfer.bending import Bending
from solvers.transfer.lateral import Lateral
from solvers.transfer.spans import Spans

_TOLERANCE = 1e-6
_SEARCH_STEPS = 12


@dataclass(frozen=True)
class CriticalLoad:
    """Load factors of a continuous beam.

    ``factor`` is where it buckles or, if it has not ``buckled``, where it collapses in its plane.
    ``hinges`` are the places of its hinges then. ``first_hinge`` and ``collapse`` are those of
    the same beam if it could not buckle.
    """

    factor: float
    buckled: bool
    hinges: tuple[float, ...]
    first_hinge: float
    collapse: float


def transfer_matrix(
    beam: ContinuousBeam,
    *,
    yielding: str = "spread",
    hinge_model: str = "release",
    hinges: ArrayLike = (),
    segments: int = 24,
) -> CriticalLoad:
    """The lowest load factor at which ``beam`` buckles laterally, up to its plastic collapse.

    ``yielding`` is "spread" (stiffnesses, Wagner term and moments follow the yielded zones),
    "hinges" (elastic between plastic hinges) or "none" (elastic, whatever the stress).

    A hinge carries no lateral moment and no bimoment. ``hinge_model`` "release" imposes just that;
    "spring" replaces the part between a fork at the left end and a hinge by a torsional spring;
    "soft" gives a very short segment very small stiffnesses. ``hinges`` names places that are
    released so from the start, though only a plastic hinge turns in the plane of bending.

    ``segments`` is the number of field matrices in a span with no load point.
    After Yoshida, Yamamori et al., "Lateral buckling of statically indeterminate beams".
    """
    spans = spans_of(beam)
    arrays.one_of("yielding", yielding, ("spread", "hinges", "none"))
    arrays.one_of("hinge_model", hinge_model, ("release", "spring", "soft"))
    if arrays.count("segments", segments) < 4:
        raise InputError("segments must be at least 4, or a segment may buckle unseen.")
    imposed = [spans.position("A hinge", float(at)) for at in arrays.finite("hinges", hinges).flat]
    bending = Bending(spans, yielding)
    lateral = Lateral(spans, yielding == "spread", hinge_model, segments)
    state = functools.cache(bending.solve)

    def buckles(factor: float) -> bool:
        redundants, formed = state(factor)
        moments = functools.partial(bending.moments, factor=factor, redundants=redundants)
        return not lateral.is_stable(factor, moments, imposed + formed)

    if imposed and not _is_held_sideways(spans, imposed):
        raise MechanismError("With these hinges the beam can sway freely. Remove one, or brace it.")
    last = bending.collapse * (1 - _TOLERANCE)
    trials: Iterable[float] = np.linspace(0, last, _SEARCH_STEPS + 1)[1:].tolist()
    first_hinge = bending.elastic_limit
    if yielding == "none":
        trials = itertools.chain(trials, (last * 1.5**k for k in range(1, 100)))
    elif yielding == "spread":
        first_hinge = _lowest(lambda factor: bool(state(factor)[1]), [last]) or bending.collapse
    factor = _lowest(buckles, trials)
    places = tuple(sorted({*imposed, *state(factor or last)[1]}))
    return CriticalLoad(
        factor or bending.collapse, factor is not None, places, first_hinge, bending.collapse
    )


def _lowest(happens: Callable[[float], bool], trials: Iterable[float]) -> float | None:
    """The factor at which something first ``happens``: by bisection, since it may be a jump."""
    low = 0.0
    for high in trials:
        if happens(high):
            for _ in range(100):
                middle = (low + high) / 2
                low, high = (low, middle) if happens(middle) else (middle, high)
                if high - low < _TOLERANCE * high:
                    break
            return high
        low = high
    return None


def _is_held_sideways(beam: Spans, hinges: list[float]) -> bool:
    """Whether the supports stop every motion in which the beam only kinks at ``hinges``."""
    places = np.array(hinges) / beam.length
    kinks = np.unique(places[(places > 0) & (places < 1)])
    held = np.array([*beam.supports, *beam.braces]) / beam.length
    rows = [[1, x, *np.maximum(x - kinks, 0)] for x in held]
    rows += [[0, 1, *(kinks < end)] for end in (0, 1) if beam.clamped[end] and end not in places]
    return np.linalg.matrix_rank(np.array(rows, dtype=float)) == 2 + len(kinks)
