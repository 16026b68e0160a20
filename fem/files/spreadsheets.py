"""CSV that a spreadsheet opens safely, and in the right encoding."""

import csv
from collections.abc import Iterable
from typing import Any

from fem.exports import File
from fem.files.writing import replacing


def as_text(label: Any) -> str:
    """``label`` with an apostrophe before it if a spreadsheet would take it for a formula."""
    text = str(label)
    is_formula = text.lstrip().startswith((*"=+-@", *"＝＋－＠")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula else text


def write_csv(
    path: File, labels: Iterable[str], rows: Iterable[Any], texts: Iterable[str] = ()
) -> None:
    """Write ``rows`` under their ``labels``. ``texts`` are the words that occur in the rows."""
    header = [as_text(label) for label in labels]
    # Excel reads UTF-8 only after a byte-order mark, which other programs are better without.
    encoding = "utf-8" if "".join([*header, *texts]).isascii() else "utf-8-sig"
    with replacing(path) as draft, draft.open("w", newline="", encoding=encoding) as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)
