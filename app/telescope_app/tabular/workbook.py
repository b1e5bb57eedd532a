"""Opens an xlsx workbook, and chooses the sheet to read."""

from typing import TYPE_CHECKING

from telescope_app.tabular.archive import Archive
from telescope_app.tabular.grids import find_grids
from telescope_app.tabular.names import Vocabulary, listed, quoted
from telescope_app.tabular.types import HEADER_DEPTH, Line, Sheet, Sought, TableError

if TYPE_CHECKING:
    from telescope_app.tabular.xlsx import Tab, Workbook

_MAX_SHEETS = 200


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError("This is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV.")
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes, sought: Sought, name: str | None, max_lines: int, max_unpacked_bytes: int) -> Sheet:
    from telescope_app.tabular.xlsx import Workbook  # here, so that only a server that reads workbooks loads openpyxl

    try:
        book = Workbook(Archive(data, max_unpacked_bytes))
        tab = _choose_sheet(book, sought, name)
        sheet = book.read(tab, max_lines)
    except TableError:
        raise
    except Exception as error:  # a damaged file shows as whatever the archive's and the XML's parsers happen to raise
        raise TableError("The file is damaged, or is not an xlsx workbook. Save it again as .xlsx or CSV.") from error
    if len(book.tabs) > 1 and name is None:
        sheet.warnings.append(f"Only the {'' if tab.is_visible else 'hidden '}sheet {quoted(tab.title)} was read.")
    return sheet


def _choose_sheet(book: "Workbook", sought: Sought, name: str | None) -> "Tab":
    tabs = book.tabs
    if name is not None:
        if found := Vocabulary({tab.title: tab for tab in tabs}).find(name):
            return found[0]
        raise TableError(f"The workbook has no sheet {quoted(name)}. It has {listed(quoted(t.title) for t in tabs)}.")
    if len(tabs) == 1:
        return tabs[0]
    if len(tabs) > _MAX_SHEETS:
        raise TableError(f"The workbook has more than {_MAX_SHEETS} sheets. Name one in 'sheet'.", "too_large")
    fits = [(*_fit(book.read(tab, HEADER_DEPTH).lines, sought), tab.is_visible) for tab in tabs]
    best = [tab for tab, fit in zip(tabs, fits, strict=True) if fit == max(fits)]
    if len(best) > 1 and max(fits)[1]:
        names = listed(quoted(tab.title) for tab in best)
        raise TableError(f"The table could be on any of the sheets {names}. Name one in 'sheet'.")
    return best[0]


def _fit(lines: list[Line], sought: Sought) -> tuple[float, bool]:
    """Rate a sheet by its header, and say whether it has data. A grid counts for more than one stray name."""
    header, score = sought.find_header(lines)
    return (1.5, True) if score < 2 and find_grids(lines) else (score, len(lines) > header + 1)
