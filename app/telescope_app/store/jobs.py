"""Requests as the workers see them: claimed, then finished or handed back."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from telescope_app.domain.jobs import BACKGROUND_KINDS, Kind
from telescope_app.store import requests as request_store
from telescope_app.store import statistics
from telescope_app.store.requests import UNFINISHED
from telescope_app.store.tables import experiments, now, requests

SMALL_BATCH = 4  # an ask for more points than this may hold a worker for long
_MODEL_QUESTIONS = ("recommend", "predict", "outlook", *BACKGROUND_KINDS)
_SUPERSEDED_ANSWERS_LAST = timedelta(minutes=10)
_ANSWERS_LAST = timedelta(days=7)


@dataclass(frozen=True, slots=True)
class Job:
    """One attempt at a request."""

    id: str
    experiment_id: str
    kind: Kind
    arguments: dict[str, Any]
    attempts: int
    claim: str


def is_quick(kind: str, arguments: dict[str, Any]) -> bool:
    """Whether this is work that somebody waits for and that ends soon: a small ask, or a short question."""
    return kind not in BACKGROUND_KINDS and arguments.get("count", 1) <= SMALL_BATCH


def _runnable() -> sa.Select:
    """Queued requests, but not an ask behind a running one: each must see the earlier one's points as pending."""
    other = requests.alias()
    asking = sa.select(other.c.experiment_id).where(other.c.status == "running", other.c.kind == "suggest")
    is_free = (requests.c.kind != "suggest") | requests.c.experiment_id.not_in(asking)
    return sa.select(requests.c.id).where(requests.c.status == "queued", is_free).limit(1)


def _quick() -> sa.Select:
    """Runnable requests that are quick, but no ask that would overtake an earlier one of its own experiment."""
    other = requests.alias()
    overtakes = sa.exists().where(
        other.c.status == "queued",
        other.c.experiment_id == requests.c.experiment_id,
        other.c.kind == "suggest",
        other.c.created_at < requests.c.created_at,
    )
    is_small = requests.c.arguments["count"].as_integer() <= SMALL_BATCH
    return _URGENT.where((requests.c.kind != "suggest") | (is_small & ~overtakes)).order_by(requests.c.created_at)


_IS_BACKGROUND = requests.c.kind.in_(BACKGROUND_KINDS)
_NEXT = _runnable().order_by(_IS_BACKGROUND, requests.c.created_at)
_URGENT = _runnable().where(~_IS_BACKGROUND)
_NEXT_QUICK = _quick()
_PRESENT_VERSION = (
    sa.select(experiments.c.data_version).where(experiments.c.id == requests.c.experiment_id).scalar_subquery()
)
_CLAIM = (
    requests.update()
    .where(requests.c.id == sa.bindparam("request_id"), UNFINISHED)
    .values(
        status="running", claim=sa.bindparam("new"), attempts=requests.c.attempts + 1, data_version=_PRESENT_VERSION
    )
    .returning(*requests.c["id", "experiment_id", "kind", "arguments", "attempts", "claim"])
)
_HELD = sa.select(requests.c.id).where(requests.c.id == sa.bindparam("id"), requests.c.claim == sa.bindparam("claim"))
_HELD_LOCKED = _HELD.with_for_update()


def next_runnable(connection: sa.Connection, *, only_quick: bool = False) -> str | None:
    return connection.scalar(_NEXT_QUICK if only_quick else _NEXT)


def urgent_work_waits(connection: sa.Connection) -> bool:
    return connection.scalar(_URGENT) is not None


def claim(connection: sa.Connection, request_id: str, claim: str) -> Job | None:
    """Take over a request, also from an earlier claimant, whose answer will then be turned away."""
    row = connection.execute(_CLAIM, {"request_id": request_id, "new": claim}).first()
    return Job(*row) if row else None


def is_held(connection: sa.Connection, job: Job, *, lock: bool = False) -> bool:
    return connection.scalar(_HELD_LOCKED if lock else _HELD, {"id": job.id, "claim": job.claim}) is not None


def arguments(connection: sa.Connection, job: Job) -> dict[str, Any]:
    """Return the request's arguments as they are now. Renaming a parameter rewrites them, even while it runs."""
    return connection.execute(sa.select(requests.c.arguments).where(requests.c.id == job.id)).scalar_one()


def claims(connection: sa.Connection) -> list[tuple[str, str]]:
    """Each running request's id and claim."""
    query = sa.select(requests.c.id, requests.c.claim).where(requests.c.status == "running")
    return [(request_id, held) for request_id, held in connection.execute(query)]


def release(connection: sa.Connection, request_id: str, claim: str, *, blameless: bool) -> None:
    """Put a request back in the queue. A blameless attempt does not count towards giving up."""
    connection.execute(
        requests.update()
        .where(requests.c.id == request_id, requests.c.claim == claim)
        .values(status="queued", claim=None, attempts=requests.c.attempts - int(blameless))
    )


def complete(
    connection: sa.Connection, job: Job, result: dict[str, Any], seconds: float, fallbacks: int = 0, **columns: Any
) -> None:
    if request_store.finish(connection, job.id, "done", claim=job.claim, result=result, **columns):
        statistics.record(connection, job.kind, "done", seconds, fallbacks)


def fail(connection: sa.Connection, job: Job, code: str, detail: str, seconds: float = 0.0) -> None:
    if request_store.finish(connection, job.id, "failed", claim=job.claim, error={"code": code, "detail": detail}):
        statistics.record(connection, job.kind, "failed", seconds)


def fail_older_than(connection: sa.Connection, age: timedelta, code: str, detail: str) -> None:
    query = sa.select(requests.c.id).where(UNFINISHED, requests.c.created_at < now() - age).order_by(requests.c.id)
    for request_id in connection.scalars(query).all():
        request_store.finish(connection, request_id, "failed", error={"code": code, "detail": detail})


def prune(connection: sa.Connection) -> None:
    """Forget answers to questions about the model. Asks are a campaign's record, and stay."""
    superseded = sa.and_(
        requests.c.kind != "predict",  # an idempotency key may lead back to it
        requests.c.data_version < _PRESENT_VERSION,
        requests.c.finished_at < now() - _SUPERSEDED_ANSWERS_LAST,
    )
    expired = requests.c.finished_at < now() - _ANSWERS_LAST
    connection.execute(requests.delete().where(requests.c.kind.in_(_MODEL_QUESTIONS), superseded | expired))
