"""A reader for each column of one file, and what those readers can tell about a row."""

import math
from functools import lru_cache
from typing import Any

from telescope_app.domain.definition import is_numeric
from telescope_app.tabular import cells
from telescope_app.tabular.cells import Reader
from telescope_app.tabular.columns import RUN_COST, Column, Columns, Layout
from telescope_app.tabular.decimal_marks import DecimalMarks
from telescope_app.tabular.names import Vocabulary, assignment, listed, quoted
from telescope_app.tabular.numbers import readings
from telescope_app.tabular.types import Cell, Line, ReadOptions, Sheet, TableError, Uncalculated, is_blank

_RECORD_READERS: dict[str, Reader] = {
    "observation_id": cells.read_id,
    "status": cells.read_status,
    "excluded": cells.read_truth,
    "metadata": cells.read_metadata,
    "suggestion_id": cells.read_id,
    "created_at": cells.read_time,
}
_CELLS_REMEMBERED = 16_384  # for each column: more than a parameter has labels


class ColumnReaders:
    """Each reader gives a cell's value, or None if it has none, and raises a ValueError that says what is wrong.

    No reader refers back to this object. Such a cycle would keep the file's rows until the collector ran, and then stop
    every thread while it freed them.
    """

    def __init__(self, columns: Columns, layout: Layout, sheet: Sheet, body: list[Line], options: ReadOptions) -> None:
        self.columns, self.layout, self.delimiter = columns, layout, sheet.delimiter
        self._parameters = {parameter.name: parameter for parameter in columns.definition.parameters}
        self._numeric = {column: index for column, index in layout.positions.items() if self._holds_numbers(column)}
        self.marks = DecimalMarks(body, set(self._numeric.values()), sheet.delimiter, options.decimal)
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
        decimal_of, blanks = self.marks.of_column(self.layout.positions[column]), self._blanks
        read = cells.parameter_reader(self._parameters[column.name], self._title(column), decimal_of)

        def read_setting(cell: Cell) -> Any:
            if not is_blank(cell):
                return read(cell)
            if column not in blanks:
                raise ValueError("the cell is empty, and every parameter needs a value. 'blank' can give it one")
            return blanks[column]

        return read_setting

    def _measurement_reader(self, column: Column) -> Reader:
        definition = self.columns.definition
        if column == RUN_COST:
            unit, bounds = definition.cost.unit if definition.cost else None, (0.0, math.inf)
        else:
            unit, bounds = definition.unit_of(column.name), definition.range_of(column.name)
        decimal_of = self.marks.of_column(self.layout.positions[column])
        read = cells.number_reader(column.name, unit, self._title(column), bounds, decimal_of)

        def read_measurement(cell: Cell) -> float | None:
            if cells.has_no_value(cell):
                return None
            if (value := read(cell)) < 0 and column.kind != "value":
                what = "a cost" if column == RUN_COST else "a standard error"
                raise ValueError(f"{quoted(cell)} is negative, and {what} cannot be")
            return value

        return read_measurement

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
