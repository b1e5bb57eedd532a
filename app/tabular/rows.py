"""Turns the cells of one row into an observation."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from app.domain.definition import Definition, is_numeric
from app.tabular import cells
from app.tabular.columns import Column, Columns, Layout
from app.tabular.names import fold, quoted
from app.tabular.numbers import marks_shown, readings
from app.tabular.types import Cell, ImportOptions, Line, Row, Sheet, is_blank

Reader = Callable[[Cell], Any]

_RECORD_READERS: dict[str, Reader] = {
    "observation_id": cells.read_id,
    "status": cells.read_status,
    "excluded": cells.read_truth,
    "metadata": cells.read_metadata,
    "suggestion_id": cells.read_id,
    "created_at": cells.read_time,
}
_STATUS, _CREATED_AT = Column("record", "status"), Column("record", "created_at")
# Where no cell shows the decimal mark, what the delimiter implies for 1.234 and for 1,234. Otherwise they are refused.
_USUAL_MARK = {";": ",", ",": ".", "\t": ".", "|": ".", None: "."}


class BadCells(Exception):
    """Its arguments are one sentence for each cell."""


class RowReader:
    def __init__(
        self, definition: Definition, layout: Layout, sheet: Sheet, body: list[Line], options: ImportOptions
    ) -> None:
        self._columns = Columns(definition)
        self._layout, self._sheet, self._options = layout, sheet, options
        self._parameters = {parameter.name: parameter for parameter in definition.parameters}
        self._marks = {
            column: marks_shown(line.cell(index) for line in body)
            for column, index in layout.positions.items()
            if self._holds_numbers(column)
        }
        self._readers = {column: self._reader(column) for column in layout.positions}
        self.extras = dict(layout.extras)
        self._disown_foreign_columns(body)

    def _holds_numbers(self, column: Column) -> bool:
        if column.kind == "parameter":
            return is_numeric(self._parameters[column.name])
        return column.kind != "record"

    def _reader(self, column: Column) -> Reader:
        if column.kind == "record":
            return _RECORD_READERS[column.name]
        by_mark = {mark: self._data_reader(column, mark) for mark in (".", ",", None)}

        @lru_cache(maxsize=4096, typed=True)  # settings repeat
        def read(cell: Cell) -> Any:
            if column.kind == "parameter" and is_blank(cell):
                raise ValueError("the cell is empty, and every parameter needs a value")
            if column.kind != "parameter" and cells.has_no_value(cell):
                return None
            value = by_mark[self._decimal(column, cell)](cell)
            if column.kind == "error" and value < 0:
                raise ValueError(f"{quoted(cell)} is negative, and a standard error cannot be")
            return value

        return read

    def _data_reader(self, column: Column, decimal: str | None) -> Reader:
        if column.kind == "parameter":
            return cells.parameter_reader(self._parameters[column.name], decimal)
        title = self._layout.header[self._layout.positions[column]]
        return cells.Numbers(decimal, cells.unit_of(str(title), self._columns.units.get(column.name)))

    def _decimal(self, column: Column, cell: Cell) -> str | None:
        """The mark to use if the cell is ambiguous: what the column shows, else the file, else the delimiter."""
        if self._options.decimal:
            return self._options.decimal
        marks = self._marks.get(column) or set().union(*self._marks.values())
        if marks:
            return next(iter(marks)) if len(marks) == 1 else None
        usual = _USUAL_MARK[self._sheet.delimiter]
        return usual if usual in str(cell) else None

    def _disown_foreign_columns(self, body: list[Line]) -> None:
        """A lab's own 'status' column, in which no word is one of ours, is one more extra column."""
        for column, index in self._layout.positions.items():
            if column not in (_STATUS, _CREATED_AT):
                continue
            readable = [self._can_read(column, line) for line in body if not is_blank(line.cell(index))]
            # A spreadsheet may have rewritten some of the times, which is no reason to refuse the results.
            if not all(readable) and (column == _CREATED_AT or not (any(readable) or self._marks_mishaps(body))):
                del self._readers[column]
                self.extras[index] = self._columns.titles[column]

    def _marks_mishaps(self, body: list[Line]) -> bool:
        """On our own run sheet, a word in some runs' status says that those went wrong."""
        status, run = self._layout.positions[_STATUS], self._layout.positions.get(Column("record", "suggestion_id"))
        return run is not None and any(is_blank(line.cell(status)) and not is_blank(line.cell(run)) for line in body)

    @property
    def ignores_status(self) -> bool:
        return _STATUS in self._layout.positions and _STATUS not in self._readers

    def _can_read(self, column: Column, line: Line) -> bool:
        try:
            return self._readers[column](line.cell(self._layout.positions[column])) is not None
        except ValueError:
            return False

    def holds_data(self, line: Line) -> bool:
        """False for titles, units and remarks: rows with no setting and no result in them."""
        return any(self._can_read(column, line) for column in self._readers if column.kind != "record") or any(
            readings(str(line.cell(self._layout.positions[column])).rstrip("% ")) for column in self._marks
        )

    def has_settings(self, line: Line) -> bool:
        return all(self._can_read(column, line) for column in self._columns.parameters)

    def other_units(self, heading: Line) -> list[str]:
        """Warnings, where a row between the header and the data may give units that are not the experiment's."""
        return [
            f"Row {heading.number} has {quoted(cell)} under {quoted(column.name)}, which the experiment measures in "
            f"{unit}. The values were not converted."
            for column, index in self._layout.positions.items()
            if column.kind in ("parameter", "value") and (unit := self._columns.units.get(column.name))
            if not cells.has_no_value(cell := heading.cell(index)) and fold(unit) not in _unit_spellings(cell)
        ]

    def has_thousands(self, line: Line) -> bool:
        """Whether a cell like 1,234 was read as thousands on the evidence of the other cells."""
        for column in () if self._options.decimal else self._marks:
            cell = line.cell(self._layout.positions[column])
            mark = cell.rstrip()[-4:-3] if isinstance(cell, str) else ""
            if mark in (".", ",") and mark != self._decimal(column, cell) and len(readings(str(cell))) > 1:
                return True
        return False

    def read(self, line: Line) -> Row:
        found: dict[str, dict[str, Any]] = {"parameter": {}, "value": {}, "error": {}, "record": {}}
        problems = self._surplus_cells(line)
        for column in self._columns.titles if not problems else ():
            try:
                if column in self._readers:
                    value = self._readers[column](line.cell(self._layout.positions[column]))
                    if value is not None:
                        found[column.kind][column.name] = value
            except ValueError as error:
                problems.append(f"Row {line.number}, column {quoted(self._columns.titles[column])}: {error}.")
        if problems:
            raise BadCells(*problems)
        record = found["record"]
        record["id"] = record.pop("observation_id", None)
        record["metadata"] = self._extra_cells(line) | record.get("metadata", {})
        errors = {name: error for name, error in found["error"].items() if name in found["value"]}
        return Row(found["parameter"], found["value"], errors, line=line.number, **record)

    def _surplus_cells(self, line: Line) -> list[str]:
        """In a text file they mean that a delimiter inside a value has shifted the columns."""
        width = len(self._layout.header)
        if self._sheet.delimiter is None or all(map(is_blank, line.cells[width:])):
            return []
        return [
            f"Row {line.number}, column {width + 1}: the row has {len(line.cells)} cells, but only {width} columns "
            f"are named. Put quotes around values that contain {self._sheet.delimiter!r}, or name every column."
        ]

    def _extra_cells(self, line: Line) -> dict[str, Cell]:
        kept: dict[str, Cell] = {}
        if self._options.extra_columns == "metadata":
            for index, title in self.extras.items():
                if not is_blank(cell := line.cell(index)):
                    kept[title if title and title not in kept else f"column {index + 1}"] = cell
        return kept


def _unit_spellings(cell: Cell) -> set[str]:
    text = fold(str(cell))
    return {text, text.strip("[]"), text.removeprefix("(").removesuffix(")")}
