"""Suggestions, which the pages call runs: why each was chosen, its full report, and the run sheet."""

from fastapi import Response

from telescope_app.dashboard.forms import results as result_forms
from telescope_app.dashboard.forms.form import WHOLE, Form
from telescope_app.dashboard.pages.standing import pending_runs
from telescope_app.dashboard.rendering import csv_download
from telescope_app.dashboard.visits import (
    EXPERIMENT,
    ExperimentVisit,
    InExperiment,
    Running,
    Sent,
    idempotency_key,
    page_router,
)
from telescope_app.domain.problems import Problem
from telescope_app.rules import asks, files, observations
from telescope_app.schemas.observations import Observation
from telescope_app.schemas.requests import Suggestion

router = page_router(EXPERIMENT)


@router.get("/run-sheet")
def run_sheet(visit: InExperiment) -> Response:
    return visit.render("run_sheet.html", pending=pending_runs(visit))


@router.get("/run-sheet.csv")
def run_sheet_file(visit: InExperiment) -> Response:
    return csv_download(f"{visit.name}-run-sheet", files.run_sheet(visit.experiment, pending_runs(visit)))


@router.get("/runs/{run_id}")
def show(visit: InExperiment, run_id: str) -> Response:
    run = asks.suggestion(visit.db, visit.name, run_id)
    return _page(visit, run, result_forms.for_suggestion(visit.experiment, run))


@router.post("/runs/{run_id}")
def report(visit: Running, form: Sent, run_id: str) -> Response:
    run = asks.suggestion(visit.db, visit.name, run_id)
    if stored := report_run(visit, run, form, form):
        return visit.go_to(visit.home, f"The result of run {run.number} is saved.", result_forms.news_in(stored))
    return _page(visit, run, form)


def report_run(visit: ExperimentVisit, run: Suggestion, row: Form, form: Form) -> Observation | None:
    """Store the result in `row`, which is the form or a part of it, or mark why not.

    The row says how many results the run had when it was shown. It is refused if there is another by now.
    """
    stale = f"Run {run.number} was reported elsewhere after you opened this page. Its own page shows how."
    with row.attempt(changed_meanwhile=(WHOLE, stale)):
        result = result_forms.read_result(row, visit.experiment, run)
        seen = int(row.number("seen_results") or 0)
        key = idempotency_key(form, result.model_dump(), seen)
        return observations.observe(visit.db, visit.name, result, key, seen_results=seen).observation
    return None


@router.post("/runs/{run_id}/abandon")
def abandon(visit: Running, _form: Sent, run_id: str) -> Response:
    try:
        run = asks.abandon(visit.db, visit.name, run_id)
    except Problem as problem:
        if problem.code != "already_observed":
            raise
        stale = "This run was reported elsewhere after you opened its page, so it was not abandoned."
        return visit.go_to(f"{visit.home}/runs/{run_id}", warnings=[stale])
    advice = "If a result arrives after all, add it under Results, Abandoned runs."
    return visit.go_to(visit.home, f"Run {run.number} is abandoned. {advice}")


@router.get("/abandoned")
def abandoned(visit: InExperiment, after: str | None = None) -> Response:
    return visit.render("abandoned.html", page=asks.page(visit.db, visit.name, "abandoned", after=after))


def _page(visit: ExperimentVisit, run: Suggestion, form: Form) -> Response:
    return visit.render("run.html", run=run, form=form, results=observations.of_run(visit.db, visit.name, run.id))
