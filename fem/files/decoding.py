"""Tells the encoding of a text file from its bytes."""

import codecs

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 2**16


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or a zero in every other byte shows it."""
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    head = data[:_SAMPLE]
    odd_zeros = head[1::2].count(0) - head[::2].count(0)
    if abs(odd_zeros) <= len(head) / 4:
        return None
    return "utf-16-le" if odd_zeros > 0 else "utf-16-be"


def decoded(data: bytes) -> tuple[str, bool]:
    """The text, and whether it is no Unicode and so was taken as Windows-1252.

    Numbers read the same in all legacy code pages, so a wrong guess spoils only names.
    """
    try:
        # Files that were joined end to end carry a mark in the middle too.
        return data.decode(wide_encoding(data) or "utf-8").replace("\ufeff", ""), False
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"), True
