"""The cells of a CSV or TSV file. Its delimiter is the one under which the experiment's names appear."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from operator import and_

import chardet

from telescope_app.tabular.grids import find_grids
from telescope_app.tabular.names import quoted
from telescope_app.tabular.numbers import readings
from telescope_app.tabular.types import HEADER_DEPTH, Cell, Line, Sheet, Sought, TableError

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp1255", "cp1256", "cp874"),
    *("cp932", "gb18030", "cp949", "big5", "mac_roman", "cp850"),
    "utf-8",  # with a stray byte in it
)
DELIMITERS = ("\t", ";", ",", "|")  # on a tie, the comma loses: it may be the decimal mark
_DECLARED_DELIMITER = re.compile(r'"?sep=([\t;,|])"?[\t;,]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE, _LINES_SAMPLED = 200_000, 500
_END = "\x00"


def read_delimited(data: bytes, sought: Sought, encoding: str | None, width: int, max_lines: int) -> Sheet:
    """`width` is the number of columns, if the caller has named them, else 0."""
    text, warnings = _decode(data.removesuffix(b"\x1a"), encoding, sought)
    if "\x00" in text:
        row = text.count("\n", 0, text.index("\x00")) + 1
        raise TableError(f"Row {row} holds a zero byte: the file is damaged, or is not a CSV, TSV or xlsx file.")
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _fit(text[:_SAMPLE], candidate, sought, width))
    lines = list(islice(split_lines(text, delimiter), max_lines + 1))
    if '"' in text:
        _refuse_swallowed_rows(lines, delimiter)
    return Sheet(lines, delimiter, warnings)


def _decode(data: bytes, given: str | None, sought: Sought) -> tuple[str, list[str]]:
    encoding = given or _detected(data, sought)
    try:
        text = data.decode(encoding, "strict" if given else "replace")
        text.encode()  # a few encodings, such as UTF-7, let half a surrogate pair through
    except ValueError as error:
        raise TableError(f"The file is not valid {quoted(encoding)} text: {error}. Save it as UTF-8.") from None
    except LookupError:
        raise TableError(f"'encoding' is {quoted(encoding)}, which is not a text encoding. Try cp1252.") from None
    warning = f"The file is not valid UTF-8, and was read as {encoding}. If its text looks wrong, set 'encoding'."
    return text.lstrip("\ufeff"), [] if given or (encoding.lower() in _UNICODE and "\ufffd" not in text) else [warning]


def _detected(data: bytes, sought: Sought) -> str:
    """Ask chardet, which chooses among the code pages in which the most of the experiment's names appear.

    A table of numbers has too little text for it to tell one page from another: it would take Å for a Slovak letter.
    """
    words, sample = [word for word in sought.words() if not word.isascii()][:200], data[:_SAMPLE].lower()
    found = {page: sum(word.encode(page, "namereplace").lower() in sample for word in words) for page in _CODE_PAGES}
    pages = [page for page, count in found.items() if count == max(found.values())]
    among = [*_UNICODE, *pages]
    answer = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=among, no_match_encoding=pages[0])
    if answer["encoding"] is None:
        raise TableError("The file is damaged, or is not a CSV, TSV or xlsx file. If it is text, set 'encoding'.")
    return answer["encoding"]


def _fit(sample: str, delimiter: str, sought: Sought, width: int) -> tuple[int, ...]:
    lines: list[Line] = []
    with suppress(TableError):  # if this delimiter wins, the full reading reports the fault
        lines.extend(islice(split_lines(sample, delimiter), _LINES_SAMPLED))
    named, split = sought.find_header(lines)[1], sum(len(line.cells) > 1 for line in lines[:HEADER_DEPTH])
    if width:
        return sum(len(line.cells) >= width for line in lines[:HEADER_DEPTH]), named
    # A comma in only a few lines belongs to a label, such as 1,4-dioxane.
    return named, len(find_grids(lines)), split if 2 * split > len(lines[:HEADER_DEPTH]) else 0


def split_lines(text: str, delimiter: str) -> Iterator[Line]:
    """The rows that are not empty. A last line of our own shows whether a quote was left open."""
    source = chain(io.StringIO(text, newline=""), [_END])
    number = 0
    try:
        for number, cells in enumerate(csv.reader(source, delimiter=delimiter, skipinitialspace=True), start=1):
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise TableError(f'Row {number}, column {len(cells)}: a quote (") is opened and never closed.')
            if "".join(cells).strip():
                yield Line(number, list(cells))
    except csv.Error:
        raise TableError(f'Row {number + 1}: a cell is too long, or a quote (") is never closed.') from None


def _refuse_swallowed_rows(lines: list[Line], delimiter: str) -> None:
    """Two stray quotes, such as ditto marks, make one cell of all the rows between them.

    Unlike a note of several lines, such a cell goes on with as many cells as its row, and a number where that has one.
    """
    for line in lines:
        for index, cell in enumerate(map(str, line.cells)):
            if "\n" in cell and cell.count(delimiter) >= len(line.cells) - 1 > 0:
                following = f"{cell}{delimiter}{delimiter.join(map(str, line.cells[index + 1 :]))}".split("\n")[1]
                own, inner = _has_numbers(line.cells), _has_numbers(following.split(delimiter))
                if len(inner) >= len(own) and any(map(and_, own, inner)):
                    raise TableError(
                        f'Row {line.number}, column {index + 1}: a stray quote (") swallows the next rows. Remove it.'
                    )
                break


def _has_numbers(cells: Sequence[Cell]) -> list[bool]:
    return [bool(readings(str(cell))) for cell in cells]
