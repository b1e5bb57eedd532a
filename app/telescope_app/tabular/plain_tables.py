"""Reads a table for which no experiment says what its columns are."""

from collections.abc import Iterable

from telescope_app.domain import limits
from telescope_app.tabular.merges import spread_merges
from telescope_app.tabular.numbers import readings
from telescope_app.tabular.sheets import UNPACKED_BYTES, check_size, given_names, read_sheet, top_lines
from telescope_app.tabular.types import Cell, Data, FileOptions, Line, is_blank


class AnyColumns:
    """Stands in for an experiment's columns where there are none to look for."""

    def __init__(self, size_advice: str, words: Iterable[str] = ()) -> None:
        self.size_advice, self._words = size_advice, words

    def words(self) -> Iterable[str]:
        return self._words

    def find_header(self, lines: list[Line]) -> tuple[int, int]:
        return 0, 0


def most_words(lines: list[Line]) -> int:
    """Give the index of the first row with the most cells that are not numbers, which is likely to be the header."""
    counts = [sum(not is_blank(cell) and not readings(str(cell)) for cell in line.cells) for line in lines]
    return counts.index(max(counts))


def read_cells(
    data: Data,
    options: FileOptions | None = None,
    max_rows: int = limits.IMPORT_ROWS,
    max_unpacked_bytes: int = UNPACKED_BYTES,
) -> dict[str, list[Cell]]:
    """Give the cells below each title as they stand. Of two columns with one title, the first counts."""
    options, sought = options or FileOptions(), AnyColumns("Split it into smaller files.")
    sheet = read_sheet(data, sought, options, max_rows, max_unpacked_bytes)
    header, below = given_names(options), sheet.lines
    if not header:
        index = most_words(top := top_lines(sheet))
        header, below = top[index].cells, sheet.lines[index + 1 :]
    check_size(len(below), max_rows, sought)
    below, columns = spread_merges(below, sheet.merges), dict[str, list[Cell]]()
    for index, cell in enumerate(header):
        if (title := str(cell).strip()) and title not in columns:
            columns[title] = [line.cell(index) for line in below]
    return columns
