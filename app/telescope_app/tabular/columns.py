"""The columns of an experiment's files, and which of them a header names."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from telescope_app.domain.definition import Definition
from telescope_app.tabular.names import Vocabulary, assignment, fold, listed, quoted
from telescope_app.tabular.types import HEADER_DEPTH, Cell, Line, TableError, is_blank
from telescope_app.tabular.units import bracketed_unit, possible_unit, stated_unit

# A column that is only "shown" holds nothing to store, though it may say which run a row is.
Kind = Literal["parameter", "value", "error", "record", "shown"]

# Exports of every release must stay readable: add to these, and rename none.
RECORD_FIELDS = ("observation_id", "status", "excluded", "metadata", "suggestion_id", "created_at", "run_cost")
_FEWER_CANDIDATES = "A new table replaces the last, so leave rows out, or state its rules as constraints."
_ERROR_SPELLINGS = ("{} (error)", "{} se", "{} sem")


class Column(NamedTuple):
    kind: Kind
    name: str
    replicate: int = 0  # which of several columns for one outcome it is


# The space keeps these apart from a computed outcome of the same name.
RUN_NUMBER, RUN_NOTES = Column("shown", " run"), Column("shown", " suggestion_notes")
PLATE, WELL = Column("shown", " plate"), Column("shown", " well")
OBSERVATION_ID, SUGGESTION_ID = Column("record", "observation_id"), Column("record", "suggestion_id")
STATUS, CREATED_AT, RUN_COST = Column("record", "status"), Column("record", "created_at"), Column("record", "run_cost")
_OTHER_TITLES = {"well id": WELL, "well position": WELL, "plate id": PLATE, "plate name": PLATE}


@dataclass(frozen=True, slots=True)
class Layout:
    """Where a file keeps each column. Those that are only shown are among the extras too."""

    header: list[Cell]
    place: str  # where the header comes from
    positions: dict[Column, int]
    shown: dict[Column, int]
    extras: dict[int, str]
    set_aside: set[int]  # the extras that `rename` has given no name
    retitled: dict[Column, bool]  # those whose title is not just their name, and whether `rename` has chosen it
    missing: list[Column]  # parameters without a column, which each row must then take from its run
    telling: list[int]  # the columns by which a row of data is told from a remark

    def lacks(self, missing: list[Column]) -> TableError:
        return TableError(
            f"{self.place} has no column for {listed(quoted(column.name) for column in missing)}. "
            f"It has {_titles_of(self.header)}. Match them with 'rename', as in rename=HEADER={missing[0].name}."
        )


class Columns:
    """Every column that a file of this experiment may have. A table of candidates has only the parameters."""

    def __init__(self, definition: Definition, rename: Sequence[str] = (), of_candidates: bool = False) -> None:
        self.definition, self.of_candidates = definition, of_candidates
        self.size_advice = _FEWER_CANDIDATES if of_candidates else "Split it into smaller files."
        outcomes, formulas = [] if of_candidates else definition.outcome_names, definition.formulas
        self.parameters = [Column("parameter", parameter.name) for parameter in definition.parameters]
        self.outcomes = [Column("shown" if name in formulas else "value", name) for name in outcomes]
        self.values = [column for column in self.outcomes if column.kind == "value"]
        self.errors = [Column("error", column.name) for column in self.values]
        self.titles = {column: column.name for column in (*self.parameters, *self.outcomes)}
        for column in self.errors:
            self._add_title(column, f"{column.name}_error")
        if not of_candidates:
            for column in (*(Column("record", name) for name in RECORD_FIELDS), RUN_NUMBER, RUN_NOTES, PLATE, WELL):
                self._add_title(column, column.name.strip())
        self._titles = Vocabulary({title: column for column, title in self.titles.items()})
        self._aliases = Vocabulary(
            {spelling.format(column.name): column for column in self.errors for spelling in _ERROR_SPELLINGS}
            | ({} if of_candidates else _OTHER_TITLES)
        )
        self._renames = self._read_renames(rename)
        self._renamed = Vocabulary(self._renames)

    def _add_title(self, column: Column, title: str) -> None:
        """The user's names come first: beside a parameter called status, ours is _status."""
        taken = {fold(other) for other in self.titles.values()}
        while fold(title) in taken:
            title = f"_{title}"
        self.titles[column] = title

    def title(self, column: Column) -> str:
        return self.titles[Column(column.kind, column.name)]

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
        """Count the parameters and outcomes that the row names. Beside any of those, wells and runs count too."""
        found: set[Column | None] = set()
        for cell in set(line.cells):
            parts = possible_unit(str(cell)) if self._renames else None
            renamed = self._renamed.find(str(cell)) or (self._renamed.find(parts.stem) if parts else [])
            found.update(filter(None, renamed), self.named(cell), [self.named_before_unit(cell)])
        named = sum(column.kind in ("parameter", "value") for column in found if column)
        return named and named + len(found & {WELL, RUN_NUMBER})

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

    def meanings(self, header: list[Cell]) -> dict[int, Column | None]:
        """Match as many titles as can be, even in a header that `layout` would refuse."""
        try:
            return {index: column for matches in self.match(header, "") for index, column in matches.items()}
        except TableError:
            return {index: found[0] for index, cell in enumerate(header) if len(found := self.named(cell)) == 1}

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
        retitled, seen = {}, Counter[Column]()
        for index, column in sorted((renamed | named | with_unit).items()):
            if column is None:
                continue
            if column.kind == "shown":
                shown.setdefault(column, index)
                continue
            if seen[column] and not (column.kind in ("value", "error") and index in renamed):
                hint = f" If they are replicates, set rename={column.name}={column.name}." * (column.kind == "value")
                raise TableError(
                    f"{place}: columns {positions[column] + 1} and {index + 1} both stand for {quoted(column.name)}. "
                    f"Rename or remove one.{hint}"
                )
            positions[replicate := column._replace(replicate=seen[column])] = index
            seen[column] += 1
            if index not in named:
                retitled[replicate] = index in renamed
        self._check_replicates(seen, place)
        used = set(positions.values())
        extras = {index: str(cell).strip() for index, cell in enumerate(header) if index not in used}
        conditional = {each.name for each in self.definition.parameters if each.when}
        missing = [column for column in self.parameters if column not in positions and column.name not in conditional]
        keys = [index for column, index in (shown | positions).items() if column in (WELL, RUN_NUMBER, SUGGESTION_ID)]
        telling = [index for column, index in positions.items() if column.kind != "record"] + (keys if missing else [])
        set_aside = {index for index, column in renamed.items() if column is None}
        layout = Layout(header, place, positions, shown, extras, set_aside, retitled, missing, telling)
        lacking = [] if keys or (self.of_candidates and positions) else list(missing)
        if not any(column in positions for column in self.values):
            lacking += self.values
        if lacking:
            raise layout.lacks(lacking)
        return layout

    def _check_replicates(self, seen: Counter[Column], place: str) -> None:
        """Replicates pair up in the order of their columns, which must leave no doubt."""
        for column, count in seen.items():
            needed = seen[column._replace(kind="value")] if column.kind == "error" else max(seen.values())
            if needed and count != needed and (count > 1 or column.kind == "error"):
                raise TableError(
                    f"{place} has {count} column(s) for {quoted(self.title(column))}, beside {needed} of replicates. "
                    "Give each replicate one, so that they pair up."
                )


def column_names(definition: Definition) -> list[str]:
    """List the names that `rename` can give to a column of results."""
    return [title for column, title in Columns(definition).titles.items() if is_read(column)]


def is_read(column: Column) -> bool:
    return column.kind != "shown" or column in (RUN_NUMBER, PLATE, WELL)


def _stem(cell: Cell) -> str:
    parts = stated_unit(str(cell))
    return parts.stem if parts else str(cell).strip()


def _titles_of(header: list[Cell]) -> str:
    return listed((quoted(cell) for cell in header if not is_blank(cell)), 30)
