"""Opens an xlsx workbook, and chooses the sheet to read."""

import io
import math
import zipfile

from telescope_app.tabular.columns import HEADER_DEPTH, Columns
from telescope_app.tabular.names import Vocabulary, listed, quoted
from telescope_app.tabular.types import Sheet, TableError
from telescope_app.tabular.worksheet import read_worksheet
from telescope_app.tabular.xlsx import Package, Tab

_MAX_SHEETS = 200


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError("This is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV.")
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes, columns: Columns, name: str | None, max_lines: int, max_unpacked_bytes: int) -> Sheet:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive, max_unpacked_bytes)
            package = Package(archive, max_unpacked_bytes)
            tab = _choose_sheet(package, columns, name)
            sheet = read_worksheet(package, tab, max_lines)
    except TableError:
        raise
    except Exception as error:  # a damaged file shows as whatever the archive's and the XML's parsers happen to raise
        raise TableError("The file is damaged, or is not an xlsx workbook. Save it again as .xlsx or CSV.") from error
    if len(package.tabs) > 1 and name is None:
        sheet.warnings.append(f"Only the {'' if tab.is_visible else 'hidden '}sheet {quoted(tab.title)} was read.")
    return sheet


def _check_archive(archive: zipfile.ZipFile, limit: int) -> None:
    """The stated sizes can be trusted, as zipfile reads no further, but only deflate is also unpacked in steps."""
    members = archive.infolist()
    if {"mimetype", "content.xml"} <= set(archive.namelist()):
        raise TableError("This is an OpenDocument file, such as .ods. Save it as .xlsx or CSV.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise zipfile.BadZipFile("xlsx allows no other compression")
    size = sum(member.file_size for member in members)
    if size > limit:
        raise TableError(
            f"The workbook unpacks to {math.ceil(size / 2**20):,} MB, and the limit is {limit // 2**20:,} MB. "
            "Save the sheet as CSV.",
            "too_large",
        )


def _choose_sheet(package: Package, columns: Columns, name: str | None) -> Tab:
    tabs = package.tabs
    if name is not None:
        if found := Vocabulary({tab.title: tab for tab in tabs}).find(name):
            return found[0]
        raise TableError(f"The workbook has no sheet {quoted(name)}. It has {listed(quoted(t.title) for t in tabs)}.")
    if len(tabs) == 1:
        return tabs[0]
    if len(tabs) > _MAX_SHEETS:
        raise TableError(f"The workbook has more than {_MAX_SHEETS} sheets. Name one in 'sheet'.", "too_large")
    fits = [_fit(package, tab, columns) for tab in tabs]
    best = [tab for tab, fit in zip(tabs, fits, strict=True) if fit == max(fits)]
    if len(best) > 1 and max(fits)[1]:
        names = listed(quoted(tab.title) for tab in best)
        raise TableError(f"The table could be on any of the sheets {names}. Name one in 'sheet'.")
    return best[0]


def _fit(package: Package, tab: Tab, columns: Columns) -> tuple[int, bool, bool]:
    lines = read_worksheet(package, tab, HEADER_DEPTH).lines
    header, score = columns.find_header(lines)
    return score, len(lines) > header + 1, tab.is_visible
