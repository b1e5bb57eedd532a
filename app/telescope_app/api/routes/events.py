from telescope_app.api import parameters
from telescope_app.api.parameters import EXPERIMENT, After, Limit, Readable, Running
from telescope_app.rules import events
from telescope_app.schemas.common import Page
from telescope_app.schemas.events import Event

router = parameters.router("events")


@router.get(EXPERIMENT + "/events")
def list_events(service: Running, name: Readable, limit: Limit = 100, after: After = None) -> Page[Event]:
    """Who changed what and when, by token name. Oldest first."""
    return events.page(service.db, name, limit, after)
