"""Candidate tables: the only points that an experiment may suggest. Their writers hold the experiment's lock.

A worker reads a whole table for every ask, so the settings are one block of little-endian doubles, column after
column. `encodings` says how to read each: as "float", as "int", or as positions in a list of values. NaN stands
where a parameter does not exist. The other columns are needed for a few rows at a time, and are kept as JSON in
blocks of `_BLOCK_ROWS` rows.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from telescope_app.domain.definition import Point, Value
from telescope_app.domain.jobs import CandidateTable
from telescope_app.schemas.plans import CandidateSummary
from telescope_app.store.tables import candidate_blocks, candidate_tables, new_id, now

if TYPE_CHECKING:
    import numpy as np  # loaded only for experiments that have candidates

Encoding = str | list[Value]

_BLOCK_ROWS = 1_000  # part of the stored format
_SAME = 1e-12  # relative: what a setting may lose on its way through the worker


@dataclass(frozen=True)
class Packed:
    """A table that is ready to be stored. Packing is the slow part, so it is done before any lock is taken."""

    size: int
    encodings: dict[str, Encoding]
    settings: bytes
    other_columns: list[str]
    blocks: list[str]


@dataclass(frozen=True)
class StoredCandidates:
    experiment_id: str
    version: str
    encodings: dict[str, Encoding]
    other_columns: list[str]
    settings: "np.ndarray"  # (columns, rows)

    def table(self) -> CandidateTable:
        return CandidateTable(self.version, self.columns(slice(None)))

    def columns(self, rows: slice) -> dict[str, list[Any]]:
        pairs = zip(self.encodings.items(), self.settings[:, rows], strict=True)
        return {name: _decoded(column, encoding) for (name, encoding), column in pairs}

    def row_of(self, point: Point) -> int | None:
        """Return the position of the row that has this point's settings, if there is one."""
        rows = None
        for (name, encoding), column in zip(self.encodings.items(), self.settings, strict=True):
            value, values = point.get(name), column if rows is None else column[rows]
            if value is None:
                [found] = (values != values).nonzero()  # NaN alone differs from itself
            elif isinstance(encoding, list) and value not in encoding:
                return None
            else:
                wanted = encoding.index(value) if isinstance(encoding, list) else float(value)
                margin = _SAME * abs(wanted) if encoding == "float" else 0.0
                [found] = ((values >= wanted - margin) & (values <= wanted + margin)).nonzero()
            rows = found if rows is None else rows[found]
        return int(rows[0]) if rows is not None and len(rows) else None


def pack(columns: Mapping[str, Sequence[Value | None]], others: Mapping[str, Sequence[Any]]) -> Packed:
    import numpy as np

    encodings = {name: _encoding_of([each for each in column if each is not None]) for name, column in columns.items()}
    settings = np.array([_encoded(column, encodings[name]) for name, column in columns.items()], dtype="<f8")
    rows = list(zip(*others.values(), strict=True))
    blocks = [json.dumps(rows[start : start + _BLOCK_ROWS]) for start in range(0, len(rows), _BLOCK_ROWS)]
    return Packed(settings.shape[1], encodings, settings.tobytes(), list(others), blocks)


def _encoding_of(column: Sequence[Value]) -> Encoding:
    types = set(map(type, column))
    if types == {float}:
        return "float"
    return "int" if types == {int} and max(map(abs, map(int, column))) <= 2**53 else list(dict.fromkeys(column))


def _encoded(column: Sequence[Value | None], encoding: Encoding) -> Sequence[Value | None]:
    """NumPy reads None as NaN."""
    if not isinstance(encoding, list):
        return column
    positions: dict[Value | None, int] = {value: position for position, value in enumerate(encoding)}
    return [positions.get(value) for value in column]


