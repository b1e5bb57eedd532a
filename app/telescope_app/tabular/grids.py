"""Finds a plate reader's grids among the other lines of its file: numbered columns above lettered rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from string import ascii_uppercase
from typing import NamedTuple

from telescope_app.tabular.numbers import readings
from telescope_app.tabular.types import Cell, Line, Uncalculated, is_blank

_LINES_SEARCHED = 20_000
_MOST_SPANS = 2_000  # examined in one file
_MOST_ABOVE_A = 3  # lines between the numbers and the first row
_MOST_READS = 32  # lines for one row of the plate, as for several wavelengths
_NARROWEST_WITHOUT_LETTERS = 12
_COLUMNS = range(1, 49)
_SPELLINGS = ("{}", "{:02}", "{}.0", "{},0", "{}.00", "{},00")
_NUMBERS: dict[Cell, int] = {number: number for number in _COLUMNS}
_NUMBERS |= {spelling.format(number): number for number in _COLUMNS for spelling in _SPELLINGS}


class Spot(NamedTuple):
    """One well's cell, and the number of the row that it stands in."""

    row: int
    cell: Cell


@dataclass(frozen=True, slots=True)
class Grid:
    number: int  # from 1, in the file's order
    title: str
    row: int  # of its column numbers
    shape: tuple[int, int]  # rows and columns
    spots: dict[str, Spot]  # by well

    @property
    def wells(self) -> int:
        return len(self.spots)


def find_grids(lines: list[Line]) -> list[Grid]:
    """Return the grids that hold numbers. One of sample names is a layout, and no reading."""
    grids: list[Grid] = []
    spans = ((at, span) for at, line in enumerate(lines[:_LINES_SEARCHED]) for span in _numbered_spans(line))
    for position, span in islice(spans, _MOST_SPANS):
        header, below = lines[position], lines[position + 1 : position + 1 + len(ascii_uppercase) * _MOST_READS]
        for rows in _lettered(below, span) or _unlettered(header, below, span):
            spots = {
                f"{letter}{column}": Spot(row.number, row.cell(index))
                for letter, row in rows.items()
                for column, index in enumerate(span, start=1)
            }
            if len(rows) > 1 and any(_is_reading(spot.cell) for spot in spots.values()):
                title = _title(lines[position - 1] if position else None, header, rows["A"], span)
                grids.append(Grid(len(grids) + 1, title, header.number, (len(rows), len(span)), spots))
    return grids


def _numbered_spans(line: Line) -> Iterator[range]:
    """Yield each stretch of cells that counts 1, 2, 3 and so on. Grids may stand side by side."""
    numbers = [_NUMBERS.get(cell.strip() if isinstance(cell, str) else cell) for cell in line.cells]
    for start in (index for index, number in enumerate(numbers) if number == 1 and index):
        end = start + 1
        while end < len(numbers) and numbers[end] == end - start + 1:
            end += 1
        if end - start > 2:
            yield range(start, end)


def _lettered(below: list[Line], span: range) -> list[dict[str, Line]]:
    """Give the rows by letter, once for each read. Further reads of a row follow it, without a letter of their own."""
    rows: dict[str, list[Line]] = {}
    letter = ""
    for place, line in enumerate(below):
        margin = str(line.cell(span.start - 1)).strip().upper()
        if margin and margin == ascii_uppercase[len(rows) : len(rows) + 1]:
            letter = margin
            rows[letter] = [line]
        elif letter and not margin and line.number == rows[letter][-1].number + 1:
            rows[letter].append(line)
        elif letter or place == _MOST_ABOVE_A or any(_is_reading(line.cell(index)) for index in span):
            break
    return [dict(zip(rows, read, strict=True)) for read in zip(*rows.values(), strict=False)]


def _unlettered(header: Line, below: list[Line], span: range) -> list[dict[str, Line]]:
    """Some readers print no letters. Their rows count only without a gap, since a lost one would shift the wells."""
    rows = {}
    for place, (letter, line) in enumerate(zip(ascii_uppercase, below, strict=False), start=1):
        cells = [line.cell(index) for index in span]
        if line.number != header.number + place or not any(map(_is_reading, cells)):
            break
        if str(line.cell(span.start - 1)).strip().isalpha():
            return []
        rows[letter] = line
    return [rows] if len(span) >= _NARROWEST_WITHOUT_LETTERS else []


def _is_reading(cell: Cell) -> bool:
    return isinstance(cell, Uncalculated) or bool(readings(str(cell).rstrip("% ")))


def _title(above: Line | None, header: Line, first: Line, span: range) -> str:
    """Join what a reader writes above a grid, in its corner, and behind its rows."""
    over = above.cells[span.start - 1 : span.stop] or above.cells if above else []
    cells = [*over[:3], header.cell(span.start - 1), first.cell(span.stop)]
    return " ".join(str(cell).strip() for cell in cells if not is_blank(cell) and cell != "<>")[:100]
