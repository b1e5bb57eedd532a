"""Names and labels: how they are written to a cell, and recognized in one."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import Generic, TypeVar

from telescope_app.tabular.types import TableError

T = TypeVar("T")

# A spreadsheet set to another locale starts a new cell after a semicolon or a tab, quoted or not.
_FORMULA_START = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@'\uff0b\uff0d\uff1d\uff20])|^(?=\s)""")
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | {chr(0xFEE0 + ord(letter)): letter for letter in "0123456789.,+-"}  # full-width
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\u00ad", "")
)


def as_text(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could see a formula begin. Distinct texts stay distinct."""
    return _FORMULA_START.sub("'", text)


def plain(text: str) -> str:
    """Without invisible characters, typographic dashes and quotes, or stray spaces."""
    return " ".join(text.translate(_LOOK_ALIKES).split())


def fold(text: str) -> str:
    return unicodedata.normalize("NFKC", plain(text)).casefold()


def _words(text: str) -> str:
    return fold(text.replace("_", " "))


_SPELLINGS = (plain, fold, _words)  # from strict to loose


class Vocabulary(Generic[T]):
    """Finds what a cell means: by its exact spelling if possible, else whatever its case and spacing."""

    def __init__(self, meanings: Mapping[str, T]) -> None:
        self._exact = dict(meanings) | {as_text(name): meaning for name, meaning in meanings.items()}
        self._loose: list[dict[str, list[T]]] = [{} for _ in _SPELLINGS]
        for spelling, meaning in self._exact.items():
            for index, loosen in zip(self._loose, _SPELLINGS, strict=True):
                if meaning not in (found := index.setdefault(loosen(spelling), [])):
                    found.append(meaning)

    def find(self, text: str) -> list[T]:
        """More than one meaning only if the text lies between names such as CO and Co."""
        if text in self._exact:
            return [self._exact[text]]
        for index, loosen in zip(self._loose, _SPELLINGS, strict=True):
            if found := index.get(loosen(text)):
                return found
        return []


def quoted(text: object) -> str:
    """A user's text, short enough for a message."""
    text = str(text).strip()
    return f"'{text}'" if len(text) <= 80 else f"'{text[:77]}...'"


def listed(items: Iterable[object], most: int = 12) -> str:
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def rows_named(numbers: list[int]) -> str:
    return f"Row {numbers[0]}" if len(numbers) == 1 else f"Rows {listed(numbers, 30)}"


def about_rows(numbers: list[int], what: str) -> list[str]:
    """Make one warning about these rows, or none if there are none."""
    return [f"{rows_named(numbers)}: {what}."] if numbers else []


def assignment(option: str, text: str, is_split: Callable[[str, str], bool], hint: str) -> tuple[str, str]:
    """Split an option such as `Temp=temperature`. Either side may hold an equals sign too, so `is_split` chooses."""
    for sign in re.finditer("=", text[:2_000]):
        if is_split(left := text[: sign.start()], right := text[sign.end() :]):
            return left, right
    raise TableError(f"'{option}' is {quoted(text)}. {hint}")
