"""Supports, ties and equations as rows over the slots, and their elimination."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from fem.arrays import Array
from fem.errors import InputError
from fem.layout import GROUND, Layout
from fem.names import MOTIONS
from fem.records import Support, Tie

if TYPE_CHECKING:
    from fem.model import Model

Terms = dict[int, float]


@dataclass
class Row:
    """Σ coefficient·column = 0. Columns past the last slot stand for the case factors."""

    terms: Terms
    is_support: bool


def constraint_rows(model: "Model", layout: Layout) -> list[Row]:
    """All rows, supports first so that they, not ties, take the reactions."""
    held: dict[tuple[tuple[int, float], ...], Terms] = {}
    for support in model._supports:
        for terms, value in _held_directions(support, layout):
            # Motions prescribed in several cases add up, and they override a plain fix.
            row = held.setdefault(tuple(terms.items()), terms)
            if support.case is not None and value:
                column = len(layout) + model.cases.index(support.case)
                row[column] = row.get(column, 0.0) - value
    rows = [Row(terms, True) for terms in held.values()]

    for relation in model._relations:
        if isinstance(relation, Tie):
            first, *others = (
                terms
                for node in relation.nodes.tolist()
                for terms in _directions(layout, node, relation.dof, relation.axes, "A tie")
            )
            rows += [Row(_combined(dict(terms), first, -1.0), False) for terms in others]
        else:
            terms = {}
            for node, dof, coefficient in relation.terms:
                first_slot, *further = layout.require(node, dof, "An equation")
                rows += [Row({slot: 1.0, first_slot: -1.0}, False) for slot in further]
                _combined(terms, {first_slot: 1.0}, coefficient)
            rows.append(Row(terms, False))
    return rows


def _held_directions(support: Support, layout: Layout) -> Iterator[tuple[Terms, float]]:
    if (layout.table[support.nodes] == GROUND).all():
        raise InputError(
            f"A support acts on {layout.describe_node(int(support.nodes[0]))}, which no element "
            "uses. Hold a node of the structure, or join this one to it with model.link."
        )
    for k, node in enumerate(support.nodes.tolist()):
        if support.values is None:
            dofs = [n for n in layout.names if support.dof in ("*", n, re.sub(r"_\d+$", "", n))]
            axes = None if support.dof == "*" else support.axes
            for dof in dofs:
                yield from ((terms, 0.0) for terms in _directions(layout, node, dof, axes))
        else:
            found = _directions(layout, node, support.dof, support.axes, "A prescribed motion")
            yield from ((terms, float(support.values[k])) for terms in found)


def _directions(
    layout: Layout, node: int, dof: str, axes: Array | None, purpose: str | None = None
) -> list[Terms]:
    """``dof`` at ``node`` as sums of slots. It must exist if there is a ``purpose``."""
    if axes is not None and dof in MOTIONS:
        block, axis = divmod(MOTIONS.index(dof), 3)
        slots = (layout.rotations if block else layout.translations)[node].tolist()
        pairs = zip(slots, axes[axis].tolist(), strict=True)
        terms = {slot: value for slot, value in pairs if slot != GROUND and abs(value) > 1e-14}
        if terms or not purpose:
            return [terms] if terms else []
    found = layout.require(node, dof, purpose) if purpose else layout.slots(node, dof)
    return [{slot: 1.0} for slot in found]


def _combined(terms: Terms, added: Terms, factor: float) -> Terms:
    """Add ``factor`` times ``added`` to ``terms``, dropping what cancels."""
    for column, value in added.items():
        total = terms.get(column, 0.0) + factor * value
        if abs(total) > 1e-10 * abs(factor * value):
            terms[column] = total
        else:
            terms.pop(column, None)
    return terms


def conflict(layout: Layout, slot: int) -> InputError:
    """The error for rows that cannot all hold."""
    return InputError(
        f"The motion prescribed for {layout.describe(slot)} contradicts another support, tie "
        "or link. Remove one of them."
    )


def eliminate(rows: list[Row], layout: Layout, scales: Array) -> tuple[list[Row], dict[int, Terms]]:
    """The independent rows; and for each a slot, written in terms of the slots that remain."""
    solved: dict[int, Terms] = {}
    kept = []

    def substituted(terms: Terms) -> Terms:
        while pending := [column for column in terms if column in solved]:
            for column in pending:
                if column in terms:
                    _combined(terms, solved[column], terms.pop(column))
        return terms

    for row in rows:
        terms = substituted(dict(row.terms))
        sizes = {c: abs(value) * scales[c] for c, value in terms.items() if c < len(layout)}
        original = max(
            (abs(v) * scales[c] for c, v in row.terms.items() if c < len(layout)), default=0
        )
        if not sizes or max(sizes.values()) <= 1e-9 * original:
            if len(terms) > len(sizes):
                raise conflict(layout, next(iter(row.terms)))
            continue
        pivot = max(sizes, key=sizes.__getitem__)
        factor = -1.0 / terms.pop(pivot)
        solved[pivot] = {column: factor * value for column, value in terms.items()}
        kept.append(row)
    for pivot in reversed(solved):
        substituted(solved[pivot])
    return kept, solved


def as_matrix(rows: list[Terms], columns: int) -> sparse.csr_array:
    """Rows of terms as a sparse matrix."""
    pointers = np.cumsum([0, *map(len, rows)])
    indices = np.array([column for terms in rows for column in terms], dtype=np.intp)
    values = np.array([value for terms in rows for value in terms.values()], dtype=float)
    return sparse.csr_array((values, indices, pointers), shape=(len(rows), columns))
