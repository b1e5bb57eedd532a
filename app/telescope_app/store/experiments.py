"""Experiments. Every write to one starts by locking its row, which puts its changes in one order."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem, shown
from telescope_app.store.tables import experiments, new_id, now, observations


@dataclass(frozen=True, slots=True)
class StoredExperiment:
    id: str
    definition: Definition
    recorded: int
    excluded: int
    issued: int
    data_version: int
    space_version: int
    created_at: datetime
    cost_spent: float = 0.0  # the `run_cost` of the observations that are not excluded

    @property
    def observations(self) -> int:
        return self.recorded - self.excluded


_SELECT = sa.select(
    experiments.c.id,
    sa.cast(experiments.c.definition, sa.Text),
    *experiments.c["recorded", "excluded", "issued", "data_version", "space_version", "created_at", "cost_spent"],
)
_BY_NAME = _SELECT.where(experiments.c.name == sa.bindparam("name"))
_BY_NAME_LOCKED = _BY_NAME.with_for_update()
_BY_ID = _SELECT.where(experiments.c.id == sa.bindparam("id"))
_BY_ID_LOCKED = _BY_ID.with_for_update()
_WARM_START = _BY_ID.with_only_columns(experiments.c.warm_start)
_UPDATE = experiments.update().where(experiments.c.id == sa.bindparam("experiment_id"))
_COUNT = _UPDATE.values(
    recorded=experiments.c.recorded + sa.bindparam("more_recorded"),
    excluded=experiments.c.excluded + sa.bindparam("more_excluded"),
    cost_spent=experiments.c.cost_spent + sa.bindparam("more_spent"),
    data_version=experiments.c.data_version + 1,
)
_parse_definition = lru_cache(maxsize=64)(Definition.model_validate_json)


def _stored(row: sa.Row) -> StoredExperiment:
    return StoredExperiment(row[0], _parse_definition(row[1]), *row[2:])


def find(connection: sa.Connection, name: str, *, lock: bool = False) -> StoredExperiment | None:
    row = connection.execute(_BY_NAME_LOCKED if lock else _BY_NAME, {"name": name}).first()
    return _stored(row) if row else None


def get(connection: sa.Connection, name: str, *, lock: bool = False) -> StoredExperiment:
    if experiment := find(connection, name, lock=lock):
        return experiment
    raise Problem("not_found", f"There is no experiment {shown(name)}. GET /v1/experiments lists those that exist.")


def by_id(connection: sa.Connection, experiment_id: str, *, lock: bool = False) -> StoredExperiment | None:
    row = connection.execute(_BY_ID_LOCKED if lock else _BY_ID, {"id": experiment_id}).first()
    return _stored(row) if row else None


def by_name(connection: sa.Connection, after: str, limit: int, only: str | None) -> list[StoredExperiment]:
    query = _SELECT.where(experiments.c.name > after).order_by(experiments.c.name).limit(limit)
    return [_stored(row) for row in connection.execute(query.where(experiments.c.name == only) if only else query)]


def first_definition(connection: sa.Connection, experiment_id: str) -> Definition:
    query = sa.select(experiments.c.first_definition).where(experiments.c.id == experiment_id)
    return Definition.model_validate(connection.scalar(query))


def warm_start(connection: sa.Connection, experiment_id: str) -> dict[str, Any] | None:
    return connection.scalar(_WARM_START, {"id": experiment_id})


def add(connection: sa.Connection, posted: Definition, seed: int) -> StoredExperiment:
    document = posted.model_dump(mode="json")
    row = {"name": posted.name, "definition": document | {"seed": seed}, "first_definition": document}
    connection.execute(experiments.insert(), row | {"id": new_id(), "created_at": now()})
    return get(connection, posted.name)


def update(connection: sa.Connection, experiment_id: str, **columns: Any) -> None:
    connection.execute(_UPDATE, {"experiment_id": experiment_id, **columns})


def count(connection: sa.Connection, experiment_id: str, recorded: int, excluded: int, spent: float = 0.0) -> None:
    """Note a change to the observations: how many more are recorded and excluded, and what the new ones cost."""
    more = {"more_recorded": recorded, "more_excluded": excluded, "more_spent": spent}
    connection.execute(_COUNT, {"experiment_id": experiment_id, **more})


def recount_cost(connection: sa.Connection, experiment_id: str) -> None:
    """Add up the costs afresh. Taking a mistyped one off the running sum would leave its rounding error behind."""
    total = sa.select(sa.func.coalesce(sa.func.sum(observations.c.run_cost), 0.0)).where(
        observations.c.experiment_id == experiment_id, ~observations.c.excluded
    )
    update(connection, experiment_id, cost_spent=connection.scalar(total))


def delete(connection: sa.Connection, experiment_id: str) -> None:
    connection.execute(experiments.delete().where(experiments.c.id == experiment_id))
