"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from decimal import Decimal
from itertools import islice
from typing import Any

from app.tabular.columns import HEADER_DEPTH, Columns
from app.tabular.names import Vocabulary, listed, quoted
from app.tabular.types import Cell, Line, Sheet, TableError, is_blank

_MAX_COLUMNS = 1_000
_MAX_CELLS = 5_000_000  # counting the gaps between cells, which take no room in the file
_LAST_ROW = 1_048_576
_MAX_SHEETS = 200
_LITERALS = re.compile(r'"[^"]*"|\\.')


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError("This is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV.")
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes, columns: Columns, name: str | None, max_lines: int, max_unpacked_bytes: int) -> Sheet:
    import openpyxl  # here, so that a server that never sees a workbook never pays its memory

    try:
        _check_unpacked_size(data, max_unpacked_bytes)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            with closing(book):
                sheet = _choose_sheet(book.worksheets, columns, name)
                lines = list(islice(_lines(sheet), max_lines + 1))
                others = len(book.worksheets) > 1 and name is None
    except TableError:
        raise
    except Exception as error:  # openpyxl reports a damaged file by whatever its parsers happen to raise
        raise TableError("The file is damaged, or is not an xlsx workbook. Save it again as .xlsx or CSV.") from error
    return Sheet(lines, sheet.title, warnings=[f"Only the sheet {quoted(sheet.title)} was read."] if others else [])


def _check_unpacked_size(data: bytes, limit: int) -> None:
    """The stated sizes can be trusted, as zipfile reads no further, but only deflate is also unpacked in steps."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise zipfile.BadZipFile("xlsx allows no other compression")
    size = sum(member.file_size for member in members)
    if size > limit:
        raise TableError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB. "
            "Save the sheet of results as CSV.",
            "too_large",
        )


def _choose_sheet(sheets: list[Any], columns: Columns, name: str | None) -> Any:
    titles = listed(quoted(sheet.title) for sheet in sheets)
    if name is not None:
        found = Vocabulary({sheet.title: sheet for sheet in sheets}).find(name)
        if not found:
            raise TableError(f"The workbook has no sheet {quoted(name)}. It has {titles}.")
        return found[0]
    if len(sheets) > _MAX_SHEETS:
        raise TableError(f"The workbook has more than {_MAX_SHEETS} sheets. Name one in 'sheet'.", "too_large")
    fits = [_fit(sheet, columns) for sheet in sheets]
    best = [sheet for sheet, fit in zip(sheets, fits, strict=True) if fit == max(fits)]
    if len(best) > 1 and max(fits)[1]:
        names = listed(quoted(sheet.title) for sheet in best)
        raise TableError(f"The results could be on any of the sheets {names}. Name one in 'sheet'.")
    return best[0]


def _fit(sheet: Any, columns: Columns) -> tuple[int, bool, bool]:
    lines = list(islice(_lines(sheet), HEADER_DEPTH + 1))
    header, score = columns.find_header(lines)
    return score, len(lines) > header + 1, sheet.sheet_state == "visible"


def _lines(sheet: Any) -> Iterator[Line]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    cells_seen = 0
    for number, row in enumerate(islice(sheet.iter_rows(), _LAST_ROW), start=1):
        cells_seen += len(row)
        if cells_seen > _MAX_CELLS:
            raise TableError(f"The sheet spans more than {_MAX_CELLS:,} cells. Save the results as CSV.", "too_large")
        cells = [_content(cell) for cell in row[:_MAX_COLUMNS]]
        if not all(map(is_blank, cells)):
            yield Line(number, cells)


def _content(cell: Any) -> Cell:
    """A number shown as 71% is passed on as that text, since it may mean 71 or 0.71. So are dates and truth values."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in _LITERALS.sub("", cell.number_format or ""):
        percent = f"{Decimal(repr(value)).scaleb(2):f}"
        return f"{percent}0%" if re.search(r"\.\d{3}$", percent) else f"{percent}%"  # 1.234 could be thousands
    return value
