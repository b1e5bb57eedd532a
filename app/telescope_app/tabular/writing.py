"""The CSV files that Telescope writes. `read_table` reads both back."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from typing import Any

from telescope_app.domain import presence
from telescope_app.domain.definition import Definition
from telescope_app.tabular.columns import (
    OBSERVATION_ID,
    PLATE,
    RUN_COST,
    RUN_NOTES,
    RUN_NUMBER,
    STATUS,
    SUGGESTION_ID,
    WELL,
    Columns,
)
from telescope_app.tabular.extras import NOTES
from telescope_app.tabular.names import as_text, fold
from telescope_app.tabular.numbers import written
from telescope_app.tabular.run_sheets import candidate_titles
from telescope_app.tabular.types import PlannedRun, Row


def write_csv(definition: Definition, rows: Iterable[Row], has_costs: bool = False, has_plates: bool = False) -> bytes:
    """Write the export: one observation a row, with all that is known about it.

    It has a column of costs if the definition has `cost`, or if `has_costs` says that results state some all the same.
    """
    columns = Columns(definition)
    left_out = [OBSERVATION_ID, RUN_NUMBER, RUN_NOTES, *([] if definition.cost or has_costs else [RUN_COST])]
    left_out += [] if has_plates else [PLATE, WELL]
    order = [OBSERVATION_ID, *(column for column in columns.titles if column not in left_out)]
    cells = ([by_kind[each.kind].get(each.name) for each in order] for by_kind in map(_cells, rows))
    return _encode([columns.titles[column] for column in order], cells)


def write_run_sheet(definition: Definition, runs: Iterable[PlannedRun]) -> bytes:
    """Leave empty cells for the results. Without its note, a deliberate replicate would look like a row to skip."""
    columns, runs = Columns(definition), list(runs)
    carried = candidate_titles(columns, runs)
    costs = [RUN_COST] if definition.cost else []
    wells = [PLATE, WELL] if any(run.plate for run in runs) else []
    before = [RUN_NUMBER, *wells, *columns.parameters]
    after = [*columns.values, STATUS, *costs, SUGGESTION_ID, RUN_NOTES]
    is_taken = any(fold(title) == NOTES for title in (*columns.titles.values(), *carried.values()))
    notes = [f"your {NOTES}" if is_taken else NOTES]

    def cells(run: PlannedRun) -> list[Any]:
        filled = {RUN_NUMBER: run.number, RUN_COST: run.run_cost, SUGGESTION_ID: run.id, RUN_NOTES: " ".join(run.notes)}
        settings = presence.existing(definition, run.parameters)
        filled |= {PLATE: run.plate, WELL: run.well} | {each: settings.get(each.name) for each in columns.parameters}
        return [*map(filled.get, before), *map(run.metadata.get, carried), *map(filled.get, after), None]

    titles = [*map(columns.title, before), *carried.values(), *map(columns.title, after), *notes]
    return _encode(titles, map(cells, runs))


def _cells(row: Row) -> dict[str, Mapping[str, Any]]:
    record = {
        "observation_id": row.id,
        "status": row.status,
        "excluded": "true" if row.excluded else "false",
        "metadata": row.metadata or None,
        "suggestion_id": row.suggestion_id,
        "created_at": row.created_at and row.created_at.isoformat(),
        "run_cost": row.run_cost,
    }
    return {
        "parameter": row.parameters,
        "value": row.values,
        "shown": row.values | {PLATE.name: row.plate, WELL.name: row.well},
        "error": row.errors,
        "record": record,
    }


def _encode(titles: list[str], rows: Iterable[list[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_text, titles))
    writer.writerows(map(_spelled, row) for row in rows)
    content = text.getvalue()
    # Excel needs a byte-order mark to read UTF-8; plain ASCII is spared it, as it trips some programs.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="backslashreplace")


def _spelled(value: Any) -> Any:
    if isinstance(value, dict | list):
        # With no semicolon in it, JSON offers no place for a formula to start, and needs no apostrophes.
        return json.dumps(value, ensure_ascii=False).replace(";", "\\u003b")
    if isinstance(value, float):
        return written(value)
    return as_text(value) if isinstance(value, str) else value
