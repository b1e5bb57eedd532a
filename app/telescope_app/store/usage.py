"""What is stored that a change of a definition, or the deletion of an experiment, has to respect."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeGuard

import sqlalchemy as sa

from telescope_app.domain import renaming
from telescope_app.domain.definition import Point, Value
from telescope_app.domain.sources import takes_in
from telescope_app.store import candidates, experiments
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.observations import scan
from telescope_app.store.tables import events, observations, recipes, suggestions


def outcomes_in_use(connection: sa.Connection, experiment: StoredExperiment) -> set[str]:
    """The outcomes for which an observation has a value, the excluded ones too, or a run has a reading."""
    measured = {name for [results] in scan(connection, experiment, "outcomes") for values in results for name in values}
    query = sa.select(suggestions.c.readings).where(_of(experiment), suggestions.c.readings.is_not(None))
    return measured | {name for readings in connection.scalars(query) for each in readings for name in each["values"]}


def outcomes_predicted(connection: sa.Connection, experiment: StoredExperiment) -> set[str]:
    """The outcomes for which a suggestion shows a prediction."""
    query = sa.select(suggestions.c.predicted).where(_of(experiment), suggestions.c.predicted.is_not(None))
    return {name for predicted in connection.scalars(query) for name in predicted}


def holders_of(connection: sa.Connection, experiment: StoredExperiment, parameter: str) -> list[str]:
    """Name, for a message, the kinds of stored points that give a parameter a value."""
    kinds = {"results": observations, "suggestions": suggestions, "queued points": recipes}
    found = [
        kind
        for kind, table in kinds.items()
        if any(parameter in each for each in _points(connection, experiment, table))
    ]
    table = candidates.summary(connection, experiment.id)
    return found + (["the candidates"] if table and parameter in table.parameters else [])


def is_charged(connection: sa.Connection, experiment: StoredExperiment) -> bool:
    """Tell whether a result or a suggestion has a cost."""
    return any(
        connection.scalar(sa.select(sa.exists().where(table.c.experiment_id == experiment.id, table.c.run_cost > 0)))
        for table in (observations, suggestions)
    )


def all_points(connection: sa.Connection, experiment: StoredExperiment) -> list[Point]:
    """The settings of every observation, suggestion and queued point."""
    return [each for table in (observations, suggestions, recipes) for each in _points(connection, experiment, table)]


def labels_in_use(connection: sa.Connection, experiment: StoredExperiment, name: str) -> set[Value]:
    """The values that a parameter has in the observations, the excluded ones too."""
    return {point[name] for point in _points(connection, experiment, observations) if name in point}


def earlier_values(connection: sa.Connection, experiment: StoredExperiment) -> dict[str, Value]:
    """The `earlier` that each parameter was given, under its present name."""
    found: dict[str, Value] = {}
    for details in _changes(connection, experiment):
        found = renaming.keys(found, details.get("rename", {})) | details.get("earlier", {})
    return found


def renamings(connection: sa.Connection, experiment: StoredExperiment) -> set[tuple[str, str]]:
    """Every old and new name of a `rename` so far."""
    return {pair for details in _changes(connection, experiment) for pair in details.get("rename", {}).items()}


def learners_from(connection: sa.Connection, name: str) -> list[StoredExperiment]:
    """The other experiments whose `learn_from` takes in this name, locked. The caller holds `NAMES_LOCK`."""

    def learns(each: StoredExperiment | None) -> TypeGuard[StoredExperiment]:
        return each is not None and any(takes_in(entry.name, name) for entry in each.definition.source_entries)

    others = experiments.named(connection, [each for each in experiments.names(connection) if each != name])
    return list(filter(learns, (experiments.by_id(connection, each.id, lock=True) for each in filter(learns, others))))


def _of(experiment: StoredExperiment) -> sa.ColumnElement[bool]:
    return suggestions.c.experiment_id == experiment.id


def _points(connection: sa.Connection, experiment: StoredExperiment, table: sa.Table) -> Iterator[Point]:
    if table is observations:
        return (point for [points] in scan(connection, experiment, "parameters") for point in points)
    return iter(connection.scalars(sa.select(table.c.parameters).where(table.c.experiment_id == experiment.id)).all())


def _changes(connection: sa.Connection, experiment: StoredExperiment) -> Sequence[dict[str, Any]]:
    query = sa.select(events.c.details).where(events.c.experiment_id == experiment.id, events.c.kind == "changed")
    return connection.scalars(query.order_by(events.c.number)).all()
