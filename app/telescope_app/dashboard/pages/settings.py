"""An experiment's definition: showing it, changing it, copying it and deleting it."""

from functools import partial

from fastapi import Response

from telescope_app.dashboard import description
from telescope_app.dashboard.forms import changes, definitions
from telescope_app.dashboard.forms.form import WHOLE, Form
from telescope_app.dashboard.forms.sources import Survey
from telescope_app.dashboard.pages.experiments import NAME_TAKEN, experiment_names
from telescope_app.dashboard.visits import (
    EXPERIMENT,
    Changing,
    ExperimentVisit,
    InExperiment,
    Sent,
    idempotency_key,
    page_router,
)
from telescope_app.rules import candidates, experiments
from telescope_app.schemas.experiments import Copy, ExperimentChange

router = page_router(EXPERIMENT)


@router.get("/settings")
def settings(visit: InExperiment) -> Response:
    return _page(visit)


@router.post("/settings")
def change(visit: Changing, form: Sent) -> Response:
    here, survey = f"{visit.home}/settings", _survey(visit, form)
    rehearse = partial(experiments.rehearse, visit.db, visit.name)
    with form.attempt(definition_conflict=(WHOLE, "The settings were changed elsewhere just now. Save again.")):
        if (wanted := changes.read_change(form, visit.experiment, survey.examine, rehearse)) is None:
            return visit.go_to(here, warnings=["Nothing was changed, so there was nothing to save."])
        changed = experiments.change(visit.db, visit.name, wanted, access=visit.access, expected=visit.experiment)
        return visit.go_to(here, "The settings are saved.", changed.warnings)
    return _page(visit, survey)


@router.post("/rename")
def rename(visit: Changing, form: Sent) -> Response:
    old, new = form.typed.get("old", ""), form.required("new", "Type the new name.")
    form.required("old", "Choose one.")
    form.origins["rename"] = (form, "new")
    with form.attempt():
        form.require_readable()
        wanted = ExperimentChange(rename={old: new})
        changed = experiments.change(visit.db, visit.name, wanted, access=visit.access)
        return visit.go_to(f"{visit.home}/settings", f"{old} is now called {new}, everywhere.", changed.warnings)
    return _page(visit, renaming=form)


@router.post("/copy")
def copy(visit: Changing, form: Sent) -> Response:
    with form.attempt(definition_conflict=("name", NAME_TAKEN)):
        name = definitions.read_name(form)
        form.require_readable()
        wanted = Copy(name=name, observations=bool(form.text("observations")))
        copied = experiments.copy(
            visit.db, visit.name, wanted, idempotency_key(form, wanted.model_dump()), access=visit.access
        )
        return visit.go_to(EXPERIMENT.format(name=name), f"This is the copy of {visit.name}.", copied.warnings)
    return _page(visit, copying=form)


@router.post("/delete")
def delete(visit: Changing, form: Sent) -> Response:
    if form.text("confirmation") != visit.name:
        form.errors["confirmation"] = f"Type {visit.name} to delete it."
    with form.attempt():
        form.require_readable()
        experiments.delete(visit.db, visit.name)
        return visit.go_to("/", f"{visit.name} is deleted.")
    return _page(visit, deletion=form)


def _survey(visit: ExperimentVisit, form: Form) -> Survey:
    return Survey(visit.db, visit.access, form, visit.experiment.source_entries)


def _page(visit: ExperimentVisit, survey: Survey | None = None, **sent: Form) -> Response:
    """`survey` holds the form of the settings if that was sent. `sent` is any of the page's other forms."""
    if survey is None:
        survey = _survey(visit, definitions.filled_from(visit.experiment))
        survey.examine(visit.experiment)
    return visit.render(
        "settings.html",
        form=survey.form,
        survey=survey,
        **{"renaming": Form(), "copying": Form(), "deletion": Form()} | sent,
        described=description.changeable(visit.experiment),
        candidates=candidates.summary(visit.db, visit.name),
        fixed=description.fixed(visit.experiment),
        others=[name for name in experiment_names(visit) if name != visit.name],
    )
