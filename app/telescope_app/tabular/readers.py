"""A reader for each column of one file, and what those readers can tell about a row."""

import math
from collections import defaultdict
from functools import cache, lru_cache
from typing import Any

from telescope_app.domain.definition import is_numeric
from telescope_app.domain.plates import well_name
from telescope_app.tabular import cells
from telescope_app.tabular.cells import Reader, Spelling
from telescope_app.tabular.columns import RUN_COST, RUN_NUMBER, WELL, Column, Columns, Layout
from telescope_app.tabular.conversions import Conversions
from telescope_app.tabular.decimal_marks import DecimalMarks
from telescope_app.tabular.names import Vocabulary, assignment, listed, plain, quoted
from telescope_app.tabular.numbers import readings, run_number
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

    def __init__(
        self,
        columns: Columns,
        layout: Layout,
        sheet: Sheet,
        body: list[Line],
        options: ReadOptions,
        conversions: Conversions,
    ) -> None:
        self.columns, self.layout, self.delimiter = columns, layout, sheet.delimiter
        self._parameters = {parameter.name: parameter for parameter in columns.definition.parameters}
        self._numeric = {column: index for column, index in layout.positions.items() if self._holds_numbers(column)}
        self.marks = DecimalMarks(body, set(self._numeric.values()), sheet.delimiter, options.decimal)
        present = [column for column in columns.parameters if column in layout.positions]
        # `blank` and `label` name a column by its parameter or by its title.
        self._names = Vocabulary({self._title(each): each for each in present} | {each.name: each for each in present})
        self._known = listed(quoted(each.name) for each in present)
        self._blanks, self._labels = self._read_blanks(options.blank or []), self._read_labels(options.label or [])
        self.by_column = {
            column: self._reader(
                column,
                Spelling(self._title(column), self.marks.of_column(index), conversions.of(column), sheet.is_frame),
            )
            for column, index in ({each: layout.positions[each] for each in present} | layout.positions).items()
        }
        self._of_data = [column for column in self.by_column if column.kind != "record"]
        self._required = [column for column in present if not self._parameters[column.name].when]

    def _holds_numbers(self, column: Column) -> bool:
        if column.kind == "parameter":
            return is_numeric(self._parameters[column.name])
        return column.kind != "record" or column == RUN_COST

    def _read_blanks(self, options: list[str]) -> dict[Column, Any]:
        """Find the value for blank cells of each column that `blank` names."""
        hint = f"Write PARAMETER=VALUE, where PARAMETER is one of {self._known}."
        values: dict[Column, Any] = {}
        for option in options:
            name, text = assignment("blank", option, lambda name, _: len(self._names.find(name)) == 1, hint)
            (column,) = self._names.find(name)
            try:
                value = cells.parameter_reader(self._parameters[column.name], Spelling(name))(text)
            except ValueError as error:
                raise TableError(f"'blank' is {quoted(option)}, but {error}.") from None
            if values.setdefault(column, value) != value:
                raise TableError(f"'blank' gives {quoted(name)} two values. Give it one.")
        return values

    def _read_labels(self, options: list[str]) -> dict[Column, dict[str, Any]]:
        """Find the label for each text that `label` names."""
        hint = f"Write PARAMETER=TEXT=LABEL, where PARAMETER is one of {self._known}, and LABEL one of its values."
        meanings: dict[Column, dict[str, Any]] = defaultdict(dict)
        levels = cache(lambda name: Vocabulary({str(v): v for v in getattr(self._parameters[name], "values", [])}))
        for option in options:
            name, rest = assignment("label", option, lambda name, _: len(self._names.find(name)) == 1, hint)
            (column,) = self._names.find(name)
            known = levels(column.name)
            text, label = assignment("label", rest, lambda _, label: len(known.find(label)) == 1, hint)  # noqa: B023
            if meanings[column].setdefault(plain(text), known.find(label)[0]) != known.find(label)[0]:
                raise TableError(f"'label' gives {quoted(text)} two meanings. Give it one.")
        return meanings

    def _title(self, column: Column) -> str:
        return str(self.layout.header[self.layout.positions[column]]).strip()

    def _reader(self, column: Column, spelling: Spelling) -> Reader:
        if column.name in _RECORD_READERS and column.kind == "record":
            read = _RECORD_READERS[column.name]
            return read if column.name == "metadata" else lru_cache(64)(read)  # rows must not share a dictionary
        make = self._setting_reader if column.kind == "parameter" else self._measurement_reader
        return lru_cache(_CELLS_REMEMBERED, typed=True)(make(column, spelling))

    def _setting_reader(self, column: Column, spelling: Spelling) -> Reader:
        parameter, blank, labels = self._parameters[column.name], self._blanks.get(column), self._labels.get(column)
        read = cells.parameter_reader(parameter, spelling)

        def read_setting(cell: Cell) -> Any:
            if is_blank(cell):
                return blank
            if labels and (text := plain(str(cell))) in labels:
                return labels[text]
            try:
                return read(cell)
            except ValueError:
                if parameter.when and cells.has_no_value(cell):  # such as n/a, where the parameter does not exist
                    return None
                raise

        return read_setting

    def _measurement_reader(self, column: Column, spelling: Spelling) -> Reader:
        definition = self.columns.definition
        if column == RUN_COST:
            unit, bounds = definition.cost.unit if definition.cost else None, (0.0, math.inf)
        else:
            unit, bounds = definition.unit_of(column.name), definition.range_of(column.name)
        read = cells.number_reader(column.name, unit, bounds, spelling, is_difference=column.kind == "error")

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
        if self.layout.missing and (self.well(line) or self.run_number(line)):
            return True
        numbers = [line.cell(index) for index in self._numeric.values()]
        return any(isinstance(cell, Uncalculated) or readings(str(cell).rstrip("% ")) for cell in numbers)

    def has_settings(self, line: Line) -> bool:
        return all(self.value(column, line) is not None for column in self._required)

    def text(self, column: Column, line: Line) -> str:
        """Give a cell of a column that is only shown, or nothing if the file lacks that column."""
        return str(line.cell(self.layout.shown[column])).strip() if column in self.layout.shown else ""

    def well(self, line: Line) -> str | None:
        return well_name(plain(self.text(WELL, line)))

    def run_number(self, line: Line) -> int | None:
        return run_number(self.text(RUN_NUMBER, line))
