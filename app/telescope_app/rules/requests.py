"""What all requests share: queueing, following and cancelling them."""

import logging
from typing import Any

import sqlalchemy as sa

from telescope_app.domain import limits
from telescope_app.domain.jobs import Kind
from telescope_app.domain.problems import Problem
from telescope_app.schemas.requests import Request
from telescope_app.store import experiments, queue, requests
from telescope_app.store.database import Database
from telescope_app.store.experiments import StoredExperiment

logger = logging.getLogger(__name__)


def submit(
    connection: sa.Connection,
    experiment: StoredExperiment,
    kind: Kind,
    arguments: dict[str, Any],
    question: str | None = None,
) -> str:
    """Queue work. Call `db.on_queued()` once the transaction is committed."""
    if requests.count_unfinished(connection, experiment, kind) >= limits.QUEUED_REQUESTS:
        raise Problem(
            "queue_full",
            f"{limits.QUEUED_REQUESTS} requests of this experiment are waiting for a worker, which is the limit. "
            "Let them finish or cancel some. /readyz tells whether a worker is alive.",
        )
    request_id = requests.add(connection, experiment, kind, arguments, question)
    queue.enqueue(connection, request_id, experiment.id, kind)
    logger.info("Request %s (%s) is queued", request_id, kind)  # ties the call's id to the worker's lines
    return request_id


def get(db: Database, name: str, request_id: str) -> Request:
    with db.read() as connection:
        return requests.get(connection, experiments.get(connection, name), request_id)


def cancel(db: Database, name: str, request_id: str) -> Request:
    with db.write() as connection:
        experiment = experiments.get(connection, name, lock=True)
        request = requests.get(connection, experiment, request_id)
        if not requests.finish(connection, request.id, "cancelled") and request.status != "cancelled":
            raise Problem(
                "already_finished",
                f"The request {request.id} has finished, so it cannot be cancelled. Abandon its suggestions instead.",
            )
        return requests.get(connection, experiment, request_id)


def require_success(request: Request) -> None:
    """Raise what a request has failed with, if anything."""
    if request.error:
        raise Problem(request.error.code, request.error.detail)
    if request.status == "cancelled":
        raise Problem("request_cancelled", f"The request {request.id} was cancelled. Ask again.")
