"""Observations, which the pages call results: adding one, and correcting one."""

from fastapi import Response

from app.dashboard.forms import results as result_forms
from app.dashboard.forms.form import Form
from app.dashboard.rendering import redirect
from app.dashboard.visits import EXPERIMENT, InExperiment, Sent, idempotency_key, page_router
from app.rules import observations

router = page_router(EXPERIMENT + "/results")


@router.get("/new")
def new(visit: InExperiment) -> Response:
    return visit.render("new_result.html", form=Form())


@router.post("/new")
def add(visit: InExperiment, form: Sent) -> Response:
    with form.attempt():
        result = result_forms.read_result(form, visit.experiment)
        observations.observe(visit.db, visit.name, result, idempotency_key(form, result.model_dump()))
        return redirect(f"{visit.home}/results", saved=1)
    return visit.render("new_result.html", form=form)


@router.get("/{result_id}")
def show(visit: InExperiment, result_id: str) -> Response:
    result = observations.get(visit.db, visit.name, result_id)
    return visit.render("result.html", result=result, form=result_forms.for_observation(visit.experiment, result))


@router.post("/{result_id}")
def correct(visit: InExperiment, form: Sent, result_id: str) -> Response:
    result = observations.get(visit.db, visit.name, result_id)
    with form.attempt():
        correction = result_forms.read_correction(form, visit.experiment, result)
        observations.correct(visit.db, visit.name, result.id, correction)
        return redirect(f"{visit.home}/results/{result.id}", done="corrected")
    return visit.render("result.html", result=result, form=form)
