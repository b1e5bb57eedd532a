"""Reads a file into observations: all of its rows, or an error."""

from app.domain.definition import Definition
from app.tabular.columns import HEADER_DEPTH, Columns, Layout
from app.tabular.delimited import read_delimited
from app.tabular.names import listed, quoted, rows_named
from app.tabular.rows import BadCells, RowReader
from app.tabular.summaries import summary_rows
from app.tabular.types import Cell, ImportOptions, Line, Row, Sheet, Table, TableError, check_size, is_blank
from app.tabular.workbook import is_workbook, read_workbook

_PROBLEMS_SHOWN = 10
_SUBHEADERS = 3  # rows of units or types that may stand between the header and the data
_THOUSANDS = "a mark before three digits was read as separating thousands. If it is the decimal mark, set 'decimal'"
_FOREIGN_STATUS = "No cell of the status column says ok, failed or infeasible, so every row was taken to be ok."


def read_table(
    data: bytes,
    definition: Definition,
    options: ImportOptions | None = None,
    *,
    max_rows: int = 100_000,
    max_unpacked_bytes: int = 100_000_000,
) -> Table:
    """Read CSV, TSV or xlsx. Whatever is left out is named in the warnings; whatever is unclear is a TableError."""
    options = options or ImportOptions()
    columns = Columns(definition)
    names = _given_names(options.columns)
    max_lines = max_rows + HEADER_DEPTH + _SUBHEADERS
    if is_workbook(data):
        sheet = read_workbook(data, columns, options.sheet, max_lines, max_unpacked_bytes)
    else:
        sheet = read_delimited(data, definition, options.encoding, len(names), max_lines)
    if len(sheet.lines) > max_lines:
        check_size(len(sheet.lines), max_rows)
    layout, body = _split(sheet, columns, names)
    reader = RowReader(definition, layout, sheet, body, options)
    lines, remarks = _data_lines(body, reader, layout, has_header=not names)
    check_size(len(lines), max_rows)
    rows = _read_rows(lines, reader)
    headings = [line for line in body[:_SUBHEADERS] if lines and not names and line.number < lines[0].number]
    warnings = [
        *sheet.warnings,
        *_about(remarks, "left out, as a heading, a remark or a total and not a result"),
        *_about([line.number for line in lines if reader.has_thousands(line)], _THOUSANDS),
        *_extra_columns(reader, layout, lines, options),
        *([_FOREIGN_STATUS] if reader.ignores_status else []),
        *(warning for line in headings for warning in reader.other_units(line)),
        *_missing_outcomes(rows, definition),
    ]
    return Table([row for row in rows if _is_result(row)], warnings)


def _given_names(given: list[str] | None) -> list[Cell]:
    if given and len(given) == 1:  # never a whole header, which needs a parameter and an outcome
        return list(given[0].split(","))
    return list(given or [])


def _split(sheet: Sheet, columns: Columns, names: list[Cell]) -> tuple[Layout, list[Line]]:
    """The header's meaning, and the rows below it."""
    if not sheet.lines:
        raise TableError("The file is empty.")
    if names:
        return columns.layout(names, "'columns'"), sheet.lines
    index, score = columns.find_header(sheet.lines)
    if score == 0:
        expected = listed(quoted(column.name) for column in (*columns.parameters, *columns.values))
        first = sheet.lines[0]
        raise TableError(
            f"No row names the columns {expected}. Row {first.number} holds {listed(map(quoted, first.cells), 8)}. "
            "Add a header row, or give the columns' names in order in 'columns'."
        )
    header = sheet.lines[index]
    return columns.layout(header.cells, f"Row {header.number} (the header)"), sheet.lines[index + 1 :]


def _data_lines(body: list[Line], reader: RowReader, layout: Layout, has_header: bool) -> tuple[list[Line], list[int]]:
    """The rows to read, and the numbers of the others. In doubt a row is read, so that a typo gets an error."""
    lines: list[Line] = []
    remarks, summaries = [], summary_rows(body, reader, layout)
    depth = _SUBHEADERS if has_header else HEADER_DEPTH
    for index, line in enumerate(body):
        above_data = not lines and index < depth
        if line.number in summaries or (not reader.holds_data(line) and (above_data or _is_remark(line, layout))):
            remarks.append(line.number)
        else:
            lines.append(line)
    return lines, remarks


def _is_remark(line: Line, layout: Layout) -> bool:
    """A comment, a lone note, or the header again where two files were joined."""
    filled = sum(
        not is_blank(line.cell(index)) for column, index in layout.positions.items() if column.kind != "record"
    )
    titles = [str(cell).lstrip("\ufeff") for cell in line.cells]
    return filled <= 1 or titles == layout.header or titles[0].startswith("#")


def _read_rows(lines: list[Line], reader: RowReader) -> list[Row]:
    rows: list[Row] = []
    problems: list[str] = []
    for line in lines:
        try:
            rows.append(reader.read(line))
        except BadCells as bad:
            problems += bad.args
        if len(problems) > _PROBLEMS_SHOWN:
            raise TableError(" ".join([*problems[:_PROBLEMS_SHOWN], "There are more problems after these."]))
    if problems:
        raise TableError(" ".join(problems))
    return rows


def _is_result(row: Row) -> bool:
    """An exported observation counts even while all of its outcomes are still to come."""
    return bool(row.values) or row.status != "ok" or row.id is not None


def _about(numbers: list[int], what: str) -> list[str]:
    return [f"{rows_named(numbers)}: {what}."] if numbers else []


def _extra_columns(reader: RowReader, layout: Layout, lines: list[Line], options: ImportOptions) -> list[str]:
    width = max((len(line.cells) for line in lines), default=0)
    untitled = [index for index in range(len(layout.header), width) if any(not is_blank(x.cell(index)) for x in lines)]
    ignored = [f"column {index + 1}" for index in untitled]
    if options.extra_columns == "ignore":
        ignored[:0] = [
            quoted(title) if title else f"column {index + 1}"
            for index, title in reader.extras.items()
            if title or any(not is_blank(line.cell(index)) for line in lines)
        ]
    return [f"Ignored, as the experiment has no such parameter or outcome: {listed(ignored, 30)}."] if ignored else []


def _missing_outcomes(rows: list[Row], definition: Definition) -> list[str]:
    outcomes = " or ".join(map(quoted, definition.outcome_names))
    warnings = _about(
        [row.line for row in rows if not _is_result(row)], f"not imported, for lack of a value for {outcomes}"
    )
    measured = [row for row in rows if row.status == "ok" and _is_result(row)]
    for name in definition.outcome_names:
        lacking = [row.line for row in measured if name not in row.values]
        warnings += _about(lacking, f"no value for {quoted(name)}. It can be added later")
    return warnings if rows else ["The file has no rows below its header."]
