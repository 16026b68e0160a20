"""Tables of measurements, in Markdown."""

import sys
from dataclasses import dataclass, field


@dataclass
class Table:
    title: str
    headings: list[str]
    rows: list[list[str]] = field(default_factory=list)
    failed_checks: int = 0

    def add(self, *cells: str) -> None:
        """Add a row, and show it at once, since a whole run takes many minutes."""
        self.rows.append(list(cells))
        print(f"{self.title}: {'  '.join(filter(None, cells))}", file=sys.stderr, flush=True)

    def verdict(self, is_met: bool) -> str:
        """The word for a target of speed."""
        return "met" if is_met else "MISSED"

    def check(self, holds: bool, word: str = "met") -> str:
        """The word for a condition without which the comparison is not fair."""
        self.failed_checks += not holds
        return word if holds else "FAILS"

    def text(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.headings, *self.rows, strict=True)]
        lines = [self.headings, ["-" * width for width in widths], *self.rows]
        body = ("| " + " | ".join(map(str.ljust, cells, widths)) + " |" for cells in lines)
        return "\n".join([f"## {self.title}", "", *body, ""])
