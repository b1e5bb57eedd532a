"""Finds a file's header and its rows of data, among titles, units, remarks and totals."""

from dataclasses import dataclass

from telescope_app.tabular.cells import has_no_value
from telescope_app.tabular.columns import HEADER_DEPTH, Columns, Layout
from telescope_app.tabular.delimited import read_delimited
from telescope_app.tabular.merges import spread_merges
from telescope_app.tabular.names import about_rows, fold, listed, quoted
from telescope_app.tabular.readers import ColumnReaders
from telescope_app.tabular.summaries import summary_rows
from telescope_app.tabular.types import Cell, Line, ReadOptions, Sheet, TableError, Uncalculated, check_size, is_blank
from telescope_app.tabular.units import same_unit
from telescope_app.tabular.workbook import is_workbook, read_workbook

_SUBHEADERS = 3  # rows of units or types that may stand between the header and the data


@dataclass(frozen=True, slots=True)
class Body:
    """The rows of data, the means to read them, and warnings about the rest of the file."""

    lines: list[Line]
    readers: ColumnReaders
    warnings: list[str]


def read_sheet(data: bytes, columns: Columns, options: ReadOptions, max_rows: int, max_unpacked_bytes: int) -> Sheet:
    """Read the cells of a CSV, TSV or xlsx file, up to a few rows more than `max_rows`."""
    max_lines = max_rows + HEADER_DEPTH + _SUBHEADERS
    if is_workbook(data):
        sheet = read_workbook(data, columns, options.sheet, max_lines, max_unpacked_bytes)
    else:
        sheet = read_delimited(data, columns, options.encoding, len(given_names(options)), max_lines)
    if not sheet.lines:
        raise TableError("The file is empty.")
    return sheet


def given_names(options: ReadOptions) -> list[Cell]:
    if options.columns and len(options.columns) == 1:
        return list(options.columns[0].split(","))
    return list(options.columns or [])


def read_body(
    data: bytes, columns: Columns, options: ReadOptions, keeps_extras: bool, max_rows: int, max_unpacked_bytes: int
) -> Body:
    """Find the rows of data. `keeps_extras` says whether the cells of undeclared columns will be stored too."""
    sheet = read_sheet(data, columns, options, max_rows, max_unpacked_bytes)
    check_size(len(sheet.lines) - HEADER_DEPTH - _SUBHEADERS, max_rows)
    names = given_names(options)
    layout, below = (columns.layout(names, "'columns'"), sheet.lines) if names else _split(sheet, columns)
    below = spread_merges(below, sheet.merges, set(layout.positions.values()))
    readers = ColumnReaders(columns, layout, sheet, below, options)
    warnings = [*sheet.warnings, *layout.warnings]
    if names and (header := _own_header(below, readers)):
        warnings += _overridden(header, readers)
        below = below[below.index(header) + 1 :]
    lines, remarks = _data_lines(below, readers, HEADER_DEPTH if names else _SUBHEADERS)
    check_size(len(lines), max_rows)
    warnings += about_rows(remarks, "left out, as a heading, a remark or a total")
    for line in below[:_SUBHEADERS]:
        if lines and line.number < lines[0].number:
            warnings += _other_units(line, readers)
    if sheet.delimiter is None:
        used = sorted([*layout.positions.values(), *(layout.extras if keeps_extras else ())])
        _check_calculated(lines, used, layout)
        warnings += _hidden(sheet, lines, layout)
    return Body(lines, readers, warnings)


def top_lines(sheet: Sheet) -> list[Line]:
    """Give the rows that may be the header. A title that is merged down two rows stands in both."""
    return spread_merges(sheet.lines[:HEADER_DEPTH], sheet.merges)


def _split(sheet: Sheet, columns: Columns) -> tuple[Layout, list[Line]]:
    """Give the header's meaning, and the rows below it."""
    top = top_lines(sheet)
    index, score = columns.find_header(top)
    if score == 0:
        expected = listed(quoted(column.name) for column in (*columns.parameters, *columns.values))
        raise TableError(
            f"No row names the columns {expected}. Row {top[0].number} holds {listed(map(quoted, top[0].cells), 8)}. "
            "Match its headers with 'rename', or if it has none, give the columns' names in order in 'columns'."
        )
    return columns.layout(top[index].cells, f"Row {top[index].number} (the header)"), sheet.lines[index + 1 :]


