"""Which decimal mark a file means where a cell, such as 1,234, leaves that open."""

from collections.abc import Callable
from functools import cache

from telescope_app.tabular.names import about_rows
from telescope_app.tabular.numbers import marks_shown
from telescope_app.tabular.types import Line

# Where no cell shows the decimal mark, what the delimiter implies for 1.234 and for 1,234. Otherwise they are refused.
_USUAL_MARK = {";": ",", ",": ".", "\t": ".", "|": ".", None: "."}
_THOUSANDS = "a mark before three digits was read as separating thousands. If it is the decimal mark, set 'decimal'"


class DecimalMarks:
    def __init__(self, body: list[Line], numeric: set[int], delimiter: str | None, given: str | None) -> None:
        self._numeric, self._usual, self._given = numeric, _USUAL_MARK[delimiter], given
        # Most files have no ambiguous number, and are spared this pass over a column.
        self._shown = cache(lambda index: marks_shown(line.cell(index) for line in body))
        self._thousands: dict[int, set[str]] = {}

    def of_column(self, index: int) -> Callable[[str], str | None]:
        """The mark of an ambiguous number is what its column shows, else the file, else the delimiter."""

        @cache
        def evidence() -> set[str]:
            own = self._shown(index) if index in self._numeric else set()
            return own or set().union(*map(self._shown, self._numeric))

        def decimal_of(text: str) -> str | None:
            if self._given:
                return self._given
            if not (marks := evidence()):
                return self._usual if self._usual in text else None
            if len(marks) > 1:
                return None
            (mark,) = marks
            if mark not in text:
                self._thousands.setdefault(index, set()).add(text.strip())
            return mark

        return decimal_of

    def thousands_warning(self, lines: list[Line]) -> list[str]:
        """After reading, name the rows in which a cell like 1,234 was taken for thousands on other cells' evidence."""
        rows = {
            line.number
            for index, texts in self._thousands.items()
            for line in lines
            if str(line.cell(index)).strip() in texts
        }
        return about_rows(sorted(rows), _THOUSANDS)
