"""Reading all that an answer depends on, in the caller's one transaction."""

from dataclasses import replace

import sqlalchemy as sa

from telescope_app.domain import sources as matching
from telescope_app.domain.jobs import Snapshot, Source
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
        sources=_sources(connection, experiment),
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


def unused_sources(snapshot: Snapshot) -> list[str]:
    """Return one warning for each name in `learn_from` that the snapshot lacks."""
    used = {source.name for source in snapshot.sources}
    return [
        f"Nothing is learned from {name!r}: it has changed, and no longer matches. Take it out of `learn_from`."
        for name in snapshot.definition.learn_from
        if name not in used
    ]


def _sources(connection: sa.Connection, experiment: StoredExperiment) -> list[Source]:
    """Leave out a source that a later change has made impossible to match, since it must not stop this campaign."""
    matched = []
    for stored in sources.existing(connection, experiment):
        if not matching.mismatch(experiment.definition, stored.definition):
            source = Source(stored.definition.name, stored.definition, observations.measurements(connection, stored))
            matched.append(matching.matched(experiment.definition, source))
    return matched
