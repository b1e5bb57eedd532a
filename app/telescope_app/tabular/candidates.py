"""Reads a file into a table of candidates."""

from dataclasses import dataclass

from telescope_app.domain import vocabulary
from telescope_app.domain.definition import Definition, Point, Value
from telescope_app.tabular.body import Body, read_body
from telescope_app.tabular.columns import Columns
from telescope_app.tabular.completeness import complete
from telescope_app.tabular.faults import Faults
from telescope_app.tabular.names import listed, quoted
from telescope_app.tabular.sheets import UNPACKED_BYTES, read_sheet
from telescope_app.tabular.types import Cell, Data, Line, ReadOptions, TableError, is_blank


@dataclass(frozen=True, slots=True)
class Candidates:
    """The lists are of one length. Labels have been checked, but bounds, grids and constraints have not."""

    columns: dict[str, list[Value | None]]  # the file's parameters, in the definition's order; None where absent
    others: dict[str, list[Cell | None]]  # by title, as they stand, so that a catalogue number keeps its zeros
    lines: list[int]  # each row's number, as a spreadsheet shows it
    warnings: list[str]


def read_candidates(
    data: Data,
    definition: Definition,
    options: ReadOptions | None = None,
    *,
    max_rows: int = 200_000,
    max_unpacked_bytes: int = UNPACKED_BYTES,
) -> Candidates:
    """Read a frame, CSV, TSV or xlsx as `read_table` does. It needs a column for at least one parameter."""
    options = options or ReadOptions()
    columns = Columns(definition, options.rename or (), of_candidates=True)
    sheet = read_sheet(data, columns, options, max_rows, max_unpacked_bytes)
    body = read_body(sheet, columns, options, True, max_rows)
    if not body.lines:
        raise TableError("The file has no rows below its header.")
    names = [column.name for column in body.readers.by_column]
    if refusal := undecided_conditions(definition, names):
        raise TableError(refusal)
    faults = Faults(body.readers, skip=options.bad_rows == "skip")
    rows = _read_settings(body, faults)
    dummies = complete(definition, [each for each in definition.parameters if each.name in names], rows, faults)
    rows = [(line, point) for line, point in rows if line.number not in faults.rows]
    lines = [line for line, _ in rows]
    warnings = [*faults.settle(len(rows)), *body.warnings, *body.readers.marks.thousands_warning(lines), *dummies]
    return Candidates(
        {name: [point.get(name) for _, point in rows] for name in names},
        _other_columns(body, lines),
        [line.number for line in lines],
        warnings,
    )


def undecided_conditions(definition: Definition, names: list[str]) -> str | None:
    """Say so if a table with these columns sets a parameter, but leaves open whether that parameter exists."""
    for name, when in vocabulary.whens(definition).items():
        if name in names and (lacking := [each for each in sorted(when.names) if each not in names]):
            needs = listed(map(quoted, lacking))
            return f"The table sets {quoted(name)}, which exists only when {when.text}. Give it {needs} too."
    return None


def _read_settings(body: Body, faults: Faults) -> list[tuple[Line, Point]]:
    cells = [(column, body.readers.layout.positions[column], read) for column, read in body.readers.by_column.items()]
    rows = []
    for line in (line for line in body.lines if not faults.is_shifted(line)):
        point = {}
        for column, index, read in cells:
            try:
                if (value := read(line.cell(index))) is not None:
                    point[column.name] = value
            except ValueError as error:
                faults.in_cell(line, column, error)
        if line.number not in faults.rows:
            rows.append((line, point))
    return rows


def _other_columns(body: Body, lines: list[Line]) -> dict[str, list[Cell | None]]:
    layout = body.readers.layout
    filled = {index for line in lines for index, cell in enumerate(line.cells) if not is_blank(cell)}
    others: dict[str, list[Cell | None]] = {}
    for index in sorted(filled - set(layout.positions.values())):
        title, cells = (
            layout.extras.get(index),
            [None if is_blank(cell := line.cell(index)) else cell for line in lines],
        )
        others[title if title and title not in others else f"column {index + 1}"] = cells
    return others
