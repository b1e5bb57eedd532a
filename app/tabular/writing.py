"""The CSV files that Telescope writes. `read_table` reads both back."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from typing import Any

from app.domain.definition import Definition, Point, Value
from app.tabular.columns import Column, Columns
from app.tabular.names import as_text
from app.tabular.types import Row


def write_csv(definition: Definition, rows: Iterable[Row]) -> bytes:
    """The export: one observation a row, with all that is known about it."""
    columns = Columns(definition)
    first = Column("record", "observation_id")
    order = [first, *(column for column in columns.titles if column != first)]
    return _encode(columns, order, map(_cells, rows))


def write_run_sheet(definition: Definition, suggestions: Iterable[tuple[int, str, Point]]) -> bytes:
    """Suggestions, each a number, an id and its settings, with empty cells for the results."""
    columns = Columns(definition)
    run, status, suggestion_id = (Column("record", name) for name in ("run", "status", "suggestion_id"))
    columns.add_title(run, "run")
    rows: Iterable[dict[str, Mapping[str, Any]]] = (
        {"parameter": point, "value": {}, "record": {"run": number, "suggestion_id": identifier}}
        for number, identifier, point in suggestions
    )
    return _encode(columns, [run, *columns.parameters, *columns.values, status, suggestion_id], rows)


def _cells(row: Row) -> dict[str, Mapping[str, Any]]:
    record = {
        "observation_id": row.id,
        "status": row.status,
        "excluded": "true" if row.excluded else "false",
        # With no semicolon in it, JSON offers no place for a formula to start, and needs no apostrophes.
        "metadata": json.dumps(row.metadata, ensure_ascii=False).replace(";", "\\u003b") if row.metadata else None,
        "suggestion_id": row.suggestion_id,
        "created_at": row.created_at and row.created_at.isoformat(),
    }
    return {"parameter": row.parameters, "value": row.values, "error": row.errors, "record": record}


def _encode(columns: Columns, order: list[Column], rows: Iterable[Mapping[str, Mapping[str, Any]]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(as_text(columns.titles[column]) for column in order)
    writer.writerows([_spelled(row[kind].get(name)) for kind, name in order] for row in rows)
    content = text.getvalue()
    # Excel needs a byte-order mark to read UTF-8; plain ASCII is spared it, as it trips some programs.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="backslashreplace")


def _spelled(value: Value | None) -> Value | None:
    return as_text(value) if isinstance(value, str) else value
