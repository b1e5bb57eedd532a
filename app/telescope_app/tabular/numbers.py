"""Numbers as people type them, with either decimal mark."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from telescope_app.tabular.names import plain, quoted
from telescope_app.tabular.types import Cell

_EXPONENT = r"(?:[eE][-+]?\d{1,4})?"
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_LONGEST = 100
_BARE = re.compile(r"-?\d{1,30}(?:([.,])\d{1,30})?", re.ASCII)  # nearly every cell of a large file
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_THREE_DECIMALS, _GROUPED = re.compile(r"-?\d+\.\d{3}"), re.compile(r"-?\d+\.\d{3,}")
_RUN_NUMBER = re.compile(r"(?:run)? ?#?(\d{1,9})(?:[.,]0+)?", re.ASCII | re.IGNORECASE)
_FEWEST_DIGITS = 6  # a spreadsheet's default format keeps at least as many; fewer are the user's own change
SHORTENING = 5 * 10.0**-_FEWEST_DIGITS  # the most that this moves a number, relative to its size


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
        if bare := _BARE.fullmatch(text):
            if bare[1] and not _LIKE_THOUSANDS.fullmatch(text):
                marks.add(bare[1])
        elif len(found := readings(text.rstrip("% "))) == 1:
            marks.update(found)
    return marks


def read_bare(text: str, decimal_of: Callable[[str], str | None]) -> float | None:
    """Quickly read digits with at most a decimal mark among them. Any other text gives None."""
    if not (bare := _BARE.fullmatch(text)):
        return None
    if bare[1] and _LIKE_THOUSANDS.fullmatch(text) and decimal_of(text) != bare[1]:
        return None
    return float(text.replace(",", "."))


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


def run_number(text: str) -> int | None:
    """Read a run's number, as in 7, #7 or Run 7."""
    return int(match[1]) if (match := _RUN_NUMBER.fullmatch(plain(text))) else None


def written(value: float) -> str:
    """Spell a number in full. Three decimals get a fourth, or a German spreadsheet would open 62.125 as 62125."""
    return (text := repr(value)) + "0" * bool(_THREE_DECIMALS.fullmatch(text))


def has_lost_its_point(value: Any, exact: Any) -> bool:
    """Tell whether `value` is `exact` as a spreadsheet opens it that takes the point for a mark of thousands."""
    if not (isinstance(value, float) and isinstance(exact, float)) or value == exact:
        return False
    spellings = (text for text in (repr(exact), written(exact)) if _GROUPED.fullmatch(text))
    return any(math.isclose(value, float(text.replace(".", "")), rel_tol=SHORTENING) for text in spellings)


def restored(value: Any, exact: Any) -> Any:
    """Give `exact` if `value` is that number as a spreadsheet shortens it, and otherwise `value`."""
    if value == exact or not (isinstance(value, float) and isinstance(exact, float)):
        return value
    if not math.isclose(value, exact, rel_tol=2 * SHORTENING):
        return value
    rounded = (float(f"{exact:.{digits}g}") for digits in range(_FEWEST_DIGITS, 15))
    return exact if math.isclose(value, exact, rel_tol=1e-13) or value in rounded else value
