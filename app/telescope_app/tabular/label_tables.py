"""Reads a table of labels, with their structures and descriptors, as it is pasted or published."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from telescope_app.domain import limits
from telescope_app.tabular.cells import Numbers, has_no_value
from telescope_app.tabular.decimal_marks import DecimalMarks
from telescope_app.tabular.labels import looks_like_smiles
from telescope_app.tabular.merges import spread_merges
from telescope_app.tabular.names import Vocabulary, about_rows, fold, listed, quoted
from telescope_app.tabular.numbers import readings
from telescope_app.tabular.plain_tables import AnyColumns, read_cells
from telescope_app.tabular.sheets import UNPACKED_BYTES, check_size, read_sheet
from telescope_app.tabular.types import (
    HEADER_DEPTH,
    MOST_CELLS,
    Cell,
    Data,
    LabelOptions,
    Line,
    Sheet,
    TableError,
    Uncalculated,
    is_blank,
)

_STRUCTURE_TITLE = re.compile(r".*smiles.*|(.*[ _])?structure")
_TOO_MANY = "A parameter has no more labels than that."


@dataclass(frozen=True, slots=True)
class LabelTable:
    """The fields of a categorical parameter. The definition checks the structures."""

    values: list[str]
    smiles: dict[str, str] = field(default_factory=dict)
    descriptors: dict[str, dict[str, float]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def read_labels(
    data: str | Data,
    options: LabelOptions | None = None,
    *,
    known: Collection[str] = (),
    max_unpacked_bytes: int = UNPACKED_BYTES,
) -> LabelTable:
    """Read rows of a label, a SMILES and numbers, under a header that titles one column SMILES and names the numbers.

    The label comes first. Either the structure or the numbers may be left out, and so may the label, which is then the
    structure itself. Rows of only a label and a SMILES need no header. The `known` descriptors are taken even if they
    are constant or mostly blank in this table.
    """
    options, data = options or LabelOptions(), data.encode(errors="replace") if isinstance(data, str) else data
    if options.column is not None:
        return _distinct(read_cells(data, options, limits.CANDIDATES, max_unpacked_bytes), options.column)
    sought = AnyColumns(_TOO_MANY, known)
    sheet = read_sheet(data, sought, options, limits.LEVELS, max_unpacked_bytes)
    titles, lines, above = _split(sheet)
    check_size(len(lines), limits.LEVELS, sought)
    if len(titles) * len(lines) > MOST_CELLS:
        raise TableError(f"The table spans more than {MOST_CELLS:,} cells. Send some columns at a time.", "too_large")
    lines = spread_merges(lines, sheet.merges, range(len(titles)))
    labels = _by_label(lines, titles)
    structure = next((index for index, title in enumerate(titles) if _is_structure(title)), None)
    smiles = {label: str(line.cell(structure)).strip() for label, line in labels.items() if structure is not None}
    others = {index: title for index, title in enumerate(titles) if index not in (0, structure)}
    marks = DecimalMarks(lines, set(others), sheet.delimiter, options.decimal)
    columns, texts, constant = {}, [], []
    for index, title in others.items():
        numbers = _numbers(labels, index, title, Numbers(marks.of_column(index), None, title, True, False))
        if numbers is None:
            texts.append(title or f"column {index + 1}")
        elif len(set(numbers.values())) < min(2, len(labels)) and title not in known:
            constant += [title] * bool(title)
        else:
            columns[title] = numbers
    described = len({label for numbers in columns.values() for label in numbers})
    sparse = [title for title, numbers in columns.items() if 2 * len(numbers) <= described and title not in known]
    descriptors: dict[str, dict[str, float]] = {label: {} for label in labels}
    for title in (title for title in columns if title not in sparse):
        for label, number in columns[title].items():
            descriptors[label][title] = number
    warnings = [
        *sheet.warnings,
        *about_rows([line.number for line in above], "left out, as a heading"),
        *marks.thousands_warning(lines),
        *_left_out(texts, "they hold text, or have no title"),
        *_left_out(constant, "they do not differ from label to label"),
        *_left_out(sparse, "half of their cells or more are blank"),
    ]
    return LabelTable(
        list(labels),
        {label: each for label, each in smiles.items() if not has_no_value(each)},
        {label: each for label, each in descriptors.items() if each},
        warnings,
    )


def _distinct(columns: dict[str, list[Cell]], title: str) -> LabelTable:
    if len(found := Vocabulary({each: each for each in columns}).find(title)) != 1:
        raise TableError(f"'column' is {quoted(title)}, and the file's columns are {listed(map(quoted, columns), 30)}.")
    if not (labels := list(dict.fromkeys(_label(cell) for cell in columns[found[0]] if not is_blank(cell)))):
        raise TableError(f"The column {quoted(title)} is empty.")
    return LabelTable(labels)


def _label(cell: Cell) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def _is_structure(title: str) -> bool:
    return bool(_STRUCTURE_TITLE.fullmatch(fold(title)))


def _split(sheet: Sheet) -> tuple[list[str], list[Line], list[Line]]:
    """Give the titles, the rows below them, and any above them."""
    filled = [sum(not is_blank(cell) for cell in line.cells) for line in sheet.lines[:HEADER_DEPTH]]
    index = 0 if sheet.is_frame else next(at for at, count in enumerate(filled) if count >= min(2, max(filled)))
    header, lines = sheet.lines[index], sheet.lines[index + 1 :]
    titles = [str(cell).strip() for cell in header.cells]
    while titles and not titles[-1]:
        titles.pop()
    has_numbers = any(readings(str(cell)) for line in lines[:HEADER_DEPTH] for cell in line.cells[1:])
    # Two columns of text are labels and structures, unless the first row titles them.
    is_titled = any(map(_is_structure, titles)) or (len(titles) > 1 and not _may_be_structure(titles[1], lines))
    if len(titles) <= 2 and not (sheet.is_frame or has_numbers or is_titled or (len(titles) == 1 and lines)):
        return ["label", "SMILES"], sheet.lines, []
    named = [title for title in titles[1:] if title]
    if not titles or len(set(named)) < len(named) or (not sheet.is_frame and any(map(readings, named))):
        raise TableError(f"Row {header.number} must give each column a title of its own, such as cone_angle.")
    if not lines:
        raise TableError("The table has no rows below its header.")
    return titles, lines, sheet.lines[:index]


def _may_be_structure(text: str, below: list[Line]) -> bool:
    """A mistyped structure must get an error, rather than be taken for a title."""
    return looks_like_smiles(text) or any(looks_like_smiles(str(line.cell(1)).strip()) for line in below) or not below


def _by_label(lines: list[Line], titles: list[str]) -> dict[str, Line]:
    labels: dict[str, Line] = {}
    for line in lines:
        if not all(map(is_blank, line.cells[len(titles) :])):
            raise TableError(f"Row {line.number} has more cells than the {len(titles)} that have a title.")
        if not (label := _label(line.cells[0])) or labels.setdefault(label, line) is not line:
            raise TableError(f"Row {line.number} needs a label of its own, and has {quoted(label)}.")
        for title, cell in zip(titles, line.cells, strict=False):
            if isinstance(cell, Uncalculated):
                raise cell.refusal(f"Row {line.number}, column {quoted(title)}")
    return labels


def _numbers(labels: dict[str, Line], index: int, title: str, read: Numbers) -> dict[str, float] | None:
    """Read a column's cells that are not blank. Give None if most are text; a few that are must be slips."""
    cells = {label: line.cell(index) for label, line in labels.items() if not has_no_value(line.cell(index))}
    numbers, faults = {}, []
    for label, cell in cells.items():
        try:
            numbers[label] = read(cell)
        except ValueError as error:
            faults.append((label, error))
    words = sum(not readings(str(cells[label])) for label, _ in faults)
    if 2 * words > len(cells) or (cells and not title):
        return None
    for label, fault in faults:
        raise TableError(f"Row {labels[label].number}, column {quoted(title)}: {fault}.")
    return numbers


def _left_out(titles: list[str], cause: str) -> list[str]:
    return [f"These columns are left out, as {cause}: {listed(map(quoted, titles), 30)}."] if titles else []
