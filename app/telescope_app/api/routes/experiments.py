from fastapi import Request, Response

from telescope_app.api import parameters
from telescope_app.api.errors import documented
from telescope_app.api.parameters import EXPERIMENT, After, Key, Limit, Readable, Running, Writable
from telescope_app.domain.definition import Definition
from telescope_app.rules import experiments, learning
from telescope_app.schemas.common import Page
from telescope_app.schemas.experiments import Copy, Experiment, ExperimentChange
from telescope_app.schemas.sources import Sources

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
    request.state.access.require(definition.name, run=True)  # a run-only token may repeat a creation, but not make one
    experiment, created = experiments.create(service.db, definition, key, access=request.state.access)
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


@router.patch(EXPERIMENT, responses=documented("idempotency_key_reused"))
def change_experiment(
    service: Running, request: Request, name: Writable, change: ExperimentChange, key: Key = None
) -> Experiment:
    """Change the names, parameters, constraints, goals, costs, sources, budget or strategy. No data is dropped."""
    return experiments.change(service.db, name, change, key, access=request.state.access)


@router.get(EXPERIMENT + "/sources")
def list_sources(service: Running, request: Request, name: Readable) -> Sources:
    """The experiments that `learn_from` takes in at present, with what is matched and what is left out of each."""
    return learning.report(service.db, name, request.state.access)


@router.post(
    EXPERIMENT + "/copy", status_code=201, responses=documented("definition_conflict", "idempotency_key_reused")
)
def copy_experiment(
    service: Running, request: Request, response: Response, name: Writable, copy: Copy, key: Key = None
) -> Experiment:
    """Create an experiment like this one, with its candidates, and with its observations if they are asked for."""
    experiment = experiments.copy(service.db, name, copy, key, access=request.state.access)
    response.headers["Location"] = EXPERIMENT.format(name=experiment.name)
    return experiment


@router.delete(EXPERIMENT, status_code=204)
def delete_experiment(service: Running, name: Writable) -> None:
    """Delete the experiment with all its data, for good."""
    experiments.delete(service.db, name)
