"""Listing who changed what."""

from telescope_app.rules import paging
from telescope_app.schemas.common import Page
from telescope_app.schemas.events import Event
from telescope_app.store import events, experiments
from telescope_app.store.database import Database


def page(
    db: Database, name: str, limit: int = 100, after: str | None = None, *, newest_first: bool = False
) -> Page[Event]:
    with db.read() as connection:
        experiment = experiments.get(connection, name)
        found = events.in_order(connection, experiment.id, paging.number_in(after), limit + 1, newest_first)
    return paging.page(found, limit, lambda event: event.number)
