"""A run that is under way: its readings, how it is expected to end, and stopping it."""

from fastapi import Response

from telescope_app.dashboard.findings import answer_to
from telescope_app.dashboard.forms import readings as reading_forms
from telescope_app.dashboard.pages.model import once_answered
from telescope_app.dashboard.pages.runs import report_run, run_page
from telescope_app.dashboard.visits import EXPERIMENT, InExperiment, Running, Sent, page_router
from telescope_app.domain.jobs import Outlook
from telescope_app.rules import asks, questions, readings

router = page_router(EXPERIMENT + "/runs/{run_id}")


@router.post("/readings")
def save_readings(visit: Running, form: Sent, run_id: str) -> Response:
    run = asks.suggestion(visit.db, visit.name, run_id)
    here = f"{visit.home}/runs/{run.id}"
    with form.attempt():
        if not (changes := reading_forms.read_changes(form, visit.experiment)):
            return visit.go_to(here, warnings=["No reading was typed in or changed, so there was nothing to save."])
        for change in changes:  # each states its whole outcome, so a form that comes twice changes nothing more
            readings.add(visit.db, visit.name, run.id, change)
        return visit.go_to(here, f"The readings of run {run.number} are saved.")
    return run_page(visit, run, reading_form=form)


@router.get("/outlook")
def outlook(visit: InExperiment, run_id: str) -> Response:
    run = asks.suggestion(visit.db, visit.name, run_id)
    return once_answered(
        visit,
        "parts/outlook.html",
        lambda: {"outlook": Outlook.model_validate(answer_to(questions.outlook(visit.db, visit.name, run.id)))},
        run=run,
    )


@router.post("/stop")
def stop(visit: Running, form: Sent, run_id: str) -> Response:
    run = asks.suggestion(visit.db, visit.name, run_id)
    form.typed["status"] = "stopped"
    if report_run(visit, run, form, form):
        return visit.go_to(visit.home, f"Run {run.number} is stopped. Its readings still inform the model.")
    return visit.go_to(f"{visit.home}/runs/{run.id}", warnings=form.errors.values())
