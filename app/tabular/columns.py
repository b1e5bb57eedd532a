"""The columns of an experiment's files, and which of them a header names."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

from app.domain.definition import Definition
from app.tabular.names import Vocabulary, fold, listed, quoted
from app.tabular.types import Cell, Line, TableError, is_blank

Kind = Literal["parameter", "value", "error", "record"]

# Exports of every release must stay readable: add to these, and rename none.
RECORD_FIELDS = ("observation_id", "status", "excluded", "metadata", "suggestion_id", "created_at")
HEADER_DEPTH = 50  # rows of titles and instrument settings that may stand above the header
_ERROR_SPELLINGS = ("{} (error)", "{} se", "{} sem")
_WITH_UNIT = re.compile(r"(.{1,300}?)(?:\((.{1,40})\)|\[(.{1,40})\]| / (.{1,40}))", re.DOTALL)


class Column(NamedTuple):
    kind: Kind
    name: str


@dataclass(frozen=True, slots=True)
class Layout:
    """Where a file keeps each column."""

    positions: dict[Column, int]
    extras: dict[int, str]
    header: list[Cell]


class Columns:
    """Every column that a file of this experiment may have."""

    def __init__(self, definition: Definition) -> None:
        self.parameters = [Column("parameter", parameter.name) for parameter in definition.parameters]
        self.values = [Column("value", name) for name in definition.outcome_names]
        self.errors = [Column("error", name) for name in definition.outcome_names]
        self.units = {item.name: item.unit for item in definition.parameters} | {
            item.name: item.unit for item in definition.objectives
        }
        self.titles = {column: column.name for column in (*self.parameters, *self.values)}
        for column in self.errors:
            self.add_title(column, f"{column.name}_error")
        for name in RECORD_FIELDS:
            self.add_title(Column("record", name), name)
        self._titles = Vocabulary({title: column for column, title in self.titles.items()})
        self._aliases = Vocabulary(
            {spelling.format(column.name): column for column in self.errors for spelling in _ERROR_SPELLINGS}
        )

    def add_title(self, column: Column, title: str) -> None:
        """The user's names come first: beside a parameter called status, ours is _status."""
        taken = {fold(other) for other in self.titles.values()}
        while fold(title) in taken:
            title = f"_{title}"
        self.titles[column] = title

    def _named(self, cell: Cell) -> list[Column]:
        return self._titles.find(str(cell)) or self._aliases.find(str(cell))

    def _named_with_unit(self, cell: Cell) -> tuple[Column, str] | None:
        match = _WITH_UNIT.fullmatch(str(cell).strip())
        found = self._titles.find(match[1]) if match else []
        if match and len(found) == 1 and found[0].kind in ("parameter", "value"):
            return found[0], match[2] or match[3] or match[4]
        return None

    def score(self, line: Line) -> int:
        """How many parameters and outcomes the row names."""
        found = set()
        for cell in line.cells:
            found.update(self._named(cell))
            if with_unit := self._named_with_unit(cell):
                found.add(with_unit[0])
        return sum(column.kind in ("parameter", "value") for column in found)

    def find_header(self, lines: list[Line]) -> tuple[int, int]:
        """The index and the score of the first row that names the most columns."""
        scores = [self.score(line) for line in lines[:HEADER_DEPTH]] or [0]
        return scores.index(max(scores)), max(scores)

    def layout(self, header: list[Cell], place: str) -> Layout:
        """`place` says where the header comes from, for messages."""
        positions: dict[Column, int] = {}
        for index, cell in enumerate(header):
            found = self._named(cell)
            if len(found) > 1:
                names = " or ".join(quoted(column.name) for column in found)
                raise TableError(f"{place}, column {quoted(cell)}: this could be {names}. Spell it exactly.")
            if found and positions.setdefault(found[0], index) != index:
                raise _named_twice(place, found[0], positions[found[0]], index)
        positions |= self._positions_with_units(header, positions, place)
        self._check_complete(positions, header, place)
        used = set(positions.values())
        extras = {index: str(cell).strip() for index, cell in enumerate(header) if index not in used}
        return Layout(positions, extras, header)

    def _positions_with_units(self, header: list[Cell], taken: dict[Column, int], place: str) -> dict[Column, int]:
        """Columns titled like 'time (s)', for names that no title spells alone."""
        positions: dict[Column, int] = {}
        for index, cell in enumerate(header):
            found = None if index in taken.values() else self._named_with_unit(cell)
            if found is None or found[0] in taken:
                continue
            column, unit = found
            declared = self.units.get(column.name)
            if declared and fold(declared) != fold(unit):
                raise TableError(
                    f"{place}, column {quoted(cell)}: the experiment measures {quoted(column.name)} in {declared}. "
                    f"Convert the values if need be, and title the column {quoted(column.name)}."
                )
            if positions.setdefault(column, index) != index:
                raise _named_twice(place, column, positions[column], index)
        return positions

    def _check_complete(self, positions: dict[Column, int], header: list[Cell], place: str) -> None:
        missing = [column for column in self.parameters if column not in positions]
        if not any(column in positions for column in self.values):
            missing += self.values
        if missing:
            raise TableError(
                f"{place} has no column for {listed(quoted(column.name) for column in missing)}. "
                f"It has {listed(quoted(cell) for cell in header if not is_blank(cell))}. "
                "Rename the columns, or give their names in order in 'columns'."
            )


def _named_twice(place: str, column: Column, first: int, second: int) -> TableError:
    return TableError(
        f"{place}: columns {first + 1} and {second + 1} both stand for {quoted(column.name)}. Rename or remove one."
    )
