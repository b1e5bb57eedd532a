"""What reading and writing a file take and give."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import isfinite
from typing import Any, Literal, NamedTuple, Protocol, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from telescope_app.domain.definition import Point
from telescope_app.domain.fields import Strict
from telescope_app.domain.jobs import Status

Cell = str | int | float  # only a workbook or a frame has cells that are numbers

MOST_COLUMNS = 4_096
MOST_CELLS = 5_000_000  # of a workbook or a table of labels, counting gaps, which take no room in a file
HEADER_DEPTH = 100  # rows of titles and instrument settings that may stand above the header


class Uncalculated(str):
    """A cell whose formula has no result yet. Its text is the formula."""

    def refusal(self, place: str) -> "TableError":
        return TableError(
            f"{place}: no program has calculated the formula '{self[:80]}'. Open the workbook in a spreadsheet, "
            "recalculate it and save it first."
        )


class Frame(Strict):
    """A table that a program sends. It is data, so nothing in it is taken for a title, a total or a decimal comma."""

    columns: list[str] = Field(min_length=1, max_length=MOST_COLUMNS, description="The header, which is row 1.")
    rows: list[list[Any]] = Field(description="Each cell is a number, a text, true, false, or null for a blank.")

    @model_validator(mode="after")
    def _is_rectangular(self) -> Self:
        for number, row in enumerate(self.rows, start=2):
            if len(row) != len(self.columns):
                raise ValueError(f"Row {number} has {len(row)} cells, and `columns` names {len(self.columns)}.")
            if any(isinstance(cell, list | dict) or (isinstance(cell, float) and not isfinite(cell)) for cell in row):
                raise ValueError(f"Row {number} has a cell that is no text, finite number, true, false or null.")
        return self


Data = bytes | Frame


class FileOptions(BaseModel):
    """What a file cannot say for itself. Most files need none of it."""

    model_config = ConfigDict(extra="forbid")

    sheet: str | None = Field(default=None, description="The sheet to read, if several of a workbook could be meant.")
    encoding: str | None = Field(default=None, description="A text file's encoding, such as cp1250.")
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark, if 1,234 is ambiguous.")


class LabelOptions(FileOptions):
    """The options for a table of labels."""

    column: str | None = Field(
        default=None, description="Take only the distinct labels in this column, such as one of a candidate table."
    )


class ReadOptions(FileOptions):
    """The options for a file whose columns are the experiment's."""

    columns: list[str] | None = Field(
        default=None, description="Column names for a file without a header: repeated, or separated by commas."
    )
    rename: list[str] | None = Field(
        default=None,
        description="`HEADER=NAME` reads that column as NAME, and `HEADER=` as no name. It may repeat. Several "
        "columns for one outcome are replicates.",
    )
    label: list[str] | None = Field(
        default=None, description="`PARAMETER=TEXT=LABEL` reads TEXT in that column as LABEL. It may repeat."
    )
    blank: list[str] | None = Field(
        default=None, description="`PARAMETER=VALUE` reads that column's blank cells as VALUE. It may repeat."
    )
    bad_rows: Literal["refuse", "skip"] = Field(
        default="refuse", description="With `skip`, rows that cannot be read are reported and the others are taken."
    )


class ImportOptions(ReadOptions):
    """The options for a file of results."""

    extra_columns: Literal["ignore", "metadata"] = Field(
        default="ignore", description="What becomes of columns that the experiment does not declare."
    )
    plate: str | None = Field(default=None, description="The plate of the file's wells, unless a column names it.")
    outcome: str | None = Field(default=None, description="The outcome that a plate reader's file holds.")
    grid: int | None = Field(default=None, ge=1, description="Which of a reader's grids to take, counted from 1.")


@dataclass(frozen=True, slots=True)
class Row:
    """One observation, as a file holds it."""

    parameters: Point
    values: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)
    status: Status = "ok"
    excluded: bool = False
    metadata: dict[str, Any] = field(default_factory=dict)
    id: str | None = None
    suggestion_id: str | None = None
    created_at: datetime | None = None
    run_cost: float | None = None
    plate: str | None = None  # on import, this and `well` are set only if nothing else names the run
    well: str | None = None
    line: int = field(default=0, compare=False)  # the row's number, as a spreadsheet shows it
    unstated: Sequence[str] = field(default=(), compare=False)  # the settings that were taken from its run
    is_further_replicate: bool = field(default=False, compare=False)  # an earlier column of its row holds the first
    is_doubtful: bool = field(default=False, compare=False)  # a grid has a reading even for a run that was abandoned


class PlannedRun(NamedTuple):
    """A suggestion, as a run sheet shows it."""

    number: int
    id: str
    parameters: Point
    notes: Sequence[str] = ()
    run_cost: float | None = None
    metadata: Mapping[str, Any] = {}  # the other columns of its candidate
    plate: str | None = None
    well: str | None = None
    state: str = "pending"


@dataclass(frozen=True, slots=True)
class Table:
    rows: list[Row]
    warnings: list[str]


class TableError(ValueError):
    """The file cannot be read without guessing. `detail` says where, why, and what to do."""

    def __init__(self, detail: str, code: Literal["invalid_file", "too_large"] = "invalid_file") -> None:
        super().__init__(detail)
        self.detail, self.code = detail, code


class Line(NamedTuple):
    """A row of cells that is not empty."""

    number: int
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


class Merge(NamedTuple):
    """A block of merged cells, whose first holds the value."""

    rows: range  # by number
    columns: range  # by index


@dataclass(frozen=True, slots=True)
class Sheet:
    """A file's cells, before any of them has a meaning."""

    lines: list[Line]
    delimiter: str | None = None  # None in a workbook
    warnings: list[str] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    is_frame: bool = False


class Sought(Protocol):
    """The table that a file should hold. Its names show which encoding, delimiter and sheet are meant."""

    size_advice: str  # what to do with a file that has too many rows

    def words(self) -> Iterable[str]:
        """Return the texts that the file is likely to hold."""

    def find_header(self, lines: list[Line]) -> tuple[int, int]:
        """Give the index of the header, and the number of known columns that it names."""


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()
