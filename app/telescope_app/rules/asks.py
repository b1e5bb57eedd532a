"""Asking what to try next, and what becomes of the suggestions."""

import sqlalchemy as sa

from telescope_app.domain import asking
from telescope_app.domain.problems import Problem
from telescope_app.rules import paging
from telescope_app.rules.requests import submit
from telescope_app.schemas.common import Page
from telescope_app.schemas.requests import Ask, Request, Suggestion, SuggestionState
from telescope_app.store import events, experiments, requests, spending, suggestions
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.idempotency import Once


def ask(db: Database, name: str, wanted: Ask, key: str | None = None) -> Request:
    """The request, on disk. It is finished at once only if no new point has to be computed."""
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{experiment.id}/suggest", key, wanted)
        if earlier := once.earlier_answer():
            return requests.get(connection, experiment, earlier["request_id"])
        request_id = _open_request(connection, experiment, wanted)
        once.remember(experiment.id, {"request_id": request_id})
        request = requests.get(connection, experiment, request_id)
    db.on_queued()
    return request


def _open_request(connection: sa.Connection, experiment: StoredExperiment, wanted: Ask) -> str:
    options = asking.check_options(experiment.definition, wanted.options)
    held = suggestions.held_by(connection, experiment, wanted.client_id, options, wanted.count)
    if len(held) == wanted.count:
        request_id = requests.add(connection, experiment, "suggest", wanted.model_dump())
        requests.finish(connection, request_id, "done", result={"suggestion_ids": [each.id for each in held]})
        return request_id
    if not held and (reason := spending.standing(connection, experiment).why_spent):
        raise Problem("budget_spent", reason)
    arguments = wanted.model_dump() | {"time_limit_s": experiment.definition.strategy.time_limit_s}
    return submit(connection, experiment, "suggest", arguments)


def unfinished(db: Database, name: str) -> list[Request]:
    with db.read() as connection:
        return requests.unfinished_asks(connection, experiments.get(connection, name))


def abandon(db: Database, name: str, suggestion_id: str, key: str | None = None) -> Suggestion:
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        once = Once(connection, f"{experiment.id}/abandon", key, suggestion_id)
        if earlier := once.earlier_answer():
            return Suggestion.model_validate(earlier)
        suggestion = suggestions.get(connection, experiment, suggestion_id)
        if suggestion.state == "observed":
            raise Problem(
                "already_observed",
                f"The suggestion {suggestion.id} has a result, so it cannot be abandoned. Exclude the observation.",
            )
        if suggestion.state == "pending":
            details = {"suggestion_id": suggestion.id, "suggestion_number": suggestion.number}
            events.record(connection, experiment.id, "abandoned", f"Run {suggestion.number} was abandoned.", **details)
        suggestion.state = "abandoned"
        suggestions.set_state(connection, suggestion.id, suggestion.state)
        once.remember(experiment.id, suggestion.model_dump(mode="json"))
    return suggestion


def suggestion(db: Database, name: str, suggestion_id: str) -> Suggestion:
    with db.read() as connection:
        return suggestions.get(connection, experiments.get(connection, name), suggestion_id)


def page(
    db: Database, name: str, state: SuggestionState | None = None, limit: int = 100, after: str | None = None
) -> Page[Suggestion]:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        found = suggestions.in_order(connection, experiment, state, paging.number_in(after), limit + 1)
    return paging.page(found, limit, lambda suggestion: suggestion.number)
