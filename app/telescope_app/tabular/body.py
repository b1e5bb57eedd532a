"""Finds a file's header and its rows of data, among titles, units, remarks and totals."""

from dataclasses import dataclass

from telescope_app.tabular.cells import has_no_value
from telescope_app.tabular.columns import Columns, Layout
from telescope_app.tabular.conversions import Conversions
from telescope_app.tabular.merges import spread_merges
from telescope_app.tabular.names import about_rows, listed, quoted
from telescope_app.tabular.readers import ColumnReaders
from telescope_app.tabular.sheets import SUBHEADERS, check_size, given_names, top_lines
from telescope_app.tabular.summaries import summary_rows
from telescope_app.tabular.types import HEADER_DEPTH, Line, ReadOptions, Sheet, TableError, Uncalculated, is_blank


@dataclass(frozen=True, slots=True)
class Body:
    """The rows of data, the means to read them, and warnings about the rest of the file."""

    lines: list[Line]
    readers: ColumnReaders
    warnings: list[str]


def read_body(sheet: Sheet, columns: Columns, options: ReadOptions, keeps_extras: bool, max_rows: int) -> Body:
    """Find the rows of data. `keeps_extras` says whether the cells of undeclared columns will be stored too."""
    names = given_names(options)
    layout, below = (columns.layout(names, "'columns'"), sheet.lines) if names else split_at_header(sheet, columns)
    below = spread_merges(below, sheet.merges, {*layout.positions.values(), *layout.shown.values()})
    conversions = Conversions(columns.definition)
    for column, is_chosen in layout.retitled.items():
        conversions.read_title(layout.header[layout.positions[column]], column, layout.place, is_chosen)
    # These readers only tell data from the rest. The rest may state units, which the readers of the data then need.
    readers = ColumnReaders(columns, layout, sheet, below, options, conversions)
    warnings = list(sheet.warnings)
    if names and (header := _own_header(below, readers)):
        warnings += _overridden(header, readers, conversions)
        below = below[below.index(header) + 1 :]
    lines, remarks = (below, []) if sheet.is_frame else _data_lines(below, readers, bool(names))
    check_size(len(lines), max_rows, columns)
    warnings += about_rows(remarks, "left out, as a heading, a remark or a total")
    for line in below[:SUBHEADERS]:
        if lines and line.number < lines[0].number:
            _read_units(line, readers, conversions)
    if sheet.delimiter is None:
        used = sorted([*layout.positions.values(), *(layout.extras if keeps_extras else ())])
        _check_calculated(lines, used, layout)
        warnings += _hidden(sheet, lines, layout)
    readers = ColumnReaders(columns, layout, sheet, below, options, conversions)
    return Body(lines, readers, warnings + conversions.warnings)


def split_at_header(sheet: Sheet, columns: Columns) -> tuple[Layout, list[Line]]:
    """Give the header's meaning, and the rows below it."""
    top = top_lines(sheet)
    index, score = columns.find_header(top)
    if score == 0 and not sheet.is_frame:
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
        titles = sum(not is_blank(line.cell(index)) for index in readers.layout.telling)
        if readers.holds_data(line):
            if readers.has_settings(line):
                break
        elif titles > 1 or readers.columns.score(line):
            found.append((readers.columns.score(line), titles, line))
    return max(found, key=lambda candidate: candidate[:2])[2] if found else None


def _overridden(header: Line, readers: ColumnReaders, conversions: Conversions) -> list[str]:
    """Say how `columns` departs from the file's own header, and refuse where it contradicts it."""
    columns, place = readers.columns, f"Row {header.number} (the header)"
    meanings = [columns.named(cell) or (columns.named_before_unit(cell),) for cell in header.cells]
    changes = []
    for column, index in readers.layout.positions.items():
        own = [position for position, meaning in enumerate(meanings) if column in meaning]
        if own and index not in own:
            raise TableError(
                f"{place} has {quoted(header.cells[own[0]])} in column {own[0] + 1}, but 'columns' would read "
                f"{quoted(header.cell(index))}, in column {index + 1}, as {quoted(column.name)}. "
                "Leave 'columns' out, and match headers with 'rename'."
            )
        conversions.read_title(header.cell(index), column, place, is_chosen=True)
        if not own:
            changes.append(f"{quoted(header.cell(index))} as {quoted(columns.title(column))}")
    if not changes:
        return []
    return [f"Row {header.number} is a header, which 'columns' overrides. It reads {listed(changes, 30)}."]


def _data_lines(below: list[Line], readers: ColumnReaders, is_headless: bool) -> tuple[list[Line], list[int]]:
    """Give the rows to read, and the numbers of the others. In doubt a row is read, so that a typo gets an error."""
    lines: list[Line] = []
    layout = readers.layout
    remarks, summaries = [], summary_rows(below, readers, layout)
    # Under a lone column, a row of units could not be told from a mistyped label.
    depth = 0 if len(layout.telling) == 1 else HEADER_DEPTH if is_headless else SUBHEADERS
    for index, line in enumerate(below):
        above_data = not lines and index < depth
        if line.number in summaries or (not readers.holds_data(line) and (above_data or _is_remark(line, layout))):
            remarks.append(line.number)
        else:
            lines.append(line)
    return lines, remarks


def _is_remark(line: Line, layout: Layout) -> bool:
    """Recognize a comment, a lone note, or the header again where two files were joined."""
    filled = sum(not is_blank(line.cell(index)) for index in layout.telling)
    titles = [str(cell).lstrip("\ufeff") for cell in line.cells]
    return filled < min(2, len(layout.telling)) or titles == layout.header or titles[0].startswith("#")


def _read_units(heading: Line, readers: ColumnReaders, conversions: Conversions) -> None:
    for column, index in readers.layout.positions.items():
        if not has_no_value(cell := heading.cell(index)) and cell != readers.layout.header[index]:
            conversions.read_unit(cell, column, f"Row {heading.number}")


def _check_calculated(lines: list[Line], used: list[int], layout: Layout) -> None:
    for line in lines:
        for index in used:
            if isinstance(cell := line.cell(index), Uncalculated):
                raise cell.refusal(f"Row {line.number}, column {quoted(layout.header[index])}")


def _hidden(sheet: Sheet, lines: list[Line], layout: Layout) -> list[str]:
    rows = [line.number for line in lines if line.number in sheet.hidden_rows]
    warnings = about_rows(rows, "hidden in the sheet, and read all the same. Delete a row to leave it out")
    hidden = [index for index in layout.positions.values() if any(index in span for span in sheet.hidden_columns)]
    if hidden:
        titles = listed(quoted(layout.header[index]) for index in hidden)
        warnings.append(f"These columns are hidden in the sheet, and were read all the same: {titles}.")
    return warnings
