"""What a workbook's number format says about a number: that it is a percentage, a date, or just itself."""

import operator
import re
from datetime import datetime
from decimal import Decimal

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel

from telescope_app.tabular.types import Cell

# Quoted and escaped text is only shown. After _ a character gives the width of a gap, and after * it fills the cell.
_DECORATION = re.compile(r'"[^"]*"|[\\_*].')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
_COLOUR_OR_LOCALE = re.compile(r"\[(?![hms]+\])[^\]]*\]", re.IGNORECASE)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_LONGEST = 1_000


class NumberFormat:
    """A format has up to three sections for numbers: for positive ones, negative ones and zero, or by condition."""

    def __init__(self, code: str, epoch: datetime) -> None:
        sections = _DECORATION.sub("", code[:_LONGEST]).split(";")[:3]
        self._conditions = [_CONDITION.search(section) for section in sections]
        sections = [_COLOUR_OR_LOCALE.sub("", section) for section in sections]
        self._is_percent = ["%" in section for section in sections]
        self._is_time = is_date_format(sections[0])
        self._epoch = epoch
        self.is_plain = not (self._is_time or any(self._is_percent))

    def cell(self, value: int | float) -> Cell:
        """A number shown as 71% is passed on as that text, since it may mean 71 or 0.71. So is a date."""
        if self._is_time:
            return self._time(value)
        if not self._is_percent[self._section(value)]:
            return value
        percent = f"{Decimal(repr(value)).scaleb(2):f}"
        return f"{percent}0%" if re.search(r"\.\d{3}$", percent) else f"{percent}%"  # 1.234 could be thousands

    def _section(self, value: float) -> int:
        last = len(self._conditions) - 1
        if not any(self._conditions):
            return min(1, last) if value < 0 else 2 if value == 0 and last == 2 else 0
        for index, condition in enumerate(self._conditions):
            if condition is None or _COMPARISONS[condition[1]](value, float(condition[2])):
                return index
        return last

    def _time(self, days: float) -> str:
        try:
            return str(from_excel(days, self._epoch))
        except (OverflowError, ValueError):
            return "#VALUE!"
