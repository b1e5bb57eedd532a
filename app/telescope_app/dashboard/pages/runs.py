"""Suggestions, which the pages call runs: why each was chosen, its full report, and the run sheet."""

from fastapi import Response

from telescope_app.dashboard.figures import curves
from telescope_app.dashboard.figures.style import Json
from telescope_app.dashboard.formatting import spans
from telescope_app.dashboard.forms import readings as reading_forms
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
from telescope_app.domain.problems import Problem, counted
from telescope_app.rules import asks, files, observations, readings
from telescope_app.schemas.observations import Observation
from telescope_app.schemas.requests import Suggestion

router = page_router(EXPERIMENT)

_IF_A_RESULT_ARRIVES = "If a result arrives after all, add it under Results, Abandoned runs."


@router.get("/run-sheet")
def run_sheet(visit: InExperiment, plate: str = "") -> Response:
    return visit.render("run_sheet.html", runs=pending_runs(visit, plate), plate=plate)


@router.get("/run-sheet.csv")
def run_sheet_file(visit: InExperiment, plate: str = "") -> Response:
    return csv_download(f"{visit.name}-run-sheet", files.run_sheet(visit.experiment, pending_runs(visit, plate)))


@router.get("/runs/{run_id}")
def show(visit: InExperiment, run_id: str) -> Response:
    return run_page(visit, asks.suggestion(visit.db, visit.name, run_id))


@router.post("/runs/{run_id}")
def report(visit: Running, form: Sent, run_id: str) -> Response:
    run = asks.suggestion(visit.db, visit.name, run_id)
    if stored := report_run(visit, run, form, form):
        return visit.go_to(visit.home, f"The result of run {run.number} is saved.", result_forms.news_in(stored))
    return run_page(visit, run, form)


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
    return visit.go_to(visit.home, f"Run {run.number} is abandoned. {_IF_A_RESULT_ARRIVES}")


@router.get("/abandon")
def choose_to_abandon(visit: Running, plate: str = "") -> Response:
    return visit.render("abandon.html", runs=pending_runs(visit, plate), plate=plate)


@router.post("/abandon")
def abandon_many(visit: Running, form: Sent) -> Response:
    """Abandon the ticked runs. One that was reported after the page was shown keeps its result."""
    if not (ticked := [field.removeprefix("run.") for field in form.typed if field.startswith("run.")]):
        return visit.go_to(visit.home, warnings=["No run was ticked, so none was abandoned."])
    runs = [asks.suggestion(visit.db, visit.name, run_id) for run_id in ticked]
    given_up = asks.abandon_many(visit.db, visit.name, [run.id for run in runs if run.state != "observed"]).items
    reported = spans(sorted(run.number for run in runs if run.state == "observed"))
    return visit.go_to(
        visit.home,
        f"{counted(len(given_up), 'run')} abandoned. {_IF_A_RESULT_ARRIVES}" if given_up else "",
        [f"These runs were reported elsewhere meanwhile, so they were not abandoned: {reported}."] if reported else [],
    )


@router.get("/abandoned")
def abandoned(visit: InExperiment, after: str | None = None) -> Response:
    return visit.render("abandoned.html", page=asks.page(visit.db, visit.name, "abandoned", after=after))


def reading_curves(visit: ExperimentVisit, focus: Suggestion | None = None) -> list[tuple[str, Json]]:
    return curves.by_outcome(visit.experiment, readings.with_readings(visit.db, visit.name, curves.MOST_RUNS), focus)


def run_page(
    visit: ExperimentVisit, run: Suggestion, form: Form | None = None, reading_form: Form | None = None
) -> Response:
    """Show a run, with the form for its result or for its readings as it was sent."""
    definition, db, name = visit.experiment, visit.db, visit.name
    results = observations.of_run(db, name, run.id)
    return visit.render(
        "run.html",
        run=run,
        results=results,
        form=form or result_forms.for_suggestion(definition, run),
        reading_form=reading_form or reading_forms.for_suggestion(run),
        nearest=observations.by_ids(db, name, run.why.nearest) if run.why else [],
        curves=reading_curves(visit, run) if run.readings else [],
    )
