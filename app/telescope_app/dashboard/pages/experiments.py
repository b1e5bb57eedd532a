"""Listing and creating experiments."""

from fastapi import Response

from telescope_app.dashboard.forms import checking, definitions, read_back
from telescope_app.dashboard.forms.sources import Survey
from telescope_app.dashboard.visits import EXPERIMENT, Sent, Visit, Visiting, idempotency_key, page_router
from telescope_app.domain import limits
from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem
from telescope_app.rules import experiments
from telescope_app.schemas.experiments import Experiment

router = page_router()

NAME_TAKEN = "Another experiment has this name. Choose a different one."


@router.get("/")
def index(visit: Visiting, after: str | None = None) -> Response:
    return visit.render("index.html", page=experiments.page(visit.db, after=after, only=visit.access.experiment))


@router.get("/new")
def new(visit: Visiting) -> Response:
    visit.access.require(visit.access.experiment or "", write=True)
    return _new_page(visit, Survey(visit.db, visit.access, definitions.blank()))


@router.post("/new")
def create(visit: Visiting, form: Sent) -> Response:
    survey = Survey(visit.db, visit.access, form)
    with form.attempt():
        document = definitions.read_new(form)
        visit.access.require(document["name"], write=True)
        definition = checking.sound_part(form, document, survey.examine)
        form.require_readable()
        assert definition
        if not exists(visit, definition.name):  # if it does, this is a repeat of the form, or is about to be refused
            form.require_confirmed(read_back.of_new(definition) + form.all_remarks)
        if made := created(visit, definition, idempotency_key(form, document)):
            return visit.go_to(EXPERIMENT.format(name=made.name), warnings=made.warnings)
    if not survey.is_asked_for and exists(visit, definitions.read_name(form)):
        form.errors["name"] = NAME_TAKEN
    return _new_page(visit, survey)


def created(visit: Visit, definition: Definition, key: str | None) -> Experiment | None:
    """None if the name is taken, even by an equal definition: that campaign may have results of its own."""
    try:
        experiment, is_new = experiments.create(visit.db, definition, key, access=visit.access)
        return experiment if is_new else None
    except Problem as problem:
        if problem.code != "definition_conflict":
            raise
        return None


def exists(visit: Visit, name: str) -> bool:
    try:
        visit.access.require(name)
        return bool(experiments.get(visit.db, name))
    except Problem:
        return False


def experiment_names(visit: Visit) -> list[str]:
    """Those that the visitor may see, for a menu."""
    return [each.name for each in experiments.page(visit.db, limits.PAGE, only=visit.access.experiment).items]


def _new_page(visit: Visit, survey: Survey) -> Response:
    return visit.render("new.html", form=survey.form, survey=survey, others=experiment_names(visit))
