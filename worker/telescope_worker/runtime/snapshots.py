"""Reading all that an answer depends on, in the caller's one transaction."""

from dataclasses import replace

import sqlalchemy as sa

from telescope_app.domain.jobs import Snapshot
from telescope_app.store import experiments, ledger, observations, sources, suggestions
from telescope_app.store.candidates import StoredCandidates
from telescope_app.store.experiments import StoredExperiment


def for_question(
    connection: sa.Connection, experiment: StoredExperiment, table: StoredCandidates | None, run: str | None = None
) -> Snapshot:
    """Leave out what asks change, such as the pending points, so that the answer can be reused."""
    return Snapshot(
        definition=experiment.definition,
        measurements=observations.measurements(connection, experiment),
        running=suggestions.running(connection, experiment, also=run),
        seed=experiment.definition.seed or 0,
        warm_start=experiments.warm_start(connection, experiment.id),
        candidates=table.table() if table else None,
        sources=sources.campaigns(connection, experiment),
    )


def for_ask(
    connection: sa.Connection, experiment: StoredExperiment, table: StoredCandidates | None, client_id: str | None
) -> Snapshot:
    account = ledger.read(connection, experiment, client_id)
    return replace(
        for_question(connection, experiment, table),
        pending=suggestions.points(connection, experiment, "pending"),
        abandoned=suggestions.points(connection, experiment, "abandoned"),
        issued=experiment.issued,
        previous=account.previous,
        cost_left=account.cost_left,
    )
