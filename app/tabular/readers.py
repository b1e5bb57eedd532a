"""A reader for each column of one file, and what those readers can tell about a row."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from app.domain.definition import is_numeric
from app.tabular import cells
from app.tabular.cells import Reader
from app.tabular.columns import RUN_COST, Column, Columns, Layout
from app.tabular.names import Vocabulary, about_rows, assignment, listed, quoted
from app.tabular.numbers import marks_shown, readings
from app.tabular.types import Cell, Line, ReadOptions, Sheet, TableError, Uncalculated, is_blank

_RECORD_READERS: dict[str, Reader] = {
    "observation_id": cells.read_id,
    "status": cells.read_status,
    "excluded": cells.read_truth,
    "metadata": cells.read_metadata,
    "suggestion_id": cells.read_id,
    "created_at": cells.read_time,
}
# Where no cell shows the decimal mark, what the delimiter implies for 1.234 and for 1,234. Otherwise they are refused.
_USUAL_MARK = {";": ",", ",": ".", "\t": ".", "|": ".", None: "."}
_THOUSANDS = "a mark before three digits was read as separating thousands. If it is the decimal mark, set 'decimal'"
_CELLS_REMEMBERED = 16_384  # for each column: more than a parameter has labels


class ColumnReaders:
    """Each reader gives a cell's value, or None if it has none, and raises a ValueError that says what is wrong."""

    def __init__(self, columns: Columns, layout: Layout, sheet: Sheet, body: list[Line], options: ReadOptions) -> None:
        self.columns, self.layout, self.delimiter = columns, layout, sheet.delimiter
        self._given_mark = options.decimal
        self._parameters = {parameter.name: parameter for parameter in columns.definition.parameters}
        self._numeric = {column: index for column, index in layout.positions.items() if self._holds_numbers(column)}
        # Most files have no ambiguous number, and are spared this pass over a column.
        self._marks = cache(lambda index: marks_shown(line.cell(index) for line in body))
        self._thousands: dict[int, set[str]] = {}
        self._blanks = self._read_blanks(options.blank or [])
        self.by_column = {column: self._reader(column) for column in columns.titles if column in layout.positions}
        self._of_data = [column for column in self.by_column if column.kind != "record"]

    def _holds_numbers(self, column: Column) -> bool:
        if column.kind == "parameter":
            return is_numeric(self._parameters[column.name])
        return column.kind != "record" or column == RUN_COST

    def _read_blanks(self, options: list[str]) -> dict[Column, Any]:
        """Find the value for blank cells of each column that `blank` names, by the parameter or by its title."""
        present = [column for column in self.columns.parameters if column in self.layout.positions]
        by_title = {self._title(column): column for column in present}
        names = Vocabulary(by_title | {column.name: column for column in present})
        hint = f"Write PARAMETER=VALUE, where PARAMETER is one of {listed(quoted(each.name) for each in present)}."
        values: dict[Column, Any] = {}
        for option in options:
            name, text = assignment("blank", option, lambda name, _: len(names.find(name)) == 1, hint)
            (column,) = names.find(name)
            try:
                value = cells.parameter_reader(self._parameters[column.name], name, lambda _: ".")(text)
            except ValueError as error:
                raise TableError(f"'blank' is {quoted(option)}, but {error}.") from None
            if values.setdefault(column, value) != value:
                raise TableError(f"'blank' gives {quoted(name)} two values. Give it one.")
        return values

    def _title(self, column: Column) -> str:
        return str(self.layout.header[self.layout.positions[column]]).strip()

    def _reader(self, column: Column) -> Reader:
        if column.name in _RECORD_READERS and column.kind == "record":
            read = _RECORD_READERS[column.name]
            return read if column.name == "metadata" else lru_cache(64)(read)  # rows must not share a dictionary
        read = self._setting_reader(column) if column.kind == "parameter" else self._measurement_reader(column)
        return lru_cache(_CELLS_REMEMBERED, typed=True)(read)

    def _setting_reader(self, column: Column) -> Reader:
        read = cells.parameter_reader(self._parameters[column.name], self._title(column), self._decimal_of(column))

        def read_setting(cell: Cell) -> Any:
            if not is_blank(cell):
                return read(cell)
            if column not in self._blanks:
                raise ValueError("the cell is empty, and every parameter needs a value. 'blank' can give it one")
            return self._blanks[column]

        return read_setting

    def _measurement_reader(self, column: Column) -> Reader:
        definition = self.columns.definition
        if column == RUN_COST:
            unit, bounds = definition.cost.unit if definition.cost else None, (0.0, math.inf)
        else:
            unit, bounds = definition.unit_of(column.name), definition.range_of(column.name)
        read = cells.number_reader(column.name, unit, self._title(column), bounds, self._decimal_of(column))

        def read_measurement(cell: Cell) -> float | None:
            if cells.has_no_value(cell):
                return None
            if (value := read(cell)) < 0 and column.kind != "value":
                what = "a cost" if column == RUN_COST else "a standard error"
                raise ValueError(f"{quoted(cell)} is negative, and {what} cannot be")
            return value

        return read_measurement

    def _decimal_of(self, column: Column) -> Callable[[str], str | None]:
        """The mark of an ambiguous number is what its column shows, else the file, else the delimiter."""
        index, usual = self.layout.positions[column], _USUAL_MARK[self.delimiter]

        @cache
        def evidence() -> set[str]:
            own = self._marks(index) if column in self._numeric else set()
            return own or set().union(*map(self._marks, self._numeric.values()))

        def decimal_of(text: str) -> str | None:
            if self._given_mark:
                return self._given_mark
            if not (marks := evidence()):
                return usual if usual in text else None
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

    def value(self, column: Column, line: Line) -> Any:
        """Read one cell, and give None if that fails."""
        try:
            return self.by_column[column](line.cell(self.layout.positions[column]))
        except ValueError:
            return None

    def holds_data(self, line: Line) -> bool:
        """This is false for titles, units and remarks: rows with no setting and no result in them."""
        for column in self._of_data:
            if not is_blank(line.cell(self.layout.positions[column])) and self.value(column, line) is not None:
                return True
        numbers = [line.cell(index) for index in self._numeric.values()]
        return any(isinstance(cell, Uncalculated) or readings(str(cell).rstrip("% ")) for cell in numbers)

    def has_settings(self, line: Line) -> bool:
        return all(self.value(column, line) is not None for column in self._of_data if column.kind == "parameter")
