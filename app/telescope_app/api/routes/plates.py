from telescope_app.api import parameters
from telescope_app.api.errors import documented
from telescope_app.api.parameters import EXPERIMENT, After, Key, Limit, Readable, Runnable, Running
from telescope_app.rules import plates
from telescope_app.schemas.common import Page
from telescope_app.schemas.plates import Plate, PlateSummary

router = parameters.router("plates")


@router.get(EXPERIMENT + "/plates")
def list_plates(service: Running, name: Readable, limit: Limit = 100, after: After = None) -> Page[PlateSummary]:
    """Oldest first."""
    return plates.page(service.db, name, limit, after)


@router.get(EXPERIMENT + "/plates/{plate}")
def get_plate(service: Running, name: Readable, plate: str) -> Plate:
    """The plate, with each well's suggestion and result."""
    return plates.get(service.db, name, plate)


@router.post(EXPERIMENT + "/plates/{plate}/abandon", responses=documented("idempotency_key_reused"))
def abandon_plate(service: Running, name: Runnable, plate: str, key: Key = None) -> Plate:
    """Abandon the plate's pending wells."""
    return plates.abandon(service.db, name, plate, key)
