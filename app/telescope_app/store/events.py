"""Who changed what and when. An event is stored in the same transaction as its change."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import sqlalchemy as sa

from telescope_app.schemas.events import Event, EventKind
from telescope_app.store.tables import events, now

_actor: ContextVar[str | None] = ContextVar("actor", default=None)


@contextmanager
def acting(token_name: str | None) -> Iterator[None]:
    """Ascribe what is done in the block, and in the threads that it calls, to this token."""
    earlier = _actor.set(token_name)
    try:
        yield
    finally:
        _actor.reset(earlier)


def actor() -> str | None:
    """The name of the calling token. The guard sets it for every HTTP call, the dashboard's too."""
    return _actor.get()


def record(connection: sa.Connection, experiment_id: str, kind: EventKind, summary: str, **details: Any) -> None:
    """Store an event of the calling token. The caller holds the experiment's lock, and `details` are plain JSON."""
    last = connection.scalar(sa.select(sa.func.max(events.c.number)).where(events.c.experiment_id == experiment_id))
    row = {"experiment_id": experiment_id, "number": (last or 0) + 1, "kind": kind, "summary": summary}
    connection.execute(events.insert(), row | {"details": details, "created_by": actor(), "created_at": now()})


def in_order(connection: sa.Connection, experiment_id: str, after: int, limit: int, newest_first: bool) -> list[Event]:
    """The events that follow the number `after` in this order. With 0, the list begins at its start."""
    query = sa.select(events).where(events.c.experiment_id == experiment_id).limit(limit)
    if after:
        query = query.where(events.c.number < after if newest_first else events.c.number > after)
    rows = connection.execute(query.order_by(events.c.number.desc() if newest_first else events.c.number))
    return [Event.model_validate(dict(row)) for row in rows.mappings()]
