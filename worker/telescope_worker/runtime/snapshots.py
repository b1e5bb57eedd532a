"""Reading all that an answer depends on, in the caller's one transaction."""

from dataclasses import replace

import sqlalchemy as sa

from telescope_app.domain import sources as matching
from telescope_app.domain.jobs import Snapshot, Source
from telescope_app.store import experiments, observations, sources, suggestions
from telescope_app.store.candidates import StoredCandidates
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.spending import Standing


def for_question(connection: sa.Connection, experiment: StoredExperiment, table: StoredCandidates | None) -> Snapshot:
    """Leave out what asks change, such as the pending points, so that the answer can be reused."""
    measurements = observations.measurements(connection, experiment)
    return Snapshot(
        definition=experiment.definition,
        measurements=measurements,
        seed=experiment.definition.seed or 0,
        warm_start=experiments.warm_start(connection, experiment.id),
        candidates=table.table() if table else None,
        sources=_sources(connection, experiment),
        previous=measurements[-1].parameters if measurements else None,
    )


def for_ask(
    connection: sa.Connection, standing: Standing, table: StoredCandidates | None, client_id: str | None
) -> Snapshot:
    experiment = standing.experiment
    snapshot = for_question(connection, experiment, table)
    return replace(
        snapshot,
        pending=suggestions.points(connection, experiment, "pending"),
        abandoned=suggestions.points(connection, experiment, "abandoned"),
        issued=experiment.issued,
        previous=suggestions.latest_pending_point(connection, experiment, client_id) or snapshot.previous,
        cost_left=standing.cost_left,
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
