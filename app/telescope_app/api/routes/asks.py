from typing import Annotated

from anyio import to_thread
from fastapi import Body, Response

from telescope_app.api import parameters, waiting
from telescope_app.api.errors import documented
from telescope_app.api.parameters import EXPERIMENT, After, Key, Limit, Readable, Runnable, Running, Wait
from telescope_app.domain.jobs import Outlook
from telescope_app.rules import asks, questions, readings, requests
from telescope_app.schemas.common import Page
from telescope_app.schemas.requests import Ask, NewReading, Request, Suggestion, SuggestionIds, SuggestionState

router = parameters.router("suggestions")


@router.post(
    EXPERIMENT + "/suggest",
    response_model=Request,
    responses=waiting.answers("budget_spent", "space_exhausted", "impossible_ask", "idempotency_key_reused"),
)
async def suggest(
    service: Running, name: Runnable, ask: Annotated[Ask | None, Body()] = None, wait: Wait = 30, key: Key = None
) -> Request | Response:
    """Ask what to try next. The suggestions are pending until they are observed or abandoned."""
    request = await to_thread.run_sync(asks.ask, service.db, name, ask or Ask(), key)
    request = await service.wait(name, request, wait)
    requests.require_success(request)
    return request if request.finished else waiting.accepted(name, request)


@router.get(EXPERIMENT + "/requests/{request_id}")
async def get_request(service: Running, name: Readable, request_id: str, wait: Wait = 0) -> Request:
    """The request as it stands: read its `status`, and its `error` if it has failed."""
    return await service.wait(name, await to_thread.run_sync(requests.get, service.db, name, request_id), wait)


@router.delete(EXPERIMENT + "/requests/{request_id}", responses=documented("already_finished"))
def cancel_request(service: Running, name: Runnable, request_id: str) -> Request:
    """Cancel an unfinished request. It stores no suggestion."""
    request = requests.cancel(service.db, name, request_id)
    service.waiters.wake(request.id)
    return request


@router.get(EXPERIMENT + "/suggestions")
def list_suggestions(
    service: Running, name: Readable, state: SuggestionState | None = None, limit: Limit = 100, after: After = None
) -> Page[Suggestion]:
    """Oldest first."""
    return asks.page(service.db, name, state, limit, after)


@router.get(EXPERIMENT + "/suggestions/{suggestion_id}")
def get_suggestion(service: Running, name: Readable, suggestion_id: str) -> Suggestion:
    return asks.suggestion(service.db, name, suggestion_id)


@router.post(
    EXPERIMENT + "/suggestions/{suggestion_id}/abandon",
    responses=documented("already_observed", "idempotency_key_reused"),
)
def abandon_suggestion(service: Running, name: Runnable, suggestion_id: str, key: Key = None) -> Suggestion:
    """Say that a suggestion will not be run. Should a result come after all, `observe` still takes it."""
    return asks.abandon(service.db, name, suggestion_id, key)


@router.post(EXPERIMENT + "/suggestions/abandon", responses=documented("already_observed", "idempotency_key_reused"))
def abandon_suggestions(service: Running, name: Runnable, runs: SuggestionIds, key: Key = None) -> Page[Suggestion]:
    """Abandon all of these suggestions, or none if one of them has a result."""
    return asks.abandon_many(service.db, name, runs.ids, key)


@router.post(
    EXPERIMENT + "/suggestions/{suggestion_id}/readings",
    status_code=201,
    responses=documented("limit_reached", "idempotency_key_reused"),
)
def add_reading(
    service: Running, name: Runnable, suggestion_id: str, reading: NewReading, key: Key = None
) -> Suggestion:
    """Report what was read while the run goes on. It stays pending. The same `at` again mends that reading."""
    return readings.add(service.db, name, suggestion_id, reading, key)


@router.get(
    EXPERIMENT + "/suggestions/{suggestion_id}/outlook",
    response_model=Outlook,
    responses=waiting.answers("already_observed"),
)
async def get_outlook(service: Running, name: Readable, suggestion_id: str, wait: Wait = 30) -> Response:
    """How the run is expected to end, and whether to stop it."""
    request = await to_thread.run_sync(questions.outlook, service.db, name, suggestion_id)
    return waiting.result_of(name, await service.wait(name, request, wait))
