"""What every page starts from: who is visiting, which experiment, and the form that was sent."""

from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from starlette.datastructures import FormData
from starlette.types import Message

from telescope_app.api.bodies import read_body, require_text
from telescope_app.dashboard import notices, security
from telescope_app.dashboard.forms.form import File, Form
from telescope_app.dashboard.notices import Notice
from telescope_app.dashboard.rendering import redirect, render
from telescope_app.dashboard.routing import PageRoute
from telescope_app.domain import limits
from telescope_app.rules import experiments
from telescope_app.rules.access import Access
from telescope_app.schemas.experiments import Experiment
from telescope_app.store.database import Database
from telescope_app.store.idempotency import digest

EXPERIMENT = "/experiments/{name}"
_MOST_FIELDS = 100_000  # a table of pending runs, each with every outcome
_TAKING_FILES = ("/import", "/candidates", "/new", "/new/archive", "/settings")


def page_router(prefix: str = "") -> APIRouter:
    return APIRouter(prefix=prefix, route_class=PageRoute)


def database(request: Request) -> Database:
    return request.app.state.service.db


@dataclass(frozen=True, slots=True)
class Visit:
    request: Request
    db: Database
    access: Access

    def render(self, template: str, **context: Any) -> Response:
        return render(self.request, template, access=self.access, **context)

    def go_to(self, path: str, done: str = "", warnings: Iterable[str] = ()) -> Response:
        """Redirect to a page, which says once what was `done`. That is only ever something that was stored."""
        response = redirect(path)
        told = [Notice("good", done)] * bool(done) + [Notice("warn", warning) for warning in warnings]
        notices.leave(self.request, response, told)
        return response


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
    visit.access.require(name, run=visit.request.method == "POST")
    return ExperimentVisit(visit.request, visit.db, visit.access, experiments.get(visit.db, name))


InExperiment = Annotated[ExperimentVisit, Depends(_experiment_visit)]


def _running_visit(visit: InExperiment) -> ExperimentVisit:
    visit.access.require(visit.name, run=True)
    return visit


def _changing_visit(visit: InExperiment) -> ExperimentVisit:
    visit.access.require(visit.name, write=True)
    return visit


# For what needs the right to ask and report, and for what needs the right to redefine and delete.
Running = Annotated[ExperimentVisit, Depends(_running_visit)]
Changing = Annotated[ExperimentVisit, Depends(_changing_visit)]


async def _form_data(request: Request) -> AsyncIterator[FormData]:
    takes_files = request.scope["path"].endswith(_TAKING_FILES)
    body = await read_body(request, limits.IMPORT_BYTES if takes_files else limits.JSON_BYTES)

    async def receive() -> Message:
        return {"type": "http.request", "body": body}

    most = {"max_files": 2 * limits.PARAMETERS, "max_fields": _MOST_FIELDS, "max_part_size": limits.IMPORT_BYTES}
    async with Request(request.scope, receive).form(**most) as data:
        security.require_own_form(request, str(data.get("csrf", "")))
        yield data


def _form(data: Annotated[FormData, Depends(_form_data)]) -> Form:
    pairs: list[tuple[str, str | File]] = []
    for name, value in data.multi_items():
        require_text("form", name + (value if isinstance(value, str) else value.filename or ""))
        if isinstance(value, str):
            pairs.append((name, value))
        elif value.filename:  # a browser also sends the field in which no file was chosen
            pairs.append((name, File(value.filename[: limits.NAME_LENGTH], value.file.read())))
    return Form.of(pairs)


# Every POST takes this, which checks that the form is one of ours.
Sent = Annotated[Form, Depends(_form)]


def idempotency_key(form: Form, *content: object) -> str | None:
    """The same for a double click; another if the page is sent again with other content."""
    return f"page-{digest([form.text('form_key'), *content])}" if form.text("form_key") else None
