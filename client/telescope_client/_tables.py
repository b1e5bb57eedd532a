"""Lists that show as tables in a notebook, and turn into DataFrames."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import datetime
from html import escape
from typing import Any, TypeVar

from telescope_client._frames import Columns, Library, to_frame

T = TypeVar("T")
_MOST_ROWS_SHOWN = 100  # a whole plate
_IDS = ("id", "observation_id", "suggestion_id")


class Table(list[T]):
    """A list that can be shown or converted as a table, whose columns the items' type gives in `_columns`."""

    def to_dataframe(self, library: Library | None = None) -> Any:
        """Make a DataFrame with a row for each item: by default of pandas if that is installed, else of Polars."""
        return to_frame(self._columns(), library)

    def _repr_html_(self) -> str | None:
        if not self:
            return None
        remarks = getattr(self[0], "_remarks", None)  # columns for the eye, which an import would not know
        return to_html(joined(self._columns(), remarks(self) if remarks else {}))

    def _columns(self) -> Columns:
        items: Sequence[Any] = self
        if not items:
            return {}
        return estimate_columns(items) if isinstance(items[0], dict) else items[0]._columns(items)


def spread(rows: Iterable[Mapping[str, Any]], first: Iterable[str] = ()) -> Columns:
    """Turn rows into columns. A name that a row lacks, such as an absent parameter, gives a blank cell."""
    rows = list(rows)
    names = dict.fromkeys([*first, *(name for row in rows for name in row)])
    return {name: [row.get(name) for row in rows] for name in names}


def attributes(items: Sequence[Any], *names: str) -> Columns:
    return {name: [getattr(each, name) for each in items] for name in names}


def estimate_columns(rows: Iterable[Mapping[str, Any]]) -> Columns:
    """Turn estimates by outcome into columns such as `yield_mean` and `yield_sd`."""
    return spread(
        {f"{name}_{part}": value for name, estimate in row.items() for part, value in asdict(estimate).items()}
        for row in rows
    )


def filled(columns: Columns) -> Columns:
    return {title: cells for title, cells in columns.items() if any(cell is not None for cell in cells)}


def joined(*parts: Columns) -> Columns:
    """Put columns side by side. A title that is taken gets an underscore."""
    columns = dict(parts[0])
    for part in parts[1:]:
        for title, cells in part.items():
            columns[_free_title(title, columns)] = cells
    return columns


def led_by(ours: Columns, users: Columns) -> Columns:
    """Put our columns first, but leave the user's their titles."""
    return {_free_title(title, users): cells for title, cells in ours.items()} | users


def to_html(columns: Columns) -> str:
    shown = {title: cells for title, cells in filled(columns).items() if title not in _IDS}
    rows = list(zip(*shown.values(), strict=True))
    count = f"<p>{len(rows):,} rows</p>" if len(rows) > _MOST_ROWS_SHOWN else ""
    if count:
        rows[10:-10] = [("…",) * len(shown)]
    head = "".join(f"<th>{escape(title)}</th>" for title in shown)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell_text(cell))}</td>' for cell in row)}</tr>" for row in rows)
    # The classes keep a label with dollar signs from being typeset as a formula.
    table = f'<table class="tex2jax_ignore mathjax_ignore"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
    return table + count


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.8g}"
    if isinstance(cell, datetime):
        return f"{cell.astimezone():%Y-%m-%d %H:%M}"
    return "" if cell is None else str(cell)


def _free_title(title: str, taken: Iterable[str]) -> str:
    """Name a column as the server's files do: beside a parameter called Status, ours is _status."""
    folded = {each.casefold() for each in taken}
    while title.casefold() in folded:
        title = f"_{title}"
    return title
