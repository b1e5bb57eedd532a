"""Reads a file into a table of candidates, a column at a time."""

from dataclasses import dataclass
from itertools import compress

from telescope_app.domain.definition import Definition, Value
from telescope_app.tabular.body import Body, read_body
from telescope_app.tabular.columns import Column, Columns
from telescope_app.tabular.faults import Faults
from telescope_app.tabular.types import Cell, Line, ReadOptions, TableError, is_blank


@dataclass(frozen=True, slots=True)
class Candidates:
    """The lists are of one length. Labels have been checked, but bounds, grids and constraints have not."""

    columns: dict[str, list[Value]]  # the parameters that the file has, in the definition's order
    others: dict[str, list[Cell | None]]  # by title, as they stand, so that a catalogue number keeps its zeros
    lines: list[int]  # each row's number, as a spreadsheet shows it
    warnings: list[str]


def read_candidates(
    data: bytes,
    definition: Definition,
    options: ReadOptions | None = None,
    *,
    max_rows: int = 200_000,
    max_unpacked_bytes: int = 100 * 2**20,
) -> Candidates:
    """Read CSV, TSV or xlsx as `read_table` does. The file needs a column for at least one parameter."""
    options = options or ReadOptions()
    columns = Columns(definition, options.rename or (), of_candidates=True)
    body = read_body(data, columns, options, True, max_rows, max_unpacked_bytes)
    if not body.lines:
        raise TableError("The file has no rows below its header.")
    faults = Faults(body.readers, skip=options.bad_rows == "skip")
    lines = [line for line in body.lines if not faults.is_shifted(line)]
    settings = {column.name: _read_column(body, column, lines, faults) for column in body.readers.by_column}
    is_good = [line.number not in faults.rows for line in lines]
    warnings = [*faults.settle(sum(is_good)), *body.warnings, *body.readers.marks.thousands_warning(lines)]
    lines = list(compress(lines, is_good))
    return Candidates(
        {name: list(compress(values, is_good)) for name, values in settings.items()},
        _other_columns(body, lines),
        [line.number for line in lines],
        warnings,
    )


def _read_column(body: Body, column: Column, lines: list[Line], faults: Faults) -> list[Value]:
    read, index = body.readers.by_column[column], body.readers.layout.positions[column]
    values = []
    for line in lines:
        try:
            values.append(read(line.cell(index)))
        except ValueError as error:
            faults.in_cell(line, column, error)
            values.append("")
    return values


def _other_columns(body: Body, lines: list[Line]) -> dict[str, list[Cell | None]]:
    layout = body.readers.layout
    untitled = dict.fromkeys(range(len(layout.header), max(len(line.cells) for line in lines)), "")
    others: dict[str, list[Cell | None]] = {}
    for index, title in (layout.extras | untitled).items():
        if not all(is_blank(line.cell(index)) for line in lines):
            cells = [None if is_blank(cell := line.cell(index)) else cell for line in lines]
            others[title if title and title not in others else f"column {index + 1}"] = cells
    return others
