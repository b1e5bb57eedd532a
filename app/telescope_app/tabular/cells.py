"""What one cell means in its column. Each reader raises a ValueError that says what is wrong."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from telescope_app.domain.definition import FloatParameter, IntParameter, Parameter, Value, is_numeric
from telescope_app.domain.jobs import Status
from telescope_app.domain.units import same_unit
from telescope_app.tabular.conversions import Foreign
from telescope_app.tabular.labels import Labels
from telescope_app.tabular.names import fold, plain, quoted
from telescope_app.tabular.numbers import read_bare, read_number, readings
from telescope_app.tabular.types import Cell
from telescope_app.tabular.units import allows_fraction, is_percent, stated_unit

Reader = Callable[[Cell], Any]

_NO_VALUE = {"", "-", "--", "?", ".", "na", "n/a", "n.a.", "nan", "null", "none", "tbd", "pending", "awaited", "#n/a"}
_STATUSES: dict[str, Status] = {
    **dict.fromkeys(("", "ok", "worked", "done", "complete", "completed", "success", "successful", "succeeded"), "ok"),
    **dict.fromkeys(("failed", "fail", "failure"), "failed"),
    "infeasible": "infeasible",
    "stopped": "stopped",
}
# A spreadsheet saves an export's true and false in its own language.
_TRUTHS = {
    **dict.fromkeys(("true", "yes", "y", "x", "1", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro"), True),
    **dict.fromkeys(("", "false", "no", "n", "0", "falsch", "faux", "falso", "onwaar"), False),
}
_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.,' ]{0,60}\d(?:[eE][-+]?\d+)?) ?(\D.{0,50})")


def has_no_value(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[-1:].isdigit() and fold(cell) in _NO_VALUE


class UnclearPercentage(ValueError):
    """A cell says 71%, and nothing says whether its column counts in percent."""


@dataclass(frozen=True, slots=True)
class Numbers:
    """Reads one column's numbers."""

    decimal_of: Callable[[str], str | None]  # the decimal mark of a number such as 1,234
    unit: str | None
    title: str  # it may state the unit, if the experiment does not
    is_percent: bool
    is_fraction: bool  # its bounds lie within 0 and 1, so 25% can be 0.25

    def __call__(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            if not abs(cell) < 1e308:
                raise ValueError(f"{quoted(cell)} is too large")
            return float(cell)
        if (number := read_bare(cell, self.decimal_of)) is not None:
            return number
        text = plain(cell).removeprefix("'")
        if text.endswith("%") and readings(text[:-1]):
            return self._percentage(text)
        if not readings(text) and (parts := _NUMBER_AND_UNIT.fullmatch(text)) and self._is_own_unit(parts[2]):
            return self._number(parts[1])
        return self._number(text)

    def _is_own_unit(self, text: str) -> bool:
        if self.unit:
            return same_unit(text, self.unit)
        in_title = stated_unit(self.title)
        return in_title is not None and in_title.is_sure and same_unit(text, in_title.unit)

    def _number(self, text: str) -> float:
        is_ambiguous = len(set(readings(text).values())) > 1
        return read_number(text, self.decimal_of(text) if is_ambiguous else None)

    def _percentage(self, text: str) -> float:
        value = self._number(text[:-1])
        fraction = float(Decimal(repr(value)).scaleb(-2))
        if value == 0 or (self.is_percent and not self.is_fraction):
            return value
        if self.is_fraction and (not self.is_percent or value > 1):
            return fraction
        raise UnclearPercentage(f"{quoted(text)} could be {value:g} or {fraction:g}")


class Spelling(NamedTuple):
    """How a file writes one column's numbers."""

    title: str = ""
    decimal_of: Callable[[str], str | None] = lambda _: "."
    foreign: Foreign | None = None  # its unit, if that is not the experiment's
    is_frame: bool = False


def number_reader(
    name: str, declared: str | None, bounds: tuple[float, float], spelling: Spelling, is_difference: bool = False
) -> Callable[[Cell], float]:
    """Make the reader for a parameter or an outcome, whose unit may be declared, or stand in its name or title."""
    title, decimal_of, foreign, is_frame = spelling
    unit = foreign.unit if foreign else declared
    counts_percent = is_percent(unit or name)
    is_fraction = bounds[0] >= 0 and bounds[1] <= 1 and allows_fraction(unit) and not counts_percent
    numbers = Numbers(decimal_of, unit, title, counts_percent or is_percent(unit or title), is_fraction)

    def read(cell: Cell) -> float:
        if is_frame and isinstance(cell, str) and "," in cell:
            raise ValueError(f"{quoted(cell)} is not a number")
        if foreign is None:
            return numbers(cell)
        try:
            return (foreign.conversion.difference if is_difference else foreign.conversion.value)(numbers(cell))
        except OverflowError:
            raise ValueError(f"{quoted(cell)} is too large") from None

    return read if foreign or is_frame else numbers


def parameter_reader(parameter: Parameter, spelling: Spelling) -> Reader:
    """A number off the grid or out of bounds is read as it stands: it is what the lab really did."""
    bounds = (parameter.low, parameter.high) if isinstance(parameter, FloatParameter) else (-math.inf, math.inf)
    numbers = number_reader(parameter.name, parameter.unit, bounds, spelling)
    if isinstance(parameter, FloatParameter):
        return numbers
    if isinstance(parameter, IntParameter):
        return lambda cell: _whole_if_possible(numbers(cell))
    if not is_numeric(parameter):
        return Labels(parameter, numbers, is_converted=spelling.foreign is not None)
    levels: dict[Value, Value] = {level: level for level in parameter.values}
    return lambda cell: levels.get(number := numbers(cell), number)


def _whole_if_possible(number: float) -> int | float:
    return int(number) if number.is_integer() else number


def read_status(cell: Cell) -> Status:
    if (word := fold(str(cell))) not in _STATUSES:
        raise ValueError(f"{quoted(cell)} is not ok, failed, infeasible or stopped")
    return _STATUSES[word]


def read_truth(cell: Cell) -> bool:
    if (word := fold(str(cell)).removesuffix(".0")) not in _TRUTHS:
        raise ValueError(f"{quoted(cell)} is not true or false")
    return _TRUTHS[word]


def read_metadata(cell: Cell) -> dict[str, Any]:
    """A JSON object, as an export writes it. Other text is a note."""
    text = str(cell).strip()
    if not text.startswith("{"):
        return {"note": text} if text else {}
    try:
        return dict(json.loads(text, parse_constant=_finite, parse_float=_finite, object_pairs_hook=_without_repeats))
    except RecursionError:
        raise ValueError(f"{quoted(text)} is nested too deeply") from None
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a JSON object of distinct names, text and finite numbers") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(document := dict(pairs)) < len(pairs):
        raise ValueError("a name appears twice")
    return document


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def read_time(cell: Cell) -> datetime | None:
    """Only ISO 8601, in which day and month cannot be confused. Without a zone it is UTC."""
    if not (text := str(cell).strip()):
        return None
    try:
        time = datetime.fromisoformat(text)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise ValueError(f"{quoted(cell)} is not a time like 2026-03-31T14:00:00Z") from None


def read_id(cell: Cell) -> str | None:
    return str(cell).strip().removeprefix("'") or None
