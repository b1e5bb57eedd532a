"""The cells of an xlsx workbook, as openpyxl parses them.

`load_workbook` cannot serve. Its streaming mode shows neither merged cells nor hidden rows, no mode shows a formula
beside its saved result, and it refuses a workbook for any style or print setting that it does not know. So this module
calls the readers that `load_workbook` is made of, for only the parts that bear on values.
"""

import re
from functools import cache
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.packaging.relationship import get_dependents
from openpyxl.reader.strings import read_string_table
from openpyxl.reader.workbook import WorkbookParser
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import range_boundaries
from openpyxl.worksheet._reader import COL_TAG, FORMULA_TAG, ROW_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS
from openpyxl.xml.functions import fromstring, iterparse

from telescope_app.tabular.archive import Archive
from telescope_app.tabular.number_formats import NumberFormat
from telescope_app.tabular.types import MOST_CELLS, Cell, Line, Merge, Sheet, TableError, Uncalculated, is_blank

_TRUE = ("1", "true")
_MERGE_TAG = f"{{{SHEET_MAIN_NS}}}mergeCell"
_ESCAPED_SPACE = re.compile("_x000([9AD])_")


class Tab(NamedTuple):
    """A sheet, as the workbook lists it."""

    title: str
    path: str
    is_visible: bool


class Workbook:
    """The parts that all sheets share. A damaged part raises whatever its parser does."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        path = next(each.target for each in get_dependents(archive, "_rels/.rels") if _kind(each) == "officeDocument")
        if path.endswith(".bin"):
            raise TableError("This is a binary .xlsb workbook. Save it as .xlsx or CSV.")
        book = WorkbookParser(archive, path, keep_links=False)
        book.parse()
        self.tabs = [
            Tab(sheet.name, book.rels[sheet.id].target, sheet.state in (None, "visible"))
            for sheet in book.sheets
            if sheet.id and _kind(book.rels[sheet.id]) == "worksheet"  # a module of macros is listed without an id
        ]
        parts = {_kind(each): each.target for each in book.rels.values() if archive.has(each.target)}
        self._epoch = book.wb.epoch
        self._strings = read_string_table(archive.open(parts["sharedStrings"])) if "sharedStrings" in parts else []
        self._formats = self._number_formats(parts["styles"]) if "styles" in parts else {}
        # openpyxl fills in defaults for this element, which hide whether a spreadsheet ever wrote it.
        self._calculation = fromstring(archive.read(path)).find("{*}calcPr")

    def _number_formats(self, path: str) -> dict[int, NumberFormat]:
        """Return the formats that change a number's meaning, by the index of the cell's style."""
        styles = fromstring(self._archive.read(path))
        own = {int(each.get("numFmtId")): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        codes, parsed = BUILTIN_FORMATS | own, cache(lambda code: NumberFormat(code, self._epoch))
        used = [parsed(codes.get(int(each.get("numFmtId", 0)), "")) for each in styles.iterfind("{*}cellXfs/*")]
        return {index: each for index, each in enumerate(used) if not each.is_plain}

    def read(self, tab: Tab, max_lines: int) -> Sheet:
        """Read the rows that are not empty, and stop once there are more than `max_lines`."""
        sheet, parser, spanned = Sheet([]), _CellParser(self._strings, self._formats), 0
        part = self._archive.open(tab.path)
        for _, element in iterparse(part):
            if element.tag == ROW_TAG:
                line = parser.line(element)
                if (spanned := spanned + len(line.cells)) > MOST_CELLS:
                    raise TableError(f"The sheet spans more than {MOST_CELLS:,} cells. Save it as CSV.", "too_large")
                if not all(map(is_blank, line.cells)):
                    sheet.lines.append(line)
                if element.get("hidden") in _TRUE or element.get("ht") == "0":
                    sheet.hidden_rows.add(line.number)
                if len(sheet.lines) > max_lines:
                    break
                element.clear()
                part.note_freed()
            elif element.tag == _MERGE_TAG:
                left, top, right, bottom = range_boundaries(element.get("ref"))
                sheet.merges.append(Merge(range(top, bottom + 1), range(left - 1, right)))
            elif element.tag == COL_TAG and element.get("hidden") in _TRUE:
                sheet.hidden_columns.append(range(int(element.get("min")) - 1, int(element.get("max"))))
        lines = {line.number: line for line in sheet.lines} if parser.zeros else {}
        for zero in parser.zeros:
            if self._is_placeholder(zero.saved, parser.has_results):
                lines[zero.row].cells[zero.column] = zero.formula
        return sheet

    def _is_placeholder(self, saved: str, has_results: bool) -> bool:
        """Tell a formula's true zero from the one that a program saves because it cannot calculate."""
        if self._calculation is None:  # no spreadsheet has saved this workbook
            return not has_results
        # Such a program either asks for a calculation on opening, or spells zero as no spreadsheet does.
        return self._calculation.get("fullCalcOnLoad") in _TRUE or saved != "0"


class _Zero(NamedTuple):
    """A formula whose saved result is zero."""

    row: int
    column: int  # from 0
    formula: Uncalculated
    saved: str


class _CellParser(WorkSheetParser):
    """Gives each cell's saved value as a `Cell`, and takes note of the formulas' results."""

    def __init__(self, strings: list[str], formats: dict[int, NumberFormat]) -> None:
        super().__init__(None, strings, data_only=True)
        self._formats = formats
        self.zeros: list[_Zero] = []
        self.has_results = False  # other than zero

    def line(self, row: Element) -> Line:
        before = self.row_counter
        number, parsed = self.parse_row(row)
        self.row_dimensions.clear()
        if number <= before:
            raise ValueError("the rows are out of order")
        cells: list[Cell] = []
        for element, cell in zip(row, parsed, strict=True):
            if (content := self._content(element, cell)) != "":
                cells += [""] * (cell["column"] - len(cells))
                cells[cell["column"] - 1] = content
        return Line(number, cells)

    def _content(self, element: Element, cell: dict[str, Any]) -> Cell:
        value = cell["value"]
        if (found := element.find(FORMULA_TAG)) is not None:
            formula = Uncalculated(f"={found.text or ''}")
            if value is None:  # a spreadsheet marks a result of "" as text
                return "" if element.get("t") in ("str", "inlineStr") else formula
            if value == 0 and cell["data_type"] == "n":
                self.zeros.append(_Zero(self.row_counter, cell["column"] - 1, formula, element.findtext(VALUE_TAG, "")))
            else:
                self.has_results = True
        if value is None:
            return ""
        if cell["data_type"] == "n":
            return shown.cell(value) if (shown := self._formats.get(cell["style_id"])) else value
        return _ESCAPED_SPACE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in (text := str(value)) else text


def _kind(relationship: Any) -> str:
    return relationship.Type.rpartition("/")[2]
