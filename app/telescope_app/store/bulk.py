"""Writing many observations under a short lock.

SQLite has one writer at a time, so every experiment waits while an import is stored. A `BulkWrite` therefore encodes
its rows beforehand, and leaves the locked transaction only the statements to run.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, groupby
from operator import itemgetter
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_json

from telescope_app.domain.definition import Definition
from telescope_app.schemas.observations import Observation
from telescope_app.store import experiments
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.observations import as_row
from telescope_app.store.tables import observations

_NAMES = [column.name for column in observations.c]
_REVISABLE = (
    *("parameters", "outcomes", "errors", "status", "metadata", "excluded", "warnings", "history"),
    *("run_cost", "tariff", "refunded"),
)
# Python's driver takes the interpreter's lock back after each statement, which is slow while other threads are busy.
# psycopg streams single rows, and would be slow to parse a long statement.
_ROWS_PER_STATEMENT = {"sqlite": 500, "postgresql": 1}
_ROWS_ENCODED = 2_000
_CACHE_KILOBYTES = 64_000  # enough for the index of ids, whose pages SQLite would otherwise write again and again


class BulkWrite:
    """New observations, numbered onwards from `experiment.recorded`, and revised ones as (before, after)."""

    def __init__(
        self,
        dialect: sa.Dialect,
        experiment: StoredExperiment,
        new: Sequence[Observation],
        revised: Sequence[tuple[Observation, Observation]],
    ) -> None:
        self._dialect, self._experiment = dialect, experiment
        self._new = list(self._encoded(experiment.definition, new))
        self._revised = list(self._encoded(experiment.definition, [after for _, after in revised]))
        self._revisions = {before.number: len(before.history) for before, _ in revised}
        self._excluded = sum(each.excluded for each in new) + sum(b.excluded - a.excluded for a, b in revised)
        self._spent = math.fsum(each.run_cost or 0.0 for each in new if not each.refunded)
        self._changes_costs = any(each.run_cost for pair in revised for each in pair)

    def _encoded(self, definition: Definition, rows: Sequence[Observation]) -> Iterator[tuple[Any, ...]]:
        """Yield the values of each statement, as the driver takes them."""
        encoders = [self._encoder(column) for column in observations.c]
        size, owner = _ROWS_PER_STATEMENT[self._dialect.name], {"experiment_id": self._experiment.id}
        for start in range(0, len(rows), _ROWS_ENCODED):
            some = [as_row(definition, each) | owner for each in rows[start : start + _ROWS_ENCODED]]
            columns = [map(itemgetter(name), some) for name in _NAMES]
            encoded = (map(encode, cells) if encode else cells for encode, cells in zip(encoders, columns, strict=True))
            values = tuple(chain.from_iterable(zip(*encoded, strict=True)))
            yield from (values[at : at + size * len(_NAMES)] for at in range(0, len(values), size * len(_NAMES)))

    def _encoder(self, column: sa.Column[Any]) -> Callable[[Any], Any] | None:
        if isinstance(column.type, sa.JSON):
            return _as_json
        encode = column.type.dialect_impl(self._dialect).bind_processor(self._dialect)
        return encode and lru_cache(16)(encode)  # most rows share one time

    def is_stale(self, connection: sa.Connection, experiment: StoredExperiment) -> bool:
        """Tell whether the definition, or an observation that is to be revised, has changed since it was read."""
        if experiment.definition != self._experiment.definition:
            return True
        if not self._revisions or experiment.data_version == self._experiment.data_version:
            return False
        revisions = sa.func.json_array_length(observations.c.history)
        corrected = sa.select(observations.c.number, revisions).where(
            observations.c.experiment_id == experiment.id, sa.cast(observations.c.history, sa.Text) != "[]"
        )
        return any(self._revisions.get(number, count) != count for number, count in connection.execute(corrected))

    def store(self, connection: sa.Connection, experiment: StoredExperiment) -> None:
        """Write the rows. `experiment` is locked, and new rows follow whatever it has gained meanwhile."""
        if not (self._new or self._revised):
            return
        updates = ", ".join(f"{name} = excluded.{name}" for name in _REVISABLE)
        with _larger_cache(connection):
            self._insert(connection, self._new, experiment.recorded - self._experiment.recorded, "")
            self._insert(connection, self._revised, 0, f"ON CONFLICT (id) DO UPDATE SET {updates}")
        added = sum(map(len, self._new)) // len(_NAMES)
        experiments.count(connection, experiment.id, added, self._excluded, self._spent)
        if self._changes_costs:
            experiments.recount_cost(connection, experiment.id)

    def _insert(self, connection: sa.Connection, statements: list[tuple[Any, ...]], shift: int, ending: str) -> None:
        mark = "?" if self._dialect.paramstyle == "qmark" else "%s"
        row = ", ".join(f"CAST({mark} AS INTEGER) + {shift:d}" if name == "number" else mark for name in _NAMES)
        for length, alike in groupby(statements, len):
            rows = ", ".join([f"({row})"] * (length // len(_NAMES)))
            connection.exec_driver_sql(
                f"INSERT INTO observations ({', '.join(_NAMES)}) VALUES {rows} {ending}", list(alike)
            )


def _as_json(value: dict[str, Any] | list[Any]) -> str:
    if value:
        return to_json(value).decode()
    return "{}" if isinstance(value, dict) else "[]"


@contextmanager
def _larger_cache(connection: sa.Connection) -> Iterator[None]:
    if connection.dialect.name != "sqlite":
        yield
        return
    usual = connection.exec_driver_sql("PRAGMA cache_size").scalar_one()
    connection.exec_driver_sql(f"PRAGMA cache_size = -{_CACHE_KILOBYTES}")
    try:
        yield
    finally:
        connection.exec_driver_sql(f"PRAGMA cache_size = {usual:d}")
