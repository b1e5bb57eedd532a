"""Puts the HTTP application together."""

from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from telescope_app import dashboard
from telescope_app.api.errors import install_handlers
from telescope_app.api.guard import Guard
from telescope_app.api.metrics import Metrics
from telescope_app.api.routes import (
    answers,
    asks,
    candidates,
    events,
    experiments,
    files,
    health,
    observations,
    plates,
    queue,
    report,
)
from telescope_app.api.tracing import Tracing
from telescope_app.schemas.common import ProblemDetails
from telescope_app.service import Service


def create_app(service: Service) -> FastAPI:
    app = FastAPIOffline(
        title="Telescope",
        summary="Bayesian optimization for labs: ask what to try next, and report the result.",
        version=version("telescope-bo"),
        redoc_url=None,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        lifespan=lambda _: service.running(),
    )
    app.state.service, app.state.metrics = service, Metrics(service)
    for routes in (experiments, asks, plates, queue, candidates, observations, files, answers, report, events, health):
        app.include_router(routes.router)
    dashboard.mount(app)
    install_handlers(app)
    app.add_middleware(Guard, db=service.db, owner_token=service.owner_token)
    app.add_middleware(Tracing, metrics=app.state.metrics)
    _describe_errors_and_tokens(app)
    return app


def _describe_errors_and_tokens(app: FastAPI) -> None:
    """Neither passes through FastAPI's own machinery, so it does not know of them."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        problem = ProblemDetails.model_json_schema(ref_template="#/components/schemas/{model}")
        document["components"]["schemas"] |= {**problem.pop("$defs"), "ProblemDetails": problem}
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"token": []}, {}]
        return document

    app.openapi = openapi  # type: ignore[method-assign]
