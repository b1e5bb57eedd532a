from fastapi import Response

from telescope_app.api import parameters
from telescope_app.api.errors import documented
from telescope_app.api.parameters import EXPERIMENT, After, Key, Limit, Readable, Runnable, Running
from telescope_app.rules import observations
from telescope_app.schemas.common import Page
from telescope_app.schemas.observations import Correction, Observation, Result
from telescope_app.store import events

router = parameters.router("observations")


@router.post(
    EXPERIMENT + "/observe",
    status_code=201,
    responses={200: {"model": Observation, "description": "The suggestion's earlier result, with any new outcomes."}}
    | documented("already_observed", "limit_reached", "idempotency_key_reused"),
)
async def observe(service: Running, name: Runnable, result: Result, response: Response, key: Key = None) -> Observation:
    """Report a result. It is on disk before this answers."""
    observation, created = await service.results.observe(name, observations.Report(result, key, events.actor()))
    response.status_code = 201 if created else 200
    return observation


@router.get(EXPERIMENT + "/observations")
def list_observations(service: Running, name: Readable, limit: Limit = 100, after: After = None) -> Page[Observation]:
    """Oldest first, the excluded ones too."""
    return observations.page(service.db, name, limit, after)


@router.get(EXPERIMENT + "/observations/{observation_id}")
def get_observation(service: Running, name: Readable, observation_id: str) -> Observation:
    return observations.get(service.db, name, observation_id)


@router.patch(EXPERIMENT + "/observations/{observation_id}", responses=documented("already_observed", "limit_reached"))
def correct_observation(service: Running, name: Runnable, observation_id: str, correction: Correction) -> Observation:
    """Correct or exclude an observation, or add an outcome that has arrived later. Its history is kept."""
    return observations.correct(service.db, name, observation_id, correction)
