"""A first look at a file, from which a user can match its columns and labels to the experiment's, or choose a grid."""

from collections.abc import Mapping
from typing import NamedTuple

from telescope_app.domain import limits
from telescope_app.domain.definition import Definition, Value, is_numeric
from telescope_app.tabular.cells import Spelling, has_no_value, parameter_reader
from telescope_app.tabular.columns import Column, Columns, is_read
from telescope_app.tabular.grids import Grid
from telescope_app.tabular.labels import nearest_labels
from telescope_app.tabular.merges import spread_merges
from telescope_app.tabular.plain_tables import most_words
from telescope_app.tabular.plate_readers import grids_to_read
from telescope_app.tabular.sheets import UNPACKED_BYTES, given_names, read_sheet, top_lines
from telescope_app.tabular.types import Data, ImportOptions, ReadOptions, Sheet, is_blank

_ROWS_SAMPLED = 5_000
_SAMPLES = 3


class Heading(NamedTuple):
    """One titled column of a file."""

    title: str
    name: str | None  # what it is read as, if anything
    samples: list[str]
    has_blanks: bool
    unknown: Mapping[str, Value | None] = {}  # its texts that are none of the parameter's labels, each with the nearest


def read_headings(
    data: Data,
    definition: Definition,
    options: ReadOptions | None = None,
    *,
    of_candidates: bool = False,
    max_unpacked_bytes: int = UNPACKED_BYTES,
) -> list[Heading]:
    """Describe the columns, whether or not they suffice. Only a file whose cells cannot be read is a TableError."""
    options = options or ReadOptions()
    columns = Columns(definition, options.rename or (), of_candidates)
    sheet = _sheet(data, columns, options, max_unpacked_bytes)
    if not of_candidates and _grids(sheet, columns, options):
        return []
    header, below = given_names(options), sheet.lines
    if not header:
        top = top_lines(sheet)
        index, score = columns.find_header(top)
        index = index if score else most_words(top)
        header, below = top[index].cells, sheet.lines[index + 1 :]
    below = spread_merges(below, sheet.merges)
    meanings = columns.meanings(header)
    headings = []
    for index, title in enumerate(header):
        if not is_blank(title):
            column = meanings.get(index)
            seen = below if column and column.kind == "parameter" else below[:_ROWS_SAMPLED]
            cells = dict.fromkeys(str(line.cell(index)).strip() for line in seen)
            texts = list(filter(None, cells))
            name = columns.title(column) if column and is_read(column) else None
            unknown = _unknown(definition, column, [text for text in texts if text != str(title).strip()])
            headings.append(Heading(str(title).strip(), name, texts[:_SAMPLES], "" in cells, unknown))
    return headings


def read_grids(
    data: Data, definition: Definition, options: ReadOptions, max_unpacked_bytes: int = UNPACKED_BYTES
) -> list[Grid]:
    """Return the grids of a plate reader's file, or none for a list."""
    columns = Columns(definition, options.rename or ())
    return _grids(_sheet(data, columns, options, max_unpacked_bytes), columns, options)


def _sheet(data: Data, columns: Columns, options: ReadOptions, max_unpacked_bytes: int) -> Sheet:
    max_rows = limits.CANDIDATES if columns.of_candidates else limits.IMPORT_ROWS
    return read_sheet(data, columns, options, max_rows, max_unpacked_bytes)


def _grids(sheet: Sheet, columns: Columns, options: ReadOptions) -> list[Grid]:
    """An earlier choice of a grid is left aside, since it may have been made for another file."""
    return grids_to_read(sheet, columns, ImportOptions(columns=options.columns))


def _unknown(definition: Definition, column: Column | None, texts: list[str]) -> dict[str, Value | None]:
    parameter = next((each for each in definition.parameters if Column("parameter", each.name) == column), None)
    if parameter is None or is_numeric(parameter):
        return {}
    read, unknown = parameter_reader(parameter, Spelling()), []
    for text in texts:
        try:
            read(text)
        except ValueError:
            unknown += [text] * (not (parameter.when and has_no_value(text)))
    return nearest_labels(unknown[: limits.LEVELS], getattr(parameter, "values", []))
