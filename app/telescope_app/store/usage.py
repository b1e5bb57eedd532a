"""What is stored that a change of a definition, or the deletion of an experiment, has to respect."""

import json

import sqlalchemy as sa

from telescope_app.domain.definition import Value
from telescope_app.store import experiments
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.observations import scan
from telescope_app.store.tables import events
from telescope_app.store.tables import experiments as experiments_table


def outcomes_in_use(connection: sa.Connection, experiment: StoredExperiment) -> set[str]:
    """The outcomes for which an observation has a value, the excluded ones too."""
    return {name for [results] in scan(connection, experiment, "outcomes") for values in results for name in values}


def earlier_values(connection: sa.Connection, experiment: StoredExperiment) -> dict[str, Value]:
    """The `earlier` with which each parameter was added, from the events that record it."""
    query = sa.select(events.c.details).where(events.c.experiment_id == experiment.id, events.c.kind == "changed")
    return {name: value for details in connection.scalars(query) for name, value in details.get("earlier", {}).items()}


def learners_from(connection: sa.Connection, name: str) -> list[StoredExperiment]:
    """The experiments whose `learn_from` holds this name, locked."""
    mentions = sa.cast(experiments_table.c.definition, sa.Text).contains(json.dumps(name), autoescape=True)
    ids = connection.scalars(sa.select(experiments_table.c.id).where(mentions)).all()
    found = (experiments.by_id(connection, each, lock=True) for each in ids)
    return [each for each in found if each and name in each.definition.learn_from]
