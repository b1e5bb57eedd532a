"""The standard well plates, and the names of their wells."""

import re
from collections.abc import Collection
from string import ascii_uppercase
from typing import Literal

PlateSize = Literal[6, 12, 24, 48, 96, 384]
FillOrder = Literal["rows", "columns"]

SHAPES = {6: (2, 3), 12: (3, 4), 24: (4, 6), 48: (6, 8), 96: (8, 12), 384: (16, 24)}  # rows and columns
USUAL_SIZE: PlateSize = 96
_WELL = re.compile(r"([A-Za-z])\s*0*([1-9][0-9]?)")


def rows(size: int) -> list[str]:
    """Return the letters of a plate's rows."""
    return list(ascii_uppercase[: SHAPES[size][0]])


def columns(size: int) -> list[int]:
    """Return the numbers of a plate's columns."""
    return list(range(1, SHAPES[size][1] + 1))


def wells(size: int, order: FillOrder = "rows", without: Collection[str] = ()) -> list[str]:
    """Return a plate's wells in the order in which they are filled: A1, A2, ... by rows, or A1, B1, ... by columns."""
    places = [(row, column) for row in rows(size) for column in columns(size)]
    if order == "columns":
        places.sort(key=lambda place: place[1])
    return [well for row, column in places if (well := f"{row}{column}") not in without]


def well_name(text: str) -> str | None:
    """Return the stored spelling of a well, such as A1 for a01, or None if the text names no well."""
    match = _WELL.fullmatch(text.strip())
    return match and f"{match[1].upper()}{match[2]}"
