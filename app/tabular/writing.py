"""The CSV files that Telescope writes. `read_table` reads both back."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from app.domain.definition import Definition, Point, Value
from app.tabular.columns import Column, Columns
from app.tabular.names import as_text
from app.tabular.types import Row


class PlannedRun(NamedTuple):
    """A suggestion, as a run sheet shows it."""

    number: int
    id: str
    parameters: Point
    notes: Sequence[str] = ()


def write_csv(definition: Definition, rows: Iterable[Row]) -> bytes:
    """The export: one observation a row, with all that is known about it."""
    columns = Columns(definition)
    first = Column("record", "observation_id")
    order = [first, *(column for column in columns.titles if column != first)]
    return _encode(columns, order, map(_cells, rows))


def write_run_sheet(definition: Definition, runs: Iterable[PlannedRun]) -> bytes:
    """With empty cells for the results. Without its note, a deliberate replicate would look like a row to skip."""
    columns = Columns(definition)
    names = ("run", "status", "suggestion_id", "suggestion_notes")
    number, status, run_id, notes = (Column("record", name) for name in names)
    for column in (number, notes):
        columns.add_title(column, column.name)
    order = [number, *columns.parameters, *columns.values, status, run_id, notes]
    return _encode(columns, order, map(_planned_cells, runs))


def _planned_cells(run: PlannedRun) -> dict[str, Mapping[str, Any]]:
    record = {"run": run.number, "suggestion_id": run.id, "suggestion_notes": " ".join(run.notes)}
    return {"parameter": run.parameters, "value": {}, "record": record}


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
