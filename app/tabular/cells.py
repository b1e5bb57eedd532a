"""What one cell means in its column. Each reader raises a ValueError that says what is wrong."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from app.domain.definition import FloatParameter, IntParameter, Parameter, Value, is_numeric
from app.domain.jobs import Status
from app.tabular.names import Vocabulary, fold, listed, plain, quoted
from app.tabular.numbers import read_number, readings
from app.tabular.types import Cell

_NO_VALUE = {"", "-", "--", "?", ".", "na", "n/a", "n.a.", "nan", "null", "none", "tbd", "pending", "#n/a"}
_STATUSES: dict[str, Status] = {
    **dict.fromkeys(("", "ok", "done", "complete", "completed", "success"), "ok"),
    **dict.fromkeys(("failed", "fail"), "failed"),
    "infeasible": "infeasible",
}
_TRUTHS = dict.fromkeys(("true", "yes", "y", "x", "1"), True) | dict.fromkeys(("", "false", "no", "n", "0"), False)


def has_no_value(cell: Cell) -> bool:
    return isinstance(cell, str) and fold(cell) in _NO_VALUE


@dataclass(frozen=True, slots=True)
class Numbers:
    """Reads one column's numbers."""

    decimal: str | None
    unit: str | None = None
    is_fraction: bool = False  # its bounds lie within 0 and 1, so 25% can only be 0.25

    def __call__(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            if not abs(cell) < 1e308:
                raise ValueError(f"{quoted(cell)} is too large")
            return float(cell)
        text = plain(cell).removeprefix("'")
        if self.unit and text.endswith(self.unit) and not self.unit[0].isdigit():
            return read_number(text.removesuffix(self.unit), self.decimal)
        if text.endswith("%") and readings(text[:-1]):
            return self._percentage(text)
        return read_number(text, self.decimal)

    def _percentage(self, text: str) -> float:
        value = read_number(text[:-1], self.decimal)
        fraction = float(Decimal(repr(value)).scaleb(-2))
        if self.is_fraction:
            return fraction
        raise ValueError(f"{quoted(text)} could be {value:g} or {fraction:g}; write it as a plain number")


class Labels:
    """Reads one column's categories."""

    def __init__(self, values: list[Value], numbers: Numbers) -> None:
        self._values, self._numbers = values, numbers
        self._vocabulary = Vocabulary({str(value): value for value in values})

    def __call__(self, cell: Cell) -> Value:
        found = self._vocabulary.find(str(cell)) or self._same_number(cell)
        if len(found) > 1:
            raise ValueError(f"{quoted(cell)} could be {' or '.join(map(quoted, found))}; spell it exactly")
        if not found:
            raise ValueError(f"{quoted(cell)} is not one of {listed(map(quoted, self._values), 8)}")
        return found[0]

    def _same_number(self, cell: Cell) -> list[Value]:
        """A spreadsheet turns the label 0.10 into 0.1, or 0,1."""
        try:
            number = self._numbers(cell)
        except ValueError:
            return []
        return [value for value in self._values if readings(str(value)).get(".") == number]


def parameter_reader(parameter: Parameter, decimal: str | None) -> Callable[[Cell], Value]:
    """A number off the grid or out of bounds is read as it stands: it is what the lab really did."""
    is_fraction = isinstance(parameter, FloatParameter) and parameter.low >= 0 and parameter.high <= 1
    numbers = Numbers(decimal, unit_of(parameter.name, parameter.unit), is_fraction)
    if isinstance(parameter, FloatParameter):
        return numbers
    if isinstance(parameter, IntParameter):
        return lambda cell: _whole_if_possible(numbers(cell))
    if not is_numeric(parameter):
        return Labels(list(parameter.values), numbers)
    levels: dict[Value, Value] = {level: level for level in parameter.values}
    return lambda cell: levels.get(number := numbers(cell), number)


def unit_of(name: str, declared: str | None) -> str | None:
    return declared or ("%" if "%" in name else None)


def _whole_if_possible(number: float) -> int | float:
    return int(number) if number.is_integer() else number


def read_status(cell: Cell) -> Status:
    if (word := fold(str(cell))) not in _STATUSES:
        raise ValueError(f"{quoted(cell)} is not ok, failed or infeasible")
    return _STATUSES[word]


def read_truth(cell: Cell) -> bool:
    if (word := fold(str(cell))) not in _TRUTHS:
        raise ValueError(f"{quoted(cell)} is not true or false")
    return _TRUTHS[word]


def read_metadata(cell: Cell) -> dict[str, Any]:
    """A JSON object, as an export writes it. Other text is a note."""
    text = str(cell).strip()
    if not text.startswith("{"):
        return {"note": text} if text else {}
    try:
        return dict(json.loads(text, parse_constant=_finite, parse_float=_finite))
    except (ValueError, RecursionError):
        raise ValueError(f"{quoted(text)} is not a JSON object of text and finite numbers") from None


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
