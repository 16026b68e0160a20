"""Short messages that point at the line of a kernel that failed."""

import dis
import linecache
import os
import re
import traceback
from typing import Any

from fem.user_code import Function, is_users, reached, source_of

_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_PLACES = re.compile(r'File "(.+?)", line (\d+)|(?:During: .* at|Raised from) (.+?) \((\d+)\)')
_CALL = re.compile(r">>> (.*)")
_NOISE = re.compile(r"Failed in \w+ mode|During:|File \"|Internal error at|<source|\^")
_PLAINLY = {
    r"(?:Untyped global|NameError:) name '(\w+)'": (
        r"\1 is not defined as a number, an array, a tuple or a function that numba can compile."
    ),
    r"Cannot determine Numba type of <class '(.+?)'>": (
        r"It got a \1, but a kernel takes only numbers, tuples and arrays."
    ),
    r"Can't unify return type": "Every return must give the same number of values.",
    r"Cannot unify (.+) and (.+) for '(\w+)": r"\3 is \1 in one branch and \2 in another.",
    r"Unknown attribute '(\w+)' of type Module\(<module '([\w.]+)'": r"numba has no \2.\1.",
    r"opcode \(IMPORT_": "A kernel cannot import. Move the import to the top of the file.",
    r"setitem\(readonly": "It writes to a global array, and those are constants in a kernel.",
}


def compile_failure(error: Exception, function: Function) -> str:
    """The author's line and the cause, from the error of compiling ``function``."""
    text = _COLOURS.sub("", str(error))
    sources = _authored(function)
    found = [(match[1] or match[3], int(match[2] or match[4])) for match in _PLACES.finditer(text)]
    if missing := re.search(r"has no attribute '(\w+)'", text):  # Here numba gives no line.
        found += [
            (source.__code__.co_filename, step.positions.lineno or 0)
            for source in sources
            for step in dis.get_instructions(source)
            if step.argval == missing[1] and step.positions
        ]
    own = (
        (source.__code__.co_filename, line)
        for file, line in found
        for source in sources
        if _holds(source, file, line)
    )
    first = next(own, None)
    return f"{_quoted(*first) if first else definition(sources[0])}\n{_cause(text)}"


def run_failure(error: BaseException, function: Function) -> str:
    """The author's line and the cause, from the error of running ``function`` as plain Python."""
    sources = _authored(function)
    frames = traceback.extract_tb(error.__traceback__)
    places = [(frame.filename, frame.lineno or 0) for frame in frames]
    own = [place for place in places if any(_holds(source, *place) for source in sources)]
    return f"{_quoted(*(own or places)[-1])}\n{type(error).__name__}: {error}"


def definition(function: Function) -> str:
    """The place where ``function`` is defined."""
    code = source_of(function).__code__
    line = code.co_firstlineno
    while linecache.getline(code.co_filename, line).lstrip().startswith("@"):
        line += 1
    return _quoted(code.co_filename, line)


def _authored(function: Function) -> list[Any]:
    sources = [source_of(item) for item in reached(function)]
    return [source for source in sources if is_users(source)] or sources


def _holds(function: Any, file: str, line: int) -> bool:
    code = function.__code__
    last = max(number or 0 for _, _, number in code.co_lines())
    same = os.path.abspath(file) == os.path.abspath(code.co_filename)
    return same and code.co_firstlineno <= line <= last


def _quoted(file: str, line: int) -> str:
    return f'  File "{file}", line {line}\n    {linecache.getline(file, line).strip()}'.rstrip()


def _cause(text: str) -> str:
    for pattern, words in _PLAINLY.items():
        if match := re.search(pattern, text):
            return match.expand(words)
    # The failure of a plain helper is quoted inside that of its caller.
    inner = text.rpartition("Failed in nopython mode pipeline")[2].partition("\n")[2] or text
    if call := _CALL.search(inner):
        return f"numba cannot compile {call[1].strip()}."
    lines = [line.strip() for line in inner.splitlines()]
    return next(
        (
            line.partition(" Raised from")[0][:200]
            for line in lines
            if line and not _NOISE.match(line)
        ),
        "",
    )
