"""Requests as their senders see them. `jobs` holds the workers' side of the same table."""

from collections.abc import Collection
from typing import Any

import sqlalchemy as sa

from telescope_app.domain.jobs import Kind
from telescope_app.domain.problems import Problem, shown
from telescope_app.schemas.requests import Request
from telescope_app.store import suggestions
from telescope_app.store.experiments import StoredExperiment
from telescope_app.store.tables import new_id, now, requests

FINISHED_CHANNEL = "telescope_finished"
UNFINISHED = (requests.c.status == "queued") | (requests.c.status == "running")

_ONE = sa.select(requests).where(
    requests.c.id == sa.bindparam("id"), requests.c.experiment_id == sa.bindparam("experiment_id")
)
_COUNT_UNFINISHED = sa.select(sa.func.count()).where(
    UNFINISHED, requests.c.experiment_id == sa.bindparam("experiment_id"), requests.c.kind == sa.bindparam("kind")
)
_INSERT = requests.insert()
_FINISH = requests.update().where(requests.c.id == sa.bindparam("request_id"), UNFINISHED)
_FINISH_IF_HELD = _FINISH.where(requests.c.claim == sa.bindparam("held"))
_ANNOUNCE = sa.select(sa.func.pg_notify(FINISHED_CHANNEL, sa.bindparam("request_id")))


def _document(connection: sa.Connection, row: sa.RowMapping) -> Request:
    """An ask's stored result lists ids, so that its suggestions are shown in their present state."""
    is_ask = row["kind"] == "suggest"
    answer = (row["result"] if is_ask else None) or {}
    return Request.model_validate(
        {
            **row,
            "result": None if is_ask else row["result"],
            "suggestions": suggestions.by_ids(connection, answer.get("suggestion_ids", [])),
            "warnings": answer.get("warnings", []),
        }
    )


def _of(experiment: StoredExperiment) -> sa.Select:
    return sa.select(requests).where(requests.c.experiment_id == experiment.id)


def get(connection: sa.Connection, experiment: StoredExperiment, request_id: str) -> Request:
    if row := connection.execute(_ONE, {"id": request_id, "experiment_id": experiment.id}).mappings().first():
        return _document(connection, row)
    raise Problem("not_found", f"{experiment.definition.name!r} has no request {shown(request_id)}.")


def unfinished_asks(connection: sa.Connection, experiment: StoredExperiment) -> list[Request]:
    query = _of(experiment).where(UNFINISHED, requests.c.kind == "suggest").order_by(requests.c.created_at)
    return [_document(connection, row) for row in connection.execute(query).mappings().all()]


def count_unfinished(connection: sa.Connection, experiment: StoredExperiment, kind: Kind) -> int:
    return connection.execute(_COUNT_UNFINISHED, {"experiment_id": experiment.id, "kind": kind}).scalar_one()


def still_unfinished(connection: sa.Connection, ids: Collection[str]) -> set[str]:
    return set(connection.scalars(sa.select(requests.c.id).where(UNFINISHED, requests.c.id.in_(ids))))


def latest_on(connection: sa.Connection, experiment: StoredExperiment, question: str) -> Request | None:
    """The newest request on this question whose answer will be, or was, computed from the present data."""
    is_current = (requests.c.data_version == experiment.data_version) | (requests.c.status == "queued")
    query = _of(experiment).where(requests.c.question == question, is_current, requests.c.status != "cancelled")
    row = connection.execute(query.order_by(requests.c.created_at.desc()).limit(1)).mappings().first()
    return _document(connection, row) if row else None


def add(
    connection: sa.Connection,
    experiment: StoredExperiment,
    kind: Kind,
    arguments: dict[str, Any],
    question: str | None = None,
) -> str:
    request_id = new_id()
    row = {"id": request_id, "experiment_id": experiment.id, "kind": kind, "arguments": arguments, "question": question}
    connection.execute(
        _INSERT, row | {"data_version": experiment.data_version, "status": "queued", "created_at": now()}
    )
    return request_id


def finish(
    connection: sa.Connection, request_id: str, status: str, *, claim: str | None = None, **columns: Any
) -> bool:
    """End a request, unless it has ended already or `claim` has been superseded. Says whether it did."""
    update, values = (_FINISH, columns) if claim is None else (_FINISH_IF_HELD, columns | {"held": claim})
    values |= {"request_id": request_id, "status": status, "claim": None, "finished_at": now()}
    if not connection.execute(update, values).rowcount:
        return False
    if connection.dialect.name == "postgresql":
        connection.execute(_ANNOUNCE, {"request_id": request_id})
    return True
