"""Listing, creating, changing and deleting experiments."""

from dataclasses import replace

from fastapi import Response

from app.dashboard.forms import definitions
from app.dashboard.forms.form import Form
from app.dashboard.rendering import redirect
from app.dashboard.visits import EXPERIMENT, ExperimentVisit, InExperiment, Sent, Visit, Visiting, page_router
from app.rules import experiments

router = page_router()


@router.get("/")
def index(visit: Visiting, after: str | None = None) -> Response:
    return visit.render("index.html", page=experiments.page(visit.db, after=after, only=visit.access.experiment))


@router.get("/new")
def new(visit: Visiting) -> Response:
    return _new_page(visit, definitions.blank())


@router.post("/new")
def create(visit: Visiting, form: Sent) -> Response:
    with form.attempt():
        definition = definitions.read_definition(form)
        visit.access.require(definition.name, write=True)
        experiments.create(visit.db, definition)  # the same definition again changes nothing
        return redirect(EXPERIMENT.format(name=definition.name))
    return _new_page(visit, form)


def _new_page(visit: Visit, form: Form) -> Response:
    return visit.render("new.html", form=form, Form=Form)


@router.get(EXPERIMENT + "/settings")
def settings(visit: InExperiment) -> Response:
    return _settings_page(visit)


@router.post(EXPERIMENT + "/settings")
def change(visit: InExperiment, form: Sent) -> Response:
    with form.attempt():
        changed = experiments.change(visit.db, visit.name, definitions.read_change(form, visit.experiment))
        return _settings_page(replace(visit, experiment=changed), saved=True)  # no redirect: it would lose the warnings
    return _settings_page(visit, form)


@router.post(EXPERIMENT + "/delete")
def delete(visit: InExperiment, form: Sent) -> Response:
    if form.text("confirmation") != visit.name:
        form.errors["confirmation"] = f"Type {visit.name} to delete it."
        return _settings_page(visit, deletion=form)
    experiments.delete(visit.db, visit.name)
    return redirect("/", done="deleted")


def _settings_page(
    visit: ExperimentVisit, form: Form | None = None, deletion: Form | None = None, saved: bool = False
) -> Response:
    form = form or definitions.filled_from(visit.experiment)
    return visit.render("settings.html", form=form, deletion=deletion or Form(), saved=saved, Form=Form)
