"""Find the titles and the numbers of a test record among the rows of a file."""

import re
from collections import Counter

import numpy as np

from fem import InputError
from fem.arrays import Array
from fem.errors import warn
from materials.table_files import Cell, Row, decimal_mark, is_number, to_number

_WORDS = {
    "strain": r"strain|(?<![a-z])eps|ε|^((true|eng\w*) )?e( |$)"
    r"|ひずみ|ヒズミ|歪|dehnung|d[eé]forma",
    "stress": r"stress|(?<![a-z])sig(ma|$| )|σ|^s( |$)"
    r"|応力|spannung|contrainte|esfuerzo|tensi[oó]n",
    "load": r"load|force|荷重|試験力|kraft",
}
_OTHER_QUANTITY = (
    r"rate|plastic|(?<![a-z])(elastic|pl|p)( |$)|lateral|transverse|shear|塑性|速度|横"
)
_MISSING = re.compile(r"|-+|\.|nan|na|n/a|#n/a|null|none", re.I)


def words(title: str) -> str:
    """A title in lower case, with its parts set apart."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title)
    return re.sub(r"[_\s()\[\]#:,]+", " ", spaced).strip().lower()


def names(title: str, quantity: str) -> bool:
    """Whether ``title`` is that of a column of "strain", "stress" or "load"."""
    text = words(title)
    return bool(re.search(_WORDS[quantity], text)) and not re.search(_OTHER_QUANTITY, text)


class Table:
    """The ``titles`` of the columns, units included, and the ``rows`` below them."""

    def __init__(self, rows: list[Row], chosen: tuple[str, ...] = ()) -> None:
        masks = [tuple(k for k, c in enumerate(cells) if is_number(c)) for _, cells in rows]
        common = Counter(mask for mask in masks if len(mask) >= 2).most_common(1)
        if not common:
            raise InputError("It holds no rows of two or more numbers. Give strain and stress.")
        self.numeric = set(common[0][0])

        def named(k: int) -> int:
            cells = [cell for cell in rows[k][1] if isinstance(cell, str) and cell]
            kinds = [kind for kind in _WORDS if any(names(cell, kind) for cell in cells)]
            found = len(kinds) + sum(name in cells for name in chosen)
            return min(found, len(cells), 2) if len(cells) > 1 and not masks[k] else 0

        first_full = next(k for k, mask in enumerate(masks) if self.numeric == set(mask))
        after = next((k for k in range(min(len(rows), first_full + 50)) if named(k) == 2), 0)
        data = [k for k in range(after, len(rows)) if len(masks[k]) >= 2]
        first = next((k for k in data if not self._has_text(rows[k][1])), first_full)
        # Without known names, the titles are the top row of the block just above the numbers.
        header = first
        while (
            header > max(first - 3, 0) and _filled(rows[header - 1]) > 1 and not masks[header - 1]
        ):
            header -= 1
        above = [k for k in range(max(first - 6, 0), first) if named(k)]
        header = max(above, key=lambda k: (named(k), k), default=header)
        # A damaged first row belongs to the numbers, where it is reported; "1" is a unit.
        while first - 1 > header and any(rows[first - 1][1][k] != "1" for k in masks[first - 1]):
            first -= 1
        self._header = [cells for _, cells in rows[header:first]]
        self.rows = rows[first:]
        self.titles = self._titles()

    def _has_text(self, cells: list[Cell]) -> bool:
        present = [cells[k] for k in self.numeric if k < len(cells)]
        return any(not is_number(c) and not _MISSING.fullmatch(str(c)) for c in present)

    def _titles(self) -> list[str]:
        width = max(self.numeric) + 1
        if self._header and len(self._header[0]) < width:
            raise InputError(
                f"It has {len(self._header[0])} titles above {width} columns. Give every column "
                "a title, and separate columns by semicolons if numbers have decimal commas."
            )
        width = max([width, *map(len, self._header[:1])])
        parts = [[str(cells[k]) for cells in self._header if k < len(cells)] for k in range(width)]
        self.first_titles = [part[0] if part else "" for part in parts]
        return [" ".join(filter(None, part)) for part in parts]

    def listing(self) -> str:
        """The columns, for a message."""
        return ", ".join(
            f"{k}: {title!r}" if title else str(k) for k, title in enumerate(self.titles)
        )

    def in_per_cent(self, column: int) -> bool:
        """Whether the cells of ``column`` carry their own per-cent sign."""
        return any(
            str(cells[column]).endswith("%") for _, cells in self.rows if column < len(cells)
        )

    def values(self, columns: list[int], decimal: str | None, name: str) -> Array:
        """The numbers of ``columns``, one row of the result for each."""
        rows = [row for row in self.rows if not self._is_remark(row[1])]
        while rows and self._is_footer(rows[-1][1]):
            rows.pop()
        decimal = decimal or decimal_mark(cell for _, cells in rows for cell in cells)
        table, gaps = [], []
        width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0] if rows else 0
        for line, cells in rows:
            picked = [cells[k] if k < len(cells) else "" for k in columns]
            values = [to_number(cell, decimal) for cell in picked]
            if any(map(is_number, cells[max(width, len(self.titles)) :])):
                raise InputError(f"Line {line} has more numbers than the table has columns.")
            if all(abs(value) < np.inf for value in values):
                table.append(values)
                continue
            for cell, value in zip(picked, values, strict=True):
                if not abs(value) < np.inf and not _MISSING.fullmatch(str(cell)):
                    raise InputError(
                        f"Line {line} has {str(cell)[:40]!r} where a number with the decimal mark "
                        f"{decimal!r} belongs. Mend the line, or give the mark with decimal=."
                    )
            if any(picked):
                gaps.append(line)
        if gaps:
            warn(f"{name}: left out {len(gaps)} rows with a missing value, from line {gaps[0]}.")
        if len(table) < 2:
            raise InputError("It has fewer than two rows with both strain and stress.")
        return np.transpose(table)

    def _is_remark(self, cells: list[Cell]) -> bool:
        comment = str(cells[0]).startswith(("#", "//")) and not any(map(is_number, cells))
        return comment or cells in self._header

    def _is_footer(self, cells: list[Cell]) -> bool:
        """Whether a last row is text alone, or a summary such as "Max"."""
        summary = r"(total|sum|mean|average|max\w*|min\w*|peak|合計|平均|最大\w*|最小\w*)\b"
        labels = [cell for cell in cells if isinstance(cell, str) and cell not in self.rows[0][1]]
        labelled = any(re.match(summary, label, re.I) for label in labels)
        return labelled or not any(map(is_number, cells))


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row[1])
