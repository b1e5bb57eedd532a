"""An experiment's main page: where it stands, what to run next, and the results to type in."""

from contextlib import suppress
from typing import Any

from fastapi import Response

from telescope_app.dashboard import trust
from telescope_app.dashboard.forms import asks as ask_forms
from telescope_app.dashboard.forms import results as result_forms
from telescope_app.dashboard.forms.form import Form
from telescope_app.dashboard.pages.runs import reading_curves, report_run
from telescope_app.dashboard.pages.standing import all_plates, pending_runs, standing
from telescope_app.dashboard.rendering import redirect, still_working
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
from telescope_app.domain.feasibility import violations
from telescope_app.domain.problems import Problem, counted
from telescope_app.rules import asks, candidates, recipes, requests
from telescope_app.schemas.requests import Request, Suggestion

router = page_router(EXPERIMENT)


@router.get("")
def overview(visit: InExperiment, asked: str = "") -> Response:
    return _page(visit, asked=_request(visit, asked))


@router.post("/ask")
def ask(visit: Running, form: Sent) -> Response:
    with form.attempt():
        wanted = ask_forms.read_ask(form, visit.experiment, all_plates(visit))
        request = asks.ask(visit.db, visit.name, wanted, idempotency_key(form, wanted.model_dump()))
        return redirect(visit.home, asked=request.id)
    return _page(visit, asking=form)


@router.get("/requests/{request_id}")
def watch(visit: InExperiment, request_id: str, seen: str = "") -> Response:
    """The page again, once the request has moved on from the status that was `seen`."""
    if (request := requests.get(visit.db, visit.name, request_id)).status == seen:
        return still_working()
    return _page(visit, asked=request)


@router.post("/requests/{request_id}/cancel")
def cancel(visit: Running, _form: Sent, request_id: str) -> Response:
    try:
        requests.cancel(visit.db, visit.name, request_id)
    except Problem as problem:
        if problem.code != "already_finished":
            raise
        return visit.go_to(visit.home, warnings=["It was too late to cancel. Abandon any run that you do not want."])
    return redirect(visit.home)


@router.post("/pending")
def report_pending(visit: Running, form: Sent) -> Response:
    """Each filled row is stored by itself, so that one typo does not hold back the others."""
    filled = {run_id: row for run_id, (row, *_) in form.parts.items() if result_forms.is_filled(row)}
    saved, refused, warnings = 0, [], []
    for run_id, row in filled.items():
        run = asks.suggestion(visit.db, visit.name, run_id)
        if stored := report_run(visit, run, row, form):
            saved += 1
            warnings += [f"Run {run.number}: {text}" for text in result_forms.news_in(stored)]
        else:
            refused.append(run)
    if refused:
        return _page(visit.refreshed(), reporting=form, refused=refused, saved=saved, news=warnings)
    if not saved:
        return visit.go_to(visit.home, warnings=["No result was typed in, so there was nothing to save."])
    return visit.go_to(visit.home, f"{counted(saved, 'result')} saved.", warnings)


def _page(visit: ExperimentVisit, refused: list[Suggestion] | None = None, **answer: Any) -> Response:
    """`answer` is what a form that was sent has made of the page."""
    # In this order, a batch that finishes meanwhile is either watched or listed.
    unfinished, pending = asks.unfinished(visit.db, visit.name), pending_runs(visit)
    listed = {run.id: run for run in (*(refused or []), *pending)}
    runs = sorted(listed.values(), key=lambda run: run.number)
    return visit.render(
        "overview.html",
        unfinished=unfinished,
        pending=pending,
        runs=[(run, violations(visit.experiment, run.parameters)) for run in runs],
        curves=reading_curves(visit) if any(run.readings for run in pending) else [],
        plates=all_plates(visit),
        why_spent=asks.why_spent(visit.db, visit.name),
        has_a_head_start=trust.has_a_head_start(visit.experiment),
        queued=len(recipes.page(visit.db, visit.name, limits.PAGE).items),
        candidates=candidates.summary(visit.db, visit.name),
        **{"asked": None, "asking": Form(), "reporting": Form(), "saved": 0, "news": []} | answer,
        **standing(visit, pending),
    )


def _request(visit: ExperimentVisit, request_id: str) -> Request | None:
    with suppress(Problem):  # an old link may name a request that has been pruned
        return requests.get(visit.db, visit.name, request_id) if request_id else None
    return None
