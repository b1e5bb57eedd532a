"""Turns a file or a frame into rows of cells."""

from telescope_app.domain import limits
from telescope_app.tabular.delimited import read_delimited
from telescope_app.tabular.merges import spread_merges
from telescope_app.tabular.types import (
    HEADER_DEPTH,
    MOST_COLUMNS,
    Cell,
    Data,
    FileOptions,
    Frame,
    Line,
    ReadOptions,
    Sheet,
    Sought,
    TableError,
    is_blank,
)
from telescope_app.tabular.workbook import is_workbook, read_workbook

SUBHEADERS = 3  # rows of units or types that may stand between the header and the data
UNPACKED_BYTES = 100 * 2**20
_ABOVE_DATA = HEADER_DEPTH + SUBHEADERS


def read_sheet(data: Data, sought: Sought, options: FileOptions, max_rows: int, max_unpacked_bytes: int) -> Sheet:
    """Read the cells of a frame, or of a CSV, TSV or xlsx file. One with far more than `max_rows` is refused."""
    if isinstance(data, Frame):
        sheet = _of_frame(data, options)
    elif is_workbook(data):
        sheet = read_workbook(data, sought, options.sheet, max_rows + _ABOVE_DATA, max_unpacked_bytes)
    else:
        sheet = read_delimited(data, sought, options.encoding, len(given_names(options)), max_rows + _ABOVE_DATA)
    if not sheet.lines:
        raise TableError("The file is empty.")
    if any(
        len(line.cells) > MOST_COLUMNS and not all(map(is_blank, line.cells[MOST_COLUMNS:])) for line in sheet.lines
    ):
        raise TableError(f"The file has more than {MOST_COLUMNS:,} columns. Remove those not needed.", "too_large")
    for line in sheet.lines:
        del line.cells[MOST_COLUMNS:]
    check_size(len(sheet.lines) - _ABOVE_DATA, max_rows, sought, max(len(line.cells) for line in sheet.lines))
    return sheet


def check_size(rows: int, max_rows: int, sought: Sought, columns: int = 0) -> None:
    if rows > max_rows:
        raise TableError(f"The file has more than {max_rows:,} rows. {sought.size_advice}", "too_large")
    if rows * columns > limits.IMPORT_BYTES:  # more than a file could hold, so most are gaps behind short rows
        raise TableError(f"The table spans {rows:,} rows and {columns:,} columns. Remove empty columns.", "too_large")


def given_names(options: FileOptions) -> list[Cell]:
    """Return the names that the option `columns` gives."""
    names = options.columns or [] if isinstance(options, ReadOptions) else []
    return list(names[0].split(",") if len(names) == 1 else names)


def top_lines(sheet: Sheet) -> list[Line]:
    """Give the rows that may be the header. A title that is merged down two rows stands in both."""
    return spread_merges(sheet.lines[: 1 if sheet.is_frame else HEADER_DEPTH], sheet.merges)


def _of_frame(frame: Frame, options: FileOptions) -> Sheet:
    for option in (*FileOptions.model_fields, "columns", "grid"):
        if getattr(options, option, None):
            raise TableError(f"'{option}' says how to read a file, and the body is JSON. Leave it out.")
    rows = enumerate((["" if cell is None else cell for cell in row] for row in frame.rows), start=2)
    lines = [Line(number, cells) for number, cells in rows if not all(map(is_blank, cells))]
    return Sheet([Line(1, list(frame.columns)), *lines], is_frame=True)
