from app.api import parameters
from app.api.parameters import EXPERIMENT, After, Limit, Readable, Running
from app.rules import events
from app.schemas.common import Page
from app.schemas.events import Event

router = parameters.router("events")


@router.get(EXPERIMENT + "/events")
def list_events(service: Running, name: Readable, limit: Limit = 100, after: After = None) -> Page[Event]:
    """Who changed what and when, by token name. Oldest first."""
    return events.page(service.db, name, limit, after)
