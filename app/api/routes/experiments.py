from fastapi import Request, Response

from app.api import parameters
from app.api.errors import documented
from app.api.parameters import EXPERIMENT, After, Key, Limit, Readable, Running, Writable
from app.domain.definition import Definition
from app.rules import experiments
from app.schemas.common import Page
from app.schemas.experiments import Experiment, ExperimentChange

router = parameters.router("experiments")


@router.post(
    "/v1/experiments",
    status_code=201,
    responses={200: {"model": Experiment, "description": "It exists already, with this definition."}}
    | documented("definition_conflict", "idempotency_key_reused"),
)
def create_experiment(
    service: Running, request: Request, response: Response, definition: Definition, key: Key = None
) -> Experiment:
    """Create an experiment. A script that is restarted may send the same definition again."""
    request.state.access.require(definition.name, write=True)
    experiment, created = experiments.create(service.db, definition, key)
    response.status_code = 201 if created else 200
    response.headers["Location"] = EXPERIMENT.format(name=experiment.name)
    return experiment


@router.get("/v1/experiments")
def list_experiments(service: Running, request: Request, limit: Limit = 100, after: After = None) -> Page[Experiment]:
    """In the order of their names."""
    return experiments.page(service.db, limit, after, only=request.state.access.experiment)


@router.get(EXPERIMENT)
def get_experiment(service: Running, name: Readable) -> Experiment:
    return experiments.get(service.db, name)


@router.patch(EXPERIMENT)
def change_experiment(service: Running, name: Writable, change: ExperimentChange) -> Experiment:
    """Move bounds, add categories, or change the constraints, the budget or the strategy. No data is dropped."""
    return experiments.change(service.db, name, change)


@router.delete(EXPERIMENT, status_code=204)
def delete_experiment(service: Running, name: Writable) -> None:
    """Delete the experiment with all its data, for good."""
    experiments.delete(service.db, name)
