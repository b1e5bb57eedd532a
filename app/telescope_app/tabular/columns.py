"""The columns of an experiment's files, and which of them a header names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from telescope_app.domain.definition import Definition
from telescope_app.tabular.names import Vocabulary, assignment, fold, listed, quoted
from telescope_app.tabular.types import Cell, Line, TableError, is_blank
from telescope_app.tabular.units import bracketed_unit, same_unit, stated_unit

# A column that is only "shown" is written for people, and holds nothing to store.
Kind = Literal["parameter", "value", "error", "record", "shown"]

# Exports of every release must stay readable: add to these, and rename none.
RECORD_FIELDS = ("observation_id", "status", "excluded", "metadata", "suggestion_id", "created_at", "run_cost")
HEADER_DEPTH = 50  # rows of titles and instrument settings that may stand above the header
_ERROR_SPELLINGS = ("{} (error)", "{} se", "{} sem")


class Column(NamedTuple):
    kind: Kind
    name: str


# The space keeps these two apart from a computed outcome of the same name.
RUN_NUMBER, RUN_NOTES = Column("shown", " run"), Column("shown", " suggestion_notes")
OBSERVATION_ID, SUGGESTION_ID = Column("record", "observation_id"), Column("record", "suggestion_id")
STATUS, CREATED_AT, RUN_COST = Column("record", "status"), Column("record", "created_at"), Column("record", "run_cost")


@dataclass(frozen=True, slots=True)
class Layout:
    """Where a file keeps each column. Those that are only shown are among the extras too."""

    header: list[Cell]
    positions: dict[Column, int]
    shown: dict[Column, int]
    extras: dict[int, str]
    warnings: list[str]


class Columns:
    """Every column that a file of this experiment may have. A table of candidates has only the parameters."""

    def __init__(self, definition: Definition, rename: Sequence[str] = (), of_candidates: bool = False) -> None:
        self.definition, self.of_candidates = definition, of_candidates
        outcomes, formulas = [] if of_candidates else definition.outcome_names, definition.formulas
        self.parameters = [Column("parameter", parameter.name) for parameter in definition.parameters]
        self.outcomes = [Column("shown" if name in formulas else "value", name) for name in outcomes]
        self.values = [column for column in self.outcomes if column.kind == "value"]
        self.errors = [Column("error", column.name) for column in self.values]
        self.titles = {column: column.name for column in (*self.parameters, *self.outcomes)}
        for column in self.errors:
            self._add_title(column, f"{column.name}_error")
        if not of_candidates:
            for column in (*(Column("record", name) for name in RECORD_FIELDS), RUN_NUMBER, RUN_NOTES):
                self._add_title(column, column.name.strip())
        self._titles = Vocabulary({title: column for column, title in self.titles.items()})
        self._aliases = Vocabulary(
            {spelling.format(column.name): column for column in self.errors for spelling in _ERROR_SPELLINGS}
        )
        self._renames = self._read_renames(rename)
        self._renamed = Vocabulary(self._renames)

    def _add_title(self, column: Column, title: str) -> None:
        """The user's names come first: beside a parameter called status, ours is _status."""
        taken = {fold(other) for other in self.titles.values()}
        while fold(title) in taken:
            title = f"_{title}"
        self.titles[column] = title

    def _read_renames(self, options: Sequence[str]) -> dict[str, Column | None]:
        renames: dict[str, Column | None] = {}
        hint = f"Write HEADER=NAME, where NAME is one of {listed(map(quoted, self.titles.values()), 30)}."
        for option in options:
            title, name = assignment("rename", option, lambda _, name: not name or len(self.named(name)) == 1, hint)
            column = self.named(name)[0] if name else None
            if renames.setdefault(title.strip(), column) != column:
                raise TableError(f"'rename' gives the column {quoted(title)} two names. Give it one.")
        return renames

    def words(self) -> Iterator[str]:
        """Yield the texts that a file is likely to hold."""
        yield from (*self._renames, *self.titles.values())
        yield from (self.definition.unit_of(column.name) or "" for column in (*self.parameters, *self.values))
        yield from (str(value) for each in self.definition.parameters for value in getattr(each, "values", []))

    def named(self, cell: Cell) -> list[Column]:
        """Find the columns that a title spells."""
        return self._titles.find(str(cell)) or self._aliases.find(str(cell))

    def named_before_unit(self, cell: Cell) -> Column | None:
        """Find the parameter or outcome of a title like 'time (s)'."""
        parts = bracketed_unit(str(cell))
        found = self._titles.find(parts.stem) if parts else []
        return found[0] if len(found) == 1 and found[0] in (*self.parameters, *self.outcomes) else None

    def score(self, line: Line) -> int:
        """Count the parameters and outcomes that the row names."""
        found: set[Column | None] = set()
        for cell in line.cells:
            renamed = self._renamed.find(str(cell)) or self._renamed.find(_stem(cell))
            found.update(filter(None, renamed), self.named(cell), [self.named_before_unit(cell)])
        return sum(column.kind in ("parameter", "value") for column in found if column)

    def find_header(self, lines: list[Line]) -> tuple[int, int]:
        """Give the index and the score of the first row that names the most columns."""
        scores = [self.score(line) for line in lines[:HEADER_DEPTH]] or [0]
        return scores.index(max(scores)), max(scores)

    def match(self, header: list[Cell], place: str) -> list[dict[int, Column | None]]:
        """Match titles in three rounds: by `rename`, by name, and by name before a unit. Each round's come apart.

        A later round takes no title and no column that an earlier one has. `place` says where the header comes from.
        """
        rounds = [self._match_renames(header, place)]
        for find in (lambda cell: self._only_named(cell, place), self.named_before_unit):
            earlier = {index: column for matches in rounds for index, column in matches.items()}
            found = ((index, find(cell)) for index, cell in enumerate(header) if index not in earlier)
            rounds.append({index: column for index, column in found if column and column not in earlier.values()})
        return rounds

    def _only_named(self, cell: Cell, place: str) -> Column | None:
        if len(found := self.named(cell)) > 1:
            names = " or ".join(quoted(self.titles[column]) for column in found)
            raise TableError(f"{place}, column {quoted(cell)}: this could be {names}. Spell it exactly.")
        return found[0] if found else None

    def _match_renames(self, header: list[Cell], place: str) -> dict[int, Column | None]:
        matches: dict[int, Column | None] = {}
        spellings = [[str(cell).strip() for cell in header], [_stem(cell) for cell in header]] if self._renames else []
        vocabularies = [Vocabulary({title: title for title in titles}) for titles in spellings]
        for source, column in self._renames.items():
            for titles, vocabulary in zip(spellings, vocabularies, strict=True):
                if found := vocabulary.find(source):
                    matches |= {index: column for index, title in enumerate(titles) if title in found}
                    break
            else:
                raise TableError(f"{place} has no column {quoted(source)} to rename. It has {_titles_of(header)}.")
        return matches

    def layout(self, header: list[Cell], place: str) -> Layout:
        """Give the header its meaning, or raise a TableError that says what it lacks."""
        renamed, named, with_unit = self.match(header, place)
        positions: dict[Column, int] = {}
        shown: dict[Column, int] = {}
        warnings = []
        for index, column in sorted((renamed | named | with_unit).items()):
            if column is None:
                continue
            if (shown if column.kind == "shown" else positions).setdefault(column, index) == index:
                if index not in named:
                    warnings += self.check_unit(header[index], column, place, is_chosen=index in renamed)
            elif column.kind != "shown":
                raise TableError(
                    f"{place}: columns {positions[column] + 1} and {index + 1} both stand for {quoted(column.name)}. "
                    "Rename or remove one."
                )
        self._check_complete(positions, header, place)
        used = set(positions.values())
        extras = {index: str(cell).strip() for index, cell in enumerate(header) if index not in used}
        return Layout(header, positions, shown, extras, warnings)

    def check_unit(self, title: Cell, column: Column, place: str, is_chosen: bool) -> list[str]:
        """Refuse a title whose unit is not the experiment's.

        If the user has chosen the column, and its title may not end in a unit at all, give a warning instead.
        """
        if column.kind not in ("parameter", "value", "error"):
            return []
        in_name = bracketed_unit(column.name)
        declared = self.definition.unit_of(column.name) or (in_name and in_name.is_sure and in_name.unit)
        stated = stated_unit(str(title))
        if not (declared and stated) or same_unit(stated.unit, declared):
            return []
        fact = f"{place}, column {quoted(title)}: the experiment measures {quoted(column.name)} in {declared}"
        if is_chosen and not stated.is_sure:
            return [f"{fact}. If {quoted(stated.unit)} is another unit, the values are wrong: they were not converted."]
        raise TableError(
            f"{fact}, not {stated.unit}. Convert the values if need be, and title the column {quoted(column.name)}."
        )

    def _check_complete(self, positions: dict[Column, int], header: list[Cell], place: str) -> None:
        missing = [column for column in self.parameters if column not in positions]
        if self.of_candidates and positions:
            return
        if not any(column in positions for column in self.values):
            missing += self.values
        if missing:
            raise TableError(
                f"{place} has no column for {listed(quoted(column.name) for column in missing)}. "
                f"It has {_titles_of(header)}. Match them with 'rename', as in rename=HEADER={missing[0].name}."
            )


def column_names(definition: Definition) -> list[str]:
    """List the names that `rename` can give to a column of results."""
    return [title for column, title in Columns(definition).titles.items() if column.kind != "shown"]


def _stem(cell: Cell) -> str:
    parts = stated_unit(str(cell))
    return parts.stem if parts else str(cell).strip()


def _titles_of(header: list[Cell]) -> str:
    return listed((quoted(cell) for cell in header if not is_blank(cell)), 30)
