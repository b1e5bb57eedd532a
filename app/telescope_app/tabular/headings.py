"""A first look at a file's columns, from which a user can match them to the experiment's names."""

from typing import NamedTuple

from telescope_app.domain.definition import Definition
from telescope_app.tabular.body import given_names, read_sheet, top_lines
from telescope_app.tabular.columns import Column, Columns
from telescope_app.tabular.merges import spread_merges
from telescope_app.tabular.numbers import readings
from telescope_app.tabular.types import Cell, Line, ReadOptions, TableError, is_blank

_ROWS_SEEN = 5_000
_SAMPLES = 3


class Heading(NamedTuple):
    """One titled column of a file."""

    title: str
    name: str | None  # what it is read as, if anything
    samples: list[str]
    has_blanks: bool


def read_headings(
    data: bytes,
    definition: Definition,
    options: ReadOptions | None = None,
    *,
    of_candidates: bool = False,
    max_unpacked_bytes: int = 100 * 2**20,
) -> list[Heading]:
    """Describe the columns, whether or not they suffice. Only a file whose cells cannot be read is a TableError."""
    options = options or ReadOptions()
    columns = Columns(definition, options.rename or (), of_candidates)
    sheet = read_sheet(data, columns, options, _ROWS_SEEN, max_unpacked_bytes)
    header, below = given_names(options), sheet.lines
    if not header:
        top = top_lines(sheet)
        index, score = columns.find_header(top)
        index = index if score else top.index(max(top, key=_count_words))
        header, below = top[index].cells, sheet.lines[index + 1 :]
    below = spread_merges(below, sheet.merges)
    matches = _matches(columns, header)
    headings = []
    for index, title in enumerate(header):
        if not is_blank(title):
            cells = [str(line.cell(index)).strip() for line in below]
            column = matches.get(index)
            name = columns.titles[column] if column and column.kind != "shown" else None
            samples = list(dict.fromkeys(filter(None, cells)))[:_SAMPLES]
            headings.append(Heading(str(title).strip(), name, samples, has_blanks="" in cells))
    return headings


def _count_words(line: Line) -> int:
    return sum(not is_blank(cell) and not readings(str(cell)) for cell in line.cells)


def _matches(columns: Columns, header: list[Cell]) -> dict[int, Column | None]:
    try:
        return {index: column for matches in columns.match(header, "") for index, column in matches.items()}
    except TableError:  # the import itself will say why
        return {index: found[0] for index, cell in enumerate(header) if len(found := columns.named(cell)) == 1}
