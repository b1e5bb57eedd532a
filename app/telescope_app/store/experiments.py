"""Experiments. Every write to one starts by locking its row, which puts its changes in one order."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem, shown
from telescope_app.store.tables import definitions, experiments, new_id, now, observations


@dataclass(frozen=True, slots=True)
class StoredExperiment:
    id: str
    definition: Definition
    definition_version: str
    recorded: int
    excluded: int
    issued: int
    data_version: int
    space_version: int
    created_at: datetime
    cost_spent: float = 0.0  # the `run_cost` of the observations that were not refunded

    @property
    def observations(self) -> int:
        return self.recorded - self.excluded


_SELECT = sa.select(
    *experiments.c["id", "definition_version", "recorded", "excluded", "issued"],
    *experiments.c["data_version", "space_version", "created_at", "cost_spent"],
)
_DEFINITION = (
    sa.select(experiments.c.definition_version, sa.cast(definitions.c.present, sa.Text))
    .join_from(experiments, definitions)
    .where(experiments.c.id == sa.bindparam("id"))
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
_MOST_PARSED = 2_000
_NAMES_PER_STATEMENT = 2_000
# By experiment, its definition's version and the definition. With descriptors, one can take a second to read.
_parsed: dict[str, tuple[str, Definition]] = {}


def _all(connection: sa.Connection, query: sa.Select, **arguments: str) -> list[StoredExperiment]:
    found = []
    for experiment_id, version, *counts in connection.execute(query, arguments).all():
        known = _parsed.get(experiment_id)
        if known is None or known[0] != version:
            row = connection.execute(_DEFINITION, {"id": experiment_id}).first()
            if row is None or row.definition_version != version:  # it has changed between the two statements
                return _all(connection, query, **arguments)
            if len(_parsed) >= _MOST_PARSED:
                _parsed.clear()
            known = _parsed[experiment_id] = version, Definition.model_validate_json(row[1])
        found.append(StoredExperiment(experiment_id, known[1], version, *counts))
    return found


def find(connection: sa.Connection, name: str, *, lock: bool = False) -> StoredExperiment | None:
    return next(iter(_all(connection, _BY_NAME_LOCKED if lock else _BY_NAME, name=name)), None)


def get(connection: sa.Connection, name: str, *, lock: bool = False) -> StoredExperiment:
    if experiment := find(connection, name, lock=lock):
        return experiment
    raise Problem("not_found", f"There is no experiment {shown(name)}. GET /v1/experiments lists those that exist.")


def by_id(connection: sa.Connection, experiment_id: str, *, lock: bool = False) -> StoredExperiment | None:
    return next(iter(_all(connection, _BY_ID_LOCKED if lock else _BY_ID, id=experiment_id)), None)


def by_name(connection: sa.Connection, after: str, limit: int, only: str | None) -> list[StoredExperiment]:
    query = _SELECT.where(experiments.c.name > after).order_by(experiments.c.name).limit(limit)
    return _all(connection, query.where(experiments.c.name == only) if only else query)


def names(connection: sa.Connection) -> Sequence[str]:
    """Return the name of every experiment, newest first."""
    return connection.scalars(sa.select(experiments.c.name).order_by(experiments.c.created_at.desc(), "name")).all()


def named(connection: sa.Connection, wanted: Sequence[str]) -> list[StoredExperiment]:
    """Return those that exist, in the order of `wanted`."""
    found: dict[str, StoredExperiment] = {}
    for start in range(0, len(wanted), _NAMES_PER_STATEMENT):
        query = _SELECT.where(experiments.c.name.in_(wanted[start : start + _NAMES_PER_STATEMENT]))
        found |= {each.definition.name: each for each in _all(connection, query)}
    return [found[name] for name in wanted if name in found]


def first_definition(connection: sa.Connection, experiment_id: str) -> Definition:
    query = sa.select(definitions.c.first).where(definitions.c.experiment_id == experiment_id)
    return Definition.model_validate(connection.scalar(query))


def warm_start(connection: sa.Connection, experiment_id: str) -> dict[str, Any] | None:
    return connection.scalar(_WARM_START, {"id": experiment_id})


def add(connection: sa.Connection, posted: Definition, seed: int) -> StoredExperiment:
    document, experiment_id = posted.model_dump(mode="json"), new_id()
    row = {"id": experiment_id, "name": posted.name, "definition_version": new_id(), "created_at": now()}
    connection.execute(experiments.insert(), row)
    versions = {"present": document | {"seed": seed}, "first": document}
    connection.execute(definitions.insert(), versions | {"experiment_id": experiment_id})
    return get(connection, posted.name)


def redefine(connection: sa.Connection, stored: StoredExperiment, new: Definition, *, is_reshaped: bool = True) -> None:
    """Store a new definition. Kept answers go stale, and if it `is_reshaped`, running jobs start again."""
    owned = definitions.c.experiment_id == stored.id
    connection.execute(definitions.update().where(owned).values(present=new.model_dump(mode="json")))
    versions = {"data_version": stored.data_version + 1, "space_version": stored.space_version + is_reshaped}
    update(connection, stored.id, definition_version=new_id(), **versions)


def update(connection: sa.Connection, experiment_id: str, **columns: Any) -> None:
    connection.execute(_UPDATE, {"experiment_id": experiment_id, **columns})


def count(connection: sa.Connection, experiment_id: str, recorded: int, excluded: int, spent: float = 0.0) -> None:
    """Note a change to the observations: how many more are recorded and excluded, and what the new ones cost."""
    more = {"more_recorded": recorded, "more_excluded": excluded, "more_spent": spent}
    connection.execute(_COUNT, {"experiment_id": experiment_id, **more})


def recount_cost(connection: sa.Connection, experiment_id: str) -> None:
    """Add up the costs afresh. Taking a mistyped one off the running sum would leave its rounding error behind."""
    total = sa.select(sa.func.coalesce(sa.func.sum(observations.c.run_cost), 0.0)).where(
        observations.c.experiment_id == experiment_id, ~(observations.c.excluded & observations.c.refunded)
    )
    update(connection, experiment_id, cost_spent=connection.scalar(total))


def delete(connection: sa.Connection, experiment_id: str) -> None:
    connection.execute(experiments.delete().where(experiments.c.id == experiment_id))
    _parsed.pop(experiment_id, None)
