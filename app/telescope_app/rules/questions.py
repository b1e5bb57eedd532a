"""Questions to the model. A worker answers each once for each state of the data.

Every function returns at once, with a request whose `result` holds the answer when it is done.
"""

from contextlib import suppress
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from telescope_app.domain.jobs import Kind
from telescope_app.domain.problems import STATUS_OF_CODE, Problem, invalid, listed, shown
from telescope_app.rules.checks import checked_point
from telescope_app.rules.requests import submit
from telescope_app.schemas.answers import Points
from telescope_app.schemas.requests import Request
from telescope_app.store import experiments, requests, sources, suggestions
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.idempotency import Once, digest
from telescope_app.store.tables import now

_RETRY_FAULTS_AFTER = timedelta(minutes=1)  # or a page that polls would crash one worker after another


def recommend(db: Database, name: str, where: str | None = None) -> Request:
    """The result is {"predicted": a `Recommendation` or null}. The caller has checked `where`."""
    return _question(db, name, "recommend", {} if where is None else {"where": where})


def insights(db: Database, name: str) -> Request:
    """The result is an `Insights`."""
    return _question(db, name, "insights", {})


def surface(db: Database, name: str, x: str, y: str, outcome: str | None = None) -> Request:
    """The result is a `Surface`. The outcome is the first objective unless named."""
    with db.read() as connection:
        definition = experiments.get(connection, name).definition
    outcome = definition.outcome_names[0] if outcome is None else outcome
    parameters = [parameter.name for parameter in definition.parameters]
    for field, value, known in (
        ("x", x, parameters),
        ("y", y, parameters),
        ("outcome", outcome, definition.outcome_names),
    ):
        if value not in known:
            raise invalid(field, f"{shown(value)} is not one of {listed(known)}.")
    if x == y:
        raise invalid("y", f"Choose two different parameters, not {shown(x)} twice.")
    return _question(db, name, "surface", {"outcome": outcome, "x": x, "y": y})


def outlook(db: Database, name: str, suggestion_id: str) -> Request:
    """The result is an `Outlook`. There is one even before the first result, so that a robot can always ask."""
    with db.read() as connection:
        run = suggestions.get(connection, experiments.get(connection, name), suggestion_id)
    if run.state == "observed":
        raise Problem("already_observed", f"Run {run.number} has ended. Its result is among the observations.")
    return _question(db, name, "outlook", {"suggestion_id": run.id})


def predict(db: Database, name: str, wanted: Points, key: str | None = None) -> Request:
    """The result is a `Predictions`."""
    with db.read() as connection:
        definition = experiments.get(connection, name).definition
    points = [checked_point(definition, point, f"points[{index}]") for index, point in enumerate(wanted.points)]
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{experiment.id}/predict", key, points)
        if earlier := once.earlier_answer():
            with suppress(Problem):  # once its answer has been pruned, it is computed afresh
                return requests.get(connection, experiment, earlier["request_id"])
        request = _reuse_or_submit(connection, experiment, "predict", {"points": points})
        if not earlier:
            once.remember(experiment.id, {"request_id": request.id})
    db.on_queued()
    return request


def _question(db: Database, name: str, kind: Kind, arguments: dict[str, Any]) -> Request:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        question = _identity(kind, arguments, sources.existing(connection, experiment))
        if known := _reusable(connection, experiment, question):
            return known
    with db.write() as connection:
        request = _reuse_or_submit(connection, experiments.get(connection, name, lock=True), kind, arguments)
    db.on_queued()
    return request


def _reuse_or_submit(
    connection: sa.Connection, experiment: StoredExperiment, kind: Kind, arguments: dict[str, Any]
) -> Request:
    earlier = sources.existing(connection, experiment)
    has_hunch = any(outcome.expected for outcome in experiment.definition.outcomes)
    if not (kind == "outlook" or has_hunch or any(each.observations for each in (experiment, *earlier))):
        raise Problem("no_data", "The model has nothing to learn from yet. Observe or import some results first.")
    question = _identity(kind, arguments, earlier)
    if known := _reusable(connection, experiment, question):
        return known
    return requests.get(connection, experiment, submit(connection, experiment, kind, arguments, question))


def _identity(kind: Kind, arguments: dict[str, Any], earlier: list[StoredExperiment]) -> str:
    """Once a source has changed or gone, the question is another one, so no answer to the old one is reused."""
    return digest([kind, arguments, *([source.id, source.data_version] for source in earlier)])


def _reusable(connection: sa.Connection, experiment: StoredExperiment, question: str) -> Request | None:
    request = requests.latest_on(connection, experiment, question)
    if request and request.error and request.finished_at and STATUS_OF_CODE[request.error.code] >= 500:
        return request if now() - request.finished_at < _RETRY_FAULTS_AFTER else None
    return request
