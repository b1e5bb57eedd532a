"""The earlier campaigns that an experiment names in `learn_from`."""

import sqlalchemy as sa

from telescope_app.store import experiments
from telescope_app.store.experiments import StoredExperiment


def existing(connection: sa.Connection, experiment: StoredExperiment) -> list[StoredExperiment]:
    """Return the sources as they are now, without any that have been deleted."""
    found = (experiments.find(connection, name) for name in experiment.definition.learn_from)
    return [source for source in found if source]
