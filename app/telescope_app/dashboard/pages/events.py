"""Who changed what, and when."""

from fastapi import Response

from telescope_app.dashboard import log
from telescope_app.dashboard.visits import EXPERIMENT, InExperiment, page_router
from telescope_app.rules import events

router = page_router(EXPERIMENT)


@router.get("/events")
def index(visit: InExperiment, after: str | None = None) -> Response:
    page = events.page(visit.db, visit.name, after=after, newest_first=True)
    return visit.render("events.html", page=page, entries=[log.entry(visit.experiment, each) for each in page.items])