def _own_header(lines: list[Line], readers: ColumnReaders) -> Line | None:
    """Find the header that a file has, although `columns` names its columns: a row of words above the data."""
    found = []
    for line in lines[:HEADER_DEPTH]:
        titles = sum(not is_blank(line.cell(index)) for index in readers.layout.positions.values())
        if readers.holds_data(line):
            if readers.has_settings(line):
                break
        elif titles > 1 or readers.columns.score(line):
            found.append((readers.columns.score(line), titles, line))
    return max(found, key=lambda candidate: candidate[:2])[2] if found else None


def _overridden(header: Line, readers: ColumnReaders) -> list[str]:
    """Say how `columns` departs from the file's own header, and refuse where it contradicts it."""
    columns, place = readers.columns, f"Row {header.number} (the header)"
    meanings = [columns.named(cell) or (columns.named_before_unit(cell),) for cell in header.cells]
    changes, warnings = [], []
    for column, index in readers.layout.positions.items():
        own = [position for position, meaning in enumerate(meanings) if column in meaning]
        if own and index not in own:
            raise TableError(
                f"{place} has {quoted(header.cells[own[0]])} in column {own[0] + 1}, but 'columns' would read "
                f"{quoted(header.cell(index))}, in column {index + 1}, as {quoted(column.name)}. "
                "Leave 'columns' out, and match headers with 'rename'."
            )
        warnings += columns.check_unit(header.cell(index), column, place, is_chosen=True)
        if not own:
            changes.append(f"{quoted(header.cell(index))} as {quoted(columns.titles[column])}")
    if changes:
        warnings.append(f"Row {header.number} is a header, which 'columns' overrides. It reads {listed(changes, 30)}.")
    return warnings


def _data_lines(below: list[Line], readers: ColumnReaders, depth: int) -> tuple[list[Line], list[int]]:
    """Give the rows to read, and the numbers of the others. In doubt a row is read, so that a typo gets an error."""
    lines: list[Line] = []
    layout = readers.layout
    remarks, summaries = [], summary_rows(below, readers, layout)
    if len(layout.positions) == 1:  # a row of units could not be told from a mistyped label
        depth = 0
    for index, line in enumerate(below):
        above_data = not lines and index < depth
        if line.number in summaries or (not readers.holds_data(line) and (above_data or _is_remark(line, layout))):
            remarks.append(line.number)
        else:
            lines.append(line)
    return lines, remarks


def _is_remark(line: Line, layout: Layout) -> bool:
    """Recognize a comment, a lone note, or the header again where two files were joined."""
    filled = sum(
        not is_blank(line.cell(index)) for column, index in layout.positions.items() if column.kind != "record"
    )
    titles = [str(cell).lstrip("\ufeff") for cell in line.cells]
    return filled < min(2, len(layout.positions)) or titles == layout.header or titles[0].startswith("#")


def _other_units(heading: Line, readers: ColumnReaders) -> list[str]:
    """Warn where a row between the header and the data may give units that are not the experiment's."""
    warnings = []
    for column, index in readers.layout.positions.items():
        unit, cell = readers.columns.definition.unit_of(column.name), heading.cell(index)
        if column.kind not in ("parameter", "value") or not unit or has_no_value(cell):
            continue
        text = fold(str(cell))
        spellings = (text, text.strip("[]"), text.removeprefix("(").removesuffix(")"))
        if cell != readers.layout.header[index] and not any(same_unit(each, unit) for each in spellings):
            warnings.append(
                f"Row {heading.number} has {quoted(cell)} under {quoted(column.name)}, which the experiment measures "
                f"in {unit}. The values were not converted."
            )
    return warnings


def _check_calculated(lines: list[Line], used: list[int], layout: Layout) -> None:
    for line in lines:
        for index in used:
            if isinstance(cell := line.cell(index), Uncalculated):
                raise TableError(
                    f"Row {line.number}, column {quoted(layout.header[index])}: no program has calculated the formula "
                    f"{quoted(cell)}. Open the workbook in a spreadsheet, recalculate it and save it first."
                )


def _hidden(sheet: Sheet, lines: list[Line], layout: Layout) -> list[str]:
    rows = [line.number for line in lines if line.number in sheet.hidden_rows]
    warnings = about_rows(rows, "hidden in the sheet, and read all the same. Delete a row to leave it out")
    hidden = [index for index in layout.positions.values() if any(index in span for span in sheet.hidden_columns)]
    if hidden:
        titles = listed(quoted(layout.header[index]) for index in hidden)
        warnings.append(f"These columns are hidden in the sheet, and were read all the same: {titles}.")
    return warnings
