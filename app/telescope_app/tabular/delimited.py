"""The cells of a CSV or TSV file. Its encoding and delimiter are those under which the experiment's names appear."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from telescope_app.tabular.columns import HEADER_DEPTH, Columns
from telescope_app.tabular.names import fold, quoted
from telescope_app.tabular.types import Line, Sheet, TableError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp1255", "cp1256", "cp874"),
    *("cp932", "cp936", "cp949", "cp950", "mac_roman", "cp850", "cp437"),
    "utf-8",  # with a stray byte in it
)
DELIMITERS = ("\t", ";", ",", "|")  # on a tie, the comma loses: it may be the decimal mark
_DECLARED_DELIMITER = re.compile(r'"?sep=([\t;,|])"?[\t;,]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE = 200_000
_END = "\x00"


def read_delimited(data: bytes, columns: Columns, encoding: str | None, width: int, max_lines: int) -> Sheet:
    """`width` is the number of columns, if the caller has named them, else 0."""
    text, warnings = _decode(data, encoding, columns)
    if "\x00" in text:
        row = text.count("\n", 0, text.index("\x00")) + 1
        raise TableError(f"Row {row} holds a zero byte: the file is damaged, or is not a CSV, TSV or xlsx file.")
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _fit(text[:_SAMPLE], candidate, columns, width))
    lines = list(islice(split_lines(text, delimiter), max_lines + 1))
    return Sheet(lines, delimiter, warnings + (_swallowed_rows(lines, delimiter) if '"' in text else []))


def _decode(data: bytes, encoding: str | None, columns: Columns) -> tuple[str, list[str]]:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(known or "utf-8")
        text.encode()  # a few encodings, such as UTF-7, let half a surrogate pair through
        return text.lstrip("\ufeff").rstrip("\x1a\x00"), []
    except ValueError as error:
        if known:
            raise TableError(f"The file is not valid {quoted(known)} text: {error}. Save it as UTF-8.") from None
    except LookupError:
        raise TableError(f"'encoding' is {quoted(known)}, which is not a text encoding. Try cp1252.") from None
    page = _code_page(data[:_SAMPLE], columns)
    warning = f"The file is not valid UTF-8, and was read as {page}. If its text looks wrong, set 'encoding'."
    return data.decode(page, errors="replace").rstrip("\x1a\x00"), [warning]


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and delimiters leave every second byte zero."""
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) <= len(data[:2000]) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _code_page(sample: bytes, columns: Columns) -> str:
    telling = [fold(word) for word in columns.words() if not word.isascii()][:200]

    def words_found(page: str) -> int:
        text = fold(sample.decode(page, errors="replace"))
        return sum(word in text for word in telling)

    return max(_CODE_PAGES, key=words_found) if telling else _CODE_PAGES[0]


def _fit(sample: str, delimiter: str, columns: Columns, width: int) -> tuple[int, int]:
    lines: list[Line] = []
    with suppress(TableError):  # if this delimiter wins, the full reading reports the fault
        lines.extend(islice(split_lines(sample, delimiter), HEADER_DEPTH))
    named = columns.find_header(lines)[1]
    if width:
        return sum(len(line.cells) >= width for line in lines), named
    return named, sum(len(line.cells) > 1 for line in lines)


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


def _swallowed_rows(lines: list[Line], delimiter: str) -> list[str]:
    """Two stray quotes, such as ditto marks, make one cell of all the rows between them."""
    for line in lines:
        for index, cell in enumerate(map(str, line.cells)):
            if "\n" in cell and cell.count(delimiter) >= len(line.cells) - 1 > 0:
                return [f'Row {line.number}, column {index + 1}: a stray quote (") may have swallowed the next rows.']
    return []
