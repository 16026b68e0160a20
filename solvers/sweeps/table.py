"""The table that a sweep gives."""

import numbers
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem import arrays
from fem.errors import InputError
from fem.exports import File
from fem.files.spreadsheets import as_text, write_csv
from solvers.sweeps.outcome import STATUS_COLUMNS, Case, Outcome

Row = dict[str, Any]


class Table:
    """One row a case, in the order given: inputs, outputs, seconds, warnings and error.

    ``table["name"]`` is a column and ``table[3]`` a row. Iteration gives the rows as dicts.
    """

    def __init__(self, cases: Sequence[Case], outcomes: Sequence[Outcome]) -> None:
        self._pairs = list(zip(cases, outcomes, strict=True))
        self._inputs = list(dict.fromkeys(name for case in cases for name in case))
        outputs = [name for outcome in outcomes for name in outcome.outputs]
        self.columns = tuple(dict.fromkeys([*self._inputs, *outputs, *STATUS_COLUMNS]))
        self.rows = [
            dict.fromkeys(self.columns)
            | case
            | outcome.outputs
            | {
                "seconds": outcome.seconds,
                "warnings": " ".join(outcome.warnings),
                "error": outcome.error,
            }
            for case, outcome in self._pairs
        ]

    @property
    def failures(self) -> list[Row]:
        """The inputs of each failed case, with its ``error`` and ``traceback``."""
        return [
            case | {"error": outcome.error, "traceback": outcome.traceback}
            for case, outcome in self._pairs
            if outcome.error
        ]

    def where(self, **values: Any) -> "Table":
        """The rows that have these values, as in ``table.where(steel="SS400")``."""
        for name in values:
            arrays.one_of("column", name, self.columns)
        kept = [
            pair
            for pair, row in zip(self._pairs, self.rows, strict=True)
            if all(_same(row[name], value) for name, value in values.items())
        ]
        if not kept:
            raise InputError(f"No row has {describe(values)}. Give values that were swept.")
        return Table(*zip(*kept, strict=True))

    def to_csv(self, path: File) -> None:
        """Write every row, with numbers in full. An array fills one cell, as a list."""
        lines = [
            [as_text(cell) if isinstance(cell, str) else _plain(cell) for cell in row.values()]
            for row in self.rows
        ]
        write_csv(path, self.columns, lines, [str(lines)])

    def __getitem__(self, index: str | int) -> Any:
        if not isinstance(index, str):
            return self.rows[index]
        arrays.one_of("column", index, self.columns)
        return _column([row[index] for row in self.rows])

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        columns = [[name, *(_brief(row[name]) for row in self.rows)] for name in self.columns]
        shown = [cells for cells in columns if any(cells[1:])]
        padded = [[cell.rjust(max(map(len, cells))) for cell in cells] for cells in shown]
        return "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))


def describe(case: Case) -> str:
    """A case as it appears in messages."""
    return ", ".join(f"{name}={_brief(value)}" for name, value in case.items())


def _column(values: list[Any]) -> NDArray[Any]:
    """Numbers give a numeric array, with NaN where a case gave none."""
    if all(value is None or isinstance(value, numbers.Number | np.bool_) for value in values):
        return np.array([np.nan if value is None else value for value in values])
    return np.fromiter(values, dtype=object, count=len(values))


def _same(found: Any, wanted: Any) -> bool:
    if isinstance(found, float) and isinstance(wanted, float | int):
        return bool(np.isclose(found, wanted, rtol=1e-12, atol=0))
    return bool(np.array_equal(found, wanted))


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _brief(value: Any, width: int = 40) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.6g}"
    if isinstance(value, np.ndarray) and value.size > 3:
        return f"array{value.shape}"
    text = "" if value is None else " ".join(str(_plain(value)).split())
    return text if len(text) <= width else text[: width - 3] + "..."
