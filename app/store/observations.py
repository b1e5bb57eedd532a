"""Observations. Their writers hold the experiment's lock."""

import math
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from app.domain.jobs import Measurement
from app.domain.problems import Problem, shown
from app.schemas.observations import Observation
from app.store import experiments
from app.store.experiments import StoredExperiment
from app.store.tables import observations

_SELECT = sa.select(observations, observations.c.outcomes.label("values")).order_by(observations.c.number)
_MEASUREMENTS = (
    sa.select(*observations.c["parameters", "outcomes", "errors", "status", "id"])
    .where(observations.c.experiment_id == sa.bindparam("experiment_id"), ~observations.c.excluded)
    .order_by(observations.c.number)
)
_INSERT = observations.insert()
_ROWS_PER_STATEMENT = 2_000


def _of(experiment: StoredExperiment) -> sa.Select:
    return _SELECT.where(observations.c.experiment_id == experiment.id)


def _fetch(connection: sa.Connection, query: sa.Select) -> list[Observation]:
    return [Observation.model_validate(dict(row)) for row in connection.execute(query).mappings()]


def _row(observation: Observation) -> dict[str, Any]:
    row = vars(observation).copy()
    row["outcomes"] = row.pop("values")
    row["history"] = [revision.model_dump(mode="json") for revision in observation.history]
    return row


def get(connection: sa.Connection, experiment: StoredExperiment, observation_id: str) -> Observation:
    if found := _fetch(connection, _of(experiment).where(observations.c.id == observation_id)):
        return found[0]
    raise Problem("not_found", f"{experiment.definition.name!r} has no observation {shown(observation_id)}.")


def in_order(connection: sa.Connection, experiment: StoredExperiment, after: int, limit: int) -> list[Observation]:
    # Numbers have no gaps. With both ends given, no query plan can read more than the page.
    return _fetch(connection, _of(experiment).where(observations.c.number.between(after + 1, after + limit)))


def of_suggestion(connection: sa.Connection, suggestion_id: str) -> list[Observation]:
    return _fetch(connection, _SELECT.where(observations.c.suggestion_id == suggestion_id))


def measurements(connection: sa.Connection, experiment: StoredExperiment) -> list[Measurement]:
    """What the model learns from."""
    return [Measurement(*row) for row in connection.execute(_MEASUREMENTS, {"experiment_id": experiment.id})]


def add(connection: sa.Connection, experiment: StoredExperiment, new: Sequence[Observation]) -> None:
    """Store observations that are numbered onwards from `experiment.recorded`."""
    for start in range(0, len(new), _ROWS_PER_STATEMENT):
        chunk = new[start : start + _ROWS_PER_STATEMENT]
        connection.execute(_INSERT, [_row(observation) | {"experiment_id": experiment.id} for observation in chunk])
    excluded = sum(observation.excluded for observation in new)
    experiments.count(connection, experiment.id, len(new), excluded, math.fsum(map(_charge, new)))


def replace(connection: sa.Connection, experiment: StoredExperiment, old: Observation, new: Observation) -> None:
    connection.execute(observations.update().where(observations.c.id == old.id).values(_row(new)))
    experiments.count(connection, experiment.id, 0, new.excluded - old.excluded)
    if _charge(new) != _charge(old):
        experiments.recount_cost(connection, experiment.id)


def _charge(observation: Observation) -> float:
    return 0.0 if observation.excluded else observation.run_cost or 0.0
