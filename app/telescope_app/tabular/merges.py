"""Merged cells. A workbook keeps their value in the first one alone, while a reader sees it in all."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection

from telescope_app.tabular.types import Cell, Line, Merge, TableError, is_blank

_MOST_COVERED = 2_000_000


def spread_merges(lines: list[Line], merges: list[Merge], read: Collection[int] | None = None) -> list[Line]:
    """Repeat each merged value down its rows, and across those of its columns that are among `read`.

    A row with nothing of its own in the columns that are read stays as it is. It is a heading across the table, or the
    lower half of a record that is two rows high, and filling it in would invent a result.
    """
    numbers = [line.number for line in lines] if merges else []
    covered: dict[int, dict[int, Cell]] = defaultdict(dict)
    budget = _MOST_COVERED
    for rows, columns in merges:
        first, end = bisect_left(numbers, rows.start), bisect_left(numbers, rows.stop)
        if first == end or numbers[first] != rows.start:
            continue
        indexes = [columns.start, *(index for index in read or () if index in columns[1:])]
        if (budget := budget - (end - first) * len(indexes)) < 0:
            raise TableError(f"The sheet has more than {_MOST_COVERED:,} merged cells. Unmerge them.", "too_large")
        for position in range(first, end):
            covered[position] |= dict.fromkeys(indexes, lines[first].cell(columns.start))
    spread = list(lines)
    for position, values in covered.items():
        number, cells = lines[position]
        own = (index for index in (range(len(cells)) if read is None else read) if index not in values)
        if any(not is_blank(lines[position].cell(index)) for index in own):
            width = max(len(cells), *(index + 1 for index, value in values.items() if not is_blank(value)), 0)
            spread[position] = Line(number, [values.get(index, lines[position].cell(index)) for index in range(width)])
    return spread
