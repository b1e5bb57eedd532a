"""Cursors. A page is read with one item more than it shows, which tells whether another follows."""

from collections.abc import Callable
from typing import TypeVar

from telescope_app.domain.problems import invalid, shown
from telescope_app.schemas.common import Page

Item = TypeVar("Item")


def number_in(cursor: str | None) -> int:
    if cursor is None:
        return 0
    if not (cursor.isascii() and cursor.isdigit() and len(cursor) < 10):
        raise invalid("after", f"{shown(cursor)} is not a cursor. Pass the `next` of the page before.")
    return int(cursor)


def page(items: list[Item], limit: int, cursor_of: Callable[[Item], object]) -> Page[Item]:
    return Page(items=items[:limit], next=str(cursor_of(items[limit - 1])) if len(items) > limit else None)
