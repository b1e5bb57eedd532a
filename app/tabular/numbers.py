"""Numbers as people type them, with either decimal mark."""

import math
import re
from collections.abc import Iterable

from app.tabular.names import plain, quoted
from app.tabular.types import Cell

_EXPONENT = r"(?:[eE][-+]?\d{1,4})?"
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_LONGEST = 100


def readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that it allows: 1,234 has two values, and 12 the same one twice."""
    text = plain(text)
    if len(text) > _LONGEST:
        return {}
    return {
        mark: float(re.sub(r"[^-+\deE" + mark + "]", "", text).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell proves to be in use."""
    marks: set[str] = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        if len(found := readings(text.rstrip("% "))) == 1:
            marks.update(found)
    return marks


def read_number(text: str, decimal: str | None) -> float:
    """`decimal` settles only what the text leaves open. Raises a ValueError that says what is wrong."""
    found = readings(text)
    if not found:
        raise ValueError(f"{quoted(text)} is not a number")
    if decimal not in found and len(set(found.values())) > 1:
        small, large = sorted(found.values(), key=abs)
        raise ValueError(f"{quoted(text)} could be {small:g} or {large:g}; set 'decimal' to the file's decimal mark")
    value = found[decimal] if decimal in found else next(iter(found.values()))
    if not math.isfinite(value):
        raise ValueError(f"{quoted(text)} is too large")
    return value