def _decoded(column: "np.ndarray", encoding: Encoding) -> list[Any]:
    if math.isnan(column.sum()):
        is_given = column == column
        given = iter(_decoded(column[is_given], encoding))
        return [next(given) if each else None for each in is_given.tolist()]
    if encoding == "float":
        return column.tolist()
    whole = column.astype("int64").tolist()
    return [encoding[position] for position in whole] if isinstance(encoding, list) else whole


def put(connection: sa.Connection, experiment_id: str, packed: Packed) -> None:
    delete(connection, experiment_id)
    row = {name: getattr(packed, name) for name in ("size", "encodings", "settings", "other_columns")}
    owner = {"experiment_id": experiment_id}
    connection.execute(candidate_tables.insert(), row | owner | {"version": new_id(), "created_at": now()})
    if packed.blocks:
        blocks = [owner | {"number": number, "rows": block} for number, block in enumerate(packed.blocks)]
        connection.execute(candidate_blocks.insert(), blocks)


def delete(connection: sa.Connection, experiment_id: str) -> bool:
    """Remove the table, and return whether there was one."""
    connection.execute(candidate_blocks.delete().where(candidate_blocks.c.experiment_id == experiment_id))
    return connection.execute(candidate_tables.delete().where(_is_of(experiment_id))).rowcount > 0


def copy(connection: sa.Connection, from_id: str, to_id: str) -> None:
    for table in (candidate_tables, candidate_blocks):
        columns = [sa.literal(to_id) if column.name == "experiment_id" else column for column in table.c]
        rows = sa.select(*columns).where(table.c.experiment_id == from_id)
        connection.execute(table.insert().from_select(table.c.keys(), rows))


def _is_of(experiment_id: str) -> sa.ColumnElement[bool]:
    return candidate_tables.c.experiment_id == experiment_id


def summary(connection: sa.Connection, experiment_id: str) -> CandidateSummary | None:
    query = sa.select(*candidate_tables.c["size", "encodings", "other_columns", "created_at"])
    row = connection.execute(query.where(_is_of(experiment_id))).mappings().first()
    return CandidateSummary.model_validate({**row, "parameters": list(row["encodings"])}) if row else None


def find(connection: sa.Connection, experiment_id: str) -> StoredCandidates | None:
    if (row := connection.execute(sa.select(candidate_tables).where(_is_of(experiment_id))).first()) is None:
        return None
    import numpy as np

    settings = np.frombuffer(row.settings, "<f8").reshape(-1, row.size)
    return StoredCandidates(experiment_id, row.version, row.encodings, row.other_columns, settings)


def load(connection: sa.Connection, experiment_id: str) -> CandidateTable | None:
    stored = find(connection, experiment_id)
    return stored.table() if stored else None


def metadata(connection: sa.Connection, stored: StoredCandidates, rows: Sequence[int | None]) -> list[dict[str, Any]]:
    """Return the other columns of these rows, without their blank cells. For a row that is None there are none."""
    if not stored.other_columns:
        return [{} for _ in rows]
    query = sa.select(candidate_blocks.c.number, candidate_blocks.c.rows).where(
        candidate_blocks.c.experiment_id == stored.experiment_id,
        candidate_blocks.c.number.in_({row // _BLOCK_ROWS for row in rows if row is not None}),
    )
    blocks = {number: json.loads(text) for number, text in connection.execute(query)}

    def of_row(row: int) -> dict[str, Any]:
        cells = zip(stored.other_columns, blocks[row // _BLOCK_ROWS][row % _BLOCK_ROWS], strict=True)
        return {name: cell for name, cell in cells if cell is not None}

    return [{} if row is None else of_row(row) for row in rows]


def metadata_in(
    connection: sa.Connection, stored: StoredCandidates | None, points: Sequence[Point]
) -> list[dict[str, Any]]:
    """Return the other columns of each point's row. A point that has no row has none."""
    if stored is None or not stored.other_columns:
        return [{} for _ in points]
    return metadata(connection, stored, [stored.row_of(point) for point in points])
