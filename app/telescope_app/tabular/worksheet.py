"""The cells of one sheet of an xlsx workbook."""

import re
from functools import cache

from telescope_app.tabular.types import Cell, Line, Merge, Sheet, TableError, Uncalculated, is_blank
from telescope_app.tabular.xlsx import TRUE, Attributes, Package, Tab, Text, local, unescaped

_MAX_COLUMNS = 16_384  # as in a spreadsheet
_MAX_CELLS = 5_000_000  # counting the gaps between cells, which take no room in the file
_BLOCK = re.compile(r"([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)")


def read_worksheet(package: Package, tab: Tab, max_lines: int) -> Sheet:
    """Read the rows that are not empty, and stop once there are more than `max_lines`."""
    handler = _Handler(package)
    for _ in package.parse(tab.path, handler.start, handler.end, handler.text):
        if len(handler.sheet.lines) > max_lines:
            del handler.sheet.lines[max_lines + 1 :]
            break
    return handler.sheet


@cache
def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    if not (letters.isalpha() and 0 < number <= _MAX_COLUMNS):
        raise ValueError(f"there is no column {letters}")
    return number - 1


class _Handler:
    """Builds a sheet from the parser's events. The commonest elements are tested for first."""

    def __init__(self, package: Package) -> None:
        self.sheet = Sheet([])
        self._package, self._strings, self._formats = package, package.strings, package.formats
        self._cells_seen = self._number = 0
        self._cells: list[Cell] = []
        self._index = -1
        self._attributes: Attributes = {}
        self._open = self._value = ""
        self._formula: str | None = None
        self._inline = Text()

    def start(self, name: str, attributes: Attributes) -> None:
        self._open = name = local(name) if ":" in name else name
        if name == "c":
            self._attributes, self._value, self._formula = attributes, "", None
        elif name == "v":
            pass
        elif name == "row":
            self._start_row(attributes)
        elif name == "f":
            self._formula = ""
        elif name == "mergeCell" and (block := _BLOCK.fullmatch(attributes["ref"])):
            columns = range(_column_index(block[1]), _column_index(block[3]) + 1)
            self.sheet.merges.append(Merge(range(int(block[2]), int(block[4]) + 1), columns))
        elif name == "col" and attributes.get("hidden") in TRUE:
            self.sheet.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        else:
            self._inline.start(name)

    def text(self, text: str) -> None:
        if self._open == "v":
            self._value += text
        elif self._open == "f":
            self._formula = f"{self._formula}{text}"
        else:
            self._inline.add(text)

    def end(self, name: str) -> None:
        self._open = ""
        name = local(name) if ":" in name else name
        if name == "c":
            self._end_cell()
        elif name == "row":
            self._end_row()
        elif name != "v":
            self._inline.end(name)

    def _start_row(self, attributes: Attributes) -> None:
        number = int(attributes.get("r", self._number + 1))
        if number <= self._number:
            raise ValueError("the rows are out of order")
        self._number, self._cells, self._index = number, [], -1
        if attributes.get("hidden") in TRUE or attributes.get("ht") == "0":
            self.sheet.hidden_rows.add(number)

    def _end_row(self) -> None:
        self._cells_seen += len(self._cells)
        if self._cells_seen > _MAX_CELLS:
            raise TableError(f"The sheet spans more than {_MAX_CELLS:,} cells. Save it as CSV.", "too_large")
        if not all(map(is_blank, self._cells)):
            self.sheet.lines.append(Line(self._number, self._cells))

    def _end_cell(self) -> None:
        address, cells = self._attributes.get("r"), self._cells
        self._index = index = _column_index(address.rstrip("0123456789")) if address else self._index + 1
        if (content := self._content()) == "":
            return
        if index == len(cells):
            cells.append(content)
        else:
            cells += [""] * (index + 1 - len(cells))
            cells[index] = content

    def _content(self) -> Cell:
        kind, value = self._attributes.get("t", "n"), self._value
        if self._formula is not None and self._is_uncalculated(kind, value):
            return Uncalculated(f"={self._formula}")
        if kind == "n" and value:
            number = int(value) if value.lstrip("-").isdigit() else float(value)
            number_format = self._formats and self._formats.get(int(self._attributes.get("s", 0)))
            return number_format.cell(number) if number_format else number
        if kind == "s" and value:
            return self._strings[int(value)]
        if kind == "inlineStr":
            return self._inline.take()
        return str(value in TRUE) if kind == "b" and value else unescaped(value)

    def _is_uncalculated(self, kind: str, value: str) -> bool:
        """Programs that cannot calculate leave no result, or 0. A spreadsheet marks a result of "" as text."""
        if self._package.awaits_calculation:
            return value in ("", "0")
        return value == "" and kind not in ("str", "inlineStr")
