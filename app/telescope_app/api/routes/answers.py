from typing import Annotated

from anyio import to_thread
from fastapi import Query, Response

from telescope_app.api import parameters, waiting
from telescope_app.api.parameters import EXPERIMENT, Key, Readable, Running, Wait
from telescope_app.domain.jobs import Insights, Surface
from telescope_app.domain.problems import Problem
from telescope_app.rules import best, questions
from telescope_app.schemas.answers import Best, Points, Predictions

router = parameters.router("answers")


@router.get(EXPERIMENT + "/best")
async def get_best(
    service: Running,
    name: Readable,
    response: Response,
    where: Annotated[str | None, Query(description="An expression that is true of both points.")] = None,
    wait: Wait = 30,
) -> Best:
    """The best observed and the best predicted point. Neither is ever infeasible; `notes` says why one is missing."""
    observed = await to_thread.run_sync(best.observed, service.db, name, where)
    try:
        request = await to_thread.run_sync(questions.recommend, service.db, name, where)
    except Problem as problem:  # no data, a full queue or a full disk: what was observed can still be told
        answer = best.without_prediction(observed, f"There is no prediction. {problem.detail}")
    else:
        request = await service.wait(name, request, wait)
        if not request.finished:
            response.headers["Retry-After"] = "1"
        answer = best.with_prediction(observed, request)
    return await to_thread.run_sync(best.with_candidates, service.db, name, answer)


@router.post(
    EXPERIMENT + "/predict", response_model=Predictions, responses=waiting.answers("no_data", "idempotency_key_reused")
)
async def predict(service: Running, name: Readable, points: Points, wait: Wait = 30, key: Key = None) -> Response:
    """The model's mean and standard deviation at each point, for each outcome, in your units."""
    request = await to_thread.run_sync(questions.predict, service.db, name, points, key)
    return waiting.result_of(name, await service.wait(name, request, wait))


@router.get(EXPERIMENT + "/insights", response_model=Insights, responses=waiting.answers("no_data"))
async def get_insights(service: Running, name: Readable, wait: Wait = 30) -> Response:
    """Slices through the model, which parameters matter, leave-one-out predictions, and advice on stopping."""
    request = await to_thread.run_sync(questions.insights, service.db, name)
    return waiting.result_of(name, await service.wait(name, request, wait))


@router.get(EXPERIMENT + "/surface", response_model=Surface, responses=waiting.answers("no_data"))
async def get_surface(
    service: Running,
    name: Readable,
    x: Annotated[str, Query(description="A parameter.", examples=["temperature"])],
    y: Annotated[str, Query(description="Another parameter.", examples=["catalyst"])],
    outcome: Annotated[str | None, Query(description="By default, the first objective.")] = None,
    wait: Wait = 30,
) -> Response:
    """The model over two parameters, for a contour plot."""
    request = await to_thread.run_sync(questions.surface, service.db, name, x, y, outcome)
    return waiting.result_of(name, await service.wait(name, request, wait))
