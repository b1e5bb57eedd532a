"""Reads a pasted table of labels, with their structures and descriptors."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from telescope_app.tabular.delimited import DELIMITERS, split_lines
from telescope_app.tabular.names import fold, quoted
from telescope_app.tabular.numbers import marks_shown, read_number, readings
from telescope_app.tabular.types import Line, TableError, is_blank

_STRUCTURE_TITLES = ("smiles", "structure")


@dataclass(frozen=True, slots=True)
class LabelTable:
    """The fields of a categorical parameter. The definition checks the structures."""

    values: list[str]
    smiles: dict[str, str]
    descriptors: dict[str, dict[str, float]]


def read_labels(text: str) -> LabelTable:
    """Read rows of a label, a SMILES and numbers, under a header that titles one column SMILES and names the numbers.

    The label comes first. Either the structure or the numbers may be left out, and so may the label, which is then the
    structure itself. Rows of only a label and a SMILES need no header.
    """
    delimiter = max(DELIMITERS, key=lambda candidate: _is_split_by(text, candidate))
    lines = list(split_lines(text, delimiter))
    if not lines:
        raise TableError("The table is empty.")
    titles, lines = _split(lines)
    structure = next((index for index, title in enumerate(titles) if _is_structure(title)), None)
    numeric = [index for index in range(1, len(titles)) if index != structure]
    marks = marks_shown(line.cell(index) for line in lines for index in numeric)
    decimal = marks.pop() if len(marks) == 1 else None if marks else "," if delimiter == ";" else "."
    labels: dict[str, Line] = {}
    for line in lines:
        label = str(line.cells[0]).strip()
        if not all(map(is_blank, line.cells[len(titles) :])):
            raise TableError(f"Row {line.number} has more cells than the {len(titles)} that have a title.")
        if not label or labels.setdefault(label, line) is not line:
            raise TableError(f"Row {line.number} needs a label of its own, and has {quoted(label)}.")
    smiles = {label: str(line.cell(structure)).strip() for label, line in labels.items() if structure is not None}
    descriptors = {
        label: {titles[index]: _descriptor(line, index, titles[index], decimal) for index in numeric}
        for label, line in labels.items()
        if numeric
    }
    return LabelTable(list(labels), {label: each for label, each in smiles.items() if each}, descriptors)


def _is_split_by(text: str, delimiter: str) -> bool:
    with suppress(TableError):
        return any(len(line.cells) > 1 for line in islice(split_lines(text, delimiter), 1))
    return False


def _is_structure(title: str) -> bool:
    return any(word in fold(title).replace("_", " ").split() for word in _STRUCTURE_TITLES)


def _split(lines: list[Line]) -> tuple[list[str], list[Line]]:
    """Give the titles, and the rows below them."""
    titles = [str(cell).strip() for cell in lines[0].cells]
    while not titles[-1]:
        titles.pop()
    has_numbers = any(readings(str(cell)) for line in lines[1:] for cell in line.cells[1:])
    if len(titles) <= 2 and not any(map(_is_structure, titles)) and not has_numbers:
        return ["label", "SMILES"], lines
    if any(not title or readings(title) for title in titles[1:]) or len(set(titles)) < len(titles):
        raise TableError(f"Row {lines[0].number} must give each column a title of its own, such as cone_angle.")
    if len(lines) == 1:
        raise TableError("The table has no rows below its header.")
    return titles, lines[1:]


def _descriptor(line: Line, index: int, title: str, decimal: str | None) -> float:
    try:
        return read_number(str(line.cell(index)), decimal)
    except ValueError as error:
        raise TableError(f"Row {line.number}, column {quoted(title)}: {error}.") from None
