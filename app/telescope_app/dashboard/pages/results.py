"""One observation, which the pages call a result: adding it, correcting it and excluding it."""

from fastapi import Response

from telescope_app.dashboard.forms import results as result_forms
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.history import history_of
from telescope_app.dashboard.visits import (
    EXPERIMENT,
    ExperimentVisit,
    InExperiment,
    Running,
    Sent,
    idempotency_key,
    page_router,
)
from telescope_app.domain import limits
from telescope_app.rules import observations
from telescope_app.schemas.observations import Correction, Observation

router = page_router(EXPERIMENT + "/results")


@router.get("/new")
def new(visit: Running) -> Response:
    return visit.render("new_result.html", form=Form())


@router.post("/new")
def add(visit: Running, form: Sent) -> Response:
    with form.attempt():
        result = result_forms.read_result(form, visit.experiment)
        stored, _ = observations.observe(visit.db, visit.name, result, idempotency_key(form, result.model_dump()))
        return visit.go_to(f"{visit.home}/results", f"Saved as result {stored.number}.", stored.warnings)
    return visit.render("new_result.html", form=form)


@router.get("/{result_id}")
def show(visit: InExperiment, result_id: str) -> Response:
    return _page(visit, observations.get(visit.db, visit.name, result_id))


@router.post("/{result_id}")
def correct(visit: Running, form: Sent, result_id: str) -> Response:
    old = observations.get(visit.db, visit.name, result_id)
    here = f"{visit.home}/results/{old.id}"
    with form.attempt():
        correction = result_forms.read_correction(form, visit.experiment, old)
        new = observations.correct(visit.db, visit.name, old.id, correction, revision=len(old.history))
        if len(new.history) > len(old.history):
            return visit.go_to(here, "The result is saved. The earlier version is kept in its history.")
        if correction.reason in (None, old.history and old.history[-1].reason):  # or this form has come twice
            return visit.go_to(here, warnings=["The result is like this already, so there was nothing to save."])
        form.errors["reason"] = "Nothing was changed that this could be the reason for. To keep a remark, use Note."
    return _page(visit, old, form)


@router.post("/{result_id}/exclude")
def exclude(visit: Running, form: Sent, result_id: str) -> Response:
    result = observations.get(visit.db, visit.name, result_id)
    if result.excluded:
        return visit.go_to(visit.home, warnings=[f"Result {result.number} was excluded already."])
    if form.text("revision") != str(len(result.history)):
        stale = (
            f"Result {result.number} was changed elsewhere meanwhile, so it was not excluded. This is how it stands."
        )
        return visit.go_to(f"{visit.home}/results/{result.id}", warnings=[stale])
    correction = Correction(excluded=True, reason=form.text("reason")[: limits.LABEL_LENGTH] or None)
    observations.correct(visit.db, visit.name, result.id, correction, revision=len(result.history))
    return visit.go_to(visit.home, f"Result {result.number} is excluded. It is kept, but the model ignores it.")


def _page(visit: ExperimentVisit, result: Observation, form: Form | None = None) -> Response:
    form = form or result_forms.for_observation(visit.experiment, result)
    return visit.render("result.html", result=result, form=form, history=history_of(visit.experiment, result))
