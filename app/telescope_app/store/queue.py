"""Procrastinate's side of the database, on PostgreSQL. It only delivers: `requests` is the truth."""

from functools import cache
from typing import TYPE_CHECKING

import sqlalchemy as sa

from telescope_app.domain.jobs import BACKGROUND_KINDS
from telescope_app.store.database import Unavailable, cause_of, lock
from telescope_app.store.jobs import is_quick
from telescope_app.store.requests import UNFINISHED
from telescope_app.store.tables import requests

if TYPE_CHECKING:
    import procrastinate

TASK = "telescope.run"
QUICK_QUEUE, SLOW_QUEUE = "default", "slow"  # a spare worker serves the first alone
STALLED_SECONDS = 15

_LIVE_WORKERS = f"SELECT id FROM procrastinate_workers WHERE last_heartbeat > now() - interval '{STALLED_SECONDS} s'"
# The last clause is for a live worker that could not report the end of its job: that would keep the lock for ever.
_DROP_STALLED = sa.text(f"""
    DELETE FROM procrastinate_jobs
    WHERE status = 'doing' AND (
        worker_id IS NULL
        OR worker_id NOT IN ({_LIVE_WORKERS})
        OR NOT EXISTS (
            SELECT FROM requests
            WHERE requests.id = args ->> 'request_id' AND coalesce(finished_at, now()) > now() - interval '5 s'
        )
    )
""")
_NOT_ON_ITS_WAY = sa.text("""
    requests.id NOT IN (SELECT args ->> 'request_id' FROM procrastinate_jobs WHERE status IN ('todo', 'doing'))
""")
_ARGUMENTS = sa.select(requests.c.arguments).where(requests.c.id == sa.bindparam("id"))
_FETCH_NOTHING = sa.text("SELECT procrastinate_fetch_job_v2(ARRAY['no such queue'], NULL)")


@cache
def _sender() -> "procrastinate.App":
    import procrastinate  # SQLite needs none of it

    return procrastinate.App(connector=procrastinate.SyncPsycopgConnector())


def enqueue(connection: sa.Connection, request_id: str, experiment_id: str, kind: str) -> None:
    """Queue a delivery in the caller's transaction. On SQLite the pool reads `requests` itself."""
    if connection.dialect.name != "postgresql":
        return
    from procrastinate.exceptions import ConnectorException

    arguments = connection.scalar(_ARGUMENTS, {"id": request_id}) if kind == "suggest" else {}
    delivery = _sender().configure_task(
        TASK,
        queue=QUICK_QUEUE if is_quick(kind, arguments) else SLOW_QUEUE,
        lock=experiment_id if kind == "suggest" else None,
        priority=0 if kind in BACKGROUND_KINDS else 1,
        connection=connection.connection.driver_connection,
    )
    try:
        delivery.defer(request_id=request_id)
    except ConnectorException as error:
        raise Unavailable(cause_of(error.__cause__ or error), "its job queue does not work") from error


def rehearse(connection: sa.Connection) -> None:
    """Raise unless a delivery can be queued and fetched. Nothing of it stays, and no worker hears of it."""
    with connection.begin_nested() as savepoint:
        enqueue(connection, "rehearsal", "", "predict")
        connection.execute(_FETCH_NOTHING)
        live_workers(connection)
        savepoint.rollback()


def redeliver(connection: sa.Connection) -> int:
    """Deliver again each unfinished request whose worker has gone silent, or whose delivery was lost.

    The stalled delivery is replaced, not retried: Procrastinate would let its old worker, on waking, end the retry.
    """
    lock(connection, "redeliver")
    connection.execute(_DROP_STALLED)
    query = sa.select(*requests.c["id", "experiment_id", "kind"]).where(UNFINISHED, _NOT_ON_ITS_WAY)
    lost = connection.execute(query.order_by(requests.c.created_at)).all()
    for row in lost:
        connection.execute(
            requests.update().where(requests.c.id == row.id, UNFINISHED).values(status="queued", claim=None)
        )
        enqueue(connection, *row)
    return len(lost)


def live_workers(connection: sa.Connection) -> int:
    return len(connection.execute(sa.text(_LIVE_WORKERS)).all())
