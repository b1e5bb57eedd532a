"""What every page starts from: who is visiting, which experiment, and the form that was sent."""

from collections.abc import AsyncIterator, Callable, Coroutine
from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.datastructures import FormData
from starlette.types import Message

from app.api.bodies import read_body, require_text
from app.dashboard import security
from app.dashboard.forms.form import Form
from app.dashboard.rendering import render
from app.domain import limits
from app.domain.problems import Problem, from_validation
from app.rules import experiments
from app.rules.access import Access
from app.schemas.experiments import Experiment
from app.store.database import Database
from app.store.idempotency import digest

EXPERIMENT = "/experiments/{name}"
_MOST_FIELDS = 100_000  # a table of pending runs, each with every outcome


class _PageRoute(APIRoute):
    """A refusal becomes a page, where the API would answer JSON."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_as_page(request: Request) -> Response:
            try:
                response = await handle(request)
            except RequestValidationError as error:
                response = _refusal(request, from_validation(error.errors()))
            except Problem as problem:
                response = _refusal(request, problem)
            return security.protect(request, response)

        return handle_as_page


def _refusal(request: Request, problem: Problem) -> Response:
    return render(request, "error.html", problem.status, problem=problem, access=request.state.access)


def page_router(prefix: str = "") -> APIRouter:
    return APIRouter(prefix=prefix, route_class=_PageRoute)


def database(request: Request) -> Database:
    return request.app.state.service.db


@dataclass(frozen=True, slots=True)
class Visit:
    request: Request
    db: Database
    access: Access

    def render(self, template: str, **context: Any) -> Response:
        return render(self.request, template, access=self.access, **context)


@dataclass(frozen=True, slots=True)
class ExperimentVisit(Visit):
    experiment: Experiment

    @property
    def name(self) -> str:
        return self.experiment.name

    @property
    def home(self) -> str:
        return EXPERIMENT.format(name=self.name)

    def refreshed(self) -> "ExperimentVisit":
        return replace(self, experiment=experiments.get(self.db, self.name))

    def render(self, template: str, **context: Any) -> Response:
        return Visit.render(self, template, experiment=self.experiment, home=self.home, **context)


def _visit(request: Request) -> Visit:
    """The application's guard has sent anyone without access to the sign-in page."""
    return Visit(request, database(request), request.state.access)


Visiting = Annotated[Visit, Depends(_visit)]


def _experiment_visit(visit: Visiting, name: str) -> ExperimentVisit:
    visit.access.require(name, write=visit.request.method == "POST")
    return ExperimentVisit(visit.request, visit.db, visit.access, experiments.get(visit.db, name))


InExperiment = Annotated[ExperimentVisit, Depends(_experiment_visit)]


async def _form_data(request: Request) -> AsyncIterator[FormData]:
    is_upload = request.scope["path"].endswith("/import")
    body = await read_body(request, limits.IMPORT_BYTES if is_upload else limits.JSON_BYTES)

    async def receive() -> Message:
        return {"type": "http.request", "body": body}

    async with Request(request.scope, receive).form(max_files=1, max_fields=_MOST_FIELDS) as data:
        security.require_own_form(request, str(data.get("csrf", "")))
        yield data


SentData = Annotated[FormData, Depends(_form_data)]


def _form(data: SentData) -> Form:
    pairs = [(name, value) for name, value in data.multi_items() if isinstance(value, str)]
    for name, value in pairs:
        require_text("form", name + value)
    return Form.of(pairs)


# Every POST takes this, which checks that the form is one of ours.
Sent = Annotated[Form, Depends(_form)]


def idempotency_key(form: Form, *content: object) -> str | None:
    """The same for a double click; another if the page is sent again with other content."""
    return f"page-{digest([form.text('form_key'), *content])}" if form.text("form_key") else None
