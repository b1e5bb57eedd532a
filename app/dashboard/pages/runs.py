"""Suggestions, which the pages call runs: why each was chosen, its full report, and the run sheet."""

from fastapi import Response

from app import tabular
from app.dashboard.forms import results as result_forms
from app.dashboard.forms.form import Form
from app.dashboard.pages.standing import pending_runs
from app.dashboard.rendering import csv_download, redirect
from app.dashboard.visits import EXPERIMENT, ExperimentVisit, InExperiment, Sent, idempotency_key, page_router
from app.rules import asks, observations
from app.schemas.requests import Suggestion

router = page_router(EXPERIMENT)


@router.get("/run-sheet")
def run_sheet(visit: InExperiment) -> Response:
    return visit.render("run_sheet.html", pending=pending_runs(visit))


@router.get("/run-sheet.csv")
def run_sheet_file(visit: InExperiment) -> Response:
    pending = pending_runs(visit)
    runs = [tabular.PlannedRun(run.number, run.id, run.parameters, run.diagnostics.notes) for run in pending]
    return csv_download(f"{visit.name}-run-sheet", tabular.write_run_sheet(visit.experiment, runs))


@router.get("/runs/{run_id}")
def show(visit: InExperiment, run_id: str) -> Response:
    run = asks.suggestion(visit.db, visit.name, run_id)
    return _page(visit, run, result_forms.for_suggestion(visit.experiment, run))


@router.post("/runs/{run_id}")
def report(visit: InExperiment, form: Sent, run_id: str) -> Response:
    run = asks.suggestion(visit.db, visit.name, run_id)
    with form.attempt():
        result = result_forms.read_result(form, visit.experiment, run)
        observations.observe(visit.db, visit.name, result, idempotency_key(form, result.model_dump()))
        return redirect(visit.home, saved=1)
    return _page(visit, run, form)


@router.post("/runs/{run_id}/abandon")
def abandon(visit: InExperiment, _form: Sent, run_id: str) -> Response:
    asks.abandon(visit.db, visit.name, run_id)
    return redirect(visit.home, done="abandoned")


@router.get("/abandoned")
def abandoned(visit: InExperiment, after: str | None = None) -> Response:
    return visit.render("abandoned.html", page=asks.page(visit.db, visit.name, "abandoned", after=after))


def _page(visit: ExperimentVisit, run: Suggestion, form: Form) -> Response:
    stored = observations.everything(visit.db, visit.name) if run.state == "observed" else []
    return visit.render("run.html", run=run, form=form, results=[o for o in stored if o.suggestion_id == run.id])
